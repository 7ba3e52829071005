"""The seeded instances that the benchmarks use."""

from random import Random
from typing import NamedTuple

from ocp_verify import Instance, reduce, solve
from ocp_verify.crosschecking.families import build
from ocp_verify.formats import nmr
from ocp_verify.reductions.three_partition.enumeration import classify, sources_at

MAX_B = 30


class Question(NamedTuple):
    group: str
    name: str
    instance: Instance
    answer: str


def reduced(seed: int) -> list[Question]:
    """For each m and class, two random sources and the one with the most triplets.

    The most triplets come from many equal items, and give the largest instances.
    """
    rng, questions = Random(seed), []
    for m in range(3, 7):
        everything = [source for b in range(3, MAX_B + 1) for source in sources_at(m, b)]
        classes = [classify(source) for source in everything]
        for wanted, answer in (("yes", "yes"), ("no_hard", "no")):
            pool = [s for s, found in zip(everything, classes, strict=True) if found == wanted]
            for source in [*rng.sample(pool, 2), max(pool, key=lambda s: len(s.triplets()))]:
                questions.append(Question(f"m = {m}", str(source), reduce(source), answer))
    return questions


def general(seed: int) -> list[Question]:
    """Random set systems with a quarter of the labels optional, at the optimum and one below."""
    rng, questions = Random(seed), []
    for size in (14, 14, 16, 16, 18, 18):
        edges = [rng.sample(range(size), rng.randint(2, 5)) for _ in range(size)]
        held = sorted({label for edge in edges for label in edge})
        weights = [rng.randint(1, 6) for _ in range(size)]
        instance = build(weights, edges, rng.sample(held, len(held) * 3 // 4))
        best = solve(instance, engine="dp").cost or 0
        for budget, answer in ((best, "yes"), (best - 1, "no")):
            questions.append(
                Question("random", f"{size} edges", instance.with_budget(budget), answer)
            )
    return questions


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
