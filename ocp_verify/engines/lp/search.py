"""Branch and cut. HiGHS only suggests: every bound comes from `Relaxation.bound`, in integers."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count

from ocp_verify.engines.lp.branching import Question, best_question
from ocp_verify.engines.lp.descent import improved
from ocp_verify.engines.lp.highs import Suggestion
from ocp_verify.engines.lp.landmarks import Separator
from ocp_verify.engines.lp.relaxation import SCALE, Decision, Prices, Relaxation
from ocp_verify.engines.lp.rounding import rounded
from ocp_verify.engines.lp.steps import Steps
from ocp_verify.engines.lp.support import EPSILON, Support
from ocp_verify.engines.protocol import Bounds, Work
from ocp_verify.model.errors import LimitError

_ROOT_PATIENCE = 8
_LEAST_PROGRESS = 0.05
"""Cutting goes on while it closes this much of the gap: in one round, or at the root in several."""
_MOST_SOLVES = 5000
"""The most calls of the solver for one node. Only a solver that misbehaves needs so many."""


@dataclass
class Node:
    decisions: tuple[Decision, ...] = ()
    bound: int = 0
    """No covering that agrees with the decisions, and is within the target, has less excess."""
    objective: float = 0.0
    prices: Prices = field(default_factory=list)
    """The prices that show the bound. These and the children are kept only for a proof."""
    children: list["Node"] = field(default_factory=list)


class BranchAndCut:
    """The search on one hypergraph. With `for_a_proof`, no covering is expected within target."""

    def __init__(self, bounds: Bounds, floor: int, *, for_a_proof: bool = False) -> None:
        self._bounds = bounds
        self._floor = floor
        self._for_a_proof = for_a_proof
        self.steps = Steps(bounds.graph, self.room)
        self._relaxation = Relaxation(self.steps, bounds.target)
        self.root = Node()
        self.has_solved_the_root = False

    @property
    def room(self) -> int:
        """The least excess that is of no use."""
        return self._bounds.target + 1 - self._floor

    def run(self) -> Iterator[int]:
        """Take the open node of least bound, and the latest of equal ones, until none is left."""
        serial = count()
        queue = [(0, 0.0, 0, self.root)]
        while queue and not self._bounds.settled:
            *_, node = heappop(queue)
            question = yield from self._solve(node)
            if question:
                for child in self._children(node, question):
                    heappush(queue, (child.bound, child.objective, -next(serial), child))
            least = queue[0][0] if queue else self.room
            self._bounds.prove(self._floor + least, "search")
            yield 0

    def _children(self, node: Node, question: Question) -> list[Node]:
        children = []
        for holds in (False, True):
            decision = Decision(*question, holds)
            if decision in node.decisions:
                raise LimitError("the solution from HiGHS ignores a bound")
            children.append(
                Node((*node.decisions, decision), node.bound, node.objective, node.prices)
            )
        if self._for_a_proof:
            node.children = children
        return children

    def _solve(self, node: Node) -> Work[Question | None]:
        """Add cuts while they help. Return what to branch on, or None if the node is closed."""
        relaxation = self._relaxation
        relaxation.decide(node.decisions)
        objectives: list[float] = []
        for _ in range(_MOST_SOLVES):
            suggestion = relaxation.solve()
            self._raise_bound(node, suggestion)
            yield relaxation.spent()
            if node.bound >= self.room:
                return None
            if suggestion.state == "paused":
                continue
            if suggestion.state == "infeasible":
                raise LimitError("HiGHS calls a node infeasible, but its ray does not show that")
            self.has_solved_the_root = True
            node.objective = suggestion.objective
            objectives.append(suggestion.objective)

            support = Support(self.steps, suggestion.values)
            question = best_question(support)
            is_worth_rounding = node is self.root or len(objectives) == 1
            if question is None or (is_worth_rounding and not self._for_a_proof):
                yield from self._round(support, suggestion)
            if node.bound >= self.room:
                return None
            if question and self._has_stalled(node, objectives):
                return question
            has_new_cuts = yield from self._cut(support)
            if question and not has_new_cuts:
                return question
            if not has_new_cuts:
                raise LimitError("the solution from HiGHS is too inexact to go on from")
        raise LimitError("HiGHS makes no progress")

    def _has_stalled(self, node: Node, objectives: list[float]) -> bool:
        patience = _ROOT_PATIENCE if node is self.root else 1
        if len(objectives) <= patience:
            return False
        progress = objectives[-1] - objectives[-1 - patience]
        return progress / _LEAST_PROGRESS < self.room - node.bound

    def _raise_bound(self, node: Node, suggestion: Suggestion) -> None:
        relaxation = self._relaxation
        if suggestion.state == "infeasible":
            # Any multiple of a ray is a ray, and a large enough one gives any bound.
            prices = relaxation.prices(suggestion.duals, multiple=SCALE * self.room)
        elif suggestion.objective > node.bound + EPSILON:
            prices = relaxation.prices(suggestion.duals)
        else:
            return
        bound = relaxation.bound(prices)
        if bound > node.bound:
            node.bound = bound
            node.prices = prices if self._for_a_proof else []
        if node is self.root:
            self._bounds.prove(self._floor + node.bound, "search")

    def _round(self, support: Support, suggestion: Suggestion) -> Iterator[int]:
        graph = self.steps.graph
        label_prices = suggestion.duals[: len(graph.weights)].tolist()
        order = yield from improved(graph, rounded(self.steps, support, label_prices))
        self._bounds.offer(order, "search")
        yield 2 * sum(map(len, graph.edges))

    def _cut(self, support: Support) -> Work[bool]:
        separator = Separator(support)
        added = self._relaxation.add([*separator.unreachable(), *separator.grown()])
        yield separator.work
        return added > 0
