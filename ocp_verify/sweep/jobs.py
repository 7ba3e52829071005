"""What a worker does with one source: reuse its stored result if that holds, or examine it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ocp_verify.certificates import bundles
from ocp_verify.model.errors import InputError, SetupError
from ocp_verify.reductions.protocol import Cell
from ocp_verify.sweep.confirm import confirm, require_answer
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.folder import certificate_path
from ocp_verify.sweep.results import Plan
from ocp_verify.sweep.rows import Row, row_of

Job = tuple[Cell, str, Row | None]
"""A source by its sizes and its key, and the stored result that only a worker can confirm."""


@dataclass(frozen=True)
class Examiner:
    plan: Plan
    key: str
    folder: Path | None

    def settle(self, job: Job) -> Iterator[tuple[Row, bool]]:
        """Yield the row, and whether it is the stored one."""
        cell, items, stored = job
        plan = self.plan
        case = Case(plan.problem.parse(cell, items), plan)
        if stored and self._holds(stored, case):
            yield stored.sealed(self.key), True
            return
        for outcome in case.examine():
            bundle = None
            if outcome.certificate and self.folder:
                image = case.instance if plan.reduction.is_users else None
                bundle = bundles.pack(outcome.certificate, image)
            yield row_of(case.source, outcome, bundle).sealed(self.key), False

    def _holds(self, stored: Row, case: Case) -> bool:
        """A user's code may read other files: only its output shows that it is unchanged."""
        if (stored.digest, stored.kind) != (case.digest, case.source_class):
            return False
        if not self.plan.certify or (stored.seal and stored.bundle):
            return True
        folder = certificate_path(self.folder or Path(), self.key, case.source)
        try:
            claim = confirm(case.source, case.instance, stored.bundle or folder).claim
            if not stored.failure:
                require_answer(claim, is_yes=stored.kind == "yes", optimum=case.optimum)
        except SetupError:
            raise
        except InputError:
            return False
        return True
