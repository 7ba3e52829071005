"""The family `owners`: which edge *owns* each label, which means that it first covers it.

    used(e)       the edge e is a step with a non-empty residual
    owns(s, e)    the edge e owns the label s
    covered(s)    the optional label s is in a used edge

A label in one edge, or an edge's one label, is owned whenever the edge is used. So there, used(e)
stands for owns(s, e). With the edges X = {a, b} and Y = {b}, only owns(b, X) is a new variable:

>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> formula = Formula()
>>> owners = add_owners(formula, graph)
>>> list(owners.used), owners.owns
([2, 3], [{0: 2, 1: 4}, {1: 3}])

The clauses say that X is used if it owns b, that a has an owner, and that b has exactly one:

>>> formula.clauses[1:]
[(-4, 2), (2,), (-3, -4), (4, 3)]
"""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from ocp_verify.engines.sat.formula import Formula
from ocp_verify.model.hypergraph import Hypergraph, Order


class Owners(NamedTuple):
    """The variables of ownership, on which every other family builds."""

    graph: Hypergraph
    formula: Formula
    used: range
    owns: list[dict[int, int]]
    """For each edge, the variable of each of its labels."""
    covered: dict[int, int]
    """The variable of each optional label that is in some edge."""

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


def add_owners(formula: Formula, graph: Hypergraph, whole: Collection[int] = ()) -> Owners:
    """Add the family. An edge in `whole` owns all its required labels whenever it is used."""
    used = formula.block(len(graph.edges))
    alone = [len(edges) == 1 for edges in graph.holders]
    owns = []
    for edge, labels in enumerate(graph.edges):
        row = {}
        for s in labels:
            is_sure = len(labels) == 1 or alone[s] or (edge in whole and graph.required[s])
            row[s] = used[edge] if is_sure else formula.new()
        owns.append(row)
        # An edge is used exactly when it owns a label.
        formula.clauses += [(-x, used[edge]) for x in row.values() if x != used[edge]]
        if used[edge] not in row.values():
            formula.add(-used[edge], *row.values())

    covered = {}
    for label, edges in enumerate(graph.holders):
        candidates = [owns[edge][label] for edge in edges]
        # A label has at most one owner, and has one if it is required or in a used edge.
        formula.at_most_one(candidates)
        if graph.required[label]:
            formula.add(*candidates)
        elif len(edges) == 1:
            covered[label] = used[edges[0]]
        elif edges:
            covered[label] = formula.new()
            formula.add(-covered[label], *candidates)
            formula.clauses += [(-used[edge], covered[label]) for edge in edges]
    return Owners(graph, formula, used, owns, covered)
