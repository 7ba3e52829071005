"""Choose the dynamic program by the shape of the instance.

If the labels have an order in which every edge is an interval, the recurrence is used. Otherwise
the excess is minimised by branch and bound, under a limit that doubles each time, so that the
proven bound keeps rising. A beam search runs beside it, to find good coverings early.
"""

from collections.abc import Iterator
from random import Random

from ocp_verify.engines.dp import recurrence
from ocp_verify.engines.dp.beam import beam, redo
from ocp_verify.engines.dp.branching import Branching
from ocp_verify.engines.dp.consecutive import as_intervals
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.heuristics import lower_bound
from ocp_verify.engines.protocol import Bounds
from ocp_verify.engines.sharing import Sharer, share
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import known_to_exist
from ocp_verify.model.hypergraph import Hypergraph

BEAM_WAIT = 150_000
"""The work that the exact search does before a beam starts. Small searches are faster alone."""
_WIDEST_BEAM = 100 << 20
"""The approximate limit, in bytes, on the paths of a beam."""
_REDOS = 10
"""How many repairs of the best covering are tried for each unit of a beam's width."""


class DpEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._raw = raw
        self._branching: Branching | None = None

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        graph = self._graph
        if graph.uncoverable is not None:
            bounds.prove(bounds.target + 1, "no_solver")
        elif not self._raw:
            bounds.prove(lower_bound(graph), "no_solver")
        if bounds.settled:
            return
        line = as_intervals(graph)
        if line is None:
            yield from self._search(bounds)
            return
        budget = bounds.target
        spans = known_to_exist(line.required_intervals, "the line of intervals")
        order = yield from recurrence.cheapest_order(line.weights, spans, budget)
        if order is None:
            bounds.prove(budget + 1, "search")
        else:
            bounds.offer(order, "search")
            bounds.prove(order_cost(graph, order), "search")

    def _search(self, bounds: Bounds) -> Iterator[int]:
        if self._branching is None:
            states = States(self._graph, bounds.target)
            self._branching = Branching(states, bounds.target.bit_length())
        states = self._branching.states
        bounds.prove(states.floor, "no_solver")
        exact_search = Sharer(_deepen(self._branching, bounds))
        beams = Sharer(_widen(states, bounds), complete=False, wait=BEAM_WAIT)
        yield from share(bounds, [exact_search, beams])


def _deepen(branching: Branching, bounds: Bounds) -> Iterator[int]:
    """Search under a limit that doubles each time, until a covering is within it."""
    states = branching.states
    limit = 0
    start = states.start()
    while not bounds.settled:
        limit = max(2 * limit, bounds.lower - states.floor)
        limit = min(limit, bounds.target - states.floor)
        excess = yield from branching.least(start, limit)
        if excess <= limit:
            bounds.offer(states.steps(states.everything, None) + branching.order(start), "search")
        bounds.prove(states.floor + excess, "search")
        yield states.spent()


def _widen(states: States, bounds: Bounds) -> Iterator[int]:
    """Run wider and wider beams. After each, try to improve parts of the best covering so far."""
    start = states.start()
    rng = Random(0)
    best: list[int] | None = None
    seen = bounds.order
    width = 1
    while width == 1 or width * _bytes_of_a_path(states, bounds) <= _WIDEST_BEAM:
        found = yield from beam(states, start, width, bounds.target - states.floor)
        if found is not None:
            best = found
            _offer(states, start, best, bounds)
            seen = bounds.order
        for _ in range(_REDOS * width):
            if bounds.order is not seen:  # another engine has found a better covering
                best = states.moves_of(start, bounds.order)
            if not best:  # there is no covering yet, or no move to take back
                break
            best = yield from redo(states, start, best, rng.choice(best))
            _offer(states, start, best, bounds)
            seen = bounds.order
        width *= 3
        yield states.spent()


def _bytes_of_a_path(states: States, bounds: Bounds) -> int:
    labels = states.everything.bit_length()
    return labels * (1000 + labels // 2 + bounds.target.bit_length())


def _offer(states: States, state: int, moves: list[int], bounds: Bounds) -> None:
    if states.floor + sum(states.excess[move] for move in moves) > bounds.target:
        return
    order = states.steps(states.everything, None)
    for move in moves:
        order += states.steps(state, move)
        state, _, _ = states.after(state, move)
    bounds.offer(order, "search")
