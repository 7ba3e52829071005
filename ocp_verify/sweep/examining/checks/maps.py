"""The checks of the two witness maps, which are the halves of a reduction's proof."""

from collections.abc import Iterable
from typing import Self

from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, InternalError, known_to_exist
from ocp_verify.sweep.examining.checks.check import Check
from ocp_verify.sweep.examining.coverings import coverings, latest_first, other_orders
from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.outcomes import Failure, Order
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.workers import now_running

MAX_OTHER_WITNESSES = 20


class Forward(Check):
    """`forward` turns the witness from `solve` into a covering within the budget."""

    name = "forward"
    counted = (name,)
    witness_map = "forward"
    runs_after = ("completeness", "witness")

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.reduction.forward else []

    def run(self, subject: Subject) -> Failure | None:
        try:
            order, fault = subject.forward
        except InputError as error:
            if subject.failure is None:  # otherwise it must not hide the counterexample
                raise
            order, fault = None, str(error)
        return None if fault is None else Failure("witness", "the checker", fault, order)

    @property
    def title(self) -> str:
        return f"forward map: {self.plan.problem.witness} to covering"

    def method(self, result: SweepResult) -> str:
        return f"one {self.plan.problem.witness} each{_with_asserts(self.plan)}"


class Backward(Check):
    """`backward` turns each engine's covering into a witness."""

    name = "backward"
    counted = (name,)
    witness_map = "backward"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.reduction.backward else []

    def run(self, subject: Subject) -> Failure | None:
        for engine, said in subject.answers.items():
            orders = [known_to_exist(said.order, "the covering")]
            # Engines tend to list the edges as `build` does, which hides a reliance on that.
            if self.plan.reduction.user and engine == self.plan.engines[-1]:
                orders.append(latest_first(subject.image, orders[0]))
            failure = _mapped_back(subject, engine, dict.fromkeys(orders))
            if failure:
                return failure
        return None

    @property
    def title(self) -> str:
        return f"backward map: covering to {self.plan.problem.witness}"

    def method(self, result: SweepResult) -> str:
        also = ", and one more order" if self.plan.reduction.user else ""
        return f"one covering from each engine{also}{_with_asserts(self.plan)}"


class Coverings(Check):
    """`backward` also turns other coverings, which the SAT solver lists, into witnesses."""

    name = "coverings"
    counted = (name,)
    witness_map = "backward"
    title = "backward map, on more coverings"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.coverings else []

    def run(self, subject: Subject) -> Failure | None:
        now_running("the search for coverings")
        for order in coverings(subject.image, subject.budget):
            if len(subject.coverings) == self.plan.coverings:
                return None
            subject.coverings.append(order)
            failure = _mapped_back(subject, "sat", [order])
            if failure:
                return failure
            now_running("the search for coverings")
        if not subject.coverings:
            raise InternalError("the SAT encoding has no covering of a yes-instance")
        subject.has_no_other_coverings = True
        return None

    def method(self, result: SweepResult) -> str:
        return (
            f"{plural(result.coverings, 'covering')}, up to {self.plan.coverings:,} each; "
            f"{result.all_coverings:,} had no others"
        )


class OtherOrders(Check):
    """`backward` does not depend on the order of the steps that do not wait for each other."""

    name = "other-orders"
    counted = (name,)
    witness_map = "backward"
    title = "backward map, on other orders"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.coverings else []

    def applies(self, subject: Subject) -> bool:
        return any(any(other_orders(subject.image, order)) for order in subject.coverings)

    def run(self, subject: Subject) -> Failure | None:
        for order in subject.coverings:
            failure = _mapped_back(subject, "sat", other_orders(subject.image, order))
            if failure:
                return failure
        return None

    def method(self, result: SweepResult) -> str:
        return "each step as early and as late as it can come"

    def due(self, result: SweepResult) -> int:
        return 0  # not every covering has another order


class OtherWitnesses(Check):
    """`forward` also works on the witnesses that `backward` gave, if they have the same type.

    `forward` is promised only the witness from `solve`, so a failure here is just a warning.
    """

    name = "other-witnesses"
    counted = (name,)
    only_warns = True
    title = "forward map, on other witnesses"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        reduction = plan.reduction
        return [cls(plan)] if reduction.user and reduction.forward and reduction.backward else []

    def applies(self, subject: Subject) -> bool:
        return bool(self._others(subject))

    def run(self, subject: Subject) -> Failure | None:
        for witness in self._others(subject):
            try:
                _, fault = subject.witnesses.forward(witness)
            except InputError as error:
                fault = str(error)
            if fault:
                return Failure("witness", "the checker", fault)
        return None

    def _others(self, subject: Subject) -> list[object]:
        distinct = [subject.witness]
        for witness in subject.witnesses.accepted:
            is_alike = type(witness) is type(subject.witness)
            if is_alike and not any(_are_equal(witness, seen) for seen in distinct):
                distinct.append(witness)
            if len(distinct) > MAX_OTHER_WITNESSES:
                break
        return distinct[1:]

    def method(self, result: SweepResult) -> str:
        return "those that the backward map gave"

    def due(self, result: SweepResult) -> int:
        return 0  # `backward` may give only the witness from `solve`


def _are_equal(first: object, second: object) -> bool:
    try:
        return bool(first == second)
    except Exception:  # as for two arrays of NumPy's
        return False


def _mapped_back(subject: Subject, engine: str, orders: Iterable[Order]) -> Failure | None:
    for order in orders:
        fault = subject.witnesses.backward(order)
        if fault:
            return Failure("witness", engine, fault, order)
    return None


def _with_asserts(plan: Plan) -> str:
    return ", with the map's asserts" if plan.reduction.user else ""
