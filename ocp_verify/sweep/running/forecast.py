"""Estimate the core time of a sweep from a seeded sample of its range.

Half of the sample is drawn evenly from the instances, and half evenly from the cells. The second
half finds the tail: small cells whose few instances are slow. Each time is then weighted by how
likely its instance was to be drawn.
"""

import time
from dataclasses import dataclass
from functools import partial
from itertools import islice
from random import Random
from statistics import fmean, stdev

from ocp_verify.reductions.rearranging import Places, rearrangements
from ocp_verify.shipping import reads
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.listing import Drawn, Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.backends import Backend, Settings
from ocp_verify.workers import once

HANDLING_SECONDS = 0.00004
"""What the one process that runs a sweep spends on each instance: see benchmarks/README.md."""
PASSING_SECONDS = 0.0002
"""What a worker spends on receiving each instance, and on sending its result."""


@dataclass(frozen=True)
class Forecast:
    core_seconds: float
    error: float
    """The standard error of that estimate."""
    slowest: float
    sampled: int
    cut_short: int
    """How many of the sample met a limit. If any did, the estimate is only a lower bound."""
    handling_seconds: float
    """The time of the coordinating process, which more cores do not shorten."""


def forecast(
    plan: Plan, sources: Range, backend: Backend, *, size: int, seconds: float
) -> Forecast | None:
    """Time up to `size` instances within `seconds`. None if too few were timed."""
    rng = Random(0)
    deadline = time.monotonic() + seconds
    counts = {cell: count for cell, count in sources.sizes.items() if count}
    total = sources.size
    chance = {cell: (count / total + 1 / len(counts)) / 2 for cell, count in counts.items()}
    cells = rng.choices(list(chance), list(chance.values()), k=size)
    sample = [sources.draw(cell, rng) for cell in cells]

    limit = seconds / 2
    settings = Settings(limit, tuple(modules_of(*plan.engines)))
    task = once(partial(_timed, plan, sources.shuffles, sources.sorted_tuples))
    times = []
    estimates = []
    cut_short = 0
    for drawn, ended in backend.run(task, sample, settings, lambda: time.monotonic() > deadline):
        spent = ended.unless_bad_input().value
        if spent is None:
            cut_short += 1
            spent = limit if ended.timed_out else 0
        times.append(spent)
        estimates.append((spent + PASSING_SECONDS) * counts[drawn.cell] / chance[drawn.cell])
    if len(estimates) < 2:
        return None
    return Forecast(
        core_seconds=fmean(estimates),
        error=stdev(estimates) / len(estimates) ** 0.5,
        slowest=max(times),
        sampled=len(times),
        cut_short=cut_short,
        handling_seconds=total * (1 + sources.shuffles) * HANDLING_SECONDS,
    )


def _timed(plan: Plan, shuffles: int, places: Places, drawn: Drawn) -> float:
    """Return the processor time for a source and its rearrangements."""
    if plan.reduction.user:  # this worker goes on to the sweep, and may read a file only once
        reads.start()
    source = drawn.source(plan.problem)
    forms = [source]
    if shuffles:
        forms += [other for _, other in islice(rearrangements(source, places), shuffles)]
    began = time.process_time()
    for form in forms:
        list(Examination(form, plan).examine())
    return time.process_time() - began
