"""A shortcut to rule 5, for an instance that is one block of edges written out several times.

The blocks differ only in their optional labels, which move on by a fixed number each time, as when
a loop writes them. Whole lists are compared at once, where rule 5 would describe every group.
"""

from itertools import chain, compress, count
from operator import not_
from typing import NamedTuple

from ocp_verify.model.hypergraph import Hypergraph


class Block(NamedTuple):
    """The first block: so many `edges`, with so many `labels` of their own from `low` on."""

    edges: int
    low: int
    labels: int


def first_block(graph: Hypergraph) -> Block | None:
    """Find the first block, if all the other edges are copies of it."""
    edges, required = graph.edges, graph.required
    if (length := _guess(graph)) is None or len(edges) % length:
        return None
    sizes = list(map(len, edges))
    labels, held = list(chain.from_iterable(edges)), sum(sizes[:length])
    own = [label for label in labels[:held] if not required[label]]
    if not own or sizes[length:] != sizes[:-length]:
        return None
    # Each block has a stretch of labels to itself, all optional and of the same weights.
    low, step = min(own), max(own) - min(own) + 1
    high = low + step * (len(edges) // length)
    weights = graph.weights[low:high]
    if high > len(required) or any(required[low:high]) or weights[step:] != weights[:-step]:
        return None
    moved = [*range(low), *range(low + step, high + step), *range(high, len(required))]
    repeats = labels[held:] == [moved[label] for label in labels[:-held]]
    return Block(length, low, step) if repeats else None


def _guess(graph: Hypergraph) -> int | None:
    """Measure from the first edge with a required label to the next with just the same ones."""
    needed = set(compress(range(len(graph.required)), graph.required))
    serving = compress(count(), map(not_, map(needed.isdisjoint, graph.edges)))
    if (first := next(serving, None)) is None:
        return None
    wanted = needed.intersection(graph.edges[first])
    later = compress(count(1), map(wanted.issubset, graph.edges[first + 1 :]))
    return next((n for n in later if needed.intersection(graph.edges[first + n]) == wanted), None)
