"""Stream the sources of a sweep to workers, and store and add up what comes back."""

import gc
import math
import os
import sys
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, LimitError, SetupError
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping import reads
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.solving.registry import modules_of
from ocp_verify.solving.run import run_solve
from ocp_verify.sweep.backends import Backend, Local, Settings
from ocp_verify.sweep.copies import Copy
from ocp_verify.sweep.folder import Folder, with_saved_counterexample
from ocp_verify.sweep.jobs import Examiner, Job
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, Counts, Interrupted, Stopped, SweepResult
from ocp_verify.sweep.rows import Row, undecided
from ocp_verify.sweep.tally import Tally
from ocp_verify.workers import WAIT, Ended, Pool, Wait

BEST_COVERING_SECONDS = 2
DRAINING_SECONDS = 2
"""After an error in the user's code, the sources that are under way get so long to finish."""
LOG_SECONDS = 60
_LEAST_LOADING_SECONDS = 5


@dataclass(frozen=True, kw_only=True)
class Watchers:
    progress: Callable[[Counts], None] | None = None
    """Is called after each source."""
    log: Callable[[SweepResult], None] | None = None
    """Is called about once a minute, whether or not a source has finished."""
    announce: Callable[[Plan, Range, Backend, float], None] | None = None
    """Is called before the work, with the seconds that are left."""
    publish: Callable[[SweepResult, dict[str, Any], float], None] | None = None
    """Is called under the folder's lock, at the start and the end, with its manifest too."""


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """How a sweep is run. Unlike the plan, none of this bears on the result for any source."""

    jobs: int
    scheduler: str | None = None
    timeout: float | None = None
    max_time: float | None = None
    out: Path | None = None
    fail_fast: bool = False
    all_or_nothing: bool = False
    """Whether the first undecided source ends the run."""
    watchers: Watchers = Watchers()


def sweep(
    plan: Plan, bounds: Cell, conditions: Conditions, only: Sequence[Source] = ()
) -> SweepResult:
    """Run a plan on the range up to `bounds` or, if there are any, on `only` these sources."""
    clock = _Clock(conditions.max_time)
    with ExitStack() as stack:
        pool = stack.enter_context(closing(Pool(forked=needs_a_fork(plan.user_code))))
        plan, loading_read = _loaded(plan, pool, conditions.timeout, clock)
        if only:
            sources = Range.of_only(plan.problem, only)
        else:
            sources = Range.of(plan.problem, bounds, conditions.timeout, clock.has_run_out)
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)  # rows make no cycles, and looking for them doubled their cost
        folder = None
        if conditions.out:
            folder = stack.enter_context(Folder.opened(conditions.out, plan, sources))
        run = _Run(plan, sources, conditions, folder, clock)
        run.note(loading_read)
        run.note(sources.reads)
        return run.to_the_end(Local(pool, conditions.jobs))


class _Clock:
    def __init__(self, max_time: float | None) -> None:
        self.began = time.monotonic()
        self._end = math.inf if max_time is None else self.began + max_time

    def left(self) -> float:
        return self._end - time.monotonic()

    def has_run_out(self) -> bool:
        return self.left() <= 0


def _loaded(
    plan: Plan, pool: Pool, timeout: float | None, clock: _Clock
) -> tuple[Plan, Reads | None]:
    """Learn what the user's code offers, and refuse an option that would then check nothing."""
    reduction = plan.reduction
    read = None
    if reduction.user:
        limit = None if timeout is None else max(timeout, _LEAST_LOADING_SECONDS)
        ended = pool.call(partial(_load, reduction), timeout=limit, stop=clock.has_run_out)
        if ended.value is None:
            raise LimitError(
                f"your code did not finish loading, so nothing was checked: {ended.reason}"
            )
        reduction, read = ended.value
        skips_asserts = sys.flags.optimize or os.environ.get("PYTHONOPTIMIZE", "").strip("0")
        if skips_asserts and (reduction.forward or reduction.backward):
            raise InputError("Python's -O, or PYTHONOPTIMIZE, would skip the asserts in your maps")
    if plan.coverings and not reduction.backward:
        raise InputError(f"--coverings needs a backward map, and {reduction.title} has none")
    return replace(plan, reduction=reduction), read


def _load(reduction: AnyReduction) -> tuple[AnyReduction, Reads]:
    reads.start()
    return reduction.loaded(), reads.so_far()


class _Run:
    def __init__(
        self,
        plan: Plan,
        sources: Range,
        conditions: Conditions,
        folder: Folder | None,
        clock: _Clock,
    ) -> None:
        self._plan = plan
        self._sources = sources
        self._conditions = conditions
        self._watchers = conditions.watchers
        self._folder = folder
        self._clock = clock
        self._tally = Tally(plan, sources, clock.began)
        self._copy: Copy | None = None
        self._stopped: Stopped | None = None
        self._errors: list[tuple[Cell, str]] = []
        self._drained_at = math.inf
        self._log_at = clock.began + LOG_SECONDS

    def to_the_end(self, here: Local) -> SweepResult:
        """However the run ends, its folder is left with a report of what was found."""
        self._publish(self._result("unfinished"))  # so that no earlier verdict passes for this one
        try:
            self._work(here)
        except KeyboardInterrupt:
            raise Interrupted(self._finish("interrupted")) from None
        if self._errors:
            _, at_the_smallest_size = min(self._errors)
            raise Aborted(at_the_smallest_size, self._finish("error"))
        return self._finish(self._stopped)

    def _work(self, here: Local) -> None:
        scheduler = self._conditions.scheduler
        if scheduler is None:
            self._examine(self._plan, here)
            return
        from ocp_verify.sweep.cluster import on_cluster

        timeout = self._conditions.timeout
        if self._plan.reduction.user:  # before Dask starts its threads, as this may fork
            self._copy = Copy(self._plan)
            for read in self._copy.run_original(self._sources, here, timeout, self._clock.left()):
                self.note(read)
        with on_cluster(scheduler, self._clock.left()) as cluster:
            if self._copy:
                self._copy.compare(cluster, timeout, self._is_over)
            self._examine(self._copy.plan if self._copy else self._plan, cluster)

    def _examine(self, plan: Plan, backend: Backend) -> None:
        if self._watchers.announce:
            self._watchers.announce(plan, self._sources, backend, self._clock.left())
        examiner = Examiner(
            plan,
            self._folder.judge if self._folder else None,
            self._copy.users_modules if self._copy else frozenset(),
        )
        settings = Settings(self._conditions.timeout, tuple(modules_of(*plan.engines)))
        with (
            closing(self._jobs()) as jobs,
            closing(backend.run(examiner.settle, jobs, settings, self._is_over)) as ends,
        ):
            for job, ended in ends:
                self._receive(job, ended)
                if self._stopped:
                    break

    def _jobs(self) -> Generator[Job | Wait, None, None]:
        """Yield what is still to do, counting on the way the rows that need no work."""
        count = 0
        with closing(self._sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                count += len(chunk.keys)
                rows = self._folder.get(chunk.keys) if self._folder else [None] * len(chunk.keys)
                for key, row in zip(chunk.keys, rows, strict=True):
                    if self._errors or self._stopped:
                        return
                    if row and self._folder and self._folder.judge.stands_alone(row, self._plan):
                        self._count(row._replace(reused=True, certified=self._plan.certify))
                    else:
                        yield chunk.cell, key, row
                if any(rows):  # or a long stretch of stored rows would hide the clock
                    yield WAIT
        self._tally.enumerated = count

    def _receive(self, job: Job, ended: Ended[Row]) -> None:
        cell, key, _ = job
        row = ended.value
        if isinstance(ended.error, SetupError):  # it is about no source, and no other would do
            raise ended.error
        has_raised = isinstance(ended.error, InputError)
        if has_raised:
            self._errors.append((cell, str(ended.reason)))
            self._drained_at = min(self._drained_at, time.monotonic() + DRAINING_SECONDS)
        if row is None:  # it raised, ran out of time, or its worker died
            row = undecided(cell, key, str(ended.reason))
        elif row.reads:
            self.note(self._copy.as_read_here(row.reads) if self._copy else row.reads)
        # An exception must not overwrite what the engines found in an earlier run.
        if self._folder and not has_raised:
            self._folder.put(row)
        self._count(row)

    def note(self, read: Reads | None) -> None:
        if self._folder and read:
            self._folder.evidence.add(read)

    def _count(self, row: Row) -> None:
        self._tally.add(row)
        if row.failure and self._conditions.fail_fast:
            self._stopped = "counterexample"
        if row.reason and self._conditions.all_or_nothing:
            self._stopped = "undecided"
        if self._watchers.progress:
            self._watchers.progress(self._tally.counts())

    def _is_over(self) -> bool:
        """The backend asks this several times a second, so it also does what is due."""
        if self._folder:
            self._folder.commit()
        now = time.monotonic()
        if self._watchers.log and now >= self._log_at:
            self._log_at = now + LOG_SECONDS
            self._watchers.log(self._result("unfinished"))
        if self._clock.has_run_out():
            self._stopped = self._stopped or "time"
        return self._stopped is not None or now >= self._drained_at

    def _result(self, stopped: Stopped | None) -> SweepResult:
        result = self._tally.result(stopped)
        return replace(result, copy_compared=self._copy.compared) if self._copy else result

    def _finish(self, stopped: Stopped | None) -> SweepResult:
        result = self._result(stopped)
        if stopped in ("time", "counterexample", "undecided") and not result.not_reached:
            result = replace(result, stopped=None)  # that was at its very last source
        if self._folder:
            self._folder.commit(now=True)
            self._folder.write_manifest(finished=not result.stopped and not result.not_reached)
        if stopped != "interrupted":
            result = _with_best_covering(result, self._clock.left())
        if self._conditions.out:
            result = with_saved_counterexample(result, self._conditions.out)
        self._publish(result)
        return result

    def _publish(self, result: SweepResult) -> None:
        if self._folder and self._watchers.publish:
            # Whoever interrupts a run does not want to wait for a picture.
            seconds = 0 if result.stopped == "interrupted" else self._clock.left()
            self._watchers.publish(result, self._folder.manifest, seconds)


def _with_best_covering(result: SweepResult, seconds: float) -> SweepResult:
    """If the smallest counterexample has no covering within its budget, show how near one gets."""
    if not result.counterexamples or seconds <= 0:
        return result
    smallest, *others = result.counterexamples
    if smallest.broken != "completeness" or smallest.instance is None:
        return result
    limit = min(seconds, BEST_COVERING_SECONDS)
    best = run_solve(smallest.instance, "auto", raw=False, timeout=limit)
    if best.cost is not None:
        which = "best covering" if best.status == "optimal" else "best covering found"
        reason = f"{smallest.reason}; its {which} costs {readable(best.cost)}"
        smallest = replace(smallest, order=best.order, reason=reason)
    elif best.status == "infeasible":
        smallest = replace(smallest, reason=f"{smallest.reason}; {best.reason}")
    return replace(result, counterexamples=(smallest, *others))
