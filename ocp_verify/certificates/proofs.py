"""Prove a lower bound on the cost of one part, by whichever rule is cheapest."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from heapq import heappop, heappush
from itertools import groupby
from math import inf

from ocp_verify.certificates.checker import intervals
from ocp_verify.certificates.counting import by_counting
from ocp_verify.certificates.duals import by_duals
from ocp_verify.engines.dp.branching import Branching
from ocp_verify.engines.dp.consecutive import interval_order
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.heuristics import lower_bound
from ocp_verify.engines.lp import engine as lp_engine
from ocp_verify.engines.protocol import Bounds, Proof, Work
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sharing import share
from ocp_verify.model.errors import ContradictedError, LimitError, known_to_exist
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.solving.registry import SHORT_LINE, rivals
from ocp_verify.solving.search import PartSearch

CONTRADICTED = "the engines disagree: a covering was found where one had said there is none"

_WAITS = (3000, lp_engine.WAIT // 4)
"""`sat` and `lp` start early, as solving has imported their libraries if the part needs them."""
MOST_PATIENCE = 2_000_000
"""The most work to spend on finding a shorter proof for long intervals: about two seconds."""


def prove(graph: Hypergraph, least: int, *, raw: bool) -> Proof:
    """Prove that every covering costs at least `least`.

    With `raw`, the proof is an LRAT proof of the full encoding, without symmetry breaking.
    """
    if raw:
        search = PartSearch(graph, "sat", raw=True, proof=True)
        if search.settle(least - 1, enough=least - 1):
            raise ContradictedError(CONTRADICTED)
        return known_to_exist(search.proof, "the proof")
    line = _line_of(graph)
    if line is None:
        fields = by_counting(graph, least)
        if fields:
            return Proof(fields)
        return known_to_exist(_by_search(graph, least, patience=inf), "the proof")
    if len(line) > SHORT_LINE:  # the recurrence takes cubic time to check, so look for less
        patience = min(len(line) ** 3 // 200, MOST_PATIENCE)
        with suppress(LimitError):
            found = _by_search(graph, least, patience)
            if found:
                return found
    try:
        intervals.require_within_limits(graph, least)
    except LimitError as error:
        raise LimitError(f"{error}, and no other rule found a short proof") from None
    return Proof({"rule": "intervals", "line": in_runs(line)})


def _line_of(graph: Hypergraph) -> list[int] | None:
    """Give the labels in an order that the rule `intervals` can use, if there is one."""
    if not all(graph.required):
        return None
    if graph.intervals is not None:
        return list(range(len(graph.weights)))
    return interval_order(graph)


def in_runs(numbers: Iterable[int]) -> list[int | str]:
    """Write three or more consecutive numbers as "first-last"."""
    written: list[int | str] = []
    # Within a run, a number and its place grow together, so their difference stays the same.
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [number for _, number in pairs]
        if len(run) < 3:
            written += run
        else:
            written.append(f"{run[0]}-{run[-1]}")
    return written


def _by_search(graph: Hypergraph, least: int, patience: float) -> Proof | None:
    """Let the three searches take turns, until `patience` units of work are spent."""
    found: list[Proof] = []

    shared = Bounds(graph, lower=lower_bound(graph))
    searches = {
        "dp": _by_states(graph, least),
        "sat": _by_lrat(graph, least),
        "lp": _by_duals(shared, least),
    }

    def attempt(engine: str) -> Iterator[int]:
        found.append((yield from searches[engine]))
        yield 0

    for work in share(shared, rivals(graph, attempt, *_WAITS)):
        patience -= work
        if found or patience < 0:
            break
    return found[0] if found else None


def _by_lrat(graph: Hypergraph, least: int) -> Work[Proof]:
    """Refute a formula that has only the layers that turn out to be needed."""
    from ocp_verify.engines.sat.session import Session

    encoding = encode(graph, least - 1, choose(graph, least - 1), layers=["slack"])
    session = Session(encoding, symmetry=True, proof=True)
    yield encoding.formula.work
    covering = yield from session.search()
    if covering is not None:
        raise ContradictedError(CONTRADICTED)
    return session.proof()


def _by_duals(shared: Bounds, least: int) -> Work[Proof]:
    fields = yield from by_duals(shared, least)
    if fields is None:
        raise ContradictedError(CONTRADICTED)
    return Proof(fields)


def _by_states(graph: Hypergraph, least: int) -> Work[Proof]:
    states = States(graph, least - 1, tolls=False)
    needed = least - states.floor
    if needed <= 0:
        return Proof({"rule": "states", "states": []})
    search = Branching(states, least.bit_length())
    start = states.start()
    excess = yield from search.least(start, needed - 1)
    if excess < needed:
        raise ContradictedError(CONTRADICTED)
    records = yield from _records(search, start, needed)
    return Proof({"rule": "states", "states": records})


def _records(search: Branching, start: int, needed: int) -> Work[list[object]]:
    """List the states that the bound depends on, each with the weakest bound that is enough.

    The states that justify a bound are subsets of its state, so they have smaller masks and come
    first.
    """
    needs = {start: needed}
    queue = [-start]  # negated, so that the heap gives the greatest first
    found = []
    while queue:
        state = -heappop(queue)
        rule, reasons = yield from _reasons(search, state, needs[state])
        found.append((state, rule, list(dict.fromkeys(other for other, _ in reasons))))
        for other, need in reasons:
            if other not in needs:
                heappush(queue, -other)
            needs[other] = max(needs.get(other, 0), need)
        yield search.states.spent()
    place = {state: index for index, (state, _, _) in enumerate(reversed(found))}
    records: list[object] = []
    for state, rule, others in reversed(found):
        places = [place[other] for other in others]
        records.append([f"{state:x}", f"{needs[state]:x}", rule, places])
    return records


def _reasons(search: Branching, state: int, need: int) -> Work[tuple[str, list[tuple[int, int]]]]:
    """Give the rule for a state's bound, and the bounds that it needs of other states.

    The search leaves out moves that it could have made earlier. A proof has to list them all.
    """
    states = search.states
    pieces = states.components(state)
    if pieces != [state]:
        reasons = yield from _shared_out(search, pieces, need)
        return "sum", reasons
    moves = states.first(state, need - 1).moves
    later = []
    for excess, move in moves:
        contains_another = any(other != move and other & move == other for _, other in moves)
        if not contains_another:
            after, _, _ = states.after(state, move)
            later.append((after, excess))
    for after, _ in later:
        if search.bound.get(after, 0) >= need:  # one subset is enough, and gives a shorter proof
            return "sum", [(after, need)]
    return "branch", [(after, need - excess) for after, excess in later]


def _shared_out(search: Branching, pieces: list[int], need: int) -> Work[list[tuple[int, int]]]:
    """Divide the needed bound among the pieces, allowing for what later ones are known to give."""
    shares = []
    for place, piece in enumerate(pieces):
        known_later = sum(search.bound.get(other, 0) for other in pieces[place + 1 :])
        if need <= known_later:
            continue
        least = yield from search.least(piece, need - known_later - 1)
        its_share = min(least, need)
        if its_share > 0:
            shares.append((piece, its_share))
            need -= its_share
    return shares
