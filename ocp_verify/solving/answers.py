"""Answers about an instance. Every covering in one has passed the plain checker."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ocp_verify.engines.heuristics import lower_bound
from ocp_verify.model.costs import LIMIT, LIMIT_BITS
from ocp_verify.model.covering import check_covering, order_cost
from ocp_verify.model.display import ShortRepr
from ocp_verify.model.errors import InternalError, LimitError, quote
from ocp_verify.model.hypergraph import Order
from ocp_verify.model.instance import Instance
from ocp_verify.solving.registry import HEURISTICS
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Simplified, simplify

_REPORTING_SHARE = 10
"""Between two progress reports, search at least this many times as long as a report takes."""


@dataclass(frozen=True, repr=False)
class Decision(ShortRepr):
    """The result of `decide`. `answer` is "yes", "no" or "unknown".

    For "yes", `order` is a covering within the budget and `cost` is its cost. `reason` explains
    "unknown", or names a required label that is in no edge. `certificate` is the folder that was
    written, if any.
    """

    answer: Literal["yes", "no", "unknown"]
    order: tuple[str, ...] | None = None
    cost: int | None = None
    reason: str | None = None
    certificate: str | None = None

    def __bool__(self) -> bool:
        """Return True for "yes" and False for "no". For "unknown", raise `LimitError`."""
        if self.answer == "unknown":
            raise LimitError(f"the answer is unknown, so neither true nor false: {self.reason}")
        return self.answer == "yes"


@dataclass(frozen=True, repr=False)
class Solution(ShortRepr):
    """The result of `solve`. `status` is "optimal", "feasible", "infeasible" or "unknown".

    `order` is the best covering found, and `cost` is its cost. No covering costs less than
    `lower_bound`. `reason` says why the search ended early. `certificate` is the folder that was
    written, if any.
    """

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    cost: int | None = None
    lower_bound: int | None = None
    order: tuple[str, ...] | None = None
    reason: str | None = None
    certificate: str | None = None

    @property
    def stopped(self) -> bool:
        """Whether a limit or a crash cut the work short."""
        return self.reason is not None and self.status != "infeasible"


def recost(instance: Instance, order: Order, budget: int) -> tuple[tuple[str, ...], int]:
    """Return the edge names of an engine's covering, and its cost by the plain checker."""
    checked = check_covering(instance, [instance.edge_names[edge] for edge in order], budget)
    if not checked.ok or checked.cost is None:
        raise InternalError(f"the engine's covering failed the check: {checked.reason}")
    return tuple(step.edge for step in checked.steps if step.residual), checked.cost


def why_infeasible(instance: Instance) -> str | None:
    label = instance.graph.uncoverable
    if label is None:
        return None
    return f"required label {quote(instance.labels[label])} is in no edge"


def decide_with(search: Search, instance: Instance, budget: int) -> Decision:
    order = search.decide(budget)
    if order is None:
        return Decision("no", reason=why_infeasible(instance))
    return Decision("yes", *recost(instance, order, budget))


def decide_here(instance: Instance, budget: int, engine: str, *, raw: bool = False) -> Decision:
    """Decide in this process, with no time limit."""
    search = Search(simplify(instance.graph, raw=raw), engine, raw=raw)
    return decide_with(search, instance, budget)


def improving(
    instance: Instance, engine: str, *, raw: bool = False, simplified: Simplified | None = None
) -> Iterator[Solution]:
    """Yield better and better solutions in this process. The last one is final."""
    reason = why_infeasible(instance)
    if reason:
        yield Solution("infeasible", reason=reason)
        return
    if engine in HEURISTICS:
        yield _baseline(instance, engine)
        return
    search = Search(simplified or simplify(instance.graph, raw=raw), engine, raw=raw)
    next_report = 0.0
    reported_bounds = None
    for _ in search.minimise():
        began = time.monotonic()
        if began < next_report:
            continue
        bounds = search.lower(), search.upper()
        if bounds != reported_bounds:
            reported_bounds = bounds
            yield _so_far(instance, search, "feasible")
        next_report = began + _REPORTING_SHARE * (time.monotonic() - began)
    final = _so_far(instance, search, "optimal")
    if final.cost is None:
        raise LimitError(f"the optimum is 2^{LIMIT_BITS} or more, which is the limit on costs")
    if final.cost != final.lower_bound:
        raise InternalError("the engine's lower bound is not the cost of its best covering")
    yield final


def _baseline(instance: Instance, name: str) -> Solution:
    found = HEURISTICS[name](instance.graph)
    if order_cost(instance.graph, found) >= LIMIT:
        raise LimitError(f"{name} costs 2^{LIMIT_BITS} or more, which is the limit on costs")
    order, cost = recost(instance, found, LIMIT)
    bound = lower_bound(instance.graph)
    return Solution("optimal" if cost == bound else "feasible", cost, bound, order)


def _so_far(instance: Instance, search: Search, status: Literal["optimal", "feasible"]) -> Solution:
    lower = min(search.lower(), LIMIT)
    if search.upper() >= LIMIT:
        return Solution("unknown", lower_bound=lower)
    order, cost = recost(instance, search.order(), search.upper())
    return Solution(status, cost, lower, order)


def solve_here(instance: Instance, engine: str, *, raw: bool = False) -> Solution:
    """Optimise in this process, with no time limit."""
    *_, final = improving(instance, engine, raw=raw)
    return final
