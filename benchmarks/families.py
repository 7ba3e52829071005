"""Seeded families of general instances, which are neither proteins nor images under Φ."""

from collections.abc import Callable, Sequence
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


FAMILIES: dict[str, tuple[Callable[[Random, int], Instance], tuple[int, ...]]] = {
    "dense": (dense, (45, 70, 110, 150)),
    "optional": (optional, (30, 45, 60, 80)),
    "banded": (banded, (30, 60, 100)),
    "setcover": (setcover, (6, 10, 13, 16)),
    "shuffled": (shuffled, (50, 100, 200, 400)),
}
"""Each family, with the sizes at which it is timed."""


def make(family: str, n: int, seed: int) -> Instance:
    return FAMILIES[family][0](Random(f"{family}/{n}/{seed}"), n)
