"""The cubic recurrence for intervals with every label required.

F(l, r) is the least cost of covering what the edges inside [l, r) can cover, and W(l, r) is the
weight of that:

    F(l, r) = min over p of F(l, p) + F(p + 1, r) + cost(W(l, r) - W(l, p) - W(p + 1, r))
"""

from collections.abc import Sequence
from itertools import accumulate

from ocp_verify.engines.dp.limits import CappedCosts, check_memory
from ocp_verify.model.hypergraph import Order


def cheapest_order(weights: Sequence[int], edges: Sequence[range], budget: int) -> Order | None:
    """Find an optimal covering if it is within `budget`. Every label must be in an edge."""
    size = len(weights)
    check_memory(size * size // 2 * (80 + min(budget.bit_length(), sum(weights)) // 7))
    tables = _Tables(weights, edges, budget)
    if tables.best(0, size) > budget:
        return None
    backwards: Order = []
    ranges = [(0, size, [edge for edge, span in enumerate(edges) if span])]
    while ranges:
        low, high, inside = ranges.pop()
        if inside:
            pivot = tables.pivot(low, high)
            if through := [edge for edge in inside if pivot in edges[edge]]:
                backwards.append(max(through, key=lambda edge: edges[edge].stop))
                backwards.append(min(through, key=lambda edge: edges[edge].start))
            ranges.append((low, pivot, [edge for edge in inside if edges[edge].stop <= pivot]))
            ranges.append((pivot + 1, high, [edge for edge in inside if edges[edge].start > pivot]))
    return list(dict.fromkeys(reversed(backwards)))


class _Tables:
    """F and W, stored by right end r and then by length r - l."""

    def __init__(self, weights: Sequence[int], edges: Sequence[range], budget: int) -> None:
        size = len(weights)
        self._cost = CappedCosts(budget)
        self._prefix = [0, *accumulate(weights)]
        self._best = [[0] for _ in range(size + 1)]
        self._weight = [[0] for _ in range(size + 1)]
        stops_from: list[list[int]] = [[] for _ in range(size + 1)]
        for span in filter(None, edges):
            stops_from[span.start].append(span.stop)
        longest: dict[int, int] = {}
        for low in reversed(range(size)):
            longest.update(dict.fromkeys(stops_from[low], low))
            self._fill_row(low, longest)

    def _fill_row(self, low: int, longest: dict[int, int]) -> None:
        """`longest[r]` is the least start, from `low` on, of an edge that stops at r."""
        cost, prefix = self._cost, self._prefix
        best, weight = [0], [0]
        components: list[tuple[int, int]] = []
        for high in range(low + 1, len(prefix)):
            value, total = best[-1], weight[-1]
            if (start := longest.get(high)) is not None:
                while components and components[-1][1] > start:
                    start = min(start, components.pop()[0])
                components.append((start, high))
                total = weight[start - low] + prefix[high] - prefix[start]
                if start > low:  # the edges fall apart, and each side is known already
                    value = best[start - low] + self.best(start, high)
                else:
                    right = reversed(self._best[high]), reversed(self._weight[high])
                    pivots = zip(best, weight, *right, strict=True)
                    value = min([f + g + cost[total - x - y] for f, x, g, y in pivots])
            best.append(value)
            weight.append(total)
            self._best[high].append(value)
            self._weight[high].append(total)

    def best(self, low: int, high: int) -> int:
        return self._best[high][high - low]

    def pivot(self, low: int, high: int) -> int:
        def value(p: int) -> int:
            gap = self._weight[high][high - low] - self._weight[p][p - low]
            gap -= self._weight[high][high - p - 1]
            return self.best(low, p) + self.best(p + 1, high) + self._cost[gap]

        return min(range(low, high), key=value)
