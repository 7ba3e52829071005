"""What a worker does with one source: examine it, with whatever its stored row can spare."""

from collections.abc import Iterator
from dataclasses import dataclass

from ocp_verify.reductions.protocol import Cell
from ocp_verify.shipping import reads
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import Row
from ocp_verify.sweep.stored import Judge

Job = tuple[Cell, str, Row | None]
"""A source by its sizes and its key, and its stored row. A plain tuple is the fastest to send."""


@dataclass(frozen=True)
class Examiner:
    plan: Plan
    judge: Judge | None
    """None if the sweep has no folder."""
    users_modules: frozenset[str] = frozenset()
    """What the caller knows to be the user's, though a cluster's worker may have it installed."""

    def settle(self, job: Job) -> Iterator[Row]:
        cell, items, stored = job
        if self.plan.reduction.user:
            reads.start()
        case = Case(self.plan.problem.parse(cell, items), self.plan)
        for row in self._rows(case, stored):
            if self.judge:
                row = row._replace(seal=row.checksum(self.judge.plan_key))
            if self.plan.reduction.user:
                row = row._replace(reads=reads.so_far(self.users_modules))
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
