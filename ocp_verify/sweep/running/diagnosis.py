"""Look more closely at the counterexamples that a summary explains."""

from collections.abc import Callable
from dataclasses import replace

from ocp_verify.model.costs import readable
from ocp_verify.model.errors import InputError, InternalError, LimitError, known_to_exist
from ocp_verify.reductions.protocol import Source
from ocp_verify.solving.run import run_solve
from ocp_verify.sweep.findings import Counterexample
from ocp_verify.sweep.results import SweepResult

BEST_COVERING_SECONDS = 2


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
