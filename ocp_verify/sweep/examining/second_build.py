"""Build each image of a user's reduction a second time, under other conditions, and compare.

Suppose that `solve` fills a cache which `build` reads. The sweep may then see a correct image,
although anyone who calls `build` alone gets a wrong one. We do not look for such causes, but change
the conditions on which they depend:

    the second build                          which exposes
    runs in new processes, on this machine    a cluster worker with stale data
    never calls `solve`                       state that `solve` changes
    takes the sources in reverse order        mutable default arguments, and counters
    has another hash seed                     dependence on the order of a set

The first hash seed is PYTHONHASHSEED, or 0 if that is not set, and the second is 2 more. A correct
reduction may also give different images, so a second image that differs is checked too.

A function that is passed from Python is built again in a second fork of the caller, which has the
caller's state and hash seed. With `out`, it is instead imported from its file in a new Python, if
it has one, because the stored evidence shows that file.
"""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.images import digest
from ocp_verify.reductions.own_reduction import OwnReduction
from ocp_verify.shipping import reads
from ocp_verify.shipping.code import Imported, needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.outcomes import Outcome
from ocp_verify.sweep.plan import Plan


class Rebuilt(NamedTuple):
    differs: bool
    reads: Reads
    seconds: float
    counterexample: Outcome | None = None
    """The outcome of the second image, if that is a counterexample."""


@dataclass(frozen=True)
class SecondBuild:
    """What a worker does with the outcome of a first build."""

    plan: Plan
    has_a_folder: bool

    @classmethod
    def of(cls, plan: Plan, *, has_a_folder: bool) -> Self | None:
        """Plan the second build. Return None for a built-in reduction, which needs none."""
        if not isinstance(plan.reduction, OwnReduction):
            return None
        # A folder shows the files as they are on the disk, so those must be right too.
        alone = plan.reduction.alone(from_disk=has_a_folder)
        return cls(replace(plan, reduction=alone, coverings=0), has_a_folder)

    @property
    def is_forked(self) -> bool:
        return needs_a_fork(self.plan.user_code)

    @property
    def circumstances(self) -> str:
        """A phrase that says how this build differs from the first."""
        if isinstance(self.plan.reduction.user, Imported):
            return "when it ran alone, loaded from its file as that is on the disk"
        return "when it ran alone"

    def run(self, first: Outcome) -> Iterator[Rebuilt]:
        began = time.perf_counter()
        reads.start()
        source = self.plan.problem.parse(first.cell, first.key)
        image = self.plan.reduction.image(source)
        differs = digest(image) != first.digest
        rebuilt = Rebuilt(differs, reads.so_far(), time.perf_counter() - began)
        yield rebuilt
        if not differs or first.failure:
            return
        examination = Examination(source, self.plan, known=(first.kind, image))
        for outcome in examination.examine(keep_bundle=self.has_a_folder):
            if outcome.failure:
                found = self._with_circumstances(outcome)
                yield rebuilt._replace(reads=reads.so_far(), counterexample=found)

    def _with_circumstances(self, outcome: Outcome) -> Outcome:
        failure = known_to_exist(outcome.failure, "the failure")
        start = f"`build` gave another image {self.circumstances}"
        reason = f"{start}, and for that image {failure.reason}"
        return outcome._replace(failure=failure._replace(reason=reason))
