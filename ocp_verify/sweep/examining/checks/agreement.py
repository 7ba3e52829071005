"""The check that a sweep exists for: an engine's answer on the image is that of the source."""

from contextlib import suppress
from typing import Self

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import InputError, InternalError, known_to_exist
from ocp_verify.reductions.choice import built_in_reductions
from ocp_verify.sweep.examining.answers import Answer
from ocp_verify.sweep.examining.checks.check import Check, by_method
from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.findings import CHANGED_ANSWERS
from ocp_verify.sweep.outcomes import Failure, Order
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import SweepResult
from ocp_verify.workers import known_so_far

_ENGINES = {
    "sat": "SAT engine (CaDiCaL)",
    "smt": "SMT engine (Z3)",
    "dp": "DP engine",
    "lp": "LP engine",
}


class Agreement(Check):
    runs_after = CHANGED_ANSWERS

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan, engine) for engine in plan.engines]

    def __init__(self, plan: Plan, engine: str) -> None:
        super().__init__(plan, engine)
        self.name = engine

    def applies(self, subject: Subject) -> bool:
        return True

    def run(self, subject: Subject) -> Failure | None:
        covering = self._ask(subject).order
        source_is_yes = subject.kind == "yes"
        image_is_yes = covering is not None
        if source_is_yes and not image_is_yes:
            return Failure("completeness", self.engine, _no_covering(subject))
        if image_is_yes and not source_is_yes:
            return Failure("soundness", self.engine, _no_witness(subject), covering)
        return None

    def _ask(self, subject: Subject) -> Answer:
        """Get the engine's answer. Raise if an earlier engine gave the other one."""
        said = self._stored_answer(subject) or subject.questions.at_the_budget(self.engine)
        subject.answers[self.engine] = said
        subject.seconds[self.name] = said.seconds
        subject.record.append(f"{self.name}={said.method}")
        yes = [engine for engine, answer in subject.answers.items() if answer.order is not None]
        no = [engine for engine, answer in subject.answers.items() if answer.order is None]
        if yes and no:
            raise InternalError(f"{no[-1]} says no, yet {yes[-1]} has a covering")
        known_so_far(f"{' and '.join(yes or no)} answered {'yes' if yes else 'no'}")
        return said

    def _stored_answer(self, subject: Subject) -> Answer | None:
        earlier = subject.earlier
        if earlier is None or self.engine not in earlier.answers:
            return None
        said = earlier.answers[self.engine]
        # Every yes is costed, a stored one too.
        if said.order is not None and not check_covering(subject.image, said.order, subject.budget):
            return None
        subject.code = earlier.code
        return said

    def explained(self, subject: Subject, failure: Failure) -> Failure:
        """Run the witness maps, to show where the proof breaks."""
        if failure.broken == "completeness" and subject.witness is not None:
            return _with_the_forward_map(subject, failure)
        if failure.broken == "soundness" and self.plan.reduction.backward:
            broken = subject.witnesses.on_a_no(known_to_exist(failure.order, "the covering"))
            return failure._replace(reason=f"{failure.reason}; {broken}")
        return failure

    @property
    def title(self) -> str:
        return f"{_ENGINES[self.engine]} agrees"

    def method(self, result: SweepResult) -> str:
        return by_method(result.means(self.name), raw=self.plan.raw)

    def due(self, result: SweepResult) -> int:
        return result.instances


def _no_witness(subject: Subject) -> str:
    return (
        f"no {subject.plan.problem.witness} exists, yet the reduced instance has a covering "
        f"within the budget {readable(subject.budget)}"
    )


def _no_covering(subject: Subject) -> str:
    noun = subject.plan.problem.witness
    article = "an" if noun[0] in "aeiou" else "a"
    exists = f"{article} {noun} exists"
    if subject.witness is not None:
        exists += f" ({subject.source.describe(subject.witness)})"
    within = f"within the budget {readable(subject.budget)}"
    return f"{exists}, yet the reduced instance has no covering {within}"


def _with_the_forward_map(subject: Subject, failure: Failure) -> Failure:
    """Show the order that the witness maps to, if that at least covers the required labels."""
    order = None
    if subject.plan.reduction.forward:
        with suppress(InputError):  # the counterexample stands, whatever the map does
            order, fault = subject.forward
            failure = failure._replace(reason=f"{failure.reason}; {fault}")
    else:
        order = _standard_order(subject)
    checked = check_covering(subject.image, order or (), subject.budget)
    if checked.ok:
        raise InternalError(f"{failure.engine} says no, yet the checker accepts a covering")
    covered = {label for step in checked.steps for label in step.residual}
    if checked.steps and subject.image.required <= covered:
        return failure._replace(order=order)
    return failure


def _standard_order(subject: Subject) -> Order | None:
    """Apply the standard reduction's forward map, in case a variant has the same edge names."""
    for standard in built_in_reductions(subject.plan.problem).values():
        return tuple(known_to_exist(standard.forward, "the map")(subject.source, subject.witness))
    return None
