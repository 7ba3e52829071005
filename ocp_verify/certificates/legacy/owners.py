"""Part of the frozen CNF: which edge is the first to cover each label, in some order."""

from ocp_verify.certificates.legacy.formula import Formula
from ocp_verify.model.hypergraph import Hypergraph


class Owners:
    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        self.formula = Formula()
        self.used = self.formula.block(len(graph.edges))
        self.owns = self._assign_owners()

    def _assign_owners(self) -> list[dict[int, int]]:
        graph = self.graph
        formula = self.formula
        used = self.used
        alone = [len(edges) == 1 for edges in graph.holders]
        owns = []
        for edge, labels in enumerate(graph.edges):
            row = {}
            for s in labels:
                # A label in one edge, or an edge's one label, is owned whenever the edge is used.
                is_sure = len(labels) == 1 or alone[s]
                row[s] = used[edge] if is_sure else formula.new()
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
