"""Improve a covering by moving, adding or dropping one edge at a time."""

from collections import deque
from math import inf
from typing import NamedTuple

from ocp_verify.engines.protocol import Work
from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Hypergraph, Order

_SPLIT = 0.618
"""Where a new time falls between two others. An odd fraction keeps times from coinciding."""


def improved(graph: Hypergraph, order: Order) -> Work[Order]:
    """Put each edge in its best place. After a change, look at the neighbouring edges again."""
    schedule = _Schedule(graph, order)
    pending = deque(reversed(order))
    is_pending = set(order)
    work = 0
    while pending:
        edge = pending.popleft()
        is_pending.remove(edge)
        work += 5 * len(graph.edges[edge])
        if not schedule.move_to_its_best_place(edge):
            continue
        for label in graph.edges[edge]:
            for other in graph.holders[label]:
                if other not in is_pending:
                    is_pending.add(other)
                    pending.append(other)
    yield work
    return schedule.order()


class _Claim(NamedTuple):
    """A label of the edge that is being moved, with the first other edge to hold it."""

    time: float
    label: int
    rival: int | None


class _Schedule:
    """A covering in which each edge has a time, which is infinite if the edge is not used.

    The times only suggest an order, which is costed exactly afterwards.
    """

    def __init__(self, graph: Hypergraph, order: Order) -> None:
        self._graph = graph
        self._time = [inf] * len(graph.edges)
        for place, edge in enumerate(order):
            self._time[edge] = place
        self._owner: list[int | None] = [None] * len(graph.weights)
        self._weight = [0] * len(graph.edges)
        for label in range(len(graph.weights)):
            self._give(label, self._claim(label, None).rival)

    def order(self) -> Order:
        used = [edge for edge, weight in enumerate(self._weight) if weight]
        return sorted(used, key=self._time.__getitem__)

    def _claim(self, label: int, moved: int | None) -> _Claim:
        time = inf
        rival = None
        for edge in self._graph.holders[label]:
            if edge != moved and self._time[edge] < time:
                time = self._time[edge]
                rival = edge
        return _Claim(time, label, rival)

    def _give(self, label: int, edge: int | None) -> None:
        former = self._owner[label]
        if former is not None:
            self._weight[former] -= self._graph.weights[label]
        if edge is not None:
            self._weight[edge] += self._graph.weights[label]
        self._owner[label] = edge

    def move_to_its_best_place(self, edge: int) -> bool:
        """Move an edge if that is cheaper. The earlier it comes, the more labels it takes."""
        claims = sorted((self._claim(s, edge) for s in self._graph.edges[edge]), reverse=True)
        taken = self._best_number_to_take(edge, claims)
        if taken is None:
            return False
        self._time[edge] = _time_to_take(claims, taken)
        for place, claim in enumerate(claims):
            self._give(claim.label, edge if place < taken else claim.rival)
        return True

    def _best_number_to_take(self, edge: int, claims: list[_Claim]) -> int | None:
        """Return how many of the claims the edge should win, or None if no change is cheaper."""
        weights = self._graph.weights
        loads = {rival: self._weight[rival] for _, _, rival in claims if rival is not None}
        least = step_cost(self._weight[edge]) + sum(map(step_cost, loads.values()))
        best = None
        is_needed = False
        for _, label, rival in claims:  # begin with the edge left out
            if rival is None:
                is_needed = is_needed or self._graph.required[label]
            elif self._owner[label] == edge:
                loads[rival] += weights[label]
        of_rivals = sum(map(step_cost, loads.values()))
        if of_rivals < least and not is_needed:
            least = of_rivals
            best = 0
        own = 0
        for taken, (time, label, rival) in enumerate(claims, 1):
            own += weights[label]
            if rival is not None:
                of_rivals -= step_cost(loads[rival])
                loads[rival] -= weights[label]
                of_rivals += step_cost(loads[rival])
            can_stop_here = taken == len(claims) or claims[taken].time < time
            if can_stop_here and of_rivals + step_cost(own) < least:
                least = of_rivals + step_cost(own)
                best = taken
        return best


def _time_to_take(claims: list[_Claim], taken: int) -> float:
    """Return a time before the rivals of the first `taken` claims, and after the others."""
    if not taken:
        return inf
    before = claims[taken - 1].time
    after = claims[taken].time if taken < len(claims) else min(before, 0) - 1
    return after + _SPLIT * min(before - after, 1)
