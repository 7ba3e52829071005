"""What a worker does with one source: examine it, with whatever its stored row can spare."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.protocol import Cell
from ocp_verify.shipping import reads
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import Row
from ocp_verify.sweep.stored import Judge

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
    judge: Judge | None
    """None if the sweep has no folder."""

    def settle(self, job: Job) -> Iterator[Row]:
        cell, items, stored = job
        if self.plan.reduction.user:
            reads.start()
            require_asserts(self.plan.reduction)
        case = Case(self.plan.problem.parse(cell, items), self.plan)
        for row in self._rows(case, stored):
            if self.judge:
                row = row._replace(seal=row.checksum(self.judge.plan_key))
            if self.plan.reduction.user:
                row = row._replace(reads=reads.so_far())
            yield row

    def _rows(self, case: Case, stored: Row | None) -> Iterator[Row]:
        memory = None
        if self.judge and stored and self.plan.reduction.user:
            memory = self.judge.memory(stored, case.fresh, self.plan)
        elif self.judge and stored:
            confirmed = self.judge.confirmed(stored, case.fresh)
            if confirmed:
                yield confirmed._replace(certified=True, reused=True)
                return
        for row in case.examine(memory, keep_bundle=self.judge is not None):
            yield row._replace(reused=True) if memory else row
