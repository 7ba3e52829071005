"""An instance without its names: labels and edges are numbered from 0."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, compress
from typing import cast

from ocp_verify.model.errors import TooLargeError

MAX_PAIRS = 20_000_000
_EDGES_AT_ONCE = 64

Order = list[int]
"""Edge numbers, first step first."""


def as_edge(labels: Iterable[int]) -> Sequence[int]:
    """Store a set of labels in ascending order, as a range if they are consecutive."""
    members = sorted(set(labels))
    if not members:
        return range(0)
    if members[-1] - members[0] + 1 == len(members):
        return range(members[0], members[-1] + 1)
    return tuple(members)


@dataclass(frozen=True)
class Hypergraph:
    """An instance with numbers in place of names. This is all that an engine sees.

    Edges have the form that `as_edge` returns, so that a long interval takes little memory.
    """

    weights: tuple[int, ...]
    required: tuple[bool, ...]
    edges: tuple[Sequence[int], ...]

    @cached_property
    def intervals(self) -> tuple[range, ...] | None:
        """The edges, if every one is an interval in the order of the labels."""
        if all(isinstance(edge, range) for edge in self.edges):
            return cast(tuple[range, ...], self.edges)
        return None

    @property
    def required_intervals(self) -> tuple[range, ...] | None:
        """The edges, if all of them are intervals and no label is optional."""
        return self.intervals if all(self.required) else None

    @property
    def required_weights(self) -> list[int]:
        return list(compress(self.weights, self.required))

    def check_pairs(self) -> None:
        """Raise `TooLargeError` if there are too many (edge, label) pairs to list them all."""
        pairs = sum(map(len, self.edges))
        if pairs > MAX_PAIRS:
            raise TooLargeError(
                f"this would list {pairs:,} (edge, label) pairs, and the limit is {MAX_PAIRS:,}"
            )

    @cached_property
    def holders(self) -> list[list[int]]:
        """For each label, the edges that contain it. This expands every interval."""
        self.check_pairs()
        holders: list[list[int]] = [[] for _ in self.weights]
        for edge, labels in enumerate(self.edges):
            for label in labels:
                holders[label].append(edge)
        return holders

    @cached_property
    def degrees(self) -> list[int]:
        """For each label, the number of edges that contain it."""
        if self.intervals is None:
            return [len(edges) for edges in self.holders]
        # Along the line, the count rises where an interval starts, and falls where it stops.
        change = [0] * (len(self.weights) + 1)
        for span in self.intervals:
            change[span.start] += 1
            change[span.stop] -= 1
        return list(accumulate(change[:-1]))

    @cached_property
    def uncoverable(self) -> int | None:
        """The first required label that is in no edge."""
        needed = compress(range(len(self.required)), self.required)
        if self.intervals is not None:
            return next((label for label in needed if not self.degrees[label]), None)
        missing = set(needed)
        # A sweep asks this of every image. Most often the first few edges hold all these labels.
        for start in range(0, len(self.edges), _EDGES_AT_ONCE):
            missing.difference_update(*self.edges[start : start + _EDGES_AT_ONCE])
            if not missing:
                break
        return min(missing, default=None)


def compared_edges(graph: Hypergraph, images: Mapping[int, int]) -> list[tuple[int, int]]:
    """List the (edge, image) pairs by which a covering is compared with its symmetric image.

    Only edges with a required label count. The second half of a 2-cycle is left out, as it is
    reached only when the first half was equal.
    """
    pairs = []
    for edge, image in sorted(images.items()):
        is_second_half = image <= edge and images[image] == edge
        if not is_second_half and any(graph.required[label] for label in graph.edges[edge]):
            pairs.append((edge, image))
    return pairs
