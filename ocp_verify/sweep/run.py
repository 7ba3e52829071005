"""Stream the instances of a range to workers, and store and add up what comes back."""

import gc
import math
import os
import sys
import time
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.reductions.choice import looked_into
from ocp_verify.reductions.protocol import Cell
from ocp_verify.solving.registry import modules_of
from ocp_verify.solving.run import run_solve
from ocp_verify.sweep.backends import Backend, Settings, locally
from ocp_verify.sweep.folder import Folder, key_of, with_saved_counterexample
from ocp_verify.sweep.jobs import Examiner, Job
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.results import Counts, Interrupted, Plan, SweepResult
from ocp_verify.sweep.rows import Row, undecided
from ocp_verify.sweep.tally import Tally
from ocp_verify.workers import WAIT, Pool, Wait

BEST_COVERING_SECONDS = 2


@dataclass(frozen=True, kw_only=True)
class Watchers:
    progress: Callable[[Counts], None] | None = None
    announce: Callable[[Plan, Range, Backend, float], None] | None = None
    """Is called before the work, with the seconds that are left."""
    publish: Callable[[SweepResult, dict[str, Any], float], None] | None = None
    """Is called under the folder's lock, at the start and the end, with its manifest too."""


def sweep(
    plan: Plan,
    bounds: Cell,
    *,
    jobs: int,
    scheduler: str | None = None,
    timeout: float | None = None,
    max_time: float | None = None,
    out: Path | None = None,
    watchers: Watchers = Watchers(),
    all_or_nothing: bool = False,
) -> SweepResult:
    """Run a sweep. With `all_or_nothing`, the first undecided instance ends the run."""
    began = time.monotonic()

    def left() -> float:
        return began + (max_time or math.inf) - time.monotonic()

    plan = _looked_into(plan, timeout, lambda: left() <= 0)
    sources = Range.of(plan.problem, bounds, timeout, lambda: left() <= 0)
    tally = Tally(plan, sources, began)
    with ExitStack() as stack:
        stack.callback(gc.set_threshold, *gc.get_threshold())
        gc.set_threshold(200_000)  # rows make no cycles, and looking for them doubled their cost
        folder = stack.enter_context(Folder.opened(out, plan, sources)) if out else None

        def publish(result: SweepResult) -> None:
            if folder and watchers.publish:
                watchers.publish(result, folder.manifest, left())

        def is_over() -> bool:
            if folder:
                folder.commit()
            return left() <= 0 or (all_or_nothing and tally.total["undecided"] > 0)

        publish(tally.result())  # so that an earlier verdict cannot pass for this run's
        run = _Run(plan, folder, tally, watchers.progress)
        examiner = Examiner(plan, key_of(plan), out and out.absolute())
        settings = Settings(timeout, tuple(modules_of(*plan.engines)))
        try:
            with _backend(jobs, scheduler, left()) as backend, closing(run.jobs(sources)) as work:
                if watchers.announce:
                    watchers.announce(plan, sources, backend, left())
                with closing(backend.run(examiner.settle, work, settings, is_over)) as ends:
                    for (cell, items, _), ended in ends:
                        found = ended.unless_bad_input().value
                        run.keep(*(found or (undecided(cell, items, str(ended.problem)), False)))
        except KeyboardInterrupt:
            raise Interrupted(tally.result()) from None
        if folder:
            folder.commit(now=True)
        result = _with_best_covering(tally.result(), left())
        if out:
            publish(result := with_saved_counterexample(result, out))
        return result


def _backend(jobs: int, scheduler: str | None, seconds: float) -> AbstractContextManager[Backend]:
    if scheduler is None:
        return locally(jobs)
    from ocp_verify.sweep.cluster import on_cluster

    return on_cluster(scheduler, seconds)


def _looked_into(plan: Plan, timeout: float | None, stop: Callable[[], bool]) -> Plan:
    """Learn what the user's code offers, and refuse an option that would then check nothing."""
    chosen = plan.reduction
    if chosen.is_users:
        with closing(Pool()) as pool:
            limit = timeout and max(timeout, 5)
            ends = list(pool.run(looked_into, [chosen], timeout=limit, stop=stop))
        if not ends or (found := ends[0][1].unless_bad_input().value) is None:
            problem = ends[0][1].problem if ends else "the time limit for the whole run passed"
            raise LimitError(f"your code did not finish loading, so nothing was checked: {problem}")
        chosen = found
    if chosen.own_maps and (sys.flags.optimize or os.environ.get("PYTHONOPTIMIZE", "").strip("0")):
        raise InputError("Python's -O, or PYTHONOPTIMIZE, would skip the asserts in your maps")
    if plan.coverings and not chosen.maps.backward:
        raise InputError(
            f"--coverings needs a backward map, and the reduction {chosen.name} has none"
        )
    return replace(plan, reduction=chosen)


class _Run:
    def __init__(
        self,
        plan: Plan,
        folder: Folder | None,
        tally: Tally,
        progress: Callable[[Counts], None] | None,
    ) -> None:
        self._plan, self._folder, self._tally, self._progress = plan, folder, tally, progress

    def jobs(self, sources: Range) -> Generator[Job | Wait, None, None]:
        """Yield what is still to do, counting what is stored on the way."""
        count = 0
        with closing(sources.chunks()) as chunks:
            for chunk in chunks:
                if chunk is WAIT:
                    yield WAIT
                    continue
                count += len(chunk.keys)
                stored = self._folder.get(chunk.keys) if self._folder else [None] * len(chunk.keys)
                for key, row in zip(chunk.keys, stored, strict=True):
                    if row and self._needs_no_worker(row):
                        self._count(row, reused=True)
                    else:
                        yield chunk.cell, key, row
                if any(stored):
                    yield WAIT
        self._tally.enumerated = count

    def _needs_no_worker(self, stored: Row) -> bool:
        """A certificate counts as it is only under the seal that it got when it was checked."""
        confirmed = not self._plan.certify or bool(stored.seal and stored.bundle)
        return confirmed and not self._plan.reduction.is_users

    def keep(self, row: Row, reused: bool) -> None:
        if self._folder:
            self._folder.put(row)
        self._count(row, reused=reused)

    def _count(self, row: Row, *, reused: bool) -> None:
        self._tally.add(row, reused=reused)
        if self._progress:
            self._progress(self._tally.counts())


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
