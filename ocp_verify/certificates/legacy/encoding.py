"""The CNF of certificate versions 1 to 3. It is frozen, as stored proofs depend on every clause.

It has owners, partial sums for the weight of each step, and four optional layers: unary `counts` of
heavy steps, the exact `sum`, an `order` by time stamps, and `symmetry` breaking.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import Literal

from ocp_verify.certificates.legacy.formula import TRUE
from ocp_verify.certificates.legacy.owners import Owners
from ocp_verify.model.hypergraph import Hypergraph, compared_edges

MAX_COUNT = 16
"""Cardinality bounds above this cost more clauses than they save conflicts."""


Layer = Literal["counts", "sum", "order", "symmetry"]
EXACT_LAYERS: tuple[Layer, ...] = ("counts", "sum", "order")
LAYERS: tuple[Layer, ...] = (*EXACT_LAYERS, "symmetry")


class Encoding(Owners):
    """Owners, to which layers of constraints are added one by one."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        super().__init__(graph)
        self.budget = budget
        self.layers: list[Layer] = []
        self.swaps: Sequence[Mapping[int, int]] = ()
        """Symmetries, each as the images of the edges that it moves. Set before their layer."""
        self.weighs = [self._weigh(edge, budget) for edge in range(len(graph.edges))]
        self._counters: dict[int, list[int]] = {}

    def add(self, layer: Layer) -> None:
        self.layers.append(layer)
        add_clauses = {
            "counts": self._bound_counts,
            "sum": self._bound_sum,
            "order": self.order_edges,
            "symmetry": self._break_symmetry,
        }[layer]
        add_clauses()

    def _weigh(self, edge: int, budget: int) -> dict[int, int]:
        """For each weight the residual can have, a literal forced when it weighs that or more."""
        formula = self.formula
        used = self.used[edge]
        limit = budget.bit_length()  # a step of this weight costs more than the budget by itself
        certain = 0  # the weight that the edge owns whenever it is used
        choices = {}
        for label, owned in self.owns[edge].items():
            if owned == used:
                certain += self.graph.weights[label]
            else:
                choices[owned] = self.graph.weights[label]
        if certain >= max(limit, 1):
            formula.add(-used)
            return {}
        sums = {certain: used}
        for owned, weight in choices.items():
            # A partial sum carries on, with or without the next label, unless it passes the limit.
            grown = {u + weight: formula.new() for u in sums if u + weight < limit}
            for u, reached in sums.items():
                if u + weight < limit:
                    formula.add(-reached, -owned, grown[u + weight])
                else:
                    formula.add(-reached, -owned)
                if u in grown:
                    formula.add(-reached, grown[u])
            sums |= grown
        # These are new variables: chaining the partial sums themselves would count labels twice.
        weighs = {u: used if sums[u] == used else formula.new() for u in sorted(sums) if u}
        formula.clauses += [(-sums[u], x) for u, x in weighs.items() if x != used]
        formula.clauses += [(-more, less) for less, more in pairwise(weighs.values())]
        return weighs

    def _counted_weights(self) -> list[int]:
        """List the weights so near the top that only a few steps can reach them."""
        least = max(self.budget.bit_length() - MAX_COUNT.bit_length(), 0)
        weights = {k for weighs in self.weighs for k in weighs if k >= least}
        return sorted(k for k in weights if self.budget >> k <= MAX_COUNT)

    def _counter(self, k: int) -> list[int]:
        """Count in unary the residuals that weigh k or more."""
        if k not in self._counters:
            heavy = []
            for weighs in self.weighs:
                for weight, reached in weighs.items():
                    if weight >= k:  # each heavier one forces this literal too
                        heavy.append(reached)
                        break
            self._counters[k] = self.formula.count(heavy, (self.budget >> k) + 1)
        return self._counters[k]

    def _bound_counts(self) -> None:
        """At most budget >> k residuals weigh k or more."""
        for k in self._counted_weights():
            most = self.budget >> k
            more_than = self._counter(k)
            if most < len(more_than):
                self.formula.add(-more_than[most])

    def terms(self) -> dict[int, list[int]]:
        """For each k, literals worth 2^k, which add up to at least the cost.

        A counted step pays for its lowest counted weight, and for each rise from there to its own.
        Any other step pays once, for the greatest weight it reaches.
        """
        columns: dict[int, list[int]] = defaultdict(list)
        counted = self._counted_weights() if "counts" in self.layers else []
        for place, k in enumerate(counted):
            steps = self._counter(k)[: self.budget >> k]
            if place == 0:
                columns[k] += steps
                continue
            for column in range(counted[place - 1], k):  # these add up to the rise, 2^k − 2^below
                columns[column] += steps
        for weighs in self.weighs:
            for k, heavier in zip_longest(weighs, list(weighs)[1:]):
                if counted and k >= counted[0]:
                    break
                if heavier is None:
                    pays = weighs[k]
                else:
                    pays = self.formula.new()
                    self.formula.add(-weighs[k], weighs[heavier], pays)
                columns[k].append(pays)
        return columns

    def _bound_sum(self) -> None:
        """The exact budget: an adder over the terms, and a comparator."""
        self.formula.at_most_constant(self.formula.add_up(self.terms()), self.budget)

    def _break_symmetry(self) -> None:
        """The used edges are lexicographically no less than their image under each swap."""
        for images in self.swaps:
            level = TRUE  # holds while the two have been equal so far
            for edge, image in compared_edges(self.graph, images):
                x = self.used[edge]
                y = self.used[image]
                following = self.formula.new()
                self.formula.clauses += [
                    (-level, x, -y),
                    (-level, x, following),
                    (-level, -y, following),
                ]
                level = following


def encode(
    graph: Hypergraph,
    budget: int,
    layers: Iterable[Layer] = EXACT_LAYERS,
    swaps: Sequence[Mapping[int, int]] = (),
) -> Encoding:
    """Build a formula whose models, by default, are the coverings that cost at most `budget`."""
    encoding = Encoding(graph, budget)
    encoding.swaps = swaps
    for layer in layers:
        encoding.add(layer)
    return encoding
