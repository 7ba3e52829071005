"""Pricing: a counting argument that is hard for resolution, so it is made before the search.

Whatever the order, a used edge that owns k required labels accounts for at least

    charge(k) = its tolls + 2^(its private weight + its k lightest required labels)

where a toll is 2^weight of an optional label that it shares only with edges holding nothing
required, and private labels are optional ones in no other edge. No cost is charged twice. With
`price` the least charge(k) / k over all edges, every covering costs at least

    price * (required labels) + the sum over its edges of (charge(k) - price * k)

and no term of that sum is negative, so none can exceed the slack that the budget leaves.

The same holds with k the weight of the labels owned, in place of their number. The better is used.

For example, in an image under Φ with the budget C, an assignment edge that covers three items costs
2^(t+B), and its opening token is a toll of 2^w. That is C/3m for each item. An edge that covers
fewer items pays more for each. So every covering costs at least C, and a covering within C uses
only whole triplets.

If the slack is negative, the solver is not called. An edge whose term exceeds the slack for every k
cannot be used. One whose term fits only with all its required labels must own them all, if it is
used. Pricing is never used with `--raw`, and no LRAT proof depends on it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, chain, compress
from math import ceil
from typing import NamedTuple

from ocp_verify.engines.sat.owners import Owners
from ocp_verify.model.hypergraph import Hypergraph

MOST_WEIGHED = 8
"""Pricing by weight lists the subsets of an edge's required labels, so it allows only this many."""


class Priced(NamedTuple):
    """What pricing has proved about every covering within the budget. No certificate uses it."""

    unused: frozenset[int] = frozenset()
    whole: frozenset[int] = frozenset()
    """Edges that, if used, own all their required labels."""

    def impose(self, owners: Owners) -> None:
        """Add these facts to a formula."""
        for edge in sorted(self.unused):
            owners.formula.add(-owners.used[edge])
        for edge in sorted(self.whole):
            used = owners.used[edge]
            for label, owned in owners.owns[edge].items():
                if owned != used and owners.graph.required[label]:
                    owners.formula.add(-used, owned)


class Sort(NamedTuple):
    """What an edge's charges depend on. Each field holds the weights of some of its labels."""

    required: tuple[int, ...]
    private: tuple[int, ...]
    tolls: tuple[int, ...]


class _Tariff(NamedTuple):
    measure: str
    total: int
    """The measure of all the required labels together."""
    charges: dict[Sort, list[tuple[int, int]]]
    """(k, charge(k)), from k = 0 up to all of the edge's required labels."""
    price: Fraction
    least: int


class Prices:
    def __init__(self, graph: Hypergraph, budget: int) -> None:
        """Compute the charges. Later budgets must not exceed this one."""
        self.sorts = _sorts(graph)
        needed = graph.required_weights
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
        """Find the edges that this budget rules out, and those that must own all they can."""
        price, scale = self._tariff.price.as_integer_ratio()  # all below is multiplied by `scale`
        slack = budget * scale - price * self._tariff.total
        unused = []
        whole = []
        for sort, charges in self._tariff.charges.items():
            affordable = [charge * scale - price * k <= slack for k, charge in charges]
            if not any(affordable):
                unused += self.sorts[sort]
            elif not any(affordable[:-1]):
                whole += self.sorts[sort]
        return Priced(frozenset(unused), frozenset(whole))


def _sorts(graph: Hypergraph) -> dict[Sort, list[int]]:
    """Group the edges that contain a required label by their `Sort`."""
    graph.check_pairs()
    needed = set(compress(range(len(graph.required)), graph.required))
    is_idle = list(map(needed.isdisjoint, graph.edges))
    serving = [edge for edge, idle in enumerate(is_idle) if not idle]
    serving_holders = Counter(chain.from_iterable(map(graph.edges.__getitem__, serving)))
    in_an_idle_edge = set().union(*compress(graph.edges, is_idle))

    marks = []  # for each label, its weight and the field of a sort that it goes to
    for label, weight in enumerate(graph.weights):
        if label in needed:
            marks.append((weight, "required"))
        elif serving_holders[label] != 1:
            marks.append((weight, "none"))
        elif label in in_an_idle_edge:
            marks.append((weight, "tolls"))
        else:
            marks.append((weight, "private"))

    # Thousands of edges may have the same marks, so each list of marks is sorted only once.
    mark_of = marks.__getitem__
    by_marks = defaultdict(list)
    for edge in serving:
        by_marks[tuple(map(mark_of, graph.edges[edge]))].append(edge)
    found: dict[Sort, list[int]] = defaultdict(list)
    for held, edges in by_marks.items():
        weights = defaultdict(list)
        for weight, role in sorted(held):
            weights[role].append(weight)
        sort = Sort(
            required=tuple(weights["required"]),
            private=tuple(weights["private"]),
            tolls=tuple(weights["tolls"]),
        )
        found[sort] += edges
    return found


def _tariff(sorts: Iterable[Sort], measure: str, total: int, cap: int) -> _Tariff:
    charges = {sort: _charges(sort, measure, cap) for sort in sorts}
    # The least charge / k, found in whole numbers, as a Fraction for each would be slow.
    best_charge = 0
    best_k = 0
    for k, charge in chain.from_iterable(charges.values()):
        if k > 0 and (best_k == 0 or charge * best_k < best_charge * k):
            best_charge = charge
            best_k = k
    price = Fraction(best_charge, best_k or 1)
    return _Tariff(measure, total, charges, price, least=ceil(price * total))


def _charges(sort: Sort, measure: str, cap: int) -> list[tuple[int, int]]:
    """List (k, charge(k)) for each k that an edge of this sort can own."""
    if measure == "labels":
        least_weights = list(enumerate(accumulate(sort.required, initial=0)))
    else:
        sums = {0}
        for weight in sort.required:
            sums |= {so_far + weight for so_far in sums}
        least_weights = [(weight, weight) for weight in sorted(sums)]
    tolls = sum(1 << min(weight, cap) for weight in sort.tolls)
    private = sum(sort.private)
    return [(k, tolls + _capped_cost(private + weight, cap)) for k, weight in least_weights]


def _capped_cost(weight: int, cap: int) -> int:
    """Return 2^weight with a cap. That keeps the numbers small, and is still a lower bound."""
    if weight == 0:
        return 0
    return 1 << min(weight, cap)
