"""Estimate the core time of a sweep from a seeded sample of its range.

Half of the sample is drawn evenly from the instances, and half evenly from the cells. The second
half finds the tail: small cells whose few instances are slow. Each time is then weighted by how
likely its instance was to be drawn.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from statistics import fmean, stdev

from ocp_verify.reductions.protocol import Cell
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.backends import Backend, Settings
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.results import Plan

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
    sample: list[tuple[Cell, int | str]] = []
    for cell in rng.choices([*chance], [*chance.values()], k=size):
        place = rng.randrange(counts[cell])
        sample.append((cell, sources.listed[cell][place] if sources.listed else place))
    settings = Settings(limit := seconds / 2, tuple(modules_of(*plan.engines)))
    ends = backend.run(partial(_timed, plan), sample, settings, lambda: time.monotonic() > deadline)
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


def _timed(plan: Plan, drawn: tuple[Cell, int | str]) -> Iterator[float]:
    """A source is drawn by its place in its cell, or by its key."""
    (cell, which), problem = drawn, plan.problem
    source = problem.parse(cell, which) if isinstance(which, str) else problem.sample(cell, which)
    began = time.process_time()
    for _ in Case(source, plan).examine():
        pass
    yield time.process_time() - began
