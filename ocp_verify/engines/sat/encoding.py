"""The SAT encoding of OCP, under the names and in the order of encodings/sat.md."""

from collections import defaultdict
from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from ocp_verify.engines.sat.formula import TRUE, Formula
from ocp_verify.model.hypergraph import Hypergraph, Order

MAX_COUNT = 16
"""Cardinality bounds above this cost more clauses than they save conflicts."""


class Encoding:
    """Owners and residual weights. The budget and the order are added by their own methods."""

    def __init__(self, graph: Hypergraph, budget: int) -> None:
        self.graph = graph
        self.formula = Formula()
        self.used = self.formula.block(len(graph.edges))
        self.owns = self._assign_owners()
        self.weighs = [self._weigh(edge, budget) for edge in range(len(graph.edges))]
        self._counters: dict[int, list[int]] = {}
        self._digits: dict[int, int] | None = None

    def _assign_owners(self) -> list[dict[int, int]]:
        graph, formula, used = self.graph, self.formula, self.used
        owns = []
        for edge, labels in enumerate(graph.edges):
            # A label in one edge, or an edge's one label, is owned exactly when the edge is used.
            row = {
                s: used[edge] if len(labels) == 1 or len(graph.holders[s]) == 1 else formula.new()
                for s in labels
            }
            owns.append(row)
            # An edge is used exactly when it owns a label.
            formula.clauses += [(-x, used[edge]) for x in row.values() if x != used[edge]]
            if used[edge] not in row.values():
                formula.add(-used[edge], *row.values())
        for label, edges in enumerate(graph.holders):
            owners = [owns[edge][label] for edge in edges]
            # A label has at most one owner, and has one if it is required or in a used edge.
            formula.at_most_one(owners)
            if graph.required[label]:
                formula.add(*owners)
            elif len(edges) > 1:
                covered = formula.new()
                formula.add(-covered, *owners)
                formula.clauses += [(-used[edge], covered) for edge in edges]
        return owns

    def _weigh(self, edge: int, budget: int) -> dict[int, int]:
        """For each weight the residual can have, a literal forced when it weighs that or more."""
        formula, used, limit = self.formula, self.used[edge], budget.bit_length()
        weights = {x: self.graph.weights[s] for s, x in self.owns[edge].items() if x != used}
        certain = sum(self.graph.weights[s] for s, x in self.owns[edge].items() if x == used)
        if certain >= max(limit, 1):
            formula.add(-used)
            return {}
        sums = {certain: used}
        for owned, weight in weights.items():
            # A partial sum carries on, with or without the next label, unless it passes the limit.
            grown = {u + weight: formula.new() for u in sums if u + weight < limit}
            for u, reached in sums.items():
                formula.add(-reached, -owned, *([grown[u + weight]] if u + weight < limit else []))
                if u in grown:
                    formula.add(-reached, grown[u])
            sums |= grown
        # These are new variables: chaining the partial sums themselves would count labels twice.
        weighs = {u: used if sums[u] == used else formula.new() for u in sorted(sums) if u}
        formula.clauses += [(-sums[u], x) for u, x in weighs.items() if x != used]
        formula.clauses += [(-more, less) for less, more in pairwise(weighs.values())]
        return weighs

    def bound_counts(self, budget: int) -> None:
        """At most budget >> k residuals weigh k or more. Redundant, but it propagates."""
        for k in sorted({u for weighs in self.weighs for u in weighs}):
            if budget.bit_length() - k > MAX_COUNT.bit_length() or budget >> k > MAX_COUNT:
                continue
            most = budget >> k
            reaching = (next((x for u, x in row.items() if u >= k), 0) for row in self.weighs)
            heavy = [literal for literal in reaching if literal]
            if len(heavy) > most:
                if k not in self._counters:
                    self._counters[k] = self.formula.count(heavy, most + 1)
                self.formula.add(-self._counters[k][most])

    def terms(self) -> dict[int, list[int]]:
        """For each k, literals worth 2^k. An edge's is forced when k is its greatest weight."""
        columns = defaultdict(list)
        for weighs in self.weighs:
            for (k, reached), (_, beyond) in pairwise([*weighs.items(), (0, -TRUE)]):
                pays = reached if beyond == -TRUE else self.formula.new()
                if pays != reached:
                    self.formula.add(-reached, beyond, pays)
                columns[k].append(pays)
        return columns

    def bound_sum(self, budget: int) -> None:
        """The exact budget: an adder over the terms, built once, and a comparator."""
        if self._digits is None:
            self._digits = self.formula.add_up(self.terms())
        self.formula.at_most_constant(self._digits, budget)

    def order_edges(self) -> None:
        """Time stamps: a label's owner comes before every other used edge that holds the label."""
        formula = self.formula
        width = max(len(self.graph.edges) - 1, 1).bit_length()
        time = [formula.block(width) for _ in self.graph.edges]
        for label, edges in enumerate(self.graph.holders):
            if len(edges) > 1:
                covered_at = formula.block(width)
                for edge in edges:
                    owned = self.owns[edge][label]
                    for x, y in zip(covered_at, time[edge], strict=True):
                        formula.clauses += [(-owned, -x, y), (-owned, x, -y)]
                    if owned != self.used[edge]:
                        formula.less_than((self.used[edge], -owned), covered_at, time[edge])

    def decode(self, true: Collection[int]) -> Order | None:
        """Order the used edges so that owners come first. None if their claims form a cycle."""
        used = [edge for edge, literal in enumerate(self.used) if literal in true]
        owner = {s: edge for edge in used for s, x in self.owns[edge].items() if x in true}
        earlier = {e: sorted({owner[s] for s in self.graph.edges[e]} - {e}) for e in used}
        try:
            return list(TopologicalSorter(earlier).static_order())
        except CycleError:
            return None


def encode(graph: Hypergraph, budget: int) -> Encoding:
    """Build a formula whose models are the coverings that cost at most `budget`."""
    encoding = Encoding(graph, budget)
    encoding.bound_counts(budget)
    encoding.bound_sum(budget)
    encoding.order_edges()
    return encoding
