"""Decide what a stored row can be trusted for, both when a sweep resumes and in `check`.

A folder keeps what our engines found about an image. It never replaces a run of the user's code,
whose behaviour can change in ways that no hash shows.

So on a resume, `solve`, `build` and the maps run again on every source. An engine's answer is
reused only if the image is the same, apart from the order of its labels and edges. An undecided
source is tried again, and so is any whose certificate is damaged or about another source. A
time-out never removes a stored result.
"""

from dataclasses import dataclass
from pathlib import Path

from ocp_verify.certificates.checker.claims import Verified
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.formats.certificate import InvalidError, require
from ocp_verify.model.errors import InputError, SetupError, known_to_exist
from ocp_verify.reductions.images import digest, ordered_digest
from ocp_verify.sweep.examining.answers import Answer, Recomputed, StoredAnswers
from ocp_verify.sweep.outcomes import CLASSES, CLAUSAL_PROOF
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage import legacy
from ocp_verify.sweep.storage.certificates import confirm, require_answer
from ocp_verify.sweep.storage.rows import Row


@dataclass(frozen=True)
class ReuseRules:
    """The rules for the rows under one key of one folder."""

    folder: Path
    plan_key: str

    def is_intact(self, row: Row) -> bool:
        """Tell whether a row is decided, and has a checksum that matches its contents."""
        return row.kind in CLASSES and row.checksum == row.computed_checksum(self.plan_key)

    def is_reusable(self, row: Row, plan: Plan) -> bool:
        """Tell whether a row can be counted without any work.

        That needs a built-in reduction, whose code is part of the key. A row gets its checksum once
        its certificate has been checked, so a matching checksum also vouches for the certificate.
        """
        if (
            plan.reduction.user
            or row.digest
            or not self.is_intact(row)
            or legacy.is_a_disagreement(row)
        ):
            return False
        return row.bundle is not None or not plan.certify

    def confirmed(self, row: Row, recomputed: Recomputed) -> Row | None:
        """Return the parts of a row that its certificate confirms, or None if it does not."""
        if row.kind != recomputed.kind:
            return None
        if row.checksum is None:  # a certificate shows the answer, but not what else was checked
            row = row._replace(record=None, image_size=None, orders=None)
        elif not self.is_intact(row):
            return None
        try:
            self.check(row, recomputed)
        except SetupError:
            raise
        except InputError:
            return None
        return row

    def stored_answers(self, row: Row, recomputed: Recomputed, plan: Plan) -> StoredAnswers | None:
        """Give what the engines found, if the row is about this image in any order of labels."""
        image = known_to_exist(recomputed.image, "the image")
        if row.digest not in (digest(image), ordered_digest(image)):  # as version 3 stored it
            return None
        trusted = row if self.is_intact(row) else self.confirmed(row, recomputed)
        if trusted is None or legacy.is_a_disagreement(trusted):
            return None
        if trusted.record is None:
            return legacy.unrecorded_answers(trusted, plan)
        outcome = trusted.reused(certified=False)
        record = known_to_exist(outcome.record, "the record")
        orders = outcome.orders or {}
        if orders.keys() != set(plan.engines):  # a limit struck after the first had found a fault
            return None
        seconds = known_to_exist(outcome.seconds, "the time")
        stated = dict(word.split("=") for word in record if "=" in word)
        answers = {}
        for engine in plan.engines:
            answers[engine] = Answer(orders[engine], stated[engine], seconds[engine])
        return StoredAnswers(answers, outcome.bundle, CLAUSAL_PROOF in record, stated.get("code"))

    def check(
        self, row: Row | None, recomputed: Recomputed, outside_checker: OutsideChecker | None = None
    ) -> Verified:
        """Check the certificate of a source, and raise unless the source has passed."""
        source = recomputed.source
        stored: bytes | Path
        if row and row.bundle:
            stored = row.bundle
        elif row and row.failure:  # a broken proof gets no certificate
            raise as_invalid(row)
        else:
            stored = legacy.certificate_path(self.folder, self.plan_key, source)
        verified = confirm(source, recomputed.image, stored, outside_checker)
        kind = recomputed.kind or self._stored_kind(row)
        require_answer(verified.claim, is_yes=kind == "yes", optimum=recomputed.optimum)
        if row and row.failure:
            raise as_invalid(row)
        return verified

    def _stored_kind(self, row: Row | None) -> str:
        if row is None:
            raise InvalidError("its stored answer is missing")
        require(self.is_intact(row), "its stored answer has been changed since it was written")
        return row.kind


def as_invalid(row: Row) -> InvalidError:
    """Describe a stored counterexample as a failed check."""
    try:
        failure = known_to_exist(row.read_failure(), "the failure")
    except (ValueError, TypeError):
        return InvalidError("a counterexample, whose description is damaged")
    return InvalidError(f"a counterexample: {failure.reason}")
