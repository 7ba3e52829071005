"""Find pairs of required labels that can be swapped without changing the instance.

A swap maps coverings to coverings of the same cost. Among all coverings within a budget, take the
one whose vector of used edges is lexicographically greatest. That vector is at least as great as
its image under every swap, so an engine may require this (Crawford et al., 1996).

Each label is tried against the next one of the same weight and degree, and only where its groups
are small.

Two required labels of equal weight can be swapped if exchanging them maps each group of edges to a
group, up to renaming optional labels. A missed symmetry costs time, and never correctness.
"""

from collections import defaultdict
from itertools import pairwise

from ocp_verify.engines.groups import groups, shape_of
from ocp_verify.model.hypergraph import Hypergraph

Swap = dict[int, int]
"""The image of each edge that moves."""

MAX_GROUP = 16
"""Labels in a larger group are skipped, as each test would describe the whole group again."""


def swaps(graph: Hypergraph) -> list[Swap]:
    """Try each required label against the next one of the same weight and degree."""
    alike = defaultdict(list)
    for label, required in enumerate(graph.required):
        if required:
            alike[graph.weights[label], graph.degrees[label]].append(label)
    pairs = [pair for labels in alike.values() for pair in pairwise(labels)]
    if not pairs:
        return []
    index = _Groups(graph)
    found = []
    for a, b in pairs:
        images = index.edge_images(a, b)
        if images:
            found.append({edge: image for edge, image in sorted(images.items()) if edge != image})
    return found


class _Groups:
    """The groups of an instance, found by an edge or by their shape."""

    def __init__(self, graph: Hypergraph) -> None:
        self._graph = graph
        self._groups = groups(dict(enumerate(graph.edges)), graph.required)
        self._group_of = {edge: n for n, group in enumerate(self._groups) for edge in group}
        self._by_shape = {}
        for group in self._groups:
            shape, places = shape_of([graph.edges[e] for e in group], graph.weights, graph.required)
            self._by_shape[shape] = [group[place] for place in places]

    def edge_images(self, a: int, b: int) -> dict[int, int] | None:
        """Extend the exchange of two labels to a permutation of the edges, if there is one."""
        graph = self._graph
        other = {a: b, b: a}
        images: dict[int, int] = {}
        for number in {self._group_of[edge] for s in (a, b) for edge in graph.holders[s]}:
            group = self._groups[number]
            if len(group) > MAX_GROUP:
                return None
            swapped = [sorted([other.get(s, s) for s in graph.edges[edge]]) for edge in group]
            shape, places = shape_of(swapped, graph.weights, graph.required)
            if shape not in self._by_shape:
                return None
            images.update(zip([group[p] for p in places], self._by_shape[shape], strict=True))
        if set(images) != set(images.values()):  # two groups of one shape were given the same image
            return None
        return images
