"""A* over the sets of covered labels, for any instance. Exponential in the worst case.

A state is the covered set as a bit mask, with the group that the next step must come from. A
step that covers only optional labels can always wait until just before the next step of its
group, so only such orders are searched.
"""

from collections.abc import Iterator
from heapq import heappop, heappush

from ocp_verify.engines.dp.limits import CappedCosts, check_memory
from ocp_verify.engines.groups import groups
from ocp_verify.model.hypergraph import Hypergraph, Order

State = tuple[int, int]
_ANY_GROUP = -1


def cheapest_order(graph: Hypergraph, budget: int) -> Order | None:
    """Find an optimal covering if it is within `budget`."""
    moves = _Moves(graph, budget)
    state_bytes = 400 + (len(graph.weights) + budget.bit_length()) // 7
    start = (0, _ANY_GROUP)
    reached: dict[State, tuple[int, State, int]] = {start: (moves.floor, start, -1)}
    queue = [(moves.floor, 0, start)] if moves.floor <= budget else []
    while queue:
        estimate, depth, state = heappop(queue)
        if estimate > reached[state][0]:
            continue
        if not moves.required & ~state[0]:
            order = []
            while state != start:
                _, state, edge = reached[state]
                order.append(edge)
            return order[::-1]
        for edge, following, excess in moves.following(state):
            value = estimate + excess
            if value <= budget and (following not in reached or value < reached[following][0]):
                reached[following] = (value, state, edge)
                heappush(queue, (value, depth - 1, following))
        check_memory(max(len(reached), len(queue)) * state_bytes)
    return None


class _Moves:
    """A required label costs at least 2^weight: `floor` is their sum, and steps add the excess."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        check_memory(len(graph.edges) * len(graph.weights) // 4)
        self._graph, self._cost = graph, CappedCosts(budget)
        self._least = [
            self._cost[w] if must else 0
            for w, must in zip(graph.weights, graph.required, strict=True)
        ]
        self.floor = sum(self._least)
        self.required = sum(1 << label for label, must in enumerate(graph.required) if must)
        self._masks = [sum(1 << label for label in labels) for labels in graph.edges]
        self._groups = groups(dict(enumerate(graph.edges)), graph.required)
        self._reach = [0] * len(self._groups)
        for index, group in enumerate(self._groups):
            for edge in group:
                self._reach[index] |= self._masks[edge]

    def following(self, state: State) -> Iterator[tuple[int, State, int]]:
        """Yield (edge, next state, excess cost) for each step worth taking."""
        covered, focus = state
        needed = self.required & ~covered
        for index in range(len(self._groups)) if focus == _ANY_GROUP else [focus]:
            reach = self._reach[index]
            for edge in self._groups[index] if reach & needed else ():
                if not (new := self._masks[edge] & ~covered):
                    continue
                after = covered | new
                if not reach & needed & ~new:  # the group is spent: forget its optional labels
                    after &= self.required | ~reach
                labels = [label for label in self._graph.edges[edge] if new >> label & 1]
                cost = self._cost[sum([self._graph.weights[label] for label in labels])]
                excess = cost - sum([self._least[label] for label in labels])
                yield edge, (after, _ANY_GROUP if new & needed else index), excess
