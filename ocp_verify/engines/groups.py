"""Find *groups*: sets of edges connected by optional labels, which no other edge contains."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import filterfalse
from typing import NamedTuple

Edges = Mapping[int, Sequence[int]]


class Shape(NamedTuple):
    """A group with its optional labels unnamed. Equal shapes differ only by renaming those."""

    required: tuple[tuple[int, ...], ...]
    """The required labels of each edge."""
    optional: tuple[tuple[int, ...], ...]
    """For each optional label, its weight and then the places of its edges; sorted."""


def connected(edges: Edges, joints: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """Partition edges into connected sets. `joints` maps each connecting label to its edges."""
    unfollowed = dict(joints)
    unseen = set(edges)
    found = []
    for first in edges:
        if first not in unseen:
            continue
        unseen.remove(first)
        members = [first]
        for edge in members:  # which grows as it is read
            for label in edges[edge]:
                if label not in unfollowed:
                    continue
                for other in unfollowed.pop(label):
                    if other in unseen:
                        unseen.remove(other)
                        members.append(other)
            if not unseen:
                break
        found.append(sorted(members))
    return found


def groups(edges: Edges, required: Sequence[bool]) -> list[list[int]]:
    holders = defaultdict(list)
    for edge, labels in edges.items():
        for label in filterfalse(required.__getitem__, labels):
            holders[label].append(edge)
    return connected(edges, holders)


class _DescribedEdge(NamedTuple):
    """An edge of a group, described so that renaming optional labels does not change its order."""

    required: tuple[int, ...]
    optional_weights: list[int]
    edge: int
    optional: list[int]


def shape_of(
    group: Iterable[Sequence[int]], weights: Sequence[int], required: Sequence[bool]
) -> tuple[Shape, list[int]]:
    """Return the shape of a group, and its edges in the order in which the shape lists them.

    Ties in the sort can give two copies different shapes. A copy is then missed, which is safe.
    """
    rows = []
    for edge, labels in enumerate(group):
        optional = [label for label in labels if not required[label]]
        needed = tuple([label for label in labels if required[label]])
        optional_weights = sorted([weights[label] for label in optional])
        rows.append(_DescribedEdge(needed, optional_weights, edge, optional))
    rows.sort()
    places: dict[int, tuple[int, ...]] = {}
    for place, row in enumerate(rows):
        for label in row.optional:
            so_far = places.get(label, (weights[label],))
            places[label] = (*so_far, place)
    shape = Shape(tuple([row.required for row in rows]), tuple(sorted(places.values())))
    return shape, [row.edge for row in rows]
