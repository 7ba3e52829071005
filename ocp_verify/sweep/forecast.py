"""Estimate the core time of a sweep from a seeded sample of its range.

Half of the sample is drawn evenly from the instances, and half evenly from the cells. The second
half finds the tail: small cells whose few instances are slow. Each time is then weighted by how
likely its instance was to be drawn.
"""

import time
from dataclasses import dataclass
from functools import partial
from random import Random
from statistics import fmean, stdev

from ocp_verify.shipping import reads
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.backends import Backend, Settings
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.listing import Drawn, Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.workers import once

HANDLING_SECONDS = 0.00002
"""What the one process that runs a sweep spends on each instance: see docs/performance.md."""
PASSING_SECONDS = 0.0002
"""What a worker spends on receiving each instance, and on sending its result."""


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
    """The time of that one process, which no number of cores shortens."""


def forecast(
    plan: Plan, sources: Range, backend: Backend, *, size: int, seconds: float
) -> Forecast | None:
    """Time up to `size` instances within `seconds`. None if too few were timed."""
    rng, deadline, total = Random(0), time.monotonic() + seconds, sources.size
    counts = {cell: count for cell, count in sources.sizes.items() if count}
    chance = {cell: (count / total + 1 / len(counts)) / 2 for cell, count in counts.items()}
    sample = [
        sources.draw(cell, rng) for cell in rng.choices([*chance], [*chance.values()], k=size)
    ]
    settings = Settings(limit := seconds / 2, tuple(modules_of(*plan.engines)))
    ends = backend.run(
        once(partial(_timed, plan)), sample, settings, lambda: time.monotonic() > deadline
    )
    estimates, times, cut_short = [], [], 0
    for (cell, _), ended in ends:
        times.append(limit if ended.unless_bad_input().timed_out else ended.value or 0)
        cut_short += ended.value is None
        estimates.append((times[-1] + PASSING_SECONDS) * counts[cell] / chance[cell])
    if len(estimates) < 2:
        return None
    error = stdev(estimates) / len(estimates) ** 0.5
    handling = total * HANDLING_SECONDS
    return Forecast(fmean(estimates), error, max(times), len(times), cut_short, handling)


def _timed(plan: Plan, drawn: Drawn) -> float:
    if plan.reduction.user:  # this worker goes on to the sweep, and may read a file only once
        reads.start()
    source = drawn.source(plan.problem)
    began = time.process_time()
    for _ in Case(source, plan).examine():
        pass
    return time.process_time() - began
