"""Compare an OCP solver's answer with the exact one."""

from dataclasses import dataclass, replace
from decimal import MAX_EMAX, Context
from fractions import Fraction
from typing import Literal, get_args

from ocp_verify.formats.solver_output import EXACT_FLOATS, Said
from ocp_verify.model.costs import LIMIT, LIMIT_BITS, exact
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import LimitError, known_to_exist
from ocp_verify.model.instance import Instance

WrongResult = Literal[
    "invalid_covering",
    "cost_mismatch",
    "false_optimality",
    "suboptimal",
    "below_optimum",
    "wrong_answer",
]
FaultKind = Literal[WrongResult, "invalid_model", "crash", "timeout", "unreadable_output"]
_WRONG_COSTS = ("cost_mismatch", "false_optimality", "suboptimal", "below_optimum")


@dataclass(frozen=True)
class Verdict:
    """The verdict on one answer.

    "declined" means that the solver left the question open, and "unjudged" that we could not check
    its answer.
    """

    kind: FaultKind | Literal["right", "declined", "unjudged"]
    reason: str = ""
    cost: Fraction | None = None
    """The cost of an accepted answer to an optimisation question."""
    checked: Literal["order", "model"] | None = None
    """What came with an accepted answer, and was checked."""
    complaint: str = ""
    """An error message or an odd exit status that came with an accepted answer."""

    @property
    def is_fault(self) -> bool:
        return self.kind not in ("right", "declined", "unjudged")

    @property
    def is_wrong(self) -> bool:
        """Whether the solver gave an answer, and that is false."""
        return self.kind == "invalid_model" or self.kind in get_args(WrongResult)


def judge(
    instance: Instance, optimum: int | None, said: Said, *, heuristic: bool, decide: bool = False
) -> Verdict:
    """Judge an answer. `optimum` is None for an infeasible instance.

    With `decide` the solver was asked yes or no. Without, it may answer either question.
    """
    verdict = _judge(instance, optimum, said, heuristic=heuristic, decide=decide)
    if verdict.kind not in _WRONG_COSTS or said.float_text is None or said.cost is None:
        return verdict
    if said.cost.denominator == 1 and said.cost < EXACT_FLOATS:
        return verdict
    real = optimum if said.order is None else _real_cost(instance, replace(said, cost=None), None)
    is_about_the_cost = said.order is None or verdict.kind == "cost_mismatch"
    if is_about_the_cost and isinstance(real, int | Fraction):
        rounding = said.rounding_of(int(real))
        if rounding:
            return replace(verdict, reason=rounding)
    hint = "it gives its cost as a float, which can lose digits, so use integers"
    return replace(verdict, reason=f"{verdict.reason}; {hint}")


def _judge(
    instance: Instance, optimum: int | None, said: Said, *, heuristic: bool, decide: bool
) -> Verdict:
    if said.status == "unknown":
        return Verdict("declined")
    budget = instance.budget
    within = optimum is not None and (budget is None or optimum <= budget)
    truth = "there is no covering" if optimum is None else f"the optimum is {exact(optimum)}"
    if budget is not None:
        truth += f" and the budget {exact(budget)}"
    word = "yes" if said.status == "satisfiable" else said.status
    wrong = Verdict("wrong_answer", f"it says {word}, but {truth}")
    if said.status in ("infeasible", "no"):
        return wrong if within else Verdict("right")
    # From a heuristic that was not asked yes or no, "satisfiable" only means "here is a covering".
    means_yes = said.status == "satisfiable" and (decide or not heuristic)
    says_yes = said.status == "yes" or means_yes
    deciding = says_yes and budget is not None
    if optimum is None or (deciding and not within):
        return wrong

    cost = _real_cost(instance, said, budget if deciding else None)
    if isinstance(cost, Verdict):
        return cost
    if said.lower_bound is not None and said.lower_bound > optimum:
        bound = _show(said.lower_bound)
        return Verdict("false_optimality", f"its lower bound is {bound}, but {truth}")
    if cost is None and deciding:  # a bare yes, which is true
        return Verdict("right")
    if cost is None:
        return Verdict("unreadable_output", "it gives neither a cost nor an order")

    right = Verdict("right", checked=None if said.order is None else "order")
    gives = f"it gives the cost {said.float_text or _show(cost)}"
    over = budget is not None and cost > budget
    if cost < optimum:
        return Verdict("below_optimum", f"{gives}, but {truth}")
    if deciding:
        return Verdict("invalid_covering", f"{gives}, but {truth}") if over else right
    if cost > optimum and not heuristic:
        if said.status == "optimal":
            return Verdict("false_optimality", f"{gives} as optimal, but {truth}")
        return Verdict("suboptimal", f"{gives}, but {truth}; --heuristic accepts such answers")
    if cost > optimum and said.order is None:
        return Verdict("unjudged", f"{gives}, above the optimum, and no order to check that by")
    if decide and over and (within or said.status != "optimal"):
        return Verdict("declined")  # a covering above the budget decides nothing
    return replace(right, cost=cost)


def _real_cost(instance: Instance, said: Said, budget: int | None) -> Fraction | Verdict | None:
    """Cost the solver's order if it gives one, or say what is wrong with it."""
    if said.order is None:
        return said.cost
    try:
        checked = check_covering(instance, said.order, budget)
        if not checked.ok:
            return Verdict("invalid_covering", str(checked.reason))
        real = known_to_exist(checked.cost, "the cost of a valid order")
        shown = exact(real)
    except LimitError:
        real = LIMIT
        shown = f"2^{LIMIT_BITS} or more"
    if said.cost is not None and said.cost != real:
        stated = said.float_text or _show(said.cost)
        return Verdict("cost_mismatch", f"it gives the cost {stated}, but its order costs {shown}")
    return Fraction(real)


def _show(cost: Fraction) -> str:
    if cost.denominator == 1:
        return exact(cost.numerator)
    return str(Context(prec=40, Emax=MAX_EMAX).divide(cost.numerator, cost.denominator))
