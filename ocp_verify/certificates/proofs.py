"""Prove that one part costs at least so much, by whichever rule is cheapest."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from ocp_verify.engines.dp.branching import Branching
from ocp_verify.engines.dp.consecutive import interval_order
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.protocol import Bounds, Work, finish
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.pricing import Prices
from ocp_verify.engines.sharing import Sharer, share
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph

CONTRADICTED = "the engines disagree: a covering was found where one had said there is none"

HEAD_START = 3000
"""The work that the search does alone: about what it takes to set a small formula up."""


class Proof(NamedTuple):
    fields: dict[str, object]
    files: tuple[str, ...] = ()
    """For a DRAT proof: the formula and the proof."""


def prove(graph: Hypergraph, least: int, *, raw: bool) -> Proof:
    """With `raw` the proof is DRAT, of a formula that rests on no symmetry."""
    if raw:
        return finish(_by_drat(graph, least, symmetry=False))
    if all(graph.required):
        line = interval_order(graph) if graph.intervals is None else [*range(len(graph.weights))]
        if line is not None:
            return Proof({"rule": "intervals", "line": line})
    if (prices := Prices(graph, least)).least >= least:
        return Proof({"rule": "prices", "measure": prices.measure})
    found, unsettled = [], Bounds(graph)

    def attempt(work: Work[Proof]) -> Iterator[int]:
        found.append((yield from work))
        yield 0

    rivals = [
        Sharer(attempt(_by_states(graph, least))),
        Sharer(attempt(_by_drat(graph, least, symmetry=True)), wait=HEAD_START),
    ]
    return next(found[0] for _ in share(unsettled, rivals) if found)


def _by_drat(graph: Hypergraph, least: int, *, symmetry: bool) -> Work[Proof]:
    from ocp_verify.engines.sat.session import Session

    encoding = encode(graph, least - 1, ["counts"])
    session = Session(encoding, symmetry=symmetry, proof=True)
    yield 3 * len(encoding.formula.clauses)
    if (yield from session.search()) is not None:
        raise EngineError(CONTRADICTED)
    swaps = [list(images.items()) for images in encoding.swaps]
    fields: dict[str, object] = {"rule": "drat", "layers": encoding.layers, "symmetries": swaps}
    return Proof(fields, (encoding.formula.dimacs(), session.solver.proof()))


def _by_states(graph: Hypergraph, least: int) -> Work[Proof]:
    states = States(graph, least - 1, tolls=False)
    if (needed := least - states.floor) <= 0:
        return Proof({"rule": "states", "states": []})
    search, start = Branching(states, least.bit_length()), states.start()
    if (yield from search.least(start, needed - 1)) < needed:
        raise EngineError(CONTRADICTED)
    return Proof({"rule": "states", "states": _records(search, start, needed)})


def _records(search: Branching, start: int, needed: int) -> list[object]:
    """List the states that the bound rests on, each with no more of a bound than is needed of it.

    A state's reasons are its own subsets, so they are smaller numbers, and come first.
    """
    needs, queue, found = {start: needed}, [-start], []
    while queue:
        state = -heappop(queue)
        rule, reasons = _reasons(search, state, needs[state])
        found.append((state, rule, list(dict.fromkeys(other for other, _ in reasons))))
        for other, need in reasons:
            if other not in needs:
                heappush(queue, -other)
            needs[other] = max(needs.get(other, 0), need)
    place = {state: index for index, (state, _, _) in enumerate(reversed(found))}
    return [
        [f"{state:x}", f"{needs[state]:x}", rule, [place[other] for other in reasons]]
        for state, rule, reasons in reversed(found)
    ]


def _reasons(search: Branching, state: int, need: int) -> tuple[str, list[tuple[int, int]]]:
    """Give the rule for a state's bound, and the bounds that it needs of other states."""
    states, bound = search.states, search.bound
    if (pieces := states.components(state)) != [state]:
        reasons = []
        for piece in sorted(pieces, key=lambda piece: -bound.get(piece, 0)):
            if (part := min(bound.get(piece, 0), need)) > 0:
                reasons.append((piece, part))
                need -= part
        return "sum", reasons
    later = [
        (states.after(state, move), excess) for excess, move in states.moves(state, need - 1)[0]
    ]
    for other, _ in later:
        if bound.get(other, 0) >= need:
            return "sum", [(other, need)]
    return "branch", [(other, need - excess) for other, excess in later]
