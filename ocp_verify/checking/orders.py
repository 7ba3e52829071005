"""Check a covering, however it is written down."""

import re
from collections.abc import Iterable
from dataclasses import replace

from ocp_verify.formats.instance_json import parse_json, unboxed
from ocp_verify.formats.orders import Rows, read_order, split_names
from ocp_verify.formats.solver_output import (
    Patterns,
    UnreadableError,
    has_answer,
    read_output,
)
from ocp_verify.model.costs import LIMIT, parse_budget, readable, step_cost
from ocp_verify.model.covering import Checked, check_covering
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance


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


def check_output(instance: Instance, text: str, rows: Rows) -> Checked:
    """Check a list of edges, or what a solver printed. A cost that it states must be right."""
    order, stated = _order_in(text, instance, rows)
    checked = check_order(instance, order, rows)
    if checked.ok and stated is not None and stated != checked.cost:
        reason = f"the order costs {readable(checked.cost or 0)}, which is not the stated cost"
        return replace(checked, ok=False, reason=reason)
    return checked


def _order_in(text: str, instance: Instance, rows: Rows) -> tuple[Iterable[object], object]:
    """Give the order, and the cost that is stated with it, if any."""
    known = instance.edge_numbers
    # An edge may have any name, so the text is first tried as plain names.
    names = [name if name in known else name.strip() for name in re.split("[,\n]", text)]
    names = [name for name in names if name]
    if all(name in known for name in names):
        return names, None
    with_commas = split_names(text, known)
    if with_commas:
        return with_commas, None
    try:
        if has_answer(text):
            said = read_output(text, Patterns(), known, rows)
            if said.order is None:
                raise InputError(f"the solver says {said.status}, and gives no order to check")
            return said.order, said.cost
    except UnreadableError as error:
        raise InputError(str(error)) from None
    if text.lstrip().startswith(("[", "{")):
        return _order_in_json(parse_json(text))
    words: list[str] = []
    for name in names:
        words += [name] if name in known else name.split()
    return words, None


def _order_in_json(data: object) -> tuple[list[object], int | None]:
    if isinstance(data, list):
        return data, None
    if not isinstance(data, dict) or not isinstance(data.get("order"), list):
        raise InputError('expected a list of edge names, or an object with one under "order"')
    if data.get("cost") is None:
        return data["order"], None
    return data["order"], parse_budget(unboxed(data["cost"]))
