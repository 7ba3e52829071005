"""The function `verify`, which checks its arguments and starts a sweep."""

import tempfile
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import at_least, seconds
from ocp_verify.reductions.choice import Given, choose, problem_named
from ocp_verify.reductions.own import Problem
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.reductions.protocol import Source, SourceProblem, flag, range_size
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION
from ocp_verify.solving.registry import EXACT, check_engine
from ocp_verify.sweep.findings import SlowSource
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Counts, SweepResult
from ocp_verify.workers import job_count

if TYPE_CHECKING:
    from ocp_verify.sweep.listing import Range
    from ocp_verify.sweep.running.backends import Backend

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
    min_size: int | None = None,
    only: Iterable[Sequence[Any]] | None = None,
    engine: str | Iterable[str] = "sat,smt",
    raw: bool = False,
    reduction: Given = None,
    coverings: int | None = None,
    shuffles: int | None = None,
    lemmas: bool = False,
    certify: bool = False,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    fail_fast: bool = False,
    progress: Callable[[Counts], None] | None = None,
    announce: Callable[[str], None] | None = None,
    log: Callable[[str], None] | None = None,
    waiting: Callable[[str], None] | None = None,
) -> SweepResult:
    """Check a reduction on every instance of the `source` problem, up to the given bounds.

    The bounds are `max_m` and `max_b` for "3-partition", and `max_elements` and `max_sets` for
    "exact-cover" and "set-cover". For a `Problem` or "FILE.py:NAME" of your own, they are
    `min_size` and `max_size`. In place of a range, `only` lists single sources, each as the tuple
    that a reduction is called with.

    `reduction` is a built-in name, "FILE.py:NAME", a function or a `Reduction`. Each `engine`
    decides its images, without shortcuts if `raw` is set. `coverings` is the number of coverings of
    each yes-instance on which the backward map is tested. `lemmas` checks the paper's lemmas, and
    `certify` has the checker confirm every answer.

    `shuffles` is the number of other orders in which each source is checked too. The default is 3
    for your own reduction on a range of a built-in problem, and otherwise 0.

    With `out`, results are stored in that folder and reused. The work runs in `jobs` processes, or
    on the Dask cluster at `scheduler`. `timeout` is in seconds for each instance, and `max_time`
    for the whole run. With `fail_fast`, the first counterexample ends the run.

    `progress` is called with the counts after each instance. `announce` is called with the size of
    a large range and its estimated time, and `log` with a line about once a minute. `waiting` is
    called about once a second, with a line on the slowest source or with an empty one.

    Returns a `SweepResult`. Raises `InputError` for a bad argument, or if your code raises an
    exception; the error's `result` then has what was found so far. Raises `LimitError` if the disk
    is full, the cluster is lost, or your code does not finish loading.
    """
    from ocp_verify.sweep.running.conditions import Conditions, Watchers
    from ocp_verify.sweep.running.run import sweep

    problem = _starting_at(problem_named(source), min_size)
    if lemmas and problem is not THREE_PARTITION:
        raise InputError(f"--lemmas is for the paper's reduction, and not for {problem.name}")
    plan = Plan(
        reduction=choose(reduction, problem),
        coverings=0 if coverings is None else at_least(1, coverings, "--coverings"),
        engines=_engine_names(engine),
        raw=bool(raw),
        lemmas=bool(lemmas),
        certify=bool(certify),
    )
    folder = None if out is None else Path(out)
    conditions = Conditions(
        jobs=job_count(jobs),
        scheduler=scheduler,
        timeout=seconds(timeout),
        max_time=seconds(max_time),
        out=folder,
        fail_fast=bool(fail_fast),
        watchers=Watchers(
            progress=progress,
            log=partial(_log, log) if log else None,
            waiting=partial(_waiting, waiting, plan) if waiting else None,
            announce=partial(_announce, announce) if announce else None,
            publish=partial(_publish, folder) if folder else None,
        ),
    )
    bounds = {
        "max_m": max_m,
        "max_b": max_b,
        "max_elements": max_elements,
        "max_sets": max_sets,
        "max_size": max_size,
    }
    if only is None:
        shuffles = _shuffles(shuffles, plan.usual_shuffles)
        return sweep(plan, problem.bounds(bounds), conditions, shuffles=shuffles)
    for name, value in {**bounds, "min_size": min_size}.items():
        if value is not None:
            raise InputError(f"--only takes no range, so leave {flag(name)} out")
    shuffles = _shuffles(shuffles, 0)
    return sweep(plan, (), conditions, _given_sources(problem, only), shuffles)


def _shuffles(given: int | None, default: int) -> int:
    return default if given is None else at_least(0, given, "--shuffles")


def _starting_at(problem: SourceProblem, min_size: int | None) -> SourceProblem:
    if min_size is None:
        return problem
    if problem.is_built_in:
        raise InputError(f"--min-size is for a problem of your own, and not for {problem.name}")
    return own_problem(problem.name, problem.user, at_least(0, min_size, "--min-size"))


def _given_sources(problem: SourceProblem, only: object) -> list[Source]:
    from ocp_verify.sweep.listing import given_source

    if isinstance(only, str) or not isinstance(only, Iterable):
        raise InputError(f"`only` is {quote(only)}; it must be a list of sources, each a tuple")
    sources = [given_source(problem, given) for given in only]
    if not sources:
        raise InputError("`only` is empty, so nothing would be checked")
    return sources


def _log(say: Callable[[str], None], so_far: SweepResult) -> None:
    from ocp_verify.report.sweep_text import log_line

    say(log_line(so_far))


def _waiting(say: Callable[[str], None], plan: Plan, slow: tuple[SlowSource, ...]) -> None:
    from ocp_verify.report.sweep_remarks import waiting_for

    say(waiting_for(slow[0], plan) if slow else "")


def _publish(folder: Path, result: SweepResult, manifest: dict[str, Any], left: float) -> None:
    from ocp_verify.report.page import write_report

    write_report(result, manifest, folder, left)


def _announce(
    say: Callable[[str], None], plan: Plan, sources: "Range", backend: "Backend", left: float
) -> None:
    from ocp_verify.report.sweep_text import expected_time
    from ocp_verify.sweep.running.forecast import forecast

    if sources.size * (1 + sources.shuffles) < HUGE:
        return
    if not sources.exact:
        say(f"this range holds more than {sources.size:,} instances")
        return
    others = f", each in up to {1 + sources.shuffles:,} orders" if sources.shuffles else ""
    say(f"this range holds {sources.size:,} instances{others}")
    found = forecast(plan, sources, backend, size=400, seconds=min(SAMPLE_SECONDS, left / 3))
    if found:
        say(expected_time(found, backend.cores))


def sweep_size(source: str, **bounds: int | None) -> int | None:
    """Count a range, if that can be done without listing it."""
    problem = problem_named(source)
    if problem.count_at is None:
        return None
    size, exact = range_size(problem, problem.bounds(bounds))
    return size if exact else None


def keep_counterexample(result: SweepResult) -> SweepResult:
    """Save the explained counterexamples to a temporary folder, unless the sweep had a folder."""
    from ocp_verify.sweep.storage.folder import with_saved_counterexamples

    if not result.counterexamples or result.counterexamples[0].file:
        return result
    folder = Path(tempfile.mkdtemp(prefix="ocp-verify-"))
    return with_saved_counterexamples(result, folder, result.plan.key)


def _engine_names(engine: str | Iterable[str]) -> tuple[str, ...]:
    names = [name.strip() for name in engine.split(",")] if isinstance(engine, str) else [*engine]
    for name in names or [""]:  # no name at all is refused like a wrong one
        check_engine(name, EXACT)
    return tuple(name for name in EXACT if name in names)
