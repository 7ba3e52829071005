"""Build each image of a user's reduction a second time, under other conditions, and compare.

A `build` that depends on more than its arguments can give a right image in a sweep, and a wrong one
to whoever calls it later. We do not look for the cause. The second build runs in new processes on
this machine, with another hash seed, without `solve`, and on the sources in reverse order. A
correct reduction may also give different images, so a second image that differs is checked too.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.images import digest
from ocp_verify.reductions.own_reduction import OwnReduction
from ocp_verify.shipping import reads
from ocp_verify.shipping.code import Imported, needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.examining.checks import Examination
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import Row


class Rebuilt(NamedTuple):
    differs: bool
    reads: Reads
    failed_row: Row | None = None
    """The row of the second image, if that is a counterexample."""


@dataclass(frozen=True)
class SecondBuild:
    """What a worker does with the row of a first build."""

    plan: Plan
    plan_key: str | None
    """The key of the rows in the sweep's folder, if it has one."""

    @classmethod
    def of(cls, plan: Plan, plan_key: str | None) -> Self | None:
        """Plan the second build. Return None for a built-in reduction, which needs none."""
        if not isinstance(plan.reduction, OwnReduction):
            return None
        # A folder shows the files as they are on the disk, so those must be right too.
        alone = plan.reduction.alone(from_disk=plan_key is not None)
        return cls(replace(plan, reduction=alone, coverings=0), plan_key)

    @property
    def is_forked(self) -> bool:
        return needs_a_fork(self.plan.user_code)

    @property
    def circumstances(self) -> str:
        """A phrase that says how this build differs from the first."""
        if isinstance(self.plan.reduction.user, Imported):
            return "when it ran alone, loaded from its file as that is on the disk"
        return "when it ran alone"

    def run(self, first: Row) -> Iterator[Rebuilt]:
        reads.start()
        source = self.plan.problem.parse(first.cell, first.items)
        image = self.plan.reduction.image(source)
        differs = digest(image) != first.digest
        yield Rebuilt(differs, reads.so_far())
        if not differs or first.failure:
            return
        examination = Examination(source, self.plan, known=(first.kind, image))
        for row in examination.examine(keep_bundle=self.plan_key is not None):
            if row.failure:
                yield Rebuilt(differs, reads.so_far(), self._with_circumstances(row))

    def _with_circumstances(self, row: Row) -> Row:
        broken, engine, reason, order = json.loads(known_to_exist(row.failure, "the failure"))
        reason = f"`build` gave another image {self.circumstances}, and for that image {reason}"
        row = row._replace(failure=json.dumps([broken, engine, reason, order]))
        if self.plan_key is None:
            return row
        return row._replace(checksum=row.computed_checksum(self.plan_key))
