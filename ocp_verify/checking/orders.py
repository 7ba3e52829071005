"""Check a covering, however it is written down."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from ocp_verify.formats.order_text import line_of_a_count, order_in
from ocp_verify.formats.orders import Rows, read_order
from ocp_verify.model.costs import LIMIT, readable, step_cost
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.model.errors import InputError, InputWarning, LimitError, quote
from ocp_verify.model.instance import Instance
from ocp_verify.workers import call_apart


def check_order(instance: Instance, order: Iterable[object], rows: Rows) -> Checked:
    """Check edge names or row numbers. The cost is given even if it is above the budget."""
    if not isinstance(order, Iterable):
        raise InputError(f"the order is {quote(order)}; it must be a list of edges")
    names = read_order(order, instance.edge_numbers, rows)
    checked = check_covering(instance, names, instance.budget)
    covered = {label for step in checked.steps for label in step.residual}
    has_every_step = len(checked.steps) == len(names)  # it has none if an edge is unknown
    cost = sum(step_cost(step.weight) for step in checked.steps)
    if has_every_step and instance.required <= covered and cost <= LIMIT:
        return replace(checked, cost=cost)
    return replace(checked, cost=None)


def check_output(
    instance: Instance, text: str, rows: Rows, timeout: float | None, header: int | None
) -> Checked:
    """Check a list of edges, or what a solver printed. A cost that it states must be right."""
    said = order_in(text, instance.edge_numbers, rows, header)
    checked = within(timeout, partial(check_order, instance, said.order or (), rows))
    line = line_of_a_count(text) if header is None else None
    if line and check_output(instance, text, rows, timeout, line).ok != checked.ok:
        doubt = f"line {line} is taken as a step; if it counts the steps, give --header {line}"
        warnings.warn(f"{doubt}, which changes the verdict", InputWarning, stacklevel=2)
    if not checked.ok or said.cost is None or said.cost == checked.cost:
        return checked
    rounding = said.rounding_of(checked.cost or 0)
    if rounding:
        raise InputError(rounding)
    reason = f"the order costs {readable(checked.cost or 0)}, which is not the stated cost"
    return replace(checked, ok=False, reason=reason)


def within(timeout: float | None, check: Callable[[], Checked]) -> Checked:
    """Run a check. With a time limit it runs in a worker, and a time-out raises `LimitError`."""
    if timeout is None:
        return check()
    ended = call_apart(check, timeout=timeout)
    if ended.value is None:
        raise LimitError(ended.reason)
    return ended.value
