"""Find an order of the labels in which every edge is an interval: the consecutive-ones property.

Two edges *overlap* if they meet and neither contains the other. Edges that are connected by
overlaps fix the order of their labels, up to blocks and a reversal, and any two such families are
disjoint or nested in one block (Fulkerson and Gross, 1965).
"""

from collections import Counter
from collections.abc import Iterator

from ocp_verify.model.hypergraph import Hypergraph, as_edge

Blocks = list[set[int]]


def interval_order(graph: Hypergraph) -> list[int] | None:
    """List the labels so that each edge is a consecutive run, or return None if none does."""
    families = []
    seen: set[int] = set()
    for first in range(len(graph.edges)):
        if first not in seen and graph.edges[first]:
            blocks = [set(graph.edges[first])]
            for edge in _overlapping(graph, first, seen):
                if not _place(blocks, set(graph.edges[edge])):
                    return None
            families.append(blocks)
    families.sort(key=lambda blocks: (-sum(map(len, blocks)), len(blocks)))  # outer ones first
    # A label's address is its block in each family that holds it, from the outside in.
    address: list[list[tuple[int, int]]] = [[] for _ in graph.weights]
    for family, blocks in enumerate(families):
        for place, block in enumerate(blocks):
            for label in block:
                address[label].append((family, place))
    return sorted(range(len(address)), key=address.__getitem__)


def as_intervals(graph: Hypergraph) -> Hypergraph | None:
    """Renumber the labels, if that gives the polynomial case. The edges keep their numbers."""
    if graph.required_intervals is not None:
        return graph
    if not all(graph.required):
        return None
    order = interval_order(graph)
    if order is None:
        return None
    place = {label: index for index, label in enumerate(order)}
    edges = tuple(as_edge(place[label] for label in labels) for labels in graph.edges)
    return Hypergraph(tuple(graph.weights[label] for label in order), graph.required, edges)


def _overlapping(graph: Hypergraph, first: int, seen: set[int]) -> Iterator[int]:
    """Yield the rest of a family, each edge after one that it overlaps."""
    seen.add(first)
    members = [first]
    for edge in members:
        shared = Counter(other for label in graph.edges[edge] for other in graph.holders[label])
        for other, count in shared.items():
            if other not in seen and count < min(len(graph.edges[edge]), len(graph.edges[other])):
                seen.add(other)
                members.append(other)
                yield other


def _place(blocks: Blocks, edge: set[int]) -> bool:
    """Refine the blocks so that the edge is a run of them. Return False if that is impossible."""
    touched = [place for place, block in enumerate(blocks) if not block.isdisjoint(edge)]
    first = touched[0]
    last = touched[-1]
    if not all(block <= edge for block in blocks[first + 1 : last]):
        return False
    new = edge.difference(*blocks[first : last + 1])
    if new:  # labels that no block holds can only go at one end
        if last == len(blocks) - 1 and (first == last or blocks[last] <= edge):
            blocks.append(new)
            last += 1
        elif first == 0 and (first == last or blocks[first] <= edge):
            blocks.insert(0, new)
            last += 1
        else:
            return False
    # Split the blocks at its two ends, so that its own labels face inwards.
    blocks[last : last + 1] = filter(None, (blocks[last] & edge, blocks[last] - edge))
    blocks[first : first + 1] = filter(None, (blocks[first] - edge, blocks[first] & edge))
    return True
