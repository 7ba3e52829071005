"""What a run has found so far, and whether it must stop. Every pass of a sweep reports here."""

import math
import time
from collections.abc import Callable, Generator
from contextlib import closing

from ocp_verify.model.errors import InputError, InternalError, SetupError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep.findings import SlowSource
from ocp_verify.sweep.listing import Chunk, Range
from ocp_verify.sweep.outcomes import CLASSES, Outcome, undecided
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Stopped
from ocp_verify.sweep.running.backends import Backend, Local, Settings
from ocp_verify.sweep.running.conditions import Clock, Conditions
from ocp_verify.sweep.running.jobs import Examiner, Job
from ocp_verify.sweep.running.spool import Spool
from ocp_verify.sweep.running.tally import Tally
from ocp_verify.sweep.running.user_code import UserCodeChecks
from ocp_verify.sweep.storage.folder import Folder
from ocp_verify.workers import WAIT, Ended, UnderWay, Wait

DRAINING_SECONDS = 2
"""After an error in the user's code, the sources under way get this long to finish."""

Jobs = Generator[Job | Wait, None, None]


class Ledger:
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
        self.plan = plan
        self.sources = sources
        self.conditions = conditions
        self.folder = folder
        self.clock = clock
        self.here = here
        self.user_code = user_code
        self.backend: Backend = here
        """Where the present pass runs."""
        self.examiner = Examiner(plan, folder.rules if folder else None)
        self.settings = Settings(conditions.timeout, tuple(modules_of(*plan.engines)))
        self.tally = Tally(plan, sources, clock.began)
        self.examined = Spool()
        """The decided outcomes of the listed sources, if a later pass needs them."""
        self.contradiction: str | None = None
        self.stopped: Stopped | None = None
        self.errors: list[tuple[Cell, str]] = []
        self.on_tick: Callable[[], None] = lambda: None
        self._drained_at = math.inf
        self._slow: dict[str, UnderWay] = {}
        """The tasks that have been running for a while, by the key of their source."""

    @property
    def goes_on(self) -> bool:
        return not self.stopped and not self.errors

    def is_over(self) -> bool:
        """Tell whether the run should stop. This is called often, so it also commits and logs."""
        self._watch_slow_tasks()
        if self.folder:
            self.folder.commit()
        self.on_tick()
        if self.clock.has_run_out():
            self.stopped = self.stopped or "time"
        return self.stopped is not None or time.monotonic() >= self._drained_at

    def examine(self, jobs: Jobs) -> None:
        ends = self.backend.run(self.examiner.examine, jobs, self.settings, self.is_over)
        with closing(jobs), closing(ends):
            for job, ended in ends:
                self._receive(job, ended)
                if self.stopped:
                    break

    def jobs(self, chunk: Chunk, listed_key: str | None) -> Jobs:
        """Yield what is still to do, counting on the way the rows that need no work."""
        rows = self.folder.get(chunk.keys) if self.folder else [None] * len(chunk.keys)
        for key, row in zip(chunk.keys, rows, strict=True):
            if not self.goes_on:
                return
            if row and self.folder and self.folder.rules.is_reusable(row, self.plan):
                self._count_examined(row.reused(certified=self.plan.certify), listed_key)
            else:
                yield chunk.cell, key, row, listed_key
        if any(rows):  # or a long stretch of stored rows would hide the clock
            yield WAIT

    def _receive(self, job: Job, ended: Ended[Outcome]) -> None:
        cell, key, _, listed_key = job
        outcome = ended.value
        self.note_end(cell, key, ended.error)
        if outcome is None or outcome.reason or isinstance(ended.error, InternalError):
            record = outcome.record if outcome and outcome.reason else None
            outcome = undecided(cell, key, str(ended.reason))._replace(record=record)
        elif self.user_code:
            outcome = self.user_code.receive(outcome)
        self._store(job, outcome, ended)
        self._count_examined(outcome, listed_key)

    def _store(self, job: Job, outcome: Outcome, ended: Ended[Outcome]) -> None:
        """Store an outcome. An exception or a time-out never overwrites an earlier run's result."""
        _, _, stored, listed_key = job
        if self.folder is None or isinstance(ended.error, InputError):
            return
        was_cut_short = ended.reason and not isinstance(ended.error, InternalError)
        was_decided = stored is not None and stored.kind in CLASSES
        if was_cut_short and stored and was_decided and (outcome.reason or stored.failure):
            self.folder.keep_stored_row()
        else:
            self.folder.put(outcome, is_rearranged=listed_key is not None)

    def _count_examined(self, outcome: Outcome, listed_key: str | None) -> None:
        has_later_passes = self.user_code or self.sources.shuffles
        if has_later_passes and listed_key is None and outcome.reason is None:
            self.examined.append(outcome)
        self.count(outcome, listed_key)

    def count(self, outcome: Outcome, listed_key: str | None = None) -> None:
        if listed_key is None:
            self.tally.add(outcome)
        else:
            self.tally.add_rearranged(outcome, listed_key)
        if outcome.failure and self.conditions.fail_fast:
            self.stopped = "counterexample"
        if outcome.reason and self.conditions.all_or_nothing:
            self.stopped = self.stopped or "undecided"
        if self.conditions.watchers.progress and listed_key is None:
            self.conditions.watchers.progress(self.tally.counts())

    def note_end(self, cell: Cell, key: str, error: Exception | None) -> None:
        """Note that the task for a source has ended, perhaps with an error."""
        self._slow.pop(key, None)
        if isinstance(error, SetupError):  # it is about no source, and no other would do
            raise error
        if isinstance(error, InternalError):
            self.contradict(self.plan.problem.parse(cell, key), error)
        elif isinstance(error, InputError):
            self.errors.append((cell, str(error)))
            self._drained_at = min(self._drained_at, time.monotonic() + DRAINING_SECONDS)

    def contradict(self, source: Source, error: InternalError) -> None:
        self.contradiction = f"on {source}, {error}"
        self.stopped = "contradiction"
        self.tally.discard_counterexamples()
        if self.folder:
            self.folder.discard_counterexamples()

    def _watch_slow_tasks(self) -> None:
        """Look at the slow tasks. If one has already found a failure, store that at once."""
        before = self._slow
        # The task of every pass begins with the cell and the key of its source.
        self._slow = {slow.task[1]: slow for slow in self.backend.under_way()}
        for key, slow in self._slow.items():
            is_new = _has_failed(slow) and not (key in before and _has_failed(before[key]))
            if is_new and self.folder:
                _, _, stored, listed_key = slow.task
                if stored is None or stored.failure is None:  # which may have a certificate
                    self.folder.put(slow.value, is_rearranged=listed_key is not None)

    def count_unfinished_failures(self) -> None:
        """Count the failures that the tasks had found when the run stopped."""
        for slow in list(self._slow.values()):
            if _has_failed(slow) and not self.contradiction:
                self._receive(slow.task, Ended(slow.value, "the run stopped"))

    def slow_sources(self) -> tuple[SlowSource, ...]:
        """List the sources that the run is waiting for, the slowest first."""
        found = []
        for key, slow in self._slow.items():
            source = self.plan.problem.parse(slow.task[0], key)
            found.append(SlowSource(source, slow.seconds, slow.running, slow.known))
        return tuple(sorted(found, key=lambda slow: -slow.seconds))


def _has_failed(slow: UnderWay) -> bool:
    return isinstance(slow.value, Outcome) and slow.value.failure is not None
