"""Groups: sets of edges joined by optional labels, which are thus private to their group."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

Edges = Mapping[int, Sequence[int]]


class Shape(NamedTuple):
    """A group with its optional labels unnamed. Equal shapes differ only by renaming those."""

    required: tuple[tuple[int, ...], ...]
    """The required labels of each edge."""
    optional: tuple[tuple[int, ...], ...]
    """For each optional label, its weight and then the places of its edges; sorted."""


def connected(edges: Edges, joins: Callable[[int], bool]) -> list[list[int]]:
    """Partition edges into the sets connected by those labels for which `joins` holds."""
    holders = defaultdict(list)
    for edge, labels in edges.items():
        for label in labels:
            holders[label].append(edge)
    seen: set[int] = set()
    found = []
    for first in edges:
        if first not in seen:
            seen.add(first)
            members = [first]
            for edge in members:
                for label in edges[edge]:
                    if label in holders and joins(label):
                        fresh = [other for other in holders.pop(label) if other not in seen]
                        seen.update(fresh)
                        members += fresh
            found.append(sorted(members))
    return found


def groups(edges: Edges, required: Sequence[bool]) -> list[list[int]]:
    return connected(edges, lambda label: not required[label])


def shape_of(
    group: Iterable[Sequence[int]], weights: Sequence[int], required: Sequence[bool]
) -> tuple[Shape, list[int]]:
    """Describe a group, and say which of its edges stands at each place of the shape.

    Ties in the sort can give two copies different shapes. That misses a copy but never errs.
    """
    rows = sorted(
        (
            tuple([s for s in labels if required[s]]),
            sorted([weights[s] for s in labels if not required[s]]),
            index,
            labels,
        )
        for index, labels in enumerate(group)
    )
    places: dict[int, tuple[int, ...]] = {}
    for place, row in enumerate(rows):
        for label in row[3]:
            if not required[label]:
                places[label] = (*places.get(label, (weights[label],)), place)
    shape = Shape(tuple([row[0] for row in rows]), tuple(sorted(places.values())))
    return shape, [row[2] for row in rows]
