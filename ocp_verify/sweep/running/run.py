"""Stream the sources of a sweep to workers, and store and add up what comes back."""

import gc
import math
import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from ocp_verify.model.errors import InputError, InternalError, SetupError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.commands import with_replays
from ocp_verify.sweep.examining.second_build import Rebuilt, SecondBuild
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, Interrupted, Stopped, SweepResult
from ocp_verify.sweep.rows import CLASSES, Row, undecided
from ocp_verify.sweep.running import cluster_sample
from ocp_verify.sweep.running.backends import Backend, Local, Settings
from ocp_verify.sweep.running.conditions import Clock, Conditions
from ocp_verify.sweep.running.diagnosis import with_best_covering, with_recurrence
from ocp_verify.sweep.running.jobs import Examiner, Job
from ocp_verify.sweep.running.loading import loaded_plan
from ocp_verify.sweep.running.rebuilds import Rebuilds
from ocp_verify.sweep.running.tally import Tally
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.sweep.storage.evidence import ModuleVersions
from ocp_verify.sweep.storage.folder import Folder, with_saved_counterexamples
from ocp_verify.workers import WAIT, Ended, Pool, Wait

DRAINING_SECONDS = 2
"""After an error in the user's code, the sources under way get this long to finish."""
LOG_SECONDS = 60


def sweep(
    plan: Plan, bounds: Cell, conditions: Conditions, only: Sequence[Source] = ()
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
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)  # rows make no cycles, and looking for them doubled their cost
        folder = None
        if conditions.out:
            folder = stack.enter_context(Folder.opened(conditions.out, plan, sources))
        run = stack.enter_context(closing(_Run(plan, sources, conditions, folder, clock)))
        run.note(loading_read)
        run.note(sources.reads)
        return run.to_the_end(Local(pool, conditions.jobs))


class _Run:
    def __init__(
        self,
        plan: Plan,
        sources: Range,
        conditions: Conditions,
        folder: Folder | None,
        clock: Clock,
    ) -> None:
        self._plan = plan
        self._sources = sources
        self._conditions = conditions
        self._watchers = conditions.watchers
        self._folder = folder
        self._clock = clock
        self._tally = Tally(plan, sources, clock.began)
        self._modules = ModuleVersions()
        self._sample: dict[str, Row] = {}  # checked here, if the rest runs on a cluster
        self._copy_compared: int | None = None
        self._second_build = SecondBuild.of(plan, folder.rules.plan_key if folder else None)
        self._rebuilds = Rebuilds()
        self._contradiction: str | None = None
        self._stopped: Stopped | None = None
        self._errors: list[tuple[Cell, str]] = []
        self._drained_at = math.inf
        self._log_at = clock.began + LOG_SECONDS

    def close(self) -> None:
        self._rebuilds.waiting.close()

    def to_the_end(self, here: Local) -> SweepResult:
        """Run the sweep. However it ends, its folder is left with a report of what was found."""
        self._publish(self._result("unfinished"))  # so that no earlier verdict passes for this one
        try:
            self._first_pass(here)
            here.pool.close()
            if self._second_build and not self._stopped and not self._errors:
                self._second_pass(self._second_build)
        except KeyboardInterrupt:
            raise Interrupted(self._finish("interrupted")) from None
        if self._errors:
            _, at_the_smallest_size = min(self._errors)
            raise Aborted(at_the_smallest_size, self._finish("error"))
        return self._finish(self._stopped)

    def _first_pass(self, here: Local) -> None:
        scheduler = self._conditions.scheduler
        if scheduler is None:
            self._examine(self._plan, here)
            return
        from ocp_verify.sweep.running.cluster import on_cluster

        plan = self._plan
        if plan.reduction.user:  # before Dask starts its threads, as this may fork
            plan = replace(plan, reduction=plan.reduction.shipped())
            self._examine_sample(here)
        hash_seed, _ = hash_seeds()
        with on_cluster(scheduler, self._clock.left(), hash_seed) as cluster:
            self._examine(plan, cluster)

    @property
    def _settings(self) -> Settings:
        return Settings(self._conditions.timeout, tuple(modules_of(*self._plan.engines)))

    def _examiner(self, plan: Plan) -> Examiner:
        return Examiner(plan, self._folder.rules if self._folder else None)

    def _examine_sample(self, here: Local) -> None:
        self._copy_compared = 0
        clock = Clock(min(self._clock.left(), cluster_sample.SAMPLE_SECONDS))
        jobs = cluster_sample.sample_jobs(self._sources)
        examine = self._examiner(self._plan).examine
        with closing(here.run(examine, jobs, self._settings, clock.has_run_out)) as ends:
            for _, ended in ends:
                row = ended.unless_bad_input().value
                if row is not None and not ended.reason:
                    self.note(row.reads)
                    self._sample[row.items] = row

    def _examine(self, plan: Plan, backend: Backend) -> None:
        if self._watchers.announce:
            self._watchers.announce(plan, self._sources, backend, self._clock.left())
        examine = self._examiner(plan).examine
        with (
            closing(self._jobs()) as jobs,
            closing(backend.run(examine, jobs, self._settings, self._is_over)) as ends,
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
                    if row and self._folder and self._folder.rules.is_reusable(row, self._plan):
                        self._count(row._replace(reused=True, certified=self._plan.certify))
                    else:
                        yield chunk.cell, key, row
                if any(rows):  # or a long stretch of stored rows would hide the clock
                    yield WAIT
        self._tally.enumerated = count

    def _receive(self, job: Job, ended: Ended[Row]) -> None:
        cell, key, stored = job
        row = ended.value
        if ended.error:
            self._note_error(cell, key, ended.error)
        if row is None or isinstance(ended.error, InternalError):
            row = undecided(cell, key, str(ended.reason))
        elif self._second_build:
            row = self._with_user_code(row)
        if self._folder:
            self._store(self._folder, row, stored, ended)
        self._count(row)

    def _note_error(self, cell: Cell, key: str, error: Exception) -> None:
        if isinstance(error, SetupError):  # it is about no source, and no other would do
            raise error
        if isinstance(error, InternalError):
            self._contradict(self._plan.problem.parse(cell, key), error)
        elif isinstance(error, InputError):
            self._errors.append((cell, str(error)))
            self._drained_at = min(self._drained_at, time.monotonic() + DRAINING_SECONDS)

    def _contradict(self, source: Source, error: InternalError) -> None:
        self._contradiction = f"on {source}, {error}"
        self._stopped = "contradiction"
        self._tally.discard_counterexamples()
        if self._folder:
            self._folder.discard_counterexamples()

    def _with_user_code(self, row: Row) -> Row:
        """Do the extra work for a user's reduction, and return the row that should count."""
        self.note(row.reads, on_a_cluster=self._copy_compared is not None)
        if self._copy_compared is not None and row.items in self._sample:
            source = self._plan.problem.parse(row.cell, row.items)
            row = cluster_sample.row_that_stands(source, self._sample[row.items], row)
            self._copy_compared += 1
        self._rebuilds.waiting.push(row)
        return row

    def _store(self, folder: Folder, row: Row, stored: Row | None, ended: Ended[Row]) -> None:
        """Store a row. An exception or a time-out never overwrites an earlier run's result."""
        if isinstance(ended.error, InputError):
            return
        was_cut_short = ended.reason and not isinstance(ended.error, InternalError)
        if was_cut_short and stored and stored.kind in CLASSES and (row.reason or stored.failure):
            folder.keep_stored_row()
        else:
            folder.put(row)

    def _second_pass(self, second_build: SecondBuild) -> None:
        _, hash_seed = hash_seeds()
        rows = self._rebuilds.waiting.latest_first()
        with closing(Pool(forked=second_build.is_forked, hash_seed=hash_seed)) as pool:
            here = Local(pool, self._conditions.jobs)
            settings = Settings(self._conditions.timeout, ())  # the engines are seldom needed
            with closing(here.run(second_build.run, rows, settings, self._is_over)) as ends:
                for first, ended in ends:
                    self._receive_rebuilt(first, ended, second_build.circumstances)
                    if self._stopped or self._errors:
                        break

    def _receive_rebuilt(self, first: Row, ended: Ended[Rebuilt], circumstances: str) -> None:
        rebuilt = ended.value
        reason = f"{circumstances}, {ended.reason}"
        if isinstance(ended.error, InputError) and not isinstance(ended.error, SetupError):
            self._note_error(first.cell, first.items, InputError(reason))
        elif ended.error:
            self._note_error(first.cell, first.items, ended.error)
        if rebuilt:
            self.note(rebuilt.reads)
            self._rebuilds.done += 1
            if rebuilt.differs:
                self._rebuilds.count_unstable(self._plan.problem.parse(first.cell, first.items))
        if rebuilt and rebuilt.failed_row and not self._contradiction:
            row = rebuilt.failed_row
            if self._folder:
                self._folder.put(row)
        elif ended.reason and not first.failure:
            row = undecided(first.cell, first.items, f"in the second build, {ended.reason}")
            if self._folder:
                self._folder.keep_stored_row()
        else:
            return
        self._tally.withdraw(first)
        self._count(row)

    def note(self, read: Reads | None, *, on_a_cluster: bool = False) -> None:
        """Take note of the files that the user's code has read in one process."""
        if read is None:
            return
        self._modules.add(read, on_a_cluster=on_a_cluster)
        if self._folder and not on_a_cluster:
            self._folder.evidence.add(read)

    def _count(self, row: Row) -> None:
        self._tally.add(row)
        if row.failure and self._conditions.fail_fast:
            self._stopped = "counterexample"
        if row.reason and self._conditions.all_or_nothing:
            self._stopped = self._stopped or "undecided"
        if self._watchers.progress:
            self._watchers.progress(self._tally.counts())

    def _is_over(self) -> bool:
        """Tell whether the run should stop. This is called often, so it also commits and logs."""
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
        return replace(
            self._rebuilds.added_to(self._tally.result(stopped)),
            copy_compared=self._copy_compared,
            rebuilt_in_a_fork=self._second_build is not None and self._second_build.is_forked,
            contradiction=self._contradiction,
        )

    def _finish(self, stopped: Stopped | None) -> SweepResult:
        result = self._result(stopped)
        is_complete = not result.not_reached and self._rebuilds.is_complete
        if stopped in ("time", "counterexample", "undecided") and is_complete:
            result = replace(result, stopped=None)  # that was at its very last source
        if self._folder:
            self._folder.commit(now=True)
        if stopped != "interrupted" and self._conditions.diagnose:
            result = self._diagnosed(result)
        result = with_replays(result)
        if self._folder:
            self._folder.write_manifest(finished=not result.stopped and not result.not_reached)
        if self._conditions.out:
            result = with_saved_counterexamples(result, self._conditions.out)
        self._publish(result)
        return result

    def _diagnosed(self, result: SweepResult) -> SweepResult:
        ran_alone = self._sources.size == 1 and self._sources.only and not self._rebuilds.unstable
        for found in result.explained:
            try:
                found = with_best_covering(found, self._clock.left())
            except InternalError as error:
                self._contradict(found.source, error)
                return self._result(self._stopped)
            if self._second_build and ran_alone:
                found = replace(found, recurs=True)
            elif self._second_build and not self._clock.has_run_out():
                found = with_recurrence(found, self._check_alone)
            result = result.with_counterexample(found)
        return result

    def _check_alone(self, source: Source) -> SweepResult:
        conditions = Conditions(
            jobs=1, timeout=self._conditions.timeout, max_time=self._clock.left(), diagnose=False
        )
        return sweep(replace(self._plan, certify=False), (), conditions, only=[source])

    def _publish(self, result: SweepResult) -> None:
        if self._folder and self._watchers.publish:
            # Whoever interrupts a run does not want to wait for a picture.
            seconds = 0 if result.stopped == "interrupted" else self._clock.left()
            self._watchers.publish(result, self._folder.manifest, seconds)
