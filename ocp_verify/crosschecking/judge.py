"""Hold an OCP solver's answer to the exact one."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from ocp_verify.crosschecking.reading import Said
from ocp_verify.model.costs import LIMIT, LIMIT_BITS, exact
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import LimitError
from ocp_verify.model.instance import Instance

Kind = Literal[
    "invalid_covering",
    "cost_mismatch",
    "false_optimality",
    "suboptimal",
    "below_optimum",
    "wrong_answer",
    "invalid_model",
    "crash",
    "timeout",
    "unreadable_output",
]


@dataclass(frozen=True)
class Verdict:
    """`declined`: the solver said unknown. `unjudged`: we had no exact answer."""

    kind: Kind | Literal["right", "declined", "unjudged"]
    reason: str = ""
    cost: Fraction | None = None
    """The cost of an accepted answer to an optimisation question."""

    @property
    def is_fault(self) -> bool:
        return self.kind not in ("right", "declined", "unjudged")


def judge(instance: Instance, optimum: int | None, said: Said, *, heuristic: bool) -> Verdict:
    """Judge an answer. `optimum` is None for an infeasible instance."""
    if said.status == "unknown":
        return Verdict("declined")
    budget = instance.budget
    within = optimum is not None and (budget is None or optimum <= budget)
    truth = "there is no covering" if optimum is None else f"the optimum is {exact(optimum)}"
    if budget is not None:
        truth += f" and the budget {exact(budget)}"
    if said.status in ("infeasible", "no"):
        return (
            Verdict("wrong_answer", f"it says {said.status}, but {truth}")
            if within
            else Verdict("right")
        )
    deciding = said.status == "yes" and budget is not None and not heuristic
    if optimum is None or (deciding and not within):
        return Verdict("wrong_answer", f"it says {said.status}, but {truth}")

    cost = said.cost
    if said.order is not None:
        try:
            checked = check_covering(instance, said.order, budget if deciding else None)
            real = checked.cost or 0
            if not checked.ok:
                return Verdict("invalid_covering", str(checked.reason))
            shown = exact(real)
        except LimitError:
            real, shown = LIMIT, f"2^{LIMIT_BITS} or more"
        if cost is not None and cost != real:
            return Verdict(
                "cost_mismatch", f"it gives the cost {_show(cost)}, but its order costs {shown}"
            )
        cost = Fraction(real)
    if cost is None:
        return (
            Verdict("right")
            if deciding
            else Verdict("unreadable_output", "it gives neither a cost nor an order")
        )

    gives = f"it gives the cost {_show(cost)}"
    if cost < optimum:
        return Verdict("below_optimum", f"{gives}, but {truth}")
    if deciding:
        over = cost > (budget or 0)
        return Verdict("invalid_covering", f"{gives}, but {truth}") if over else Verdict("right")
    if cost > optimum and not heuristic:
        if said.status == "optimal":
            return Verdict("false_optimality", f"{gives} as optimal, but {truth}")
        return Verdict("suboptimal", f"{gives}, but {truth}; --heuristic accepts such answers")
    if said.lower_bound is not None and said.lower_bound > optimum and not heuristic:
        return Verdict(
            "false_optimality", f"its lower bound is {_show(said.lower_bound)}, but {truth}"
        )
    return Verdict("right", cost=cost)


def _show(cost: Fraction) -> str:
    whole = exact(cost.numerator)
    return whole if cost.denominator == 1 else f"{whole}/{exact(cost.denominator)}"
