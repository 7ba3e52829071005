"""Stream the sources of a sweep to workers, and store and add up what comes back.

A run examines the listed sources, and then makes the later passes that apply: see passes/.
"""

import gc
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace

from ocp_verify.model.errors import InternalError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.sweep.commands import with_replays
from ocp_verify.sweep.examining.checks import checks_of
from ocp_verify.sweep.examining.second_build import SecondBuild
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, CheckRow, Interrupted, Stopped, SweepResult
from ocp_verify.sweep.running.backends import Local
from ocp_verify.sweep.running.conditions import Clock, Conditions
from ocp_verify.sweep.running.diagnosis import (
    near_the_listed_order,
    with_best_covering,
    with_recurrence,
)
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.running.ledger import Jobs, Ledger
from ocp_verify.sweep.running.loading import loaded_plan
from ocp_verify.sweep.running.passes import PASSES
from ocp_verify.sweep.running.passes.later_pass import Pass
from ocp_verify.sweep.running.user_code import UserCodeChecks
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.sweep.storage.folder import Folder, with_saved_counterexamples
from ocp_verify.workers import WAIT, Pool

LOG_SECONDS = 60
_WAITING_SECONDS = 1


def sweep(
    plan: Plan, bounds: Cell, conditions: Conditions, only: Sequence[Source] = (), shuffles: int = 0
) -> SweepResult:
    """Run a plan on the range up to `bounds` or, if there are any, on `only` these sources."""
    clock = Clock(conditions.max_time)
    with ExitStack() as stack:
        hash_seed, _ = hash_seeds()
        pool = Pool(forked=needs_a_fork(plan.user_code), hash_seed=hash_seed)
        stack.callback(pool.close)
        plan, loading_read = loaded_plan(plan, pool, conditions.timeout, clock)
        if only:
            sources = Range.of_only(plan.problem, only)
        else:
            sources = Range.of(plan.problem, bounds, conditions.timeout, clock.has_run_out)
        sources = replace(sources, shuffles=shuffles)
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)  # outcomes make no cycles, and looking for them is costly
        folder = None
        if conditions.out:
            folder = stack.enter_context(Folder.opened(conditions.out, plan, sources))
        user_code = None
        second_build = SecondBuild.of(plan, has_a_folder=folder is not None)
        if second_build:
            user_code = UserCodeChecks(second_build, sources, folder.evidence if folder else None)
            user_code.note(loading_read)
            user_code.note(sources.reads)
        here = Local(pool, conditions.jobs)
        ledger = Ledger(plan, sources, conditions, folder, clock, here, user_code)
        stack.callback(ledger.examined.close)
        return _Run(ledger).to_the_end()


class _Run:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._watchers = ledger.conditions.watchers
        self._passes = [later for kind in PASSES if (later := kind(ledger)).applies()]
        self._unfinished = list(self._passes)
        self._log_at = ledger.clock.began + LOG_SECONDS
        self._waiting_at = 0.0
        ledger.on_tick = self._report_progress

    def to_the_end(self) -> SweepResult:
        """Run the sweep. However it ends, its folder is left with a report of what was found."""
        ledger = self._ledger
        self._publish(self._result("unfinished"))  # so that no earlier verdict passes for this one
        try:
            with self._on_its_backend():
                if announce := self._watchers.announce:
                    plan = ledger.examiner.plan
                    announce(plan, ledger.sources, ledger.backend, ledger.clock.left())
                ledger.examine(self._listed_jobs())
                self._make([later for later in self._passes if later.may_use_a_cluster])
            self._make([later for later in self._passes if not later.may_use_a_cluster])
        except KeyboardInterrupt:
            raise Interrupted(self._finish("interrupted")) from None
        if ledger.errors:
            result = self._finish("error")
            raise Aborted(str(result.error), result)
        return self._finish(ledger.stopped)

    @contextmanager
    def _on_its_backend(self) -> Iterator[None]:
        """If the sweep has a cluster, have the ledger send its sources there for a while."""
        ledger = self._ledger
        if ledger.conditions.scheduler is None:
            yield
            return
        from ocp_verify.sweep.running.cluster import on_cluster

        original = ledger.examiner
        if ledger.user_code:  # before Dask starts its threads, as this may fork
            shipped = replace(ledger.plan, reduction=ledger.plan.reduction.shipped())
            ledger.examiner = replace(original, plan=shipped)
            left = ledger.clock.left()
            ledger.user_code.examine_sample(original, ledger.here, ledger.settings, left)
        hash_seed, _ = hash_seeds()
        with on_cluster(ledger.conditions.scheduler, ledger.clock.left(), hash_seed) as cluster:
            ledger.backend = cluster
            yield
        ledger.backend = ledger.here

    def _listed_jobs(self) -> Jobs:
        ledger = self._ledger
        count = 0
        with closing(ledger.sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                count += len(chunk.keys)
                yield from ledger.jobs(chunk, None)
                if not ledger.goes_on:
                    return
        ledger.tally.enumerated = count

    def _make(self, passes: list[Pass]) -> None:
        for later in passes:
            if self._ledger.goes_on:
                later.run()
            if self._ledger.goes_on:
                self._unfinished.remove(later)

    def _report_progress(self) -> None:
        now = time.monotonic()
        if self._watchers.log and now >= self._log_at:
            self._log_at = now + LOG_SECONDS
            self._watchers.log(self._result("unfinished"))
        if self._watchers.waiting and now >= self._waiting_at:
            self._waiting_at = now + _WAITING_SECONDS
            self._watchers.waiting(self._ledger.slow_sources())

    def _result(self, stopped: Stopped | None) -> SweepResult:
        ledger = self._ledger
        result = ledger.tally.result(stopped)
        for later in self._passes:
            result = later.added_to(result)
        if ledger.user_code:
            result = ledger.user_code.added_to(result)
        if ledger.folder:
            known = ledger.folder.count_other_counterexamples(is_complete=self._is_complete(result))
            result = replace(result, known_counterexamples=known)
        _, error_at_the_smallest_size = min(ledger.errors, default=((), None))
        return replace(
            result,
            rows=self._rows(result),
            contradiction=ledger.contradiction,
            error=error_at_the_smallest_size,
            unfinished_check=self._unfinished[0].row(result).check if self._unfinished else None,
            slow_sources=ledger.slow_sources(),
        )

    def _rows(self, result: SweepResult) -> tuple[CheckRow, ...]:
        checks = checks_of(self._ledger.plan)
        if self._ledger.contradiction:  # we are at fault, so only a check of ourselves can count
            own_rows = [check.row(result) for check in checks if check.tests_ocp_verify]
            return tuple(row for row in own_rows if row.failed)
        rows = [check.row(result) for check in checks]
        rows += [later.row(result) for later in self._passes]
        return tuple(row if row.passed else row._replace(method="") for row in rows if row.total)

    def _is_complete(self, result: SweepResult) -> bool:
        """Tell whether every pass has reached its end."""
        ledger = self._ledger
        if ledger.user_code and result.rebuilt < ledger.examined.size:
            return False
        return not result.not_reached and not ledger.tally.lacks_rearrangements

    def _finish(self, stopped: Stopped | None) -> SweepResult:
        ledger = self._ledger
        was_complete = self._is_complete(self._result(stopped))
        if stopped in ("time", "counterexample", "undecided") and was_complete:
            stopped = None  # that was at its very last source
        ledger.count_unfinished_failures()
        result = self._result(stopped)
        if ledger.folder:
            ledger.folder.commit(now=True)
        if stopped != "interrupted" and ledger.conditions.diagnose:
            result = self._diagnosed(result)
        result = with_replays(result)
        if ledger.folder:
            ledger.folder.write_manifest(finished=not result.stopped and not result.not_reached)
            rules = ledger.folder.rules
            out = ledger.conditions.out or rules.folder
            result = with_saved_counterexamples(result, out, rules.plan_key)
        self._publish(result)
        return result

    def _diagnosed(self, result: SweepResult) -> SweepResult:
        ledger = self._ledger
        sources = ledger.sources
        is_one_source = sources.size == 1 and sources.only and not result.shuffled
        ran_alone = is_one_source and not result.unstable
        examiner = Examiner(replace(ledger.plan, certify=False), None)
        for first in result.explained:
            try:
                found = near_the_listed_order(first, examiner, ledger)
                found = with_best_covering(found, ledger.clock.left())
            except InternalError as error:
                ledger.contradict(first.source, error)
                return self._result(ledger.stopped)
            if ledger.user_code and ran_alone:
                found = replace(found, recurs=True)
            elif ledger.user_code and not ledger.clock.has_run_out():
                found = with_recurrence(found, self._check_alone)
            result = result.with_counterexample(found, replacing=first.source)
        return result

    def _check_alone(self, source: Source) -> SweepResult:
        ledger = self._ledger
        conditions = Conditions(
            jobs=1, timeout=ledger.conditions.timeout, max_time=ledger.clock.left(), diagnose=False
        )
        return sweep(replace(ledger.plan, certify=False), (), conditions, only=[source])

    def _publish(self, result: SweepResult) -> None:
        folder = self._ledger.folder
        if folder and self._watchers.publish:
            # Whoever interrupts a run does not want to wait for a picture.
            seconds = 0 if result.stopped == "interrupted" else self._ledger.clock.left()
            self._watchers.publish(result, folder.manifest, seconds)
