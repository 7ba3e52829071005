"""The cubic recurrence for intervals with every label required.

F(l, r) is the least cost of covering what the edges inside [l, r) can cover, and W(l, r) is the
weight of that:

    F(l, r) = min over p of F(l, p) + F(p + 1, r) + cost(W(l, r) - W(l, p) - W(p + 1, r))

Not every label p need be tried as the *pivot*:

    label    0  1  2  3  4  5  6
    X        •  •  •
    Y           •  •  •  •  •
    Z                    •  •  •

Label 2 is in X and Y, while label 3 is only in Y. If every edge through one label also passes
through another, then the second is no better a pivot than the first, by the argument in
docs/intervals.md. So it is enough to try the two ends of a range, and the labels that come just
after an edge stops and just before another starts. We call those *valleys*. Above, the only valley
is 3.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from operator import add, lshift

from ocp_verify.engines.dp.limits import CappedCosts, check_memory
from ocp_verify.engines.protocol import Work
from ocp_verify.model.hypergraph import Order

Entry = tuple[int, int]
"""F and W of one range. A plain pair, as the tables hold millions."""


def cheapest_order(
    weights: Sequence[int], edges: Sequence[range], budget: int
) -> Work[Order | None]:
    """Find an optimal covering if it is within `budget`. Every label must be in an edge."""
    size = len(weights)
    check_memory(size * size // 2 * (130 + min(budget.bit_length(), sum(weights)) // 7))
    tables = _Tables(weights, edges, budget)
    if sum(map(len, edges)) <= 2 * size:
        # Nothing is learnt until the tables are full. On a thin chain SAT is often done sooner,
        # so it is given a start, by counting most of this work in advance.
        yield len(edges) ** 3 // 12
    yield from tables.fill()
    if tables.best(0, size) > budget:
        return None
    # Read the order back. A pivot's gap is covered last, by the two edges that reach furthest.
    backwards: Order = []
    ranges = [(0, size, [edge for edge, span in enumerate(edges) if span])]
    while ranges:
        low, high, inside = ranges.pop()
        if inside:
            pivot = tables.pivot(low, high)
            through = [edge for edge in inside if pivot in edges[edge]]
            if through:
                backwards.append(max(through, key=lambda edge: edges[edge].stop))
                backwards.append(min(through, key=lambda edge: edges[edge].start))
            ranges.append((low, pivot, [edge for edge in inside if edges[edge].stop <= pivot]))
            ranges.append((pivot + 1, high, [edge for edge in inside if edges[edge].start > pivot]))
    return list(dict.fromkeys(reversed(backwards)))


class _Tables:
    """The tables of F and W, indexed by the right end r and then by the length r - l.

    If every edge through a label q also passes through p, then p is no better a pivot than q. So it
    is enough to try the two ends of a range and the *valleys*, which are the labels just after an
    edge stops and just before another starts.

    The gap of a valley consists of the valley itself and what each side leaves uncovered. So its
    cost is a power of two that depends on the left side, shifted by a weight that depends on the
    right side.
    """

    def __init__(self, weights: Sequence[int], edges: Sequence[range], budget: int) -> None:
        size = len(weights)
        self._cost = CappedCosts(budget)
        self._prefix = [0, *accumulate(weights)]
        self._cells: list[list[Entry]] = [[(0, 0)] for _ in range(size + 1)]
        self._stops_from: dict[int, list[int]] = {}
        for span in filter(None, edges):
            self._stops_from.setdefault(span.start, []).append(span.stop)
        stops = {span.stop for span in edges if span}
        self._valleys = {p for p in stops if p + 1 in self._stops_from or p + 1 not in stops}
        self._limit = budget.bit_length()
        # By right end, for each valley from the right: F after it, and what that leaves uncovered.
        self._right_costs: list[list[int]] = [[] for _ in range(size + 1)]
        self._right_gaps: list[list[int]] = [[] for _ in range(size + 1)]

    def fill(self) -> Iterator[int]:
        """Fill the tables from the right, and yield the work that each row took."""
        size = len(self._prefix) - 1
        longest: dict[int, int] = {}
        for low in reversed(range(size)):
            longest.update(dict.fromkeys(self._stops_from.get(low, ()), low))
            if low in self._valleys:
                for high in range(low + 1, size + 1):
                    cost, covered = self._cells[high][-1]
                    gap = self._prefix[high] - self._prefix[low + 1] - covered
                    self._right_costs[high].append(cost)
                    self._right_gaps[high].append(gap if gap < self._limit else self._limit)
            pivots = self._fill_row(low, longest)
            yield 3 * (size - low) + pivots // 3

    def _fill_row(self, low: int, longest: dict[int, int]) -> int:
        """Fill the entries whose left end is `low`, and return the number of pivots tried.

        `longest[r]` is the least start, from `low` on, of an edge that stops at r.
        """
        pivots = 0
        cost = self._cost
        prefix = self._prefix
        cells = self._cells
        cell = (0, 0)  # that of the range so far, which stands until an edge ends
        # For each valley from the left: F before it, and 2^(its weight and what that leaves).
        left_costs: list[int] = []
        left_powers: list[int] = []
        components: list[tuple[int, int]] = []  # the stretches that the edges so far connect
        for high in range(low + 1, len(prefix)):
            if high - 1 in self._valleys:
                left_costs.append(cell[0])
                left_powers.append(cost[prefix[high] - prefix[low] - cell[1]])
            start = longest.get(high)
            if start is not None:
                while components and components[-1][1] > start:
                    start = min(start, components.pop()[0])
                components.append((start, high))
                if start > low:  # the edges fall apart, and each side is known already
                    left_cost, left_weight = cells[start][start - low]
                    right_cost, right_weight = cells[high][high - start]
                    cell = (left_cost + right_cost, left_weight + right_weight)
                else:
                    total = prefix[high] - prefix[low]
                    # All the cubic work is here, so the loop over the valleys is left to `map`.
                    sides = map(add, left_costs, reversed(self._right_costs[high]))
                    gaps = map(lshift, left_powers, reversed(self._right_gaps[high]))
                    ends = [f + cost[total - w] for f, w in (cell, cells[high][-1])]
                    values = chain(ends, map(add, sides, gaps))
                    cell = (min(values), total)
                    pivots += 10 + len(left_costs)
            cells[high].append(cell)
        return pivots

    def best(self, low: int, high: int) -> int:
        return self._cells[high][high - low][0]

    def pivot(self, low: int, high: int) -> int:
        cells = self._cells

        def value(p: int) -> int:
            left_cost, left_weight = cells[p][p - low]
            right_cost, right_weight = cells[high][high - p - 1]
            _, weight = cells[high][high - low]
            return left_cost + right_cost + self._cost[weight - left_weight - right_weight]

        return min(range(low, high), key=value)
