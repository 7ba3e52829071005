"""Estimate the core time of a sweep from a seeded sample of its range.

Half of the sample is drawn evenly from the instances, and half evenly from the cells. The second
half finds the tail: small cells whose few instances are slow. Each time is then weighted by how
likely its instance was to be drawn.
"""

import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from random import Random
from statistics import fmean, stdev

from ocp_verify.reductions.protocol import Cell
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.examine import Job, examine
from ocp_verify.sweep.results import Plan
from ocp_verify.workers import Pool

HANDLING_SECONDS = 0.0006
"""What it takes to hand an instance out and store its result: see docs/performance.md."""


@dataclass(frozen=True)
class Forecast:
    core_seconds: float
    error: float
    """The standard error of that."""
    slowest: float
    sampled: int
    cut_short: int
    """How many of the sample met a limit. If any did, the estimate is only a lower bound."""
    handling_seconds: float
    """The part of the core time that one process spends, and that no number of cores shortens."""


def forecast(plan: Plan, bounds: Cell, *, jobs: int, size: int, seconds: float) -> Forecast | None:
    """Time up to `size` instances within about `seconds`. None if too few were timed."""
    problem, rng, deadline = plan.problem, Random(0), time.monotonic() + seconds
    counts = {cell: count for cell in problem.cells(bounds) if (count := problem.count_at(*cell))}
    total = sum(counts.values())
    chance = {cell: (count / total + 1 / len(counts)) / 2 for cell, count in counts.items()}
    cells = rng.choices([*chance], [*chance.values()], k=size)
    work = (Job(problem.sample(cell, rng), plan) for cell in cells if time.monotonic() < deadline)
    limit, preload = seconds / 2, modules_of(*plan.engines)
    estimates, times, cut_short = [], [], 0
    with closing(Pool()) as pool:
        for job, ended in pool.run(_timed, work, jobs=jobs, timeout=limit, preload=preload):
            times.append(limit if ended.unless_bad_input().timed_out else ended.value or 0)
            cut_short += ended.value is None
            cell = job.source.cell
            estimates.append((times[-1] + HANDLING_SECONDS) * counts[cell] / chance[cell])
    if len(estimates) < 2:
        return None
    error = stdev(estimates) / len(estimates) ** 0.5
    handling = total * HANDLING_SECONDS
    return Forecast(fmean(estimates), error, max(times), len(times), cut_short, handling)


def _timed(job: Job) -> Iterator[float]:
    began = time.process_time()
    for _ in examine(job):
        pass
    yield time.process_time() - began
