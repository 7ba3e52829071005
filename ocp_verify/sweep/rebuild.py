"""Build each image of a user's reduction a second time, under other conditions, and compare.

A `build` that depends on more than its arguments can give a right image in a sweep, and a wrong one
to whoever calls it later. We do not look for the cause. The second build runs in new processes on
this machine, with another hash seed, without `solve`, and on the sources in reverse order. A
correct reduction may also give different images, so a second image that differs is checked too.
"""

import json
import os
import pickle
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ocp_verify.formats.files import writing
from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.images import digest
from ocp_verify.reductions.own_reduction import OwnReduction
from ocp_verify.shipping import reads
from ocp_verify.shipping.code import Imported, needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.examine import Case
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import Row

_ROWS_IN_MEMORY = 1000


def hash_seeds() -> tuple[int, int]:
    """Give the hash seeds of the two builds. They are fixed, so that a run can be repeated."""
    chosen = os.environ.get("PYTHONHASHSEED", "")
    first = int(chosen) if chosen.isdecimal() else 0
    return first, (first + 2) % 2**32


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
        """Return None for a built-in reduction, which needs no second build."""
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
        """Say how this build differs from the first, to follow the name of the function."""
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
        case = Case(source, self.plan, known=(first.kind, image))
        for row in case.examine(keep_bundle=self.plan_key is not None):
            if row.failure:
                yield Rebuilt(differs, reads.so_far(), self._with_circumstances(row))

    def _with_circumstances(self, row: Row) -> Row:
        broken, engine, reason, order = json.loads(known_to_exist(row.failure, "the failure"))
        reason = f"`build` gave another image {self.circumstances}, and for that image {reason}"
        row = row._replace(failure=json.dumps([broken, engine, reason, order]))
        if self.plan_key is None:
            return row
        return row._replace(seal=row.checksum(self.plan_key))


class RowStack:
    """The rows that await their second build. All but the latest wait in a temporary file."""

    def __init__(self) -> None:
        self.size = 0
        self._latest: list[Row] = []
        self._offsets: list[int] = []
        with writing(tempfile.gettempdir()):
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115, see `close`

    def push(self, row: Row) -> None:
        self.size += 1
        self._latest.append(row._replace(instance=None, orders=None, bundle=None, reads=None))
        if len(self._latest) == _ROWS_IN_MEMORY:
            self._offsets.append(self._file.tell())
            with writing(tempfile.gettempdir()):
                pickle.dump(self._latest, self._file)
            self._latest = []

    def latest_first(self) -> Iterator[Row]:
        yield from reversed(self._latest)
        for offset in reversed(self._offsets):
            self._file.seek(offset)
            yield from reversed(pickle.load(self._file))

    def close(self) -> None:
        self._file.close()
