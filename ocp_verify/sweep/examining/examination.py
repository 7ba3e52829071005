"""Run the checks of a sweep on one source, and record how each of them ended."""

import time
from collections.abc import Iterator
from functools import cached_property

from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.images import ImageSize, digest, packed
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.examining.answers import StoredAnswers
from ocp_verify.sweep.examining.checks import checks_of
from ocp_verify.sweep.examining.checks.check import Check
from ocp_verify.sweep.examining.subject import Subject
from ocp_verify.sweep.outcomes import BUILDING, UNCOVERABLE_IMAGE, Outcome, failed, undecided
from ocp_verify.sweep.plan import Plan


class Examination(Subject):
    def __init__(
        self, source: Source, plan: Plan, known: tuple[str, Instance] | None = None
    ) -> None:
        began = time.perf_counter()
        super().__init__(source, plan, known)
        self.seconds[BUILDING] = time.perf_counter() - began
        if self.kind == "no_hard" and self.image.graph.uncoverable is not None:
            self.record.append(UNCOVERABLE_IMAGE)

    def examine(
        self, earlier: StoredAnswers | None = None, *, keep_bundle: bool = False
    ) -> Iterator[Outcome]:
        """Yield the outcome. One that is already certain comes early too, to survive a time-out."""
        self.earlier = earlier
        self.keeps_bundle = keep_bundle
        for check in checks_of(self.plan):
            if self.failure and self.failure.broken not in check.runs_after:
                continue
            if not check.applies(self):
                continue
            if self.failure or check.only_warns:
                yield self._outcome()
            try:
                yield from self._run(check)
            except EngineError:
                if check.tests_ocp_verify:
                    yield self._undecided_by(check)
                raise
        yield self._outcome()

    def _run(self, check: Check) -> Iterator[Outcome]:
        began = time.perf_counter()
        failure = check.run(self)
        self.seconds.setdefault(check.name, time.perf_counter() - began)
        self.record.append(failed(check.name) if failure else check.name)
        if failure and check.only_warns:
            self.warning = failure.reason
        elif failure and not self.failure:
            self.failure = failure
            yield self._outcome()
            self.failure = check.explained(self, failure)

    def _undecided_by(self, check: Check) -> Outcome:
        outcome = undecided(self.source.cell, self.source.key, f'"{check.title}" failed')
        return outcome._replace(record=(failed(check.name),))

    @cached_property
    def _image_size(self) -> ImageSize:
        block = self.questions.simplified.block
        return ImageSize.of(self.image, block.edges if block else None)

    @cached_property
    def _digest(self) -> str:
        return digest(self.image)

    def _outcome(self) -> Outcome:
        outcome = Outcome(
            self.source.cell,
            self.source.key,
            self.kind,
            record=(*self.record, f"code={self.code}") if self.code else tuple(self.record),
            seconds={name: round(seconds, 6) for name, seconds in self.seconds.items()},
            image_size=self._image_size,
            coverings=len(self.coverings),
            has_no_other_coverings=self.has_no_other_coverings,
            bundle=self.bundle,
            certified="certificate" in self.record,
            warning=self.warning,
        )
        if self.plan.reduction.user:
            orders = {engine: said.order for engine, said in self.answers.items()}
            outcome = outcome._replace(digest=self._digest, orders=orders)
        if self.failure:
            outcome = outcome._replace(failure=self.failure, packed_image=packed(self.image))
        return outcome
