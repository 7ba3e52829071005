"""The task of a worker: examine one source, reusing its stored row where that is safe."""

import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.interface import AnyReduction
from ocp_verify.reductions.protocol import Cell
from ocp_verify.shipping import reads
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage.reuse import ReuseRules
from ocp_verify.sweep.storage.rows import Row

Job = tuple[Cell, str, Row | None, str | None]
"""The sizes and the key of a source, its stored row, and its listed key if it is rearranged.

A plain tuple is the fastest to send.
"""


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

    def examine(self, job: Job) -> Iterator[Outcome]:
        cell, key, stored, _ = job
        if self.plan.reduction.user:
            reads.start()
            require_asserts(self.plan.reduction)
        examination = Examination(self.plan.problem.parse(cell, key), self.plan)
        for outcome in self._outcomes(examination, stored):
            if self.plan.reduction.user:
                outcome = outcome._replace(reads=reads.so_far())
            yield outcome

    def _outcomes(self, examination: Examination, stored: Row | None) -> Iterator[Outcome]:
        earlier = None
        if self.rules and stored and self.plan.reduction.user:
            earlier = self.rules.stored_answers(stored, examination.recomputed, self.plan)
        elif self.rules and stored:
            confirmed = self.rules.confirmed(stored, examination.recomputed)
            if confirmed:
                yield confirmed.reused(certified=True)
                return
        for outcome in examination.examine(earlier, keep_bundle=self.rules is not None):
            yield outcome._replace(reused=True) if earlier else outcome
