"""Time workloads for ablation.py, with whichever package is first on the path.

It reads a name, makes the instances, says so, and starts the clock at the next line.
"""

import runpy
import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from random import Random

import families
import samples
import textbook

from ocp_verify import Instance, LimitError, reduce
from ocp_verify.formats import nmr
from ocp_verify.reductions.choice import choose, problem_named
from ocp_verify.reductions.protocol import answer
from ocp_verify.reductions.three_partition.enumeration import count_at, source_at
from ocp_verify.solving.answers import decide_here, solve_here
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.plan import Plan

SEED = 50
Jobs = list[Callable[[], object]]


def examined(sources: Iterable[object], plan: Plan) -> Jobs:
    return [lambda source=source: list(Examination(source, plan).examine()) for source in sources]


def drawn(count: int, max_m: int, max_b: int) -> list[object]:
    """Half are drawn evenly from the sources, and half evenly from the pairs (m, B)."""
    rng = Random(SEED)
    cells = [(m, b) for m in range(1, max_m + 1) for b in range(3, max_b + 1) if count_at(m, b)]
    chosen = rng.choices(cells, [count_at(*cell) for cell in cells], k=count // 2)
    chosen += rng.choices(cells, k=count // 2)
    return [source_at(*cell, rng.randrange(count_at(*cell))) for cell in chosen]


def phi(engine: str, count: int, max_m: int, max_b: int, **options: bool) -> Jobs:
    return examined(drawn(count, max_m, max_b), Plan((engine,), **options))


def hard_no_instances(count: int, max_m: int, max_b: int) -> list[object]:
    return [source for source in drawn(400, max_m, max_b) if answer(source)[0] == "no_hard"][
        -count:
    ]


def with_slack(engine: str, count: int, max_m: int, **options: bool) -> Jobs:
    """A correct reduction whose budget is not exactly tight, as a user's may well be."""
    return examined(
        hard_no_instances(count, max_m, 30), Plan((engine,), choose("budget-plus-1"), **options)
    )


def optima(engine: str, count: int, max_m: int) -> Jobs:
    return [
        partial(solve_here, reduce(source), engine)
        for source in hard_no_instances(count, max_m, 24)
    ]


def built_in(engine: str, name: str, bounds: tuple[int, int], count: int) -> Jobs:
    problem = problem_named(name)
    sources = Random(SEED).sample(list(problem.sources(bounds)), count)
    return examined(sources, Plan((engine,), choose(None, problem)))


def vertex_cover(engine: str, *, raw: bool = False) -> Jobs:
    code = runpy.run_path(str(Path(__file__).parents[1] / "cases" / "vertex_cover.py"))
    sources = Random(SEED).sample(list(code["problem"].instances(5)), 30)
    images = [code["reduction"].build(*source) for source in sources]
    images = [one if isinstance(one, Instance) else Instance.from_dict(one) for one in images]
    return [partial(decide_here, image, image.budget, engine, raw=raw) for image in images]


def others(engine: str, sizes: dict, *, raw: bool = False, extra: int = 0) -> Jobs:
    """Other people's reductions. With an `extra` budget, most are barely yes-instances."""
    jobs = []
    for make, n in sizes.items():
        for seed in range(SEED, SEED + 3):
            image = make(n, seed)
            jobs.append(partial(decide_here, image, image.budget + extra, engine, raw=raw))
    return jobs


def family(engine: str, name: str, n: int, count: int, *, raw: bool = False) -> Jobs:
    instances = (families.make(name, n, seed) for seed in range(SEED, SEED + count))
    return [partial(solve_here, instance, engine, raw=raw) for instance in instances]


def nearly_optimal(engine: str, name: str, n: int) -> Jobs:
    """Show that 98% of the greedy cost is too little."""
    instance = families.make(name, n, SEED)
    return [partial(decide_here, instance, solve_here(instance, "greedy").cost * 98 // 100, engine)]


def shuffled(instance: Instance) -> Instance:
    """List the labels and the edges in another order, as someone else's program might."""
    rng = Random(SEED)
    weights, edges = (
        dict(rng.sample(list(named.items()), len(named)))
        for named in (instance.weights, instance.edges)
    )
    return Instance(weights, edges, instance.required, instance.budget)


def shuffled_phi(engine: str, count: int) -> Jobs:
    """Decide at the budget, and with a little slack."""
    images = [shuffled(reduce(source)) for source in hard_no_instances(count, 6, 30)]
    return [partial(decide_here, one, one.budget + c, engine) for one in images for c in (0, 1)]


def protein(
    name: str, seeds: Iterable[int] = range(SEED, SEED + 4), *, shuffle: bool = False
) -> Jobs:
    jobs = []
    for seed in seeds:
        rows = (line.split()[:2] for line in samples.proteins(seed)[name].splitlines())
        instance = nmr.instance_of((int(i), int(j)) for i, j in rows)
        jobs.append(partial(solve_here, shuffled(instance) if shuffle else instance, "auto"))
    return jobs


WORKLOADS: dict[str, Callable[[], Jobs]] = {
    "sat: 3-Partition": partial(phi, "sat", 120, 8, 40),
    "sat: 3-Partition, raw": partial(phi, "sat", 100, 4, 30, raw=True),
    "sat: 3-Partition, shuffled": partial(shuffled_phi, "sat", 20),
    "sat: 3-Partition, with slack": partial(with_slack, "sat", 30, 6),
    "sat: 3-Partition, with slack, certified": partial(with_slack, "sat", 8, 5, certify=True),
    "sat: 3-Partition, optima": partial(optima, "sat", 8, 4),
    "sat: Exact Cover": partial(built_in, "sat", "exact-cover", (9, 5), 160),
    "sat: Set Cover": partial(built_in, "sat", "set-cover", (4, 4), 100),
    "sat: Vertex Cover": partial(vertex_cover, "sat"),
    "sat: dense": partial(family, "sat", "dense", 25, 6),
    "sat: dense, raw": partial(family, "sat", "dense", 12, 6, raw=True),
    "sat: textbook, raw": partial(others, "sat", textbook.TUNED, raw=True),
    "smt: textbook": partial(others, "smt", textbook.TUNED),
    "smt: textbook, yes, raw": partial(others, "smt", textbook.TUNED, raw=True, extra=8),
    "smt: matching": partial(others, "smt", {textbook.matching: 8}, extra=100),
    "smt: max cut": partial(others, "smt", {textbook.max_cut: 10}),
    "smt: 3-Partition": partial(phi, "smt", 50, 6, 40),
    "smt: 3-Partition, raw": partial(phi, "smt", 80, 4, 40, raw=True),
    "smt: Vertex Cover, raw": partial(vertex_cover, "smt", raw=True),
    "smt: 3-Partition, shuffled": partial(shuffled_phi, "smt", 10),
    "smt: 3-Partition, with slack": partial(with_slack, "smt", 20, 6),
    "smt: 3-Partition, optima": partial(optima, "smt", 12, 4),
    "smt: Exact Cover": partial(built_in, "smt", "exact-cover", (9, 5), 40),
    "smt: Set Cover": partial(built_in, "smt", "set-cover", (4, 4), 10),
    "smt: Vertex Cover": partial(vertex_cover, "smt"),
    "smt: dense": partial(family, "smt", "dense", 12, 5),
    "dp: 3-Partition": partial(phi, "dp", 30, 2, 24),
    "dp: banded": partial(family, "dp", "banded", 100, 5),
    "auto: dense": partial(family, "auto", "dense", 110, 10),
    "auto: optional": partial(family, "auto", "optional", 85, 8),
    "auto: banded": partial(family, "auto", "banded", 150, 4),
    "auto: setcover": partial(family, "auto", "setcover", 13, 5),
    "auto: large setcover": partial(family, "auto", "setcover", 16, 8),
    "auto: shuffled": partial(family, "auto", "shuffled", 300, 10),
    "auto: 3-Partition": partial(shuffled_phi, "auto", 10),
    "auto: large dense": partial(family, "auto", "dense", 170, 4),
    "auto: triples": partial(family, "auto", "triples", 1000, 5),
    "auto: grid": partial(family, "auto", "grid", 400, 4),
    "auto: tree": partial(family, "auto", "tree", 600, 4),
    "auto: large tree": partial(family, "auto", "tree", 1000, 4),
    "auto: sparse": partial(family, "auto", "sparse", 50, 18),
    "auto: large graph": partial(nearly_optimal, "auto", "graph", 2000),
    "lp: mostly optional": partial(family, "lp", "mostly_optional", 85, 12),
    "auto: protein": partial(protein, "protein"),
    "auto: sparse protein": partial(protein, "sparse protein"),
    "auto: sparse protein, shuffled": partial(protein, "sparse protein", shuffle=True),
    # Few proteins have an edge that is a union of others and alone joins them. This one has.
    "auto: joined protein": partial(protein, "sparse protein", [1]),
    "auto: joined protein, shuffled": partial(protein, "sparse protein", [1], shuffle=True),
    "auto: chain": partial(protein, "chain"),
}


def main() -> None:
    for engine in ("sat", "smt", "lp"):  # so that no workload pays for an import
        solve_here(families.make("dense", 6, 0), engine)
    for name in sys.stdin:
        jobs = WORKLOADS[name.strip()]()
        print("ready", flush=True)
        sys.stdin.readline()
        began = time.process_time()
        try:
            for job in jobs:
                job()
            seconds = time.process_time() - began
        except LimitError:  # without some techniques, a workload cannot be finished at all
            seconds = float("inf")
        print(seconds, flush=True)


if __name__ == "__main__":
    main()
