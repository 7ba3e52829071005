"""Medium cases, on which a search reaches the same state many times, under different bounds.

A slip in a memo, a bound or a dominance rule needs that, and it hardly happens with 8 edges.
Padding does not help, since it adds no states. So these cases are plain random ones of about
12 to 18 edges. Each draws its own shape, density, range of weights and share of optional labels.
"""

from collections.abc import Callable, Sequence
from random import Random

from ocp_verify.crosschecking.families import build
from ocp_verify.model.instance import Instance

EDGE_COUNTS = (12, 13, 14, 14, 15, 16, 16, 18)
PER_GENERATED_CASE = 2

Shape = Callable[[Random, int], Sequence[Sequence[int]]]


def _by_label(rng: Random, edge_count: int) -> list[list[int]]:
    """Each label picks a few edges, as a link of a graph picks its ends. This exposes the most."""
    edges: list[list[int]] = [[] for _ in range(edge_count)]
    most = rng.choice([2, 3, 3, 3, 4, 4])
    density = rng.choice([1.5, 2] if most == 2 else [2, 2.5, 3])
    for label in range(round(edge_count * density)):
        for edge in rng.sample(edges, rng.randint(2, most)):
            edge.append(label)
    return [edge for edge in edges if edge]


def _by_edge(rng: Random, edge_count: int) -> list[list[int]]:
    """Each edge picks its labels, from all of them or from a window of eight."""
    label_count = round(edge_count * rng.choice([1, 1.5, 2, 3]))
    window = rng.choice([8, label_count])
    widest = rng.randint(3, 7)
    edges = []
    for _ in range(edge_count):
        start = rng.randint(0, label_count - window)
        edges.append(rng.sample(range(start, start + window), rng.randint(2, widest)))
    return edges


def _intervals(rng: Random, edge_count: int) -> list[range]:
    """Distinct intervals of two labels or more, which a `.nmr` file can always hold."""
    label_count = round(edge_count * rng.choice([1, 1.5, 2]))
    widest = rng.choice([4, 6, 9])
    spans: dict[range, None] = {}
    while len(spans) < edge_count:
        width = rng.randint(2, widest)
        start = rng.randint(0, label_count - width)
        spans[range(start, start + width)] = None
    return list(spans)


_SHARES: dict[Shape, int] = {_by_label: 6, _by_edge: 3, _intervals: 1}


def medium_case(rng: Random, *, intervals: bool) -> Instance:
    [shape] = [_intervals] if intervals else rng.choices(list(_SHARES), list(_SHARES.values()))
    edges = shape(rng, rng.choice(EDGE_COUNTS))
    labels = sorted(set().union(*edges))
    heaviest = rng.choice([1, 2, 3, 3, 5, 5, 8])
    weights = [rng.randint(1, heaviest) for _ in range(labels[-1] + 1)]
    optional_share = 0 if intervals else rng.choice([0, 0, 0, 0.3, 0.3, 0.6])
    return build(weights, edges, [label for label in labels if rng.random() >= optional_share])
