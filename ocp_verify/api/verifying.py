"""`verify`."""

import tempfile
import time
from collections.abc import Callable, Iterable
from math import inf
from pathlib import Path

from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InputError
from ocp_verify.model.values import seconds
from ocp_verify.reductions.choice import Reduction, UserFunction, choose
from ocp_verify.reductions.problems import problem_named
from ocp_verify.reductions.protocol import Cell, range_size
from ocp_verify.solving.registry import EXACT, check_engine
from ocp_verify.sweep.results import Counts, Plan, SweepResult
from ocp_verify.workers import job_count

HUGE = 50_000
"""From this many instances on, a sweep can announce its size and its time."""
SAMPLE_SECONDS = 6


def verify(
    *,
    source: str = "3-partition",
    max_m: int | None = None,
    max_b: int | None = None,
    max_elements: int | None = None,
    max_sets: int | None = None,
    engine: str | Iterable[str] = "sat,smt",
    raw: bool = False,
    reduction: str | UserFunction | None = None,
    lemmas: bool = False,
    certify: bool = False,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    progress: Callable[[Counts], None] | None = None,
    announce: Callable[[str], None] | None = None,
) -> SweepResult:
    """Check a reduction on every instance of the `source` problem up to the bounds.

    The bounds are `max_m` and `max_b` for "3-partition", and `max_elements` and `max_sets` for
    "exact-cover" and "set-cover". Each has a default.

    `reduction` is a built-in name, "FILE.py:FUNCTION" or a function. With `out`, results are
    stored and reused. `timeout` is for each instance and `max_time` for the whole run.
    `progress` is called with the counts after each instance. `announce` is told the size of a
    large range, and then the time that a sample suggests.
    """
    from ocp_verify.sweep.run import sweep

    if certify and out is None:
        raise InputError("--certify needs a folder for the certificates; give one with --out")
    chosen = choose(reduction, source)
    if lemmas and source != Reduction.source:
        raise InputError(f"--lemmas is for the paper's reduction, and not for {source}")
    plan = Plan(_engine_names(engine), chosen, bool(raw), bool(lemmas), bool(certify))
    given = {"max_m": max_m, "max_b": max_b, "max_elements": max_elements, "max_sets": max_sets}
    bounds, jobs, max_time = plan.problem.bounds(given), job_count(jobs), seconds(max_time)
    if announce:
        began = time.monotonic()
        _announce(plan, bounds, jobs, min(SAMPLE_SECONDS, (max_time or inf) / 3), announce)
        max_time = max_time and max(max_time - (time.monotonic() - began), 1e-9)

    def publish(result: SweepResult) -> None:
        from ocp_verify.report.page import write_report

        write_report(result, Path(out or ""))

    return sweep(
        plan,
        bounds,
        jobs=jobs,
        scheduler=scheduler,
        timeout=seconds(timeout),
        max_time=max_time,
        out=None if out is None else Path(out),
        progress=progress,
        publish=publish,
    )


def _announce(
    plan: Plan, bounds: Cell, jobs: int, limit: float, say: Callable[[str], None]
) -> None:
    from ocp_verify.report.sweep_text import expected_time
    from ocp_verify.sweep.forecast import forecast

    size, exact = range_size(plan.problem, bounds)
    if size >= HUGE:
        say(f"this range holds {'' if exact else 'more than '}{size:,} instances")
        if exact and (found := forecast(plan, bounds, jobs=jobs, size=400, seconds=limit)):
            say(expected_time(found, jobs))


def sweep_size(source: str, **bounds: int | None) -> tuple[int, bool]:
    problem = problem_named(source)
    return range_size(problem, problem.bounds(bounds))


def keep_counterexample(result: SweepResult) -> SweepResult:
    """Save the smallest counterexample to a temporary folder, if the sweep had none of its own."""
    from ocp_verify.sweep.folder import with_saved_counterexample

    if not result.counterexamples or result.counterexamples[0].file:
        return result
    return with_saved_counterexample(result, Path(tempfile.mkdtemp(prefix="ocp-verify-")))


def _engine_names(engine: str | Iterable[str]) -> tuple[str, ...]:
    names = [name.strip() for name in engine.split(",")] if isinstance(engine, str) else [*engine]
    for name in names or [""]:
        check_engine(name, EXACT)
    return tuple(name for name in EXACT if name in names)
