"""`verify`."""

import tempfile
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InputError
from ocp_verify.model.values import at_least, seconds
from ocp_verify.reductions.choice import Given, choose
from ocp_verify.reductions.own import Problem
from ocp_verify.reductions.problems import problem_named
from ocp_verify.reductions.protocol import range_size
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.solving.registry import EXACT, check_engine
from ocp_verify.sweep.results import Counts, Plan, SweepResult
from ocp_verify.workers import job_count

if TYPE_CHECKING:
    from ocp_verify.sweep.backends import Backend
    from ocp_verify.sweep.listing import Range

HUGE = 50_000
"""From this many instances on, a sweep can announce its size and its time."""
SAMPLE_SECONDS = 6


def verify(
    *,
    source: str | Problem = "3-partition",
    max_m: int | None = None,
    max_b: int | None = None,
    max_elements: int | None = None,
    max_sets: int | None = None,
    max_size: int | None = None,
    engine: str | Iterable[str] = "sat,smt",
    raw: bool = False,
    reduction: Given = None,
    coverings: int | None = None,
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

    The bounds are `max_m` and `max_b` for "3-partition", `max_elements` and `max_sets` for
    "exact-cover" and "set-cover", and `max_size` for a `Problem` or "FILE.py:NAME" of your own.

    `reduction` is a built-in name, "FILE.py:NAME", a function or a `Reduction`. On each yes, up to
    `coverings` different coverings are mapped back. With `certify` the checker confirms every
    answer. With `out`, results are stored and reused. `timeout` is for each instance and `max_time`
    for the whole run. `progress` is called with the counts after each instance. `announce` is told
    the size of a large range, and then the time that a sample suggests.
    """
    from ocp_verify.sweep.run import Watchers, sweep

    problem = problem_named(source)
    chosen = choose(reduction, problem)
    if lemmas and problem is not THREE_PARTITION:
        raise InputError(f"--lemmas is for the paper's reduction, and not for {problem.name}")
    most = 0 if coverings is None else at_least(1, coverings, "--coverings")
    plan = Plan(_engine_names(engine), chosen, bool(raw), bool(lemmas), bool(certify), most)
    given = {"max_m": max_m, "max_b": max_b, "max_elements": max_elements, "max_sets": max_sets}
    folder = None if out is None else Path(out)
    return sweep(
        plan,
        problem.bounds({**given, "max_size": max_size}),
        jobs=job_count(jobs),
        scheduler=scheduler,
        timeout=seconds(timeout),
        max_time=seconds(max_time),
        out=folder,
        watchers=Watchers(
            progress=progress,
            announce=announce and partial(_announce, announce),
            publish=partial(_publish, folder) if folder else None,
        ),
    )


def _publish(folder: Path, result: SweepResult, manifest: dict[str, Any], left: float) -> None:
    from ocp_verify.report.page import write_report

    write_report(result, manifest, folder, left)


def _announce(
    say: Callable[[str], None], plan: Plan, sources: "Range", backend: "Backend", left: float
) -> None:
    from ocp_verify.report.sweep_text import expected_time
    from ocp_verify.sweep.forecast import forecast

    if sources.size >= HUGE:
        say(f"this range holds {'' if sources.exact else 'more than '}{sources.size:,} instances")
        limit = min(SAMPLE_SECONDS, left / 3)
        if sources.exact and (found := forecast(plan, sources, backend, size=400, seconds=limit)):
            say(expected_time(found, backend.cores))


def sweep_size(source: str, **bounds: int | None) -> int | None:
    """Count a range, if that can be done without listing it."""
    problem = problem_named(source)
    size, exact = range_size(problem, problem.bounds(bounds)) if problem.count_at else (0, False)
    return size if exact else None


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
