"""The steps that each edge may take, for the rule `duals`.

A *narrow* edge has its subsets listed. A *wide* one has too many, but all its refunds fall on
single labels. Say that a, b and c each weigh 1, with the refunds 5, 3 and 0. The best step of
weight 1 then saves 5, and that of weight 2 saves 8. In general, this is a knapsack problem.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations
from math import gcd

from ocp_verify.model.hypergraph import Hypergraph

Refunds = Counter[frozenset[int]]
"""For some sets of an edge's labels, what a step gets back if it covers them all."""


class PossibleSteps:
    """The steps that a covering below `least` could take. Its excess is below `needed`."""

    def __init__(self, graph: Hypergraph, least: int, needed: int, wide: set[int]) -> None:
        self.wide = wide
        self._graph = graph
        self._too_heavy = (least - 1).bit_length()  # such a step alone costs `least` or more
        self._listed: dict[int, dict[frozenset[int], int]] = {}
        """For each narrow edge, the excess of each set that it may newly cover."""
        for edge, labels in enumerate(graph.edges):
            if edge not in wide:
                self._listed[edge] = dict(self._with_less_excess(labels, needed))
        excesses = [excess for steps in self._listed.values() for excess in steps.values()]
        self.unit = gcd(*excesses, 2 if wide else 0) or 1  # every cost is even

    def _floor(self, label: int) -> int:
        return self._graph.required[label] << self._graph.weights[label]

    def _with_less_excess(
        self, labels: Sequence[int], needed: int
    ) -> Iterator[tuple[frozenset[int], int]]:
        for size in range(1, len(labels) + 1):
            for covered in combinations(labels, size):
                weight = sum(self._graph.weights[label] for label in covered)
                if weight < self._too_heavy:
                    excess = (1 << weight) - sum(map(self._floor, covered))
                    if excess < needed:
                        yield frozenset(covered), excess

    def terms(self, edge: int, scale: int, refunds: Refunds, barred: set[int]) -> Iterator[int]:
        """Yield excess times `scale`, less refunds, for the steps without a `barred` label."""
        if edge in self.wide:
            yield from self._best_of_each_weight(edge, scale, refunds, barred)
            return
        for covered, excess in self._listed[edge].items():
            if covered.isdisjoint(barred):
                refund = sum(price for within, price in refunds.items() if within <= covered)
                yield scale * excess - refund

    def _best_of_each_weight(
        self, edge: int, scale: int, refunds: Refunds, barred: set[int]
    ) -> Iterator[int]:
        most = {0: refunds[frozenset()]}  # for each weight, the most that a step saves on its cost
        for label in set(self._graph.edges[edge]) - barred:
            for weight, saved in list(most.items()):
                heavier = weight + self._graph.weights[label]
                if heavier < self._too_heavy:
                    more = saved + scale * self._floor(label) + refunds[frozenset([label])]
                    most[heavier] = max(more, most.get(heavier, more))
        return ((scale << weight) - saved for weight, saved in most.items() if weight)
