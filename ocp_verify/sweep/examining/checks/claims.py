"""The checks of what a built-in reduction claims beyond the answer: its optimum and its lemmas."""

from typing import Self

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError, known_to_exist
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.examining.checks.check import Check, by_method
from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.outcomes import Failure
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.workers import now_running


class Optimum(Check):
    """An engine finds no covering below the stated optimum, which `forward` reaches."""

    counted = ("optimum",)

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan, engine) for engine in plan.engines if plan.reduction.least_cost]

    def __init__(self, plan: Plan, engine: str) -> None:
        super().__init__(plan, engine)
        self.name = f"{engine}-below"

    def run(self, subject: Subject) -> Failure | None:
        optimum = known_to_exist(subject.optimum, "the optimum")
        stated = f"the stated optimum, {readable(optimum)}"
        cheaper = subject.questions.with_shortcuts(self.engine, optimum - 1)
        if cheaper.order is not None:
            reason = f"a covering costs less than {stated}"
            return Failure("tightness", self.engine, reason, cheaper.order)
        order, _ = subject.forward
        if not check_covering(subject.image, order or (), optimum):
            return Failure("tightness", "the checker", f"`forward` does not reach {stated}", order)
        subject.record.append(f"{self.name}={cheaper.method}")
        if self.engine == self.plan.engines[-1]:  # so it holds for every engine
            subject.record.append("optimum")
        return None

    @property
    def title(self) -> str:
        optimum = "the budget" if self.plan.reduction.has_lemmas else "as stated"
        return f"the optimum is {optimum} ({self.engine.upper()})"

    def method(self, result: SweepResult) -> str:
        method = by_method(result.means(self.name), raw=False)
        return f"a second question, with shortcuts: {method}" if self.plan.raw else method


class Lemmas(Check):
    """No covering within the budget breaks one of the paper's three lemmas."""

    name = "lemmas"
    counted = (name,)
    title = "Lemmas 1 to 3 hold"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.lemmas and plan.reduction.has_lemmas else []

    def applies(self, subject: Subject) -> bool:
        return True

    def run(self, subject: Subject) -> Failure | None:
        from ocp_verify.sweep.examining import lemmas

        now_running("the queries for the lemmas")
        m = _three_partition(subject).m
        for lemma, order in lemmas.violations(subject.image, m, subject.budget):
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return Failure("lemma", "sat", reason, order)
        return None

    def method(self, result: SweepResult) -> str:
        return "SAT finds no violation within the budget"

    def due(self, result: SweepResult) -> int:
        return result.instances


class LoosenedLemmas(Check):
    """The queries for the lemmas do find violations under a larger budget."""

    name = "loosened"
    counted = (name,)
    tests_ocp_verify = True
    title = "the check of the lemmas can fail"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan) for _ in Lemmas.of(plan)]

    def run(self, subject: Subject) -> None:
        from ocp_verify.sweep.examining import lemmas

        lemmas.confirm_queries_can_fail(subject.image, _three_partition(subject))

    def method(self, result: SweepResult) -> str:
        return "SAT finds violations under a larger budget"


def _three_partition(subject: Subject) -> ThreePartition:
    if not isinstance(subject.source, ThreePartition):
        raise EngineError("the lemmas are about 3-Partition")
    return subject.source
