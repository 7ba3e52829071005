"""The clauses that both SAT encodings share, which say which edge first covers each label."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter

from ocp_verify.engines.sat.formula import Formula
from ocp_verify.model.hypergraph import Hypergraph, Order


class Owners:
    """The variables and clauses for ownership. The *owner* of a label first covers it.

    An edge in `whole` owns all its required labels whenever it is used.
    """

    def __init__(self, graph: Hypergraph, whole: Collection[int] = ()) -> None:
        self.graph = graph
        self.formula = Formula()
        self.used = self.formula.block(len(graph.edges))
        self.owns = self._assign_owners(whole)

    def _assign_owners(self, whole: Collection[int]) -> list[dict[int, int]]:
        graph = self.graph
        formula = self.formula
        used = self.used
        alone = [len(edges) == 1 for edges in graph.holders]
        owns = []
        for edge, labels in enumerate(graph.edges):
            row = {}
            for s in labels:
                # A label in one edge, or an edge's one label, is owned whenever the edge is used.
                is_sure = len(labels) == 1 or alone[s] or (edge in whole and graph.required[s])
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

    def decode(self, true: Collection[int]) -> Order | None:
        """Order the used edges so that owners come first. None if their claims form a cycle."""
        used = [edge for edge, literal in enumerate(self.used) if literal in true]
        owner = {}
        for edge in used:
            for label, literal in self.owns[edge].items():
                if literal in true:
                    owner[label] = edge
        earlier = {e: sorted({owner[s] for s in self.graph.edges[e]} - {e}) for e in used}
        try:
            return list(TopologicalSorter(earlier).static_order())
        except CycleError:
            return None
