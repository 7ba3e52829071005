"""The seeded instances that the benchmarks use."""

from random import Random

import families
from contenders import Question

from ocp_verify import Instance, reduce
from ocp_verify.formats import nmr
from ocp_verify.reductions.protocol import answer
from ocp_verify.reductions.three_partition.enumeration import sources_at

MAX_B = 30


def reduced(seed: int) -> list[Question]:
    """For each m and class, two random sources and the one with the most triplets.

    The most triplets come from many equal items, and give the largest instances.
    """
    rng, questions = Random(seed), []
    for m in range(3, 7):
        everything = [source for b in range(3, MAX_B + 1) for source in sources_at(m, b)]
        classes = [answer(source)[0] for source in everything]
        for wanted in ("yes", "no_hard"):
            pool = [s for s, found in zip(everything, classes, strict=True) if found == wanted]
            for source in [*rng.sample(pool, 2), max(pool, key=lambda s: len(s.triplets()))]:
                questions.append(Question(f"m = {m}", str(source), reduce(source)))
    return questions


def general(first_seed: int, seeds: int) -> list[Question]:
    return [
        Question(family, f"{family}-{n}, seed {seed}", families.make(family, n, seed))
        for family, (_, sizes) in families.FAMILIES.items()
        for n in sizes
        for seed in range(first_seed, first_seed + seeds)
    ]


def protein_like(atoms: int, edges: int, seed: int) -> str:
    """A `.nmr` text with the edge lengths of 3vkh at dmax 4, the largest reference protein.

    Five residues in six have a contact with the next. Of the other edges, a tenth are long.
    """
    rng = Random(seed)
    pairs = {(i, i + step) for i in range(1, atoms - 2) for step in (1, 2, 3)}
    wanted = len(pairs) + edges
    pairs |= {(i, i + 4) for i in range(3, atoms - 4, 3) if rng.random() < 5 / 6}
    while len(pairs) < wanted:
        i = rng.randint(1, atoms - 4)
        reach = rng.randint(18, 500) if rng.random() < 0.1 else rng.randint(4, 12)
        pairs.add((i, min(i + reach, atoms)))
    return nmr.dumps(sorted(pairs))


def chain(edges: int, seed: int) -> str:
    """The worst case: each edge overlaps only its neighbours, so nothing simplifies."""
    rng, start, pairs = Random(seed), 1, []
    for _ in range(edges):
        step = rng.randint(5, 8)
        pairs.append((start, start + step + rng.randint(4, 5)))
        start += step
    return nmr.dumps(pairs)


def proteins(seed: int) -> dict[str, str]:
    return {
        "protein": protein_like(9_000, 35_000, seed),
        "sparse protein": protein_like(9_000, 6_000, seed),
        "chain": chain(250, seed),
    }


def triangles(count: int, seed: int = 0) -> Instance:
    """Many parts, each of three edges. There is nothing to draw."""
    edges = []
    for first in range(0, 3 * count, 3):
        edges += [[first, first + 1], [first + 1, first + 2], [first + 2, first]]
    return Instance(dict.fromkeys(range(3 * count), 2), edges)


def star(leaves: int, seed: int) -> Instance:
    """One label that is in every edge."""
    rng = Random(seed)
    weights = {leaf: rng.randint(1, 4) for leaf in range(1, leaves + 1)}
    return Instance({0: 2} | weights, [[0, leaf] for leaf in weights])


def wide(count: int, seed: int) -> Instance:
    """Edges of 20 to 200 labels."""
    rng = Random(seed)
    edges = [rng.sample(range(5 * count // 2), rng.randint(20, 200)) for _ in range(count)]
    return Instance(dict.fromkeys(sorted(set().union(*edges)), 1), edges)
