"""The task of a worker: examine one source, reusing its stored row where that is safe."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.protocol import Cell
from ocp_verify.shipping import reads
from ocp_verify.sweep.examining.checks import Examination
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import Row
from ocp_verify.sweep.storage.reuse import ReuseRules

Job = tuple[Cell, str, Row | None]
"""A source by its sizes and its key, and its stored row. A plain tuple is the fastest to send."""


def require_asserts(reduction: AnyReduction) -> None:
    """Refuse to check witness maps in a process that skips `assert` statements."""
    skips_asserts = sys.flags.optimize or os.environ.get("PYTHONOPTIMIZE", "").strip("0")
    if skips_asserts and (reduction.forward or reduction.backward):
        raise SetupError(
            "Python's -O, or PYTHONOPTIMIZE, would skip the asserts in your maps; start Python, "
            "and any worker of a cluster, without it"
        )


@dataclass(frozen=True)
class Examiner:
    plan: Plan
    rules: ReuseRules | None
    """None if the sweep has no folder."""

    def examine(self, job: Job) -> Iterator[Row]:
        cell, items, stored = job
        if self.plan.reduction.user:
            reads.start()
            require_asserts(self.plan.reduction)
        examination = Examination(self.plan.problem.parse(cell, items), self.plan)
        for row in self._rows(examination, stored):
            if self.rules:
                row = row._replace(checksum=row.computed_checksum(self.rules.plan_key))
            if self.plan.reduction.user:
                row = row._replace(reads=reads.so_far())
            yield row

    def _rows(self, examination: Examination, stored: Row | None) -> Iterator[Row]:
        earlier = None
        if self.rules and stored and self.plan.reduction.user:
            earlier = self.rules.stored_answers(stored, examination.recomputed, self.plan)
        elif self.rules and stored:
            confirmed = self.rules.confirmed(stored, examination.recomputed)
            if confirmed:
                yield confirmed._replace(certified=True, reused=True)
                return
        for row in examination.examine(earlier, keep_bundle=self.rules is not None):
            yield row._replace(reused=True) if earlier else row
