"""Load a user's reduction before a sweep, in a worker and under the time limits."""

from dataclasses import replace
from functools import partial

from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.shipping import reads
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.conditions import Clock
from ocp_verify.sweep.running.jobs import require_asserts
from ocp_verify.workers import Pool

_LEAST_LOADING_SECONDS = 5


def loaded_plan(
    plan: Plan, pool: Pool, timeout: float | None, clock: Clock
) -> tuple[Plan, Reads | None]:
    """Load the user's code, and refuse an option that would check nothing with it."""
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
        require_asserts(reduction)
    if plan.coverings and not reduction.backward:
        raise InputError(f"--coverings needs a backward map, and {reduction.title} has none")
    return replace(plan, reduction=reduction), read


def _load(reduction: AnyReduction) -> tuple[AnyReduction, Reads]:
    reads.start()
    loaded = reduction.loaded()
    require_asserts(loaded)
    return loaded, reads.so_far()
