"""Split what the steps have left into the parts that a certificate lists.

The edges {a, b} and {c} share no label, so each is a part, and a covering pays for each apart.
The bounds of the parts add up, as long as no edge ties a part to anything outside it. A label may
be in no part: whatever it costs is then left out, which only lowers the bound.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from ocp_verify.certificates.checker.steps import Remainder
from ocp_verify.formats.certificate import field, numbers, require, runs
from ocp_verify.model.hypergraph import Hypergraph, as_edge


def split(remainder: Remainder, parts: Sequence[object]) -> Iterator[Hypergraph]:
    """Build each part. Its labels and edges are numbered from 0, as it lists them."""
    label_count = len(remainder.graph.weights)
    edge_count = len(remainder.graph.edges)
    labels_by_part = _listed(parts, "labels", label_count)
    edges_by_part = _listed(parts, "edges", edge_count)

    # `numbers` refuses a repeat, so nothing is in two parts, and nothing is paid for twice.
    labels = set(numbers(list(chain.from_iterable(labels_by_part)), below=label_count))
    edges = set(numbers(list(chain.from_iterable(edges_by_part)), below=edge_count))
    require(
        not any(remainder.gone[label] for label in labels),
        "a part has a label that was already covered or merged",
    )
    for edge in remainder.edges.keys() - edges:  # it might be the cheap way to cover a part's label
        require(labels.isdisjoint(remainder.residual(edge)), f"edge {edge} is left out of its part")
    require(edges <= remainder.edges.keys(), "a part has an edge that has been dropped")

    for its_labels, its_edges in zip(labels_by_part, edges_by_part, strict=True):
        weights = tuple([remainder.weights[label] for label in its_labels])
        required = tuple([remainder.required[label] for label in its_labels])
        yield Hypergraph(weights, required, _renumbered(remainder, its_labels, its_edges))


def _listed(parts: Sequence[object], key: str, count: int) -> list[list[int]]:
    """Read what each part lists. A run is short to write, so too many are refused at once."""
    by_part = []
    total = 0
    for part in parts:
        by_part.append(runs(field(part, key, list), below=count))
        total += len(by_part[-1])
        require(total <= count, f"the {key} of the parts are not distinct numbers")
    return by_part


def _renumbered(
    remainder: Remainder, labels: list[int], edges: list[int]
) -> tuple[Sequence[int], ...]:
    # Under Φ a part is labels 0, 1, 2 and so on. None of those is gone, and each keeps its number,
    # so edges that hold no other label can stay as they are. An edge's last label is its greatest.
    unchanged = tuple([remainder.edges[edge] for edge in edges])
    keep_their_numbers = labels == list(range(len(labels)))
    if keep_their_numbers and all(edge[-1] < len(labels) for edge in unchanged if edge):
        return unchanged

    new_number = {label: place for place, label in enumerate(labels)}
    renumbered = []
    for edge in edges:
        residual = remainder.residual(edge)
        require(residual <= new_number.keys(), "an edge has a label outside its part")
        renumbered.append(as_edge(new_number[label] for label in residual))
    return tuple(renumbered)
