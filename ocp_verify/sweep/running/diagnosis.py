"""Look more closely at the counterexamples that a summary explains."""

from collections.abc import Callable
from dataclasses import replace

from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, InternalError, LimitError, known_to_exist
from ocp_verify.reductions.protocol import Source
from ocp_verify.reductions.rearranging import (
    Arrangement,
    arranged,
    nearer_arrangements,
    rearrangements,
)
from ocp_verify.solving.run import run_solve
from ocp_verify.sweep.findings import Counterexample
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.running.backends import Local, Settings
from ocp_verify.sweep.running.conditions import Clock
from ocp_verify.sweep.running.jobs import Examiner, Job
from ocp_verify.workers import Pool

BEST_COVERING_SECONDS = 2
REORDERING_SECONDS = 20


def near_the_listed_order(
    found: Counterexample, examiner: Examiner, pool: Pool, settings: Settings, seconds: float
) -> Counterexample:
    """Undo the swaps of a rearranged counterexample for as long as it fails in the same way."""
    listed = found.listed_as
    if listed is None:
        return found
    clock = Clock(min(seconds, REORDERING_SECONDS))
    passing = {listed.key}

    def failure_on(source: Source) -> Counterexample | None:
        if source.key in passing:
            return None
        job: Job = (source.cell, source.key, None, listed.key)
        ends = Local(pool, 1).run(examiner.examine, [job], settings, clock.has_run_out)
        for _, ended in list(ends):
            outcome = None if ended.reason else ended.value
            if outcome and outcome.failure and outcome.failure.broken == found.broken:
                return outcome.counterexample(source, with_instance=True)
        passing.add(source.key)
        return None

    arrangement = _arrangement_of(found.source, listed)
    has_moved = True
    while has_moved and not clock.has_run_out():
        has_moved = False
        for nearer in nearer_arrangements(arrangement):
            source = arranged(listed, nearer)
            failure = found if source == found.source else failure_on(source)
            if failure:
                found = replace(failure, listed_as=listed)
                arrangement = nearer
                has_moved = True
                break
    return found


def _arrangement_of(source: Source, listed: Source) -> Arrangement:
    return next(how for how, other in rearrangements(listed) if other == source)


def with_best_covering(found: Counterexample, seconds: float) -> Counterexample:
    """If the image has no covering within its budget, add its best covering to the report.

    Raises `InternalError` if the best covering is within the budget after all.
    """
    if found.broken != "completeness" or found.instance is None or seconds <= 0:
        return found
    best = run_solve(found.instance, "auto", raw=False, timeout=min(seconds, BEST_COVERING_SECONDS))
    if best.status == "infeasible":
        return replace(found, reason=f"{found.reason}; {best.reason}")
    if best.cost is None:
        return found
    if best.cost <= known_to_exist(found.instance.budget, "the budget"):
        raise InternalError(f"{found.engine} says no, yet the checker accepts a covering")
    which = "best covering" if best.status == "optimal" else "best covering found"
    reason = f"{found.reason}; its {which} costs {readable(best.cost)}"
    return replace(found, order=best.order, reason=reason)


def with_recurrence(
    found: Counterexample, check_alone: Callable[[Source], SweepResult]
) -> Counterexample:
    """Check the source alone, as its replay command would, and note whether it fails again."""
    try:
        again = check_alone(found.source)
    except (InputError, LimitError):  # the counterexample stands, whatever a further run does
        return found
    if not again.failed and not again.ok:
        return found
    return replace(found, recurs=again.failed > 0)
