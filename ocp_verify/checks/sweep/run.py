"""Hand the instances of a range to workers, and add up what comes back."""

import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from ocp_verify.checks.certificates import layout
from ocp_verify.checks.sweep import folder
from ocp_verify.checks.sweep.examine import Job, examine
from ocp_verify.checks.sweep.results import Counts, Plan, SweepResult, Tally
from ocp_verify.engines.registry import modules_of
from ocp_verify.model.errors import InputError
from ocp_verify.reduction.enumeration import check_range, sources
from ocp_verify.workers import Pool, check_timeout, job_count

Progress = Callable[[Counts], None]


def sweep(
    plan: Plan,
    max_m: int,
    max_b: int,
    *,
    jobs: int | None = None,
    timeout: float | None = None,
    out: Path | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    check_range(max_m, max_b)
    check_timeout(timeout)
    if out:
        folder.write_manifest(out, plan, max_m, max_b)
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
            if ended.bad_input:
                raise InputError(ended.problem)
            if out and ended.value and ended.value.certificate:
                path = folder.certificate_path(out, folder.key_of(plan), job.source)
                layout.store(path, ended.value.certificate)
            tally.add(job.source, ended.value or str(ended.problem))
            if progress:
                progress(Counts(**tally.total))
    return SweepResult(
        **tally.total,
        max_m=max_m,
        max_b=max_b,
        plan=plan,
        counterexamples=tuple(tally.counterexamples),
        undecided_sources=tuple(tally.undecided),
        cells={cell: Counts(**counts) for cell, counts in sorted(tally.cells.items())},
        seconds=time.monotonic() - began,
    )
