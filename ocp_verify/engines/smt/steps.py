"""The steps of a covering: which edge is the first to cover each label, and what that weighs."""

from collections.abc import Callable, Iterator, Sequence

from ocp_verify.engines.smt.terms import Number, any_of, bits_for, constant, sum_of
from ocp_verify.model.hypergraph import Hypergraph

TABLE_LABELS = 4
"""Up to this many labels are weighed by a table of subsets, which is faster than adders."""


class Steps:
    """The constraints on owners and weights, for budgets up to this one. All others use them."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        graph.check_pairs()
        self.graph = graph
        self.limit = budget.bit_length()
        """A step of this weight or more costs more than the budget by itself."""
        self.weight = []
        for e, labels in enumerate(graph.edges):
            most = sum(graph.weights[s] for s in labels if graph.weights[s] < self.limit)
            self.weight.append(Number(f"weight_{e}", most))
        self.reachable = [self.weights_of(e, labels) for e, labels in enumerate(graph.edges)]

    def is_sure(self, s: int, e: int) -> bool:
        """Tell whether the edge owns the label whenever it is used.

        That is so for a label in only one edge, and for the only label of an edge.
        """
        return self.graph.degrees[s] == 1 or len(self.graph.edges[e]) == 1

    def owns(self, s: int, e: int) -> str:
        return f"used_{e}" if self.is_sure(s, e) else f"owns_{s}_{e}"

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
        """Define each step's weight, and keep it below the limit."""
        weights = self.graph.weights
        for e, labels in enumerate(self.graph.edges):
            light = []
            for s in labels:
                if weights[s] < self.limit:
                    light.append(s)
                else:  # leaving it out keeps the bit-vector narrow, whatever it weighs
                    yield f"(assert (not {self.owns(s, e)}))"
            weight = self.weight[e]
            yield f"(define-fun {weight.text} () (_ BitVec {weight.width}) {self._weigh(e, light)})"
            if light and weight.most >= self.limit:
                yield f"(assert {weight.compared('bvult', self.limit)})"

    def _weigh(self, e: int, labels: Sequence[int]) -> str:
        """Write a step's weight as a sum of small tables. The first includes the sure labels."""
        width = self.weight[e].width
        sure, choices = self.split(e, labels)
        tables = [self.table(e, sure, choices[:TABLE_LABELS], self.weigh, width)]
        for start in range(TABLE_LABELS, len(choices), TABLE_LABELS):
            some = choices[start : start + TABLE_LABELS]
            tables.append(self.table(e, [], some, self.weigh, width))
        return sum_of(tables, width)

    def weigh(self, labels: Sequence[int]) -> int:
        return sum(self.graph.weights[s] for s in labels)

    def split(self, e: int, labels: Sequence[int]) -> tuple[list[int], list[int]]:
        """Give the labels that are sure, and then the others, heaviest first."""
        sure = [s for s in labels if self.is_sure(s, e)]
        choices = [s for s in labels if not self.is_sure(s, e)]
        return sure, sorted(choices, key=lambda s: -self.graph.weights[s])

    def table(
        self,
        e: int,
        sure: list[int],
        choices: list[int],
        value_of: Callable[[list[int]], int],
        width: int,
    ) -> str:
        """Write the value of the labels that an edge owns, with a case for each set of them."""

        def cases(owned: list[int], undecided: list[int]) -> str:
            # A step that is already too heavy is ruled out, whatever else it owns.
            if not undecided or self.weigh(owned) >= self.limit:
                return constant(value_of(owned), width)
            s, *rest = undecided
            return f"(ite owns_{s}_{e} {cases([*owned, s], rest)} {cases(owned, rest)})"

        if not sure:
            return cases([], choices)
        return f"(ite used_{e} {cases(sure, choices)} {constant(0, width)})"
