"""Stream the instances of a range to workers, and store and add up what comes back."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.solving.registry import modules_of
from ocp_verify.sweep import backends
from ocp_verify.sweep.examine import Job
from ocp_verify.sweep.folder import Folder, with_saved_counterexample
from ocp_verify.sweep.results import Counts, Outcome, Plan, SweepResult
from ocp_verify.sweep.tally import Tally

Progress = Callable[[Counts], None]


def sweep(
    plan: Plan,
    bounds: Cell,
    *,
    jobs: int,
    scheduler: str | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    out: Path | None = None,
    progress: Progress | None = None,
    publish: Callable[[SweepResult], None] = lambda result: None,
    all_or_nothing: bool = False,
) -> SweepResult:
    """Run a sweep. With a folder, `publish` is called under its lock at the start and the end.

    With `all_or_nothing`, the first undecided instance ends the run.
    """
    deadline = time.monotonic() + (max_time or math.inf)
    tally = Tally(plan, bounds)

    def is_over() -> bool:
        return time.monotonic() >= deadline or (all_or_nothing and tally.counts().undecided > 0)

    with ExitStack() as stack:
        folder = stack.enter_context(Folder.opened(out, plan, bounds)) if out else None
        if folder:
            publish(tally.result())  # so that an earlier verdict cannot pass for this run's
        run = _Run(plan, folder, tally, progress, is_over)
        work = run.jobs(plan.problem.sources(bounds))
        settings = backends.Settings(timeout, tuple(modules_of(*plan.engines)))
        if scheduler is None:
            ends = backends.locally(work, settings, jobs, run.is_late)
        else:
            ends = backends.on_cluster(work, settings, scheduler, run.is_late)
        run.collect(stack.enter_context(closing(ends)))
        result = tally.result()
        if out:
            publish(result := with_saved_counterexample(result, out))
        return result


class _Run:
    def __init__(
        self,
        plan: Plan,
        folder: Folder | None,
        tally: Tally,
        progress: Progress | None,
        is_late: Callable[[], bool],
    ) -> None:
        self._plan, self._folder, self._tally, self._progress = plan, folder, tally, progress
        self.is_late = is_late

    def jobs(self, everything: Iterator[Source]) -> Iterator[Job]:
        """Yield what is still to do, counting what is stored on the way."""
        count = 0
        for count, source in enumerate(everything, 1):  # noqa: B007
            if self.is_late():
                return
            stored = self._folder.get(source) if self._folder else None
            if stored is None or self._plan.reduction.is_users:
                # A user's function may read other files: only its output shows it is unchanged.
                yield Job(source, self._plan, stored.digest if stored else None)
            else:
                self._count(source, stored, reused=True)
        self._tally.enumerated = count

    def collect(self, ends: backends.Ends) -> None:
        for job, ended in ends:
            outcome = ended.unless_bad_input().value or str(ended.problem)
            digest = ended.value.digest if ended.value else None
            reused = digest is not None and digest == job.stored_digest
            if self._folder and reused:
                outcome = self._folder.get(job.source) or "its stored result has gone"
            elif self._folder:
                self._folder.put(job.source, outcome)
            self._count(job.source, outcome, reused=reused)

    def _count(self, source: Source, outcome: Outcome | str, *, reused: bool) -> None:
        self._tally.add(source, outcome, reused=reused)
        if self._progress:
            self._progress(self._tally.counts())
