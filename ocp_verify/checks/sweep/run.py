"""Hand the instances of a range to workers, and add up what comes back."""

import time
from collections.abc import Callable
from contextlib import closing

from ocp_verify.checks.sweep.examine import Job, examine
from ocp_verify.checks.sweep.results import Counts, Plan, SweepResult, Tally
from ocp_verify.engines.registry import modules_of
from ocp_verify.model.errors import InputError, quote
from ocp_verify.reduction.enumeration import sources
from ocp_verify.workers import Pool, check_timeout, job_count

Progress = Callable[[Counts], None]


def check_range(max_m: int, max_b: int) -> None:
    for name, bound, least in (("m", max_m, 1), ("B", max_b, 3)):
        if type(bound) is not int or bound < least:
            raise InputError(
                f"the range is empty, so nothing would be checked: the bound on {name} is "
                f"{quote(bound)}, and must be a whole number of at least {least}"
            )


def sweep(
    plan: Plan,
    max_m: int,
    max_b: int,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    check_range(max_m, max_b)
    check_timeout(timeout)
    began, tally = time.monotonic(), Tally()
    work = (Job(source, plan) for source in sources(max_m, max_b))
    preload = modules_of(*plan.engines)
    with (
        closing(Pool()) as pool,
        closing(
            pool.run(examine, work, jobs=job_count(jobs), timeout=timeout, preload=preload)
        ) as ends,
    ):
        for job, ended in ends:
            tally.add(job.source, ended.value or str(ended.problem))
            if progress:
                progress(Counts(**tally.total))
    return SweepResult(
        **tally.total,
        max_m=max_m,
        max_b=max_b,
        engines=plan.engines,
        raw=plan.raw,
        counterexamples=tuple(tally.counterexamples),
        undecided_sources=tuple(tally.undecided),
        cells={cell: Counts(**counts) for cell, counts in sorted(tally.cells.items())},
        seconds=time.monotonic() - began,
    )
