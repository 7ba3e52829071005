"""Check that each permutation of the edges that a certificate lists really is a symmetry."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

from ocp_verify.certificates.checker.effort import Effort
from ocp_verify.formats.certificate import field, mapping, require
from ocp_verify.model.hypergraph import Hypergraph


def read_symmetries(graph: Hypergraph, part: object) -> list[dict[int, int]]:
    swaps = [mapping(swap, len(graph.edges)) for swap in field(part, "symmetries", list)]
    effort = Effort()
    effort.allow(len(swaps))
    for images in swaps:
        labels = {label for edge in images for label in graph.edges[edge]}
        effort.spend(sum(len(graph.holders[label]) for label in labels))
        require(_is_symmetry(graph, images), "a map of edges is not a symmetry")
    return swaps


def _is_symmetry(graph: Hypergraph, images: Mapping[int, int]) -> bool:
    """Tell whether the labels can be permuted to match this permutation of the edges.

    Swapping the edges {a, c} and {b, c} is a symmetry if a and b weigh the same, are both required
    or both optional, and are in no other edge. Each covering then maps to one of the same cost. So
    the formula may keep only the coverings that are lexicographically at least their images, since
    the greatest covering is among those.
    """
    if images.keys() != set(images.values()):
        return False
    # A label that is in none of these edges can stay as it is.
    labels = {label for edge in images for label in graph.edges[edge]}
    return _described(graph, labels, images) == _described(graph, labels, {})


def _described(
    graph: Hypergraph, labels: Iterable[int], images: Mapping[int, int]
) -> Counter[Hashable]:
    """Count the labels by weight, by whether they are required, and by their permuted edges."""
    found: Counter[Hashable] = Counter()
    for label in labels:
        edges = frozenset(images.get(edge, edge) for edge in graph.holders[label])
        found[graph.weights[label], graph.required[label], edges] += 1
    return found
