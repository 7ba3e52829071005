"""The LP engine. It checks its limits first, so that giving up needs no import of HiGHS."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ocp_verify.engines.heuristics import greedy
from ocp_verify.engines.lp.steps import require_within_limits
from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.costs import step_cost
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

if TYPE_CHECKING:
    from ocp_verify.engines.lp.search import BranchAndCut

WAIT = 500_000
"""The work that other engines do before this one starts: about what it takes to import HiGHS."""
TRIAL = 1_000_000
"""The work that it may then do on equal terms, as its bound is weak until it has some cuts."""
WEAK_RATE = 8
"""Where its bound is weak, its work counts so many times, which leaves more to the others."""
_GRACE = 40
"""The work, for each variable, before its bound can count as weak: enough for the first cuts."""


class LpEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        graph = self._graph
        if graph.uncoverable is not None:
            bounds.prove(bounds.target + 1, "no_solver")
            return
        floor = sum(map(step_cost, graph.required_weights))
        if not bounds.order:  # it limits the steps that are worth a variable
            bounds.offer(greedy(graph), "no_solver")
        bounds.prove(floor, "no_solver")
        if bounds.settled:
            return
        search = start_search(bounds, floor)
        inherited = bounds.lower - floor
        grace = _GRACE * len(search.steps)
        for work in search.run():
            grace -= work
            can_be_judged = grace < 0 and search.has_solved_the_root
            is_weak = can_be_judged and _is_weak(search.root.bound, inherited, search.room)
            yield WEAK_RATE * work if is_weak else work


def _is_weak(own: int, inherited: int, room: int) -> bool:
    """Say whether the relaxation closes a smaller share of its gap than the other engines did.

    All three are excesses. The others closed `inherited` out of `room`, and the rest is its gap.
    """
    return (own - inherited) * room < inherited * (room - inherited)


def start_search(bounds: Bounds, floor: int, *, for_a_proof: bool = False) -> "BranchAndCut":
    require_within_limits(bounds.graph, bounds.target)
    try:
        from ocp_verify.engines.lp.search import BranchAndCut
    except ImportError as error:
        raise LimitError(f"the lp engine needs highspy 1.16 or later: {error}") from None
    return BranchAndCut(bounds, floor, for_a_proof=for_a_proof)
