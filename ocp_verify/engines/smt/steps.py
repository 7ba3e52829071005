"""The steps of a covering: which edge is the first to cover each label, and what that weighs.

Take the edges {0, 1} and {1}, with the weights 1 and 2, and the budget 6. Edge 0 has two *cases*:
it owns label 0 alone, or it owns both labels. The second case is too heavy, so one clause forbids
it.

A narrow edge has a case for each subset of the labels that it may or may not own, and the weight of
a case is a constant. Any other edge adds up its labels in the bit-vector `weight_e`. A label that
is above the budget by itself is left out of that sum, and the edge may not own it.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ocp_verify.engines.size import require_room
from ocp_verify.engines.smt.terms import Number, all_of, any_of, bits_for, constant, implies, sum_of
from ocp_verify.model.hypergraph import Hypergraph

MAX_CHOICES = 4
"""An edge is *narrow* if it has at most this many labels that it may or may not own."""
NEAR = 64
"""A budget is *near the floor* if it is at most this many times the floor."""


def floor_of(graph: Hypergraph, budget: int) -> int:
    """Return the floor. If that is far above the budget, return a smaller number that is too."""
    return sum(1 << min(weight, budget.bit_length()) for weight in graph.required_weights)


def is_near_the_floor(graph: Hypergraph, budget: int) -> bool:
    return budget <= NEAR * floor_of(graph, budget)


class Case(NamedTuple):
    """One set of labels that a narrow edge may own."""

    owned: list[int]
    weight: int
    literals: list[str]
    """They are all true exactly in this case."""

    @property
    def test(self) -> str:
        return all_of(self.literals)


class Steps:
    """The constraints on owners and weights. All others use them."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        require_room(graph, budget, "smt")
        self.graph = graph
        self.budget = budget
        self.limit = budget.bit_length()
        """A step of this weight or more costs more than the budget by itself."""
        self.is_near_the_floor = is_near_the_floor(graph, budget)
        self.weight = []
        """Each edge's weight. The term is defined only for edges that are not narrow."""
        for e, labels in enumerate(graph.edges):
            most = sum(graph.weights[s] for s in labels if graph.weights[s] < self.limit)
            self.weight.append(Number(f"weight_{e}", most))

    @cached_property
    def reachable(self) -> list[list[int]]:
        """The weights that each edge's step can have."""
        return [self.weights_of(e, labels) for e, labels in enumerate(self.graph.edges)]

    @cached_property
    def cases(self) -> dict[int, list[Case]]:
        """The cases of each narrow edge. Z3 is faster on these than on adders."""
        cases = {}
        for e in range(len(self.graph.edges)):
            sure, choices = self.split(e)
            if len(choices) <= MAX_CHOICES:
                cases[e] = self._cases_of(e, sure, choices)
        return cases

    def least_cost(self, s: int) -> int:
        """Return what a label costs at least, but never a number far above the budget."""
        return 1 << min(self.graph.weights[s], self.limit)

    def is_sure(self, s: int, e: int) -> bool:
        """Tell whether the edge owns the label whenever it is used.

        That is so for a label in only one edge, and for the only label of an edge.
        """
        return self.graph.degrees[s] == 1 or len(self.graph.edges[e]) == 1

    def owns(self, s: int, e: int) -> str:
        return f"used_{e}" if self.is_sure(s, e) else f"owns_{s}_{e}"

    def weigh(self, labels: Sequence[int]) -> int:
        return sum(self.graph.weights[s] for s in labels)

    def split(self, e: int) -> tuple[list[int], list[int]]:
        """Give the labels of an edge that are sure, and then the others, heaviest first."""
        labels = self.graph.edges[e]
        sure = [s for s in labels if self.is_sure(s, e)]
        choices = [s for s in labels if not self.is_sure(s, e)]
        return sure, sorted(choices, key=lambda s: -self.graph.weights[s])

    def _cases_of(self, e: int, sure: list[int], choices: list[int]) -> list[Case]:
        """List the cases of a used edge. One that is already too heavy is not divided further."""
        cases = [Case(sure, self.weigh(sure), [f"used_{e}"])]
        for s in choices:
            owns = self.owns(s, e)
            divided = []
            for case in cases:
                owned, weight, literals = case
                if owned and weight >= self.limit:
                    divided.append(case)
                    continue
                heavier = weight + self.graph.weights[s]
                divided.append(Case([*owned, s], heavier, [*literals, owns]))
                divided.append(Case(owned, weight, [*literals, f"(not {owns})"]))
            cases = divided
        return [case for case in cases if case.owned]

    def weights_of(self, e: int, labels: Sequence[int]) -> list[int]:
        """List the weights below the limit that a step can have, if it owns only these labels."""
        weights = self.graph.weights
        sums = {sum(weights[s] for s in labels if self.is_sure(s, e))}
        for s in labels:
            if not self.is_sure(s, e):
                sums |= {u + weights[s] for u in sums if u < self.limit}
        return sorted(u for u in sums if 0 < u < self.limit)

    def owners(self) -> Iterator[str]:
        graph = self.graph
        # An edge is used exactly when it owns a label.
        for e, labels in enumerate(graph.edges):
            yield f"(declare-const used_{e} Bool)"
            choices = [f"owns_{s}_{e}" for s in labels if not self.is_sure(s, e)]
            for choice in choices:
                yield f"(declare-const {choice} Bool)"
            if len(choices) == len(labels):
                yield f"(assert (= used_{e} {any_of(choices)}))"
            elif choices:
                yield f"(assert (=> {any_of(choices)} used_{e}))"
        # A label has an owner if it is required, or in a used edge.
        for s, edges in enumerate(graph.holders):
            has_an_owner = any_of([self.owns(s, e) for e in edges])
            if graph.required[s]:
                yield f"(assert {has_an_owner})"
            elif len(edges) > 1:
                yield f"(assert (=> {self.is_covered(s)} {has_an_owner}))"

    def is_covered(self, s: int) -> str:
        return any_of([f"used_{e}" for e in self.graph.holders[s]])

    def one_owner(self) -> Iterator[str]:
        """Declare `owner_s`, the position of the label's owner among the edges that contain s."""
        for s, edges in enumerate(self.graph.holders):
            if len(edges) == 2:
                yield f"(assert (not (and {self.owns(s, edges[0])} {self.owns(s, edges[1])})))"
            elif len(edges) > 2:
                width = bits_for(len(edges) - 1)
                yield f"(declare-const owner_{s} (_ BitVec {width}))"
                for place, e in enumerate(edges):
                    yield f"(assert (=> {self.owns(s, e)} (= owner_{s} {constant(place, width)})))"

    def weights(self) -> Iterator[str]:
        """Keep each step's weight below the limit."""
        for e in range(len(self.graph.edges)):
            if e not in self.cases:
                yield from self._add_up_weight(e)
                continue
            for case in self.cases[e]:
                if case.weight >= self.limit:
                    yield f"(assert {implies(case.literals)})"

    def _add_up_weight(self, e: int) -> Iterator[str]:
        weight = self.weight[e]
        zero = constant(0, weight.width)
        terms = []
        for s in self.graph.edges[e]:
            if self.graph.weights[s] < self.limit:
                value = constant(self.graph.weights[s], weight.width)
                terms.append(f"(ite {self.owns(s, e)} {value} {zero})")
            else:  # leaving it out keeps the bit-vector short, whatever it weighs
                yield f"(assert (not {self.owns(s, e)}))"
        total = sum_of(terms, weight.width)
        yield f"(define-fun {weight.text} () (_ BitVec {weight.width}) {total})"
        if terms and weight.most >= self.limit:
            yield f"(assert {weight.compared('bvult', self.limit)})"
