"""Look more closely at the counterexamples that a summary explains."""

from collections.abc import Callable
from dataclasses import replace

from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, InternalError, LimitError, known_to_exist
from ocp_verify.reductions.protocol import Source
from ocp_verify.reductions.rearranging import (
    arranged,
    nearer_arrangements,
    rearrangements,
)
from ocp_verify.solving.run import run_solve
from ocp_verify.sweep.findings import Counterexample
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.running.conditions import Clock
from ocp_verify.sweep.running.jobs import Examiner, Job
from ocp_verify.sweep.running.ledger import Ledger

BEST_COVERING_SECONDS = 2
REORDERING_SECONDS = 20


def near_the_listed_order(
    found: Counterexample, examiner: Examiner, ledger: Ledger
) -> Counterexample:
    """Undo the swaps of a rearranged counterexample for as long as it fails in the same way."""
    listed = found.listed_as
    if listed is None:
        return found
    clock = Clock(min(ledger.clock.left(), REORDERING_SECONDS))
    places = ledger.sources.sorted_tuples
    passing = {listed.key}

    def failure_on(source: Source) -> Counterexample | None:
        if source.key in passing:
            return None
        job: Job = (source.cell, source.key, None, listed.key)
        ends = ledger.here.run(examiner.examine, [job], ledger.settings, clock.has_run_out)
        for _, ended in list(ends):
            outcome = None if ended.reason else ended.value
            if outcome and outcome.failure and outcome.failure.broken == found.broken:
                return outcome.counterexample(source, with_instance=True)
        passing.add(source.key)
        return None

    arrangement = next(
        how for how, other in rearrangements(listed, places) if other == found.source
    )
    has_moved = True
    while has_moved and not clock.has_run_out():
        has_moved = False
        for nearer in nearer_arrangements(arrangement):
            source = arranged(listed, nearer, places)
            failure = found if source == found.source else failure_on(source)
            if failure:
                found = replace(failure, listed_as=listed)
                arrangement = nearer
                has_moved = True
                break
    return found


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
