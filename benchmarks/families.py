"""Seeded families of general instances, which are neither proteins nor images under Φ."""

from collections.abc import Callable, Sequence
from math import dist, isqrt
from random import Random

from ocp_verify import Instance


def _system(rng: Random, edges: Sequence[Sequence[int]], heaviest: int = 6) -> Instance:
    held = sorted({label for edge in edges for label in edge})
    return Instance({label: rng.randint(1, heaviest) for label in held}, edges)


def dense(rng: Random, n: int) -> Instance:
    """n edges of 3 to 6 labels, out of n."""
    return _system(rng, [rng.sample(range(n), rng.randint(3, 6)) for _ in range(n)])


def optional(rng: Random, n: int) -> Instance:
    """The same, with a quarter of the labels optional."""
    whole = dense(rng, n)
    required = rng.sample(whole.labels, len(whole.labels) * 3 // 4)
    return Instance(whole.weights, whole.edges, required)


def banded(rng: Random, n: int) -> Instance:
    """2n/3 edges of 3 to 5 labels, each inside a window of 8 out of n."""
    starts = [rng.randrange(n - 7) for _ in range(2 * n // 3)]
    return _system(rng, [rng.sample(range(s, s + 8), rng.randint(3, 5)) for s in starts])


def shuffled(rng: Random, n: int) -> Instance:
    """A chain of n overlapping intervals, with the labels listed in random order."""
    spans, start = [], 0
    for _ in range(n):
        step = rng.randint(3, 6)
        spans.append(range(start, start + step + rng.randint(1, 2)))
        start += step
    chain = _system(rng, spans, heaviest=3)
    return Instance(dict(rng.sample(sorted(chain.weights.items()), len(chain.labels))), chain.edges)


def setcover(rng: Random, n: int) -> Instance:
    """The image of Set Cover on n random triples that cover n elements."""
    sets: list[list[int]] = []
    while len({element for triple in sets for element in triple}) < n:
        sets = [rng.sample(range(n), 3) for _ in range(n)]
    copies = list(range(2 * n))
    edges = []
    for j, triple in enumerate(sets):
        a, b = 2 * n + 2 * j, 2 * n + 2 * j + 1
        edges += [[a, b], [*copies, a], *([a, b, 2 * x + c] for x in triple for c in (0, 1))]
    return Instance(dict.fromkeys(range(4 * n), 2), edges)


def _instance(
    rng: Random, edges: list[list[int]], lightest: int, heaviest: int, required_share: float = 1.0
) -> Instance:
    labels = sorted({label for edge in edges for label in edge})
    weights = {label: rng.randint(lightest, heaviest) for label in labels}
    return Instance(weights, edges, [label for label in labels if rng.random() < required_share])


def triples(rng: Random, n: int) -> Instance:
    """2n/3 edges of three labels out of n. Every label weighs 2."""
    return _instance(rng, [rng.sample(range(n), 3) for _ in range(2 * n // 3)], 2, 2)


def mostly_optional(rng: Random, n: int) -> Instance:
    """n edges of 2 to 5 labels out of n, of which a quarter are required."""
    edges = [rng.sample(range(n), rng.randint(2, 5)) for _ in range(n)]
    return _instance(rng, edges, 1, 4, required_share=0.25)


def sparse(rng: Random, n: int) -> Instance:
    """n edges of 4 to 8 labels out of 2n."""
    return _instance(rng, [rng.sample(range(2 * n), rng.randint(4, 8)) for _ in range(n)], 1, 4)


def grid(rng: Random, n: int) -> Instance:
    """2n/3 rectangles, of at most 3 by 3 cells, in a square of about n cells."""
    side = isqrt(n)
    edges = []
    for _ in range(2 * n // 3):
        height, width = rng.sample([rng.randint(1, 3), rng.randint(2, 3)], 2)
        top = rng.randrange(side - height + 1)
        left = rng.randrange(side - width + 1)
        edges.append([(top + y) * side + left + x for y in range(height) for x in range(width)])
    return _instance(rng, edges, 1, 3)


def tree(rng: Random, n: int) -> Instance:
    """2n/3 upward paths of up to 7 nodes in a deep tree, like a chain with short branches."""
    parent = [0] + [rng.randint(max(0, node - 4), node - 1) for node in range(1, n)]
    edges = []
    for _ in range(2 * n // 3):
        path = [rng.randrange(n)]
        for _ in range(rng.randint(2, 6)):
            path.append(parent[path[-1]])
        edges.append(sorted(set(path)))
    return _instance(rng, edges, 1, 3)


def graph(rng: Random, n: int) -> Instance:
    """The n vertices of a preferential-attachment graph are the edges, and its links the labels."""
    ends = [0, 1, 2]
    edges: list[list[int]] = [[] for _ in range(n)]
    for vertex in range(3, n):
        for other in sorted({rng.choice(ends) for _ in range(3)}):
            link = len(ends) // 2 - 1
            edges[other].append(link)
            edges[vertex].append(link)
            ends += [other, vertex]
    return _instance(rng, [edge for edge in edges if edge], 1, 1)


def hubs(rng: Random, n: int) -> Instance:
    """2n labels of weight 1 or 2, each in two or three of n edges, of which a few are wide."""
    pull = [1 / (rank + 1) ** 0.6 for rank in range(n)]
    edges: list[list[int]] = [[] for _ in range(n)]
    for label in range(2 * n):
        holders: set[int] = set()
        wanted = rng.randint(2, 3)
        while len(holders) < wanted:
            holders.update(rng.choices(range(n), pull))
        for edge in holders:
            edges[edge].append(label)
    return _instance(rng, [edge for edge in edges if edge], 1, 2)


def balls(rng: Random, n: int) -> Instance:
    """n balls, each with about six of 3n/2 random points in a cube."""
    points = [[rng.random() for _ in range(3)] for _ in range(3 * n // 2)]
    radius = (6 / (len(points) * 4.19)) ** (1 / 3)
    edges = []
    for centre in points[:n]:
        edges.append([s for s, point in enumerate(points) if dist(point, centre) <= radius])
    return _instance(rng, edges, 1, 1)


def joins(rng: Random, n: int) -> Instance:
    """n relations of 3 to 5 nearby attributes, whose weights are the bits of their domains."""
    last = 6 * n // 5 - 1
    edges = []
    for place in range(n):
        drawn = [int(rng.gauss(1.2 * place, 8)) for _ in range(rng.randint(3, 5))]
        edges.append(sorted({min(last, max(0, attribute)) for attribute in drawn}))
    return _instance(rng, edges, 1, 12)


def parity(rng: Random, n: int) -> Instance:
    """n parity checks, each on six of 2n bits."""
    return _instance(rng, [rng.sample(range(2 * n), 6) for _ in range(n)], 1, 1)


FAMILIES: dict[str, tuple[Callable[[Random, int], Instance], tuple[int, ...]]] = {
    "dense": (dense, (45, 70, 110, 150)),
    "optional": (optional, (30, 45, 60, 80)),
    "banded": (banded, (30, 60, 100)),
    "setcover": (setcover, (6, 10, 13, 16)),
    "shuffled": (shuffled, (50, 100, 200, 400)),
    "triples": (triples, (100, 300)),
    "mostly_optional": (mostly_optional, (40, 70)),
    "sparse": (sparse, (30, 50)),
    "grid": (grid, (100, 250)),
    "tree": (tree, (100, 300)),
    "graph": (graph, (20, 30)),
    "hubs": (hubs, (20, 30)),
    "balls": (balls, (60, 150)),
    "joins": (joins, (60, 150)),
    "parity": (parity, (30, 50)),
}
"""Each family, with the sizes at which it is timed."""
LARGE = [
    ("triples", 1000),
    ("mostly_optional", 100),
    ("mostly_optional", 150),
    ("mostly_optional", 400),
    ("sparse", 150),
    ("grid", 1000),
    ("tree", 1000),
    ("shuffled", 400),
    ("graph", 300),
    ("graph", 2000),
    ("hubs", 400),
    ("balls", 1000),
    ("joins", 1000),
    ("parity", 300),
]


def make(family: str, n: int, seed: int) -> Instance:
    return FAMILIES[family][0](Random(f"{family}/{n}/{seed}"), n)
