"""A counting argument that resolution is bad at, made once before the solver starts.

Whatever the order, a used edge that owns k required labels accounts for at least

    charge(k) = its tolls + 2^(its private weight + its k lightest required labels)

where a toll is 2^weight of an optional label that it shares only with edges holding nothing
required, and private labels are optional ones in no other edge. No cost is charged twice. With
`price` the least charge(k) / k over all edges, every covering costs at least

    price * (required labels) + the sum over its edges of (charge(k) - price * k)

and no term of that sum is negative, so none can exceed the slack that the budget leaves.

The same holds with k the weight of the labels owned, in place of their number. The better is used.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, chain, compress
from math import ceil
from typing import NamedTuple

from ocp_verify.engines.sat.encoding import Priced
from ocp_verify.model.hypergraph import Hypergraph

MOST_WEIGHED = 8
"""Pricing by weight lists the subsets of an edge's required labels, so it needs them to be few."""


class Sort(NamedTuple):
    """What an edge's charges depend on. Each field holds the weights of some of its labels."""

    required: tuple[int, ...]
    private: tuple[int, ...]
    tolls: tuple[int, ...]


class _Tariff(NamedTuple):
    measure: str
    total: int
    """Of all the required labels."""
    charges: dict[Sort, list[tuple[int, int]]]
    """(k, charge(k)), from k = 0 up to all of the edge's required labels."""
    price: Fraction
    least: int


class Prices:
    def __init__(self, graph: Hypergraph, budget: int) -> None:
        """Later budgets must not be above this one."""
        self.sorts = _sorts(graph)
        needed = list(compress(graph.weights, graph.required))
        cap = budget.bit_length() + sum(needed).bit_length()  # a lower charge is still sound
        self._tariff = _tariff(self.sorts, "labels", len(needed), cap)
        if self.least < budget and all(len(sort.required) <= MOST_WEIGHED for sort in self.sorts):
            by_weight = _tariff(self.sorts, "weight", sum(needed), cap)
            self._tariff = max(self._tariff, by_weight, key=lambda tariff: tariff.least)
        self.measure = self._tariff.measure
        limit = budget.bit_length()
        floor = sum(1 << min(weight, limit) for weight in needed)
        self.beat_the_floor = self.least > 2 * floor
        """Whether this bound is well above that of 2^weight for each required label."""

    @property
    def least(self) -> int:
        return self._tariff.least

    def at(self, budget: int) -> Priced:
        price, scale = self._tariff.price.as_integer_ratio()
        slack = budget * scale - price * self._tariff.total
        unused, whole = [], []
        for sort, charges in self._tariff.charges.items():
            affordable = [charge * scale - price * k <= slack for k, charge in charges]
            if not any(affordable):
                unused += self.sorts[sort]
            elif not any(affordable[:-1]):
                whole += self.sorts[sort]
        return Priced(frozenset(unused), frozenset(whole))


def _sorts(graph: Hypergraph) -> dict[Sort, list[int]]:
    """Sort the edges that hold a required label."""
    graph.check_pairs()
    needed = set(compress(range(len(graph.required)), graph.required))
    idle = list(map(needed.isdisjoint, graph.edges))
    serving = [edge for edge, is_idle in enumerate(idle) if not is_idle]
    servers = Counter(chain.from_iterable(map(graph.edges.__getitem__, serving)))
    opened = set().union(*compress(graph.edges, idle))
    # A label's mark is its weight, and which field of the sort it goes to, if any.
    marks = [
        4 * weight + (0 if must else 3 if servers[s] != 1 else 2 if s in opened else 1)
        for s, (weight, must) in enumerate(zip(graph.weights, graph.required, strict=True))
    ]
    by_marks = defaultdict(list)
    for edge in serving:
        by_marks[tuple(map(marks.__getitem__, graph.edges[edge]))].append(edge)
    found: dict[Sort, list[int]] = defaultdict(list)
    for held, edges in by_marks.items():
        fields: tuple[list[int], ...] = ([], [], [], [])
        for mark in sorted(held):
            fields[mark % 4].append(mark // 4)
        found[Sort(*map(tuple, fields[:3]))] += edges
    return found


def _tariff(sorts: Iterable[Sort], measure: str, total: int, cap: int) -> _Tariff:
    charges = {}
    for sort in sorts:
        owned: Iterable[tuple[int, int]] = enumerate(accumulate(sort.required, initial=0))
        if measure == "weight":
            sums = {0}
            for weight in sort.required:
                sums |= {u + weight for u in sums}
            owned = ((u, u) for u in sorted(sums))
        tolls, private = sum(1 << min(weight, cap) for weight in sort.tolls), sum(sort.private)
        charges[sort] = [
            (k, tolls + (private + u and 1 << min(private + u, cap))) for k, u in owned
        ]
    price, scale = 0, 0
    for k, charge in chain.from_iterable(charges.values()):
        if k and (not scale or charge * scale < price * k):
            price, scale = charge, k
    ratio = Fraction(price, scale or 1)
    return _Tariff(measure, total, charges, ratio, ceil(ratio * total))
