"""The baselines: greedy, SBBU and the lower bound. Every required label must be in an edge."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise

from ocp_verify.engines.live_intervals import LiveIntervals
from ocp_verify.model.costs import step_cost
from ocp_verify.model.covering import uncovered
from ocp_verify.model.errors import InputError
from ocp_verify.model.hypergraph import Hypergraph, Order


def lower_bound(graph: Hypergraph) -> int:
    """Sum 2^weight over the segments that hold a required label.

    A segment is a class of labels in the same edges; for intervals, a consecutive run of them.
    """
    segments: Iterable[Sequence[int]]
    if graph.intervals is not None:
        ends = {end for span in graph.intervals if span for end in (span.start, span.stop)}
        segments = (range(*pair) for pair in pairwise(sorted(ends)))
    else:
        classes = defaultdict(list)
        for label, edges in enumerate(graph.holders):
            classes[tuple(edges)].append(label)
        segments = classes.values()
    bound = 0
    for labels in segments:
        if any(graph.required[label] for label in labels):
            bound += step_cost(sum(graph.weights[label] for label in labels))
    return bound


def sbbu(graph: Hypergraph) -> Order:
    """Take every edge, by last label ascending and then by first label descending."""
    spans = graph.intervals
    if spans is None:
        raise InputError("SBBU orders intervals, and not every edge here is one; try greedy")
    return sorted(range(len(spans)), key=lambda edge: (spans[edge].stop, -spans[edge].start))


def greedy(graph: Hypergraph) -> Order:
    """Take the lightest residual that holds a required label; ties go to the earlier edge."""
    spans = graph.required_intervals
    if spans is None:
        return _greedy_on_sets(graph, graph.required)
    return _greedy_on_intervals(graph.weights, spans)


def paper_greedy(graph: Hypergraph) -> Order:
    """Take the lightest non-empty residual, as the paper does, until no required label is left."""
    if all(graph.required):
        return greedy(graph)
    missing = {label for label, is_required in enumerate(graph.required) if is_required}
    order = []
    for edge in _greedy_on_sets(graph, [True] * len(graph.weights)):
        if not missing:
            break
        order.append(edge)
        missing.difference_update(graph.edges[edge])
    return order


def _greedy_on_sets(graph: Hypergraph, is_wanted: Sequence[bool]) -> Order:
    # For each edge, the weight of its residual, and how many wanted labels that holds.
    weight = [sum(map(graph.weights.__getitem__, labels)) for labels in graph.edges]
    needed = [sum(map(is_wanted.__getitem__, labels)) for labels in graph.edges]
    # Weights fall often, so each weight has a heap of its own, and most entries are never popped.
    by_weight: dict[int, list[int]] = {}
    lightest: list[int] = []

    def file(edge: int) -> None:
        if weight[edge] not in by_weight:
            by_weight[weight[edge]] = []
            heapq.heappush(lightest, weight[edge])
        heapq.heappush(by_weight[weight[edge]], edge)

    for edge in range(len(weight)):
        file(edge)
    missing = sum(is_wanted)
    covered = bytearray(len(graph.weights))
    order = []
    while lightest and missing:
        if not by_weight[lightest[0]]:
            del by_weight[heapq.heappop(lightest)]
            continue
        edge = heapq.heappop(by_weight[lightest[0]])  # an outdated entry comes too late
        if not needed[edge]:
            continue
        order.append(edge)
        missing -= needed[edge]
        touched = set()
        for label in uncovered(graph.edges[edge], covered):
            covered[label] = True
            touched.update(graph.holders[label])
            for other in graph.holders[label]:
                weight[other] -= graph.weights[label]
                needed[other] -= is_wanted[label]
        for other in touched:
            if needed[other]:
                file(other)
    return order


def _greedy_on_intervals(weights: Sequence[int], spans: Sequence[range]) -> Order:
    """Run greedy on intervals.

    A residual that contains another cannot be the lightest, so it is not queued again.
    """
    live = LiveIntervals(len(weights), [(s.start, s.stop, e) for e, s in enumerate(spans) if s])
    left = _PrefixSums(weights)
    queue: list[tuple[int, int]] = []

    def requeue(start: int, bound: int) -> int:
        """Queue the shortest residual from `start` if it ends before `bound`. Return the lower."""
        shortest = live.shortest(start)
        if shortest is None:
            return bound
        stop, edge = shortest
        if stop < bound:
            heapq.heappush(queue, (left.below(stop) - left.below(start), edge))
        return min(stop, bound)

    for label in range(live.size):
        requeue(label, live.size + 1)
    order = []
    while queue:
        _, edge = heapq.heappop(queue)
        start = live.first_from(spans[edge].start)
        stop = live.first_from(spans[edge].stop)
        if start < stop:
            order.append(edge)
            for label in live.cover(start, stop):
                left.add(label, -weights[label])
            # Go left from the step, until a residual ends before it: those have not changed.
            label = stop
            nearest = live.size + 1
            while label >= 0 and nearest > stop:
                nearest = requeue(label, nearest)
                label = live.before[label]
    return order


class _PrefixSums:
    """A Fenwick tree. Entry i sums the values from i less its lowest binary one, up to i.

    `i & -i` is that lowest one, and `i & (i - 1)` is i without it.
    """

    def __init__(self, values: Sequence[int]) -> None:
        sums = [0, *accumulate(values)]
        self._tree = [total - sums[index & (index - 1)] for index, total in enumerate(sums)]

    def add(self, position: int, amount: int) -> None:
        index = position + 1
        while index < len(self._tree):
            self._tree[index] += amount
            index += index & -index

    def below(self, position: int) -> int:
        total = 0
        while position:
            total += self._tree[position]
            position &= position - 1
        return total
