"""Estimate the core time of a sweep too large to run, from a seeded sample of its instances."""

import argparse
import time
from collections.abc import Iterator
from contextlib import closing
from random import Random

from ocp_verify.reductions.three_partition.enumeration import range_size, sources
from ocp_verify.report.tables import duration
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.examine import Job, examine
from ocp_verify.sweep.results import Plan
from ocp_verify.workers import Pool, job_count


def timed(job: Job) -> Iterator[float]:
    began = time.perf_counter()
    *_, outcome = examine(job)
    if outcome.counterexample:
        raise RuntimeError(outcome.counterexample)
    yield time.perf_counter() - began


def main() -> None:
    from rate import timed  # workers find a function by its module's name, which __main__ is not

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("max_m", type=int)
    parser.add_argument("max_b", type=int)
    parser.add_argument("engines", nargs="+")
    parser.add_argument("--sample", type=int, default=200)
    parser.add_argument("--limit", type=float, default=30)
    options = parser.parse_args()
    size, _ = range_size(options.max_m, options.max_b)
    chosen = set(Random(0).sample(range(size), min(options.sample, size)))
    plan = Plan(tuple(options.engines))
    everything = enumerate(sources(options.max_m, options.max_b))
    jobs = [Job(source, plan) for number, source in everything if number in chosen]
    with closing(Pool()) as pool:
        preload = modules_of(*plan.engines)
        ends = list(
            pool.run(timed, jobs, jobs=job_count(None), timeout=options.limit, preload=preload)
        )
    problems = [ended.problem for _, ended in ends if ended.problem]
    mean = sum(ended.value or options.limit for _, ended in ends) / len(ends)
    print(f"{size:,} instances at {duration(mean)} each: {duration(size * mean)} on one core")
    print(f"{len(problems)} of {len(ends)} were counted at the limit", *set(problems), sep="; ")


if __name__ == "__main__":
    main()
