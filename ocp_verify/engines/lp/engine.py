"""The LP engine. It checks its limits first, so that giving up needs no import of HiGHS."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ocp_verify.engines.heuristics import greedy
from ocp_verify.engines.lp.steps import MAX_NARROW, require_within_limits
from ocp_verify.engines.protocol import Bounds
from ocp_verify.engines.sharing import IDLE_RATE
from ocp_verify.model.costs import step_cost
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

if TYPE_CHECKING:
    from ocp_verify.engines.lp.search import BranchAndCut

WAIT = 500_000
"""About the work that it takes to import HiGHS."""
_WIDE_WAITS = 3
TRIAL = 1_000_000
"""The work that it may do on equal terms, as its bound is weak until it has some cuts."""
STRONG_PERCENT = 80
_GRACE = 40
"""The work, for each variable, before its bound can count as weak: enough for the first cuts."""


def wait(graph: Hypergraph) -> int:
    """Give the work that other engines do first. With wide edges, it seldom ends a short search."""
    has_a_wide_edge = any(len(labels) > MAX_NARROW for labels in graph.edges)
    return _WIDE_WAITS * WAIT if has_a_wide_edge else WAIT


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
        yield from paced(start_search(bounds, floor))


def is_weak(search: "BranchAndCut") -> bool:
    """Tell whether the relaxation gives less than 80% of the excess that would end the search."""
    return 100 * search.root.bound < STRONG_PERCENT * search.room


def paced(search: "BranchAndCut") -> Iterator[int]:
    """Run a search. While its bound is weak, it overstates its work, to leave more to the others.

    Such a bound may well be the best so far, but branching would take too long to close its gap.
    """
    grace = _GRACE * len(search.steps)
    for work in search.run():
        grace -= work
        can_be_judged = grace < 0 and search.has_solved_the_root
        is_idle = can_be_judged and is_weak(search)
        yield IDLE_RATE * work if is_idle else work


def start_search(bounds: Bounds, floor: int, *, for_a_proof: bool = False) -> "BranchAndCut":
    require_within_limits(bounds.graph, bounds.target)
    try:
        from ocp_verify.engines.lp.search import BranchAndCut
    except ImportError as error:
        raise LimitError(f"the lp engine needs highspy 1.16 or later: {error}") from None
    return BranchAndCut(bounds, floor, for_a_proof=for_a_proof)
