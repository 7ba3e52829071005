"""Stream the sources of a sweep to workers, and store and add up what comes back.

A run has up to four passes: the listed sources; their rearrangements; the test of a user's
`is_witness`; and the second build of a user's images.
"""

import gc
import math
import time
from collections.abc import Generator, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace

from ocp_verify.model.errors import InputError, InternalError, SetupError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.commands import with_replays
from ocp_verify.sweep.examining.second_build import Rebuilt, SecondBuild
from ocp_verify.sweep.listing import Chunk, Range
from ocp_verify.sweep.outcomes import CLASSES, Outcome, undecided
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted, Interrupted, Stopped, SweepResult
from ocp_verify.sweep.running.backends import Backend, Local, Settings
from ocp_verify.sweep.running.conditions import Clock, Conditions
from ocp_verify.sweep.running.diagnosis import (
    near_the_listed_order,
    with_best_covering,
    with_recurrence,
)
from ocp_verify.sweep.running.jobs import Examiner, Job
from ocp_verify.sweep.running.loading import loaded_plan
from ocp_verify.sweep.running.shuffles import rearranged_sources
from ocp_verify.sweep.running.spool import Spool
from ocp_verify.sweep.running.tally import Tally
from ocp_verify.sweep.running.user_code import UserCodeChecks
from ocp_verify.sweep.seeds import hash_seeds
from ocp_verify.sweep.storage.folder import Folder, with_saved_counterexamples
from ocp_verify.sweep.storage.rows import Row
from ocp_verify.workers import WAIT, Ended, Pool, Wait

DRAINING_SECONDS = 2
"""After an error in the user's code, the sources under way get this long to finish."""
LOG_SECONDS = 60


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
        gc.set_threshold(
            200_000
        )  # outcomes make no cycles, and looking for them doubled their cost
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
        run = _Run(plan, sources, conditions, folder, clock, here, user_code)
        with closing(run):
            return run.to_the_end()


class _Run:
    def __init__(
        self,
        plan: Plan,
        sources: Range,
        conditions: Conditions,
        folder: Folder | None,
        clock: Clock,
        here: Local,
        user_code: UserCodeChecks | None,
    ) -> None:
        self._plan = plan
        self._sources = sources
        self._conditions = conditions
        self._watchers = conditions.watchers
        self._folder = folder
        self._clock = clock
        self._here = here
        self._user_code = user_code
        self._settings = Settings(conditions.timeout, tuple(modules_of(*plan.engines)))
        self._tally = Tally(plan, sources, clock.began)
        self._examined = Spool()
        self._has_later_passes = user_code is not None or sources.shuffles > 0
        self._contradiction: str | None = None
        self._stopped: Stopped | None = None
        self._errors: list[tuple[Cell, str]] = []
        self._drained_at = math.inf
        self._log_at = clock.began + LOG_SECONDS

    def close(self) -> None:
        self._examined.close()

    def to_the_end(self) -> SweepResult:
        """Run the sweep. However it ends, its folder is left with a report of what was found."""
        self._publish(self._result("unfinished"))  # so that no earlier verdict passes for this one
        try:
            self._examine_all()
            if self._user_code and self._goes_on:
                self._offer_witnesses(self._user_code)
            self._here.pool.close()
            if self._user_code and self._goes_on:
                self._build_again(self._user_code)
        except KeyboardInterrupt:
            raise Interrupted(self._finish("interrupted")) from None
        if self._errors:
            _, at_the_smallest_size = min(self._errors)
            raise Aborted(at_the_smallest_size, self._finish("error"))
        return self._finish(self._stopped)

    @property
    def _goes_on(self) -> bool:
        return not self._stopped and not self._errors

    def _examine_all(self) -> None:
        scheduler = self._conditions.scheduler
        if scheduler is None:
            self._examine_on(self._here, self._plan)
            return
        from ocp_verify.sweep.running.cluster import on_cluster

        plan = self._plan
        if self._user_code:  # before Dask starts its threads, as this may fork
            plan = replace(plan, reduction=plan.reduction.shipped())
            original = self._examiner(self._plan)
            self._user_code.examine_sample(original, self._here, self._settings, self._clock.left())
        hash_seed, _ = hash_seeds()
        with on_cluster(scheduler, self._clock.left(), hash_seed) as cluster:
            self._examine_on(cluster, plan)

    def _examiner(self, plan: Plan) -> Examiner:
        return Examiner(plan, self._folder.rules if self._folder else None)

    def _examine_on(self, backend: Backend, plan: Plan) -> None:
        if self._watchers.announce:
            self._watchers.announce(plan, self._sources, backend, self._clock.left())
        self._examine(backend, plan, self._listed_jobs())
        # A reduction that fails in the listed order should be mended first.
        if self._sources.shuffles and self._goes_on and not self._tally.counts().failed:
            self._examine(backend, plan, self._rearranged_jobs())

    def _examine(
        self, backend: Backend, plan: Plan, jobs: Generator[Job | Wait, None, None]
    ) -> None:
        examine = self._examiner(plan).examine
        with (
            closing(jobs),
            closing(backend.run(examine, jobs, self._settings, self._is_over)) as ends,
        ):
            for job, ended in ends:
                self._receive(job, ended)
                if self._stopped:
                    break

    def _listed_jobs(self) -> Generator[Job | Wait, None, None]:
        count = 0
        with closing(self._sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                count += len(chunk.keys)
                yield from self._jobs(chunk, None)
                if not self._goes_on:
                    return
        self._tally.enumerated = count

    def _rearranged_jobs(self) -> Generator[Job | Wait, None, None]:
        count = 0
        for listed_key, chunk in rearranged_sources(self._sources, self._examined):
            count += len(chunk.keys)
            yield from self._jobs(chunk, listed_key)
            if not self._goes_on:
                return
        self._tally.rearranged = count

    def _jobs(self, chunk: Chunk, listed_key: str | None) -> Generator[Job | Wait, None, None]:
        """Yield what is still to do, counting on the way the rows that need no work."""
        rows = self._folder.get(chunk.keys) if self._folder else [None] * len(chunk.keys)
        for key, row in zip(chunk.keys, rows, strict=True):
            if not self._goes_on:
                return
            if row and self._folder and self._folder.rules.is_reusable(row, self._plan):
                self._count_examined(row.reused(certified=self._plan.certify), listed_key)
            else:
                yield chunk.cell, key, row, listed_key
        if any(rows):  # or a long stretch of stored rows would hide the clock
            yield WAIT

    def _receive(self, job: Job, ended: Ended[Outcome]) -> None:
        cell, key, stored, listed_key = job
        outcome = ended.value
        if ended.error:
            self._note_error(cell, key, ended.error)
        if outcome is None or isinstance(ended.error, InternalError):
            outcome = undecided(cell, key, str(ended.reason))
        elif self._user_code:
            outcome = self._user_code.receive(outcome)
        if self._folder:
            self._store(self._folder, outcome, stored, ended)
        self._count_examined(outcome, listed_key)

    def _count_examined(self, outcome: Outcome, listed_key: str | None) -> None:
        if self._has_later_passes and listed_key is None and outcome.reason is None:
            self._examined.append(outcome)
        self._count(outcome, listed_key)

    def _note_error(self, cell: Cell, key: str, error: Exception) -> None:
        if isinstance(error, SetupError):  # it is about no source, and no other would do
            raise error
        if isinstance(error, InternalError):
            self._contradict(self._plan.problem.parse(cell, key), error)
        elif isinstance(error, InputError):
            self._note_bad_input(cell, error)

    def _note_bad_input(self, cell: Cell, error: InputError) -> None:
        self._errors.append((cell, str(error)))
        self._drained_at = min(self._drained_at, time.monotonic() + DRAINING_SECONDS)

    def _contradict(self, source: Source, error: InternalError) -> None:
        self._contradiction = f"on {source}, {error}"
        self._stopped = "contradiction"
        self._tally.discard_counterexamples()
        if self._folder:
            self._folder.discard_counterexamples()

    def _store(
        self, folder: Folder, outcome: Outcome, stored: Row | None, ended: Ended[Outcome]
    ) -> None:
        """Store an outcome. An exception or a time-out never overwrites an earlier run's result."""
        if isinstance(ended.error, InputError):
            return
        was_cut_short = ended.reason and not isinstance(ended.error, InternalError)
        was_decided = stored is not None and stored.kind in CLASSES
        if was_cut_short and stored and was_decided and (outcome.reason or stored.failure):
            folder.keep_stored_row()
        else:
            folder.put(outcome)

    def _offer_witnesses(self, user_code: UserCodeChecks) -> None:
        timeout = self._conditions.timeout
        for cell, error in user_code.offer_witnesses(
            self._examined, self._here, timeout, self._is_over
        ):
            self._note_bad_input(cell, error)

    def _build_again(self, user_code: UserCodeChecks) -> None:
        jobs = self._conditions.jobs
        ends = user_code.build_again(self._examined, jobs, self._conditions.timeout, self._is_over)
        with closing(ends):
            for first, ended in ends:
                self._receive_rebuilt(first, ended)
                if not self._goes_on:
                    break

    def _receive_rebuilt(self, first: Outcome, ended: Ended[Rebuilt]) -> None:
        """If the second image is a counterexample or undecided, count it in place of the first."""
        if ended.error:
            self._note_error(first.cell, first.key, ended.error)
        if ended.value and ended.value.counterexample and not self._contradiction:
            outcome = ended.value.counterexample
            if self._folder:
                self._folder.put(outcome)
        elif ended.reason and not first.failure:
            outcome = undecided(first.cell, first.key, f"in the second build, {ended.reason}")
            if self._folder:
                self._folder.keep_stored_row()
        else:
            return
        self._tally.withdraw(first)
        self._count(outcome)

    def _count(self, outcome: Outcome, listed_key: str | None = None) -> None:
        if listed_key is None:
            self._tally.add(outcome)
        else:
            self._tally.add_rearranged(outcome, listed_key)
        if outcome.failure and self._conditions.fail_fast:
            self._stopped = "counterexample"
        if outcome.reason and self._conditions.all_or_nothing:
            self._stopped = self._stopped or "undecided"
        if self._watchers.progress and listed_key is None:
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
        result = replace(self._tally.result(stopped), contradiction=self._contradiction)
        if self._user_code:
            result = self._user_code.added_to(result)
        if self._folder:
            known = self._folder.count_other_counterexamples(is_complete=self._is_complete(result))
            result = replace(result, known_counterexamples=known)
        return result

    def _is_complete(self, result: SweepResult) -> bool:
        """Tell whether every pass has reached its end."""
        if self._user_code and result.rebuilt < self._examined.size:
            return False
        return not result.not_reached and not self._tally.lacks_rearrangements

    def _finish(self, stopped: Stopped | None) -> SweepResult:
        result = self._result(stopped)
        if stopped in ("time", "counterexample", "undecided") and self._is_complete(result):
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
        is_one_source = self._sources.size == 1 and self._sources.only and not result.shuffled
        ran_alone = is_one_source and not result.unstable
        examiner = Examiner(replace(self._plan, certify=False), None)
        for first in result.explained:
            try:
                found = near_the_listed_order(
                    first, examiner, self._here.pool, self._settings, self._clock.left()
                )
                found = with_best_covering(found, self._clock.left())
            except InternalError as error:
                self._contradict(first.source, error)
                return self._result(self._stopped)
            if self._user_code and ran_alone:
                found = replace(found, recurs=True)
            elif self._user_code and not self._clock.has_run_out():
                found = with_recurrence(found, self._check_alone)
            result = result.with_counterexample(found, replacing=first.source)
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
