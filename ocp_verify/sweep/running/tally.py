"""Running totals of a sweep, in memory that does not grow with the number of instances."""

import bisect
import time
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.images import ImageSize
from ocp_verify.reductions.protocol import NO_SIZE, Cell, Source
from ocp_verify.sweep.findings import CHANGED_ANSWERS, Counterexample, Undecided
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import (
    UNCOVERABLE_IMAGE,
    UNRECORDED,
    Check,
    Outcome,
    Record,
    engine_code,
)
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import TIME_BOUNDS, Counts, Stopped, SweepResult, Timing

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""
_MAX_REMEMBERED_SIZES = 50_000
_MAP_OF = {
    Check.FORWARD: "forward",
    Check.BACKWARD: "backward",
    Check.COVERINGS: "backward",
    Check.OTHER_ORDERS: "backward",
}


class _EngineTimes:
    """One engine's seconds."""

    def __init__(self) -> None:
        self.total = 0.0
        self.longest = 0.0
        self.slowest: Outcome | None = None
        self.histogram = [0] * (len(TIME_BOUNDS) + 1)

    def add(self, seconds: float, outcome: Outcome) -> None:
        self.total += seconds
        self.histogram[bisect.bisect(TIME_BOUNDS, seconds)] += 1
        if seconds > self.longest:
            self.longest = seconds
            self.slowest = outcome


class _LargestImages:
    """For each size of source, the greatest value of each measure of its images."""

    def __init__(self) -> None:
        self._largest: dict[int, list[int]] = {}
        self._seen: set[tuple[int, ImageSize]] = set()  # most images are like an earlier one

    def add(self, size: int, image_size: ImageSize) -> None:
        if (size, image_size) in self._seen:
            return
        if len(self._seen) < _MAX_REMEMBERED_SIZES:
            self._seen.add((size, image_size))
        self._largest[size] = list(map(max, image_size, self._largest.get(size, image_size)))

    def table(self) -> list[dict[str, int | None]]:
        rows = []
        for size, measures in sorted(self._largest.items()):
            stated = None if size == NO_SIZE else size
            rows.append({"size": stated, **ImageSize(*measures)._asdict()})
        return rows


class Tally:
    def __init__(self, plan: Plan, sources: Range, began: float) -> None:
        self._plan = plan
        self._range = sources
        self._began = began
        self.enumerated: int | None = None
        """How many sources the enumeration gave, once it has ended."""
        self.rearranged: int | None = None
        """How many rearranged sources were chosen, once all have been."""
        self._shuffled: Counter[str] = Counter()
        self.total: dict[str, int] = defaultdict(int)
        self._cells: dict[Cell, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        self._records: dict[Record | None, int] = defaultdict(int)
        self._images = _LargestImages()
        self._counterexamples: list[Counterexample] = []
        self._smallest_changed: Counterexample | None = None
        self._failures: Counter[str] = Counter()
        self._failed_maps: Counter[str] = Counter()
        self._changed_answers: Counter[str] = Counter()
        self._undecided: list[Undecided] = []
        self._times = {engine: _EngineTimes() for engine in plan.engines}

    def add(self, outcome: Outcome) -> None:
        """Count a listed source."""
        self._count(outcome, 1)
        if outcome.reason is not None:
            self._list_undecided(outcome, outcome.reason)
            return
        self._records[outcome.record] += 1
        if outcome.image_size:
            self._images.add(outcome.cell[0], outcome.image_size)
        if outcome.seconds:
            for engine, seconds in outcome.seconds.items():
                self._times[engine].add(seconds, outcome)
        if outcome.failure is None:
            return
        self._list_counterexample(outcome, None)
        if outcome.failure.broken in CHANGED_ANSWERS:
            # A limit may have ended the examination after the first engine.
            answered = dict(outcome.record.methods) if outcome.record else self._plan.engines
            self._changed_answers.update(list(answered))

    def add_rearranged(self, outcome: Outcome, listed_key: str) -> None:
        """Count a rearranged source. It belongs to no class, but can be a counterexample."""
        if outcome.reason is not None:
            self._shuffled["undecided"] += 1
            self._list_undecided(outcome, outcome.reason)
            return
        self._shuffled["checked"] += 1
        if outcome.failure is not None:
            for counts in (self._shuffled, self.total, self._cells[outcome.cell]):
                counts["failed"] += 1
            self._list_counterexample(outcome, self._plan.problem.parse(outcome.cell, listed_key))

    @property
    def lacks_rearrangements(self) -> bool:
        """Whether some are still due. None is due once a listed source has failed."""
        listed_failures = self.counts().failed - self._shuffled["failed"]
        if not self._range.shuffles or listed_failures:
            return False
        return self.rearranged != self._shuffled["checked"] + self._shuffled["undecided"]

    def withdraw(self, outcome: Outcome) -> None:
        """Take back a source that was counted, but whose second image failed or is undecided."""
        self._count(outcome, -1)
        self._records[outcome.record] -= 1

    def discard_counterexamples(self) -> None:
        """Forget every counterexample, as the engines that found them cannot be trusted."""
        self._counterexamples.clear()
        self._smallest_changed = None
        self._failures.clear()
        self._failed_maps.clear()
        self._changed_answers.clear()
        for counts in (self._shuffled, self.total, *self._cells.values()):
            counts["failed"] = 0

    def _count(self, outcome: Outcome, sign: int) -> None:
        for counts in (self.total, self._cells[outcome.cell]):
            counts[outcome.kind] += sign
            if outcome.reused:
                counts["reused"] += sign
            if outcome.failure is not None:
                counts["failed"] += sign
            if outcome.certified:
                counts["certified"] += sign
            if outcome.coverings:
                counts["coverings"] += sign * outcome.coverings
                counts["all_coverings"] += sign * outcome.has_no_other_coverings

    def _source(self, outcome: Outcome) -> Source:
        return self._plan.problem.parse(outcome.cell, outcome.key)

    def _list_undecided(self, outcome: Outcome, reason: str) -> None:
        bisect.insort(self._undecided, Undecided(self._source(outcome), reason))
        del self._undecided[MAX_LISTED:]

    def _list_counterexample(self, outcome: Outcome, listed_as: Source | None) -> None:
        """Add to the sorted list. Only the counterexamples that are explained keep their image."""
        source = self._source(outcome)

        def counterexample(*, with_instance: bool) -> Counterexample:
            found = outcome.counterexample(source, with_instance=with_instance)
            return replace(found, listed_as=listed_as) if listed_as else found

        listed = self._counterexamples
        found = counterexample(with_instance=False)
        self._failures[found.broken] += 1
        if found.broken == "witness" and outcome.record:
            self._failed_maps.update(_MAP_OF[check] for check in outcome.record.failed)
        changed = self._smallest_changed
        if found.broken in CHANGED_ANSWERS and (changed is None or found < changed):
            self._smallest_changed = counterexample(with_instance=True)
        if not listed or found < listed[0]:
            listed[:1] = [replace(former, instance=None) for former in listed[:1]]
            found = counterexample(with_instance=True)
        bisect.insort(listed, found)
        del listed[MAX_LISTED:]

    def _listed_counterexamples(self) -> tuple[Counterexample, ...]:
        changed = self._smallest_changed
        if changed is None:
            return tuple(self._counterexamples)
        others = [found for found in self._counterexamples if found.source != changed.source]
        return tuple(sorted([changed, *others[: MAX_LISTED - 1]]))

    def _timing(self, times: _EngineTimes) -> Timing:
        if times.slowest is None:
            return Timing(times.total, histogram=tuple(times.histogram))
        source = self._source(times.slowest)
        slowest = times.longest, source.fields.get("items", source)
        return Timing(times.total, slowest, tuple(times.histogram))

    def counts(self) -> Counts:
        return Counts(**self.total)

    def result(self, stopped: Stopped | None) -> SweepResult:
        """Return the result so far. A source of the range that was not seen is undecided."""
        expected = max(self._range.size, self.enumerated or 0)
        unseen = expected - self.counts().instances
        if not self._range.exact and self.enumerated is None:  # more is to come, however much
            unseen = max(unseen, 1)
        lost = 0
        if self.rearranged is not None:
            lost = self.rearranged - self._shuffled["checked"] - self._shuffled["undecided"]
        counts_and_bounds: dict[str, Any] = {**(Counter(self.total) + Counter(undecided=unseen))}
        counts_and_bounds |= self._range.options
        return SweepResult(
            **counts_and_bounds,
            cells=self._counts_by_cell(),
            not_reached=unseen,
            stopped=stopped,
            shuffles=self._range.shuffles,
            shuffled=self._shuffled["checked"],
            shuffled_failed=self._shuffled["failed"],
            shuffled_undecided=self._shuffled["undecided"] + lost,
            failed_checks=self._failed_checks(),
            failed_maps=dict(sorted(self._failed_maps.items())),
            only=self._range.only,
            scope=self._range.scope,
            plan=self._plan,
            counterexamples=self._listed_counterexamples(),
            failures_by_kind=dict(sorted(self._failures.items())),
            changed_answers=dict(self._changed_answers),
            empty_sizes=list(self._range.empty_sizes),
            from_other_code=self._from_other_code(),
            undecided_sources=tuple(self._undecided),
            sizes=self._range.sizes,
            timings={engine: self._timing(times) for engine, times in self._times.items()},
            seconds=time.monotonic() - self._began,
            record=self._record(),
            largest_images=self._images.table(),
        )

    def _counts_by_cell(self) -> dict[Cell, Counts]:
        sizes = self._range.sizes
        cells = {cell: Counts(**counts) for cell, counts in self._cells.items()}
        for cell in {*cells, *sizes}:
            counts = cells.get(cell, Counts())
            if cell not in sizes and not self._range.exact:
                continue
            unseen = sizes.get(cell, 0) - counts.instances
            if unseen < 0:
                raise EngineError(f"the enumeration gave too many instances of the sizes {cell}")
            if unseen:
                cells[cell] = replace(counts, undecided=counts.undecided + unseen)
        return dict(sorted(cells.items()))

    def _record(self) -> dict[str, int]:
        """Count the records, under the names that `SweepResult.record` has."""
        unrecorded = Record(tuple((engine, UNRECORDED) for engine in self._plan.engines))
        totals: Counter[str] = Counter()
        for record, count in self._records.items():
            if record is None:
                totals[UNRECORDED] += count
                record = unrecorded
            for engine, method in record.methods:
                totals[f"{engine}={method}"] += count
            for engine, method in record.methods_below:
                totals[f"{engine}-below={method}"] += count
            for check in record.passed:
                totals[check.value] += count
            if record.has_uncoverable_image:
                totals[UNCOVERABLE_IMAGE] += count
        return {name: count for name, count in totals.items() if count}

    def _failed_checks(self) -> dict[Check, int]:
        totals: Counter[Check] = Counter()
        for record, count in self._records.items():
            if record is None:
                continue
            for check in record.failed:
                totals[check] += count
        return dict(totals)

    def _from_other_code(self) -> int:
        if self._plan.certify:  # the checker has confirmed each answer, whatever found it
            return 0
        total = 0
        for record, count in self._records.items():
            if record is None or record.code != engine_code():
                total += count
        return total
