"""A shortcut to rule 5, for an instance that is one block of edges written out several times.

The blocks differ only in their optional labels, which move on by a fixed number each time, as when
a loop writes them. Whole lists are compared at once, where rule 5 would describe every group.
"""

from itertools import chain, compress, count
from typing import NamedTuple

from ocp_verify.model.hypergraph import Hypergraph


class Block(NamedTuple):
    """The first block: its number of `edges`, and its number of own `labels`, from `low` on."""

    edges: int
    low: int
    labels: int


def first_block(graph: Hypergraph) -> Block | None:
    """Find the first block, if all the other edges are copies of it."""
    edges = graph.edges
    required = graph.required
    length = _guess_length(graph)
    if length is None or len(edges) % length != 0:
        return None
    # A list repeats every n entries if it is the same without its first n as without its last n.
    sizes = list(map(len, edges))
    if sizes[length:] != sizes[:-length]:
        return None
    labels = list(chain.from_iterable(edges))
    in_a_block = sum(sizes[:length])
    own = [label for label in labels[:in_a_block] if not required[label]]
    if not own:
        return None

    # Each block has a stretch of labels to itself, all optional and of the same weights.
    low = min(own)
    width = max(own) - low + 1
    high = low + width * (len(edges) // length)
    weights = graph.weights[low:high]
    if high > len(required) or any(required[low:high]) or weights[width:] != weights[:-width]:
        return None
    in_next_block = [*range(low), *range(low + width, high + width), *range(high, len(required))]
    if labels[in_a_block:] != list(map(in_next_block.__getitem__, labels[:-in_a_block])):
        return None
    return Block(length, low, width)


def _guess_length(graph: Hypergraph) -> int | None:
    """Guess the length of a block, as the distance between two edges with equal required labels."""
    needed = set(compress(range(len(graph.required)), graph.required))
    serving = (edge for edge, labels in enumerate(graph.edges) if not needed.isdisjoint(labels))
    first = next(serving, None)
    if first is None:
        return None
    wanted = needed.intersection(graph.edges[first])
    # A block has hundreds of edges, and `map` tests them faster than a loop would.
    holds_them = map(wanted.issubset, graph.edges[first + 1 :])
    for distance in compress(count(1), holds_them):
        if needed.intersection(graph.edges[first + distance]) == wanted:
            return distance
    return None
