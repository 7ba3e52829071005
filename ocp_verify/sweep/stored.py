"""What a stored row may be trusted for. A resume and `check` both ask here, and nowhere else.

A store remembers what our engines found about an image. It never stands in for a user's code,
whose behaviour can change in ways that no hash shows.
"""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ocp_verify.certificates.checker.claims import Verified
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.formats.certificate import InvalidError, require
from ocp_verify.model.errors import InputError, SetupError, known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.images import digest, ordered_digest
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.confirm import confirm, require_answer
from ocp_verify.sweep.names import certificate_path
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import CLASSES, UNRECORDED, Check, Row


class Fresh(NamedTuple):
    """What has just been worked out about a source, with nothing taken from a store."""

    source: Source
    kind: str | None
    """None if `check` has no code to solve it."""
    image: Instance | None
    """None if `check` has no code to build it."""
    optimum: int | None


class Answer(NamedTuple):
    """One engine's answer about an image."""

    order: tuple[str, ...] | None
    """None for a no."""
    means: str
    seconds: float


class Memory(NamedTuple):
    """What was found before about the very image that a user's reduction has just built."""

    answers: dict[str, Answer]
    bundle: bytes | None
    """A certificate that the checker has accepted."""
    has_drat: bool
    code: str | None
    """The code that found the answers: see `rows.engine_code`."""


@dataclass(frozen=True)
class Judge:
    """The rules for the rows under one key of one folder."""

    folder: Path
    plan_key: str

    def is_intact(self, row: Row) -> bool:
        """It is decided, and as it was written. A row with no seal may have lost anything."""
        return row.kind in CLASSES and row.seal == row.checksum(self.plan_key)

    def stands_alone(self, row: Row, plan: Plan) -> bool:
        """Tell whether a row can be counted with no work at all.

        That needs a built-in reduction, whose code is part of the key. A certificate is reused
        without a new check only if its row's seal, which it got when it was checked, still matches.
        """
        if plan.reduction.user or row.digest or not self.is_intact(row) or _is_a_disagreement(row):
            return False
        return row.bundle is not None or not plan.certify

    def confirmed(self, row: Row, fresh: Fresh) -> Row | None:
        """Give what a certificate shows to be right of a row that cannot stand alone."""
        if row.kind != fresh.kind:
            return None
        if row.seal is None:  # a certificate shows the answer, but not what else was checked
            row = row._replace(record=None, image_size=None, orders=None)
        elif not self.is_intact(row):
            return None
        try:
            self.check(row, fresh)
        except SetupError:
            raise
        except InputError:
            return None
        return row

    def memory(self, row: Row, fresh: Fresh, plan: Plan) -> Memory | None:
        """Give what the engines found, if the row is about this image in any order of labels."""
        image = known_to_exist(fresh.image, "the image")
        if row.digest not in (digest(image), ordered_digest(image)):  # as version 3 stored it
            return None
        trusted = row if self.is_intact(row) else self.confirmed(row, fresh)
        if trusted is None or _is_a_disagreement(trusted):
            return None
        if trusted.record is None:
            return _unrecorded_memory(trusted, plan)
        words = trusted.record.split()
        answers = _recorded_answers(trusted, words)
        if answers.keys() != set(plan.engines):  # a limit struck after the first had found a fault
            return None
        return Memory(answers, trusted.bundle, Check.DRAT in words, trusted.code)

    def check(
        self, row: Row | None, fresh: Fresh, outside_checker: OutsideChecker | None = None
    ) -> Verified:
        """Check the certificate of a source, and raise unless the source has passed."""
        source = fresh.source
        stored: bytes | Path
        if row and row.bundle:
            stored = row.bundle
        elif row and row.failure:  # a broken proof gets no certificate
            raise _counterexample(row, source)
        else:
            stored = certificate_path(self.folder, self.plan_key, source)
        verified = confirm(source, fresh.image, stored, outside_checker)
        kind = fresh.kind or self._stored_kind(row)
        require_answer(verified.claim, is_yes=kind == "yes", optimum=fresh.optimum)
        if row and row.failure:
            raise _counterexample(row, source)
        return verified

    def _stored_kind(self, row: Row | None) -> str:
        if row is None:
            raise InvalidError("its stored answer is missing")
        require(self.is_intact(row), "its stored answer has been changed since it was written")
        return row.kind


def _is_a_disagreement(row: Row) -> bool:
    """Versions before 5 stored a disagreement between engines as if it were a counterexample."""
    return row.failure is not None and row.failure.startswith('["disagreement"')


def _counterexample(row: Row, source: Source) -> InvalidError:
    try:
        return InvalidError(f"a counterexample: {row.counterexample(source).reason}")
    except (ValueError, TypeError):
        return InvalidError("a counterexample, whose description is damaged")


def _recorded_answers(row: Row, words: list[str]) -> dict[str, Answer]:
    means = dict(word.split("=") for word in words if "=" in word)
    seconds = json.loads(row.seconds or "{}")
    answers = {}
    for engine, order in json.loads(row.orders or "{}").items():
        steps = None if order is None else tuple(order)
        answers[engine] = Answer(steps, means[engine], seconds[engine])
    return answers


def _unrecorded_memory(row: Row, plan: Plan) -> Memory | None:
    """An earlier release kept no engine's answer. In a row that passed, each was the source's."""
    if row.failure:
        return None
    answers = {}
    if row.kind != "yes":  # it kept no coverings either, so on a yes the engines find new ones
        seconds = json.loads(row.seconds or "{}")
        answers = {engine: Answer(None, UNRECORDED, seconds[engine]) for engine in plan.engines}
    return Memory(answers, row.bundle, has_drat=False, code=None)
