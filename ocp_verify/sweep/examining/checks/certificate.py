"""The check that the answer has a certificate, which the checker accepts."""

from typing import Self

from ocp_verify.certificates import bundles
from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.images import ordered_digest
from ocp_verify.sweep.examining.checks.check import Check
from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.findings import CHANGED_ANSWERS
from ocp_verify.sweep.outcomes import CLAUSAL_PROOF
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import CheckRow, SweepResult


class Certificate(Check):
    name = "certificate"
    counted = (name, CLAUSAL_PROOF)
    runs_after = CHANGED_ANSWERS  # it is about the answer, and says nothing of any other failure
    tests_ocp_verify = True
    title = "the checker accepts the certificate"

    @classmethod
    def of(cls, plan: Plan) -> list[Self]:
        return [cls(plan)] if plan.certify else []

    def applies(self, subject: Subject) -> bool:
        return True

    def run(self, subject: Subject) -> None:
        earlier = subject.earlier
        if earlier and earlier.bundle:
            subject.bundle = earlier.bundle
            has_clausal_proof = earlier.has_clausal_proof
        else:
            files = self._checked_files(subject)
            has_clausal_proof = any(name.endswith(".lrat") for name in files)
            # `check` can build the image of a built-in reduction, but runs no user's code unasked.
            image = subject.image if self.plan.reduction.user else None
            subject.bundle = bundles.pack(files, image) if subject.keeps_bundle else None
        if has_clausal_proof:
            subject.record.append(CLAUSAL_PROOF)

    def _checked_files(self, subject: Subject) -> dict[str, str]:
        about = {"source": subject.source.key}
        if self.plan.reduction.user:
            about["instance_sha256"] = ordered_digest(subject.image)
        if subject.optimum is not None and not subject.failure:
            order = known_to_exist(subject.forward[0], "the order")
            return subject.questions.certify_optimum(order, subject.optimum, about)
        last = subject.answers[self.plan.engines[-1]]
        return subject.questions.certify_answer(last.order, about)

    def method(self, result: SweepResult) -> str:
        proofs = result.record.get(CLAUSAL_PROOF, 0)
        return f"{proofs:,} with a clausal proof" if proofs else ""

    def due(self, result: SweepResult) -> int:
        return result.instances

    def row(self, result: SweepResult) -> CheckRow:
        # A row of an early release has no record, but its certificate has been checked.
        return super().row(result)._replace(passed=result.certified)
