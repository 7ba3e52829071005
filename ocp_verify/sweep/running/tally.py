"""Running totals of a sweep, in memory that does not grow with the number of instances."""

import bisect
import json
import time
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.images import ImageSize
from ocp_verify.reductions.protocol import NO_SIZE, Cell, Source
from ocp_verify.sweep.findings import CHANGED_ANSWERS, Counterexample, Undecided
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import TIME_BOUNDS, Counts, Stopped, SweepResult, Timing
from ocp_verify.sweep.rows import UNRECORDED, Row, engine_code

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""
_MAX_REMEMBERED_SIZES = 50_000

_read_json = json.JSONDecoder().raw_decode
"""Every row passes through this one process, and `json.loads` would also search for spaces."""


class _EngineTimes:
    """One engine's seconds."""

    def __init__(self) -> None:
        self.total = 0.0
        self.longest = 0.0
        self.slowest: Row | None = None
        self.histogram = [0] * (len(TIME_BOUNDS) + 1)

    def add(self, seconds: float, row: Row) -> None:
        self.total += seconds
        self.histogram[bisect.bisect(TIME_BOUNDS, seconds)] += 1
        if seconds > self.longest:
            self.longest = seconds
            self.slowest = row


class _LargestImages:
    """For each size of source, the greatest value of each measure of its images."""

    def __init__(self) -> None:
        self._largest: dict[int, list[int]] = {}
        self._seen: set[tuple[int, str]] = set()  # most images are like an earlier one

    def add(self, size: int, image_size: str) -> None:
        if (size, image_size) in self._seen:
            return
        if len(self._seen) < _MAX_REMEMBERED_SIZES:
            self._seen.add((size, image_size))
        measures = [int(word) for word in image_size.split()]
        self._largest[size] = list(map(max, measures, self._largest.get(size, measures)))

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
        self.total: dict[str, int] = defaultdict(int)
        self._cells: dict[Cell, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        self._records: dict[str | None, int] = defaultdict(int)
        self._images = _LargestImages()
        self._counterexamples: list[Counterexample] = []
        self._smallest_changed: Counterexample | None = None
        self._failures: Counter[str] = Counter()
        self._changed_answers: Counter[str] = Counter()
        self._undecided: list[Undecided] = []
        self._times = {engine: _EngineTimes() for engine in plan.engines}

    def add(self, row: Row) -> None:
        self._count(row, 1)
        if row.reason is not None:
            bisect.insort(self._undecided, Undecided(self._source(row), row.reason))
            del self._undecided[MAX_LISTED:]
            return
        self._records[row.record] += 1
        if row.image_size:
            self._images.add(row.m, row.image_size)
        if row.seconds:
            by_engine, _ = _read_json(row.seconds)
            for engine, seconds in by_engine.items():
                self._times[engine].add(seconds, row)
        if row.failure is not None:
            self._list_counterexample(row)

    def withdraw(self, row: Row) -> None:
        """Take back a row that was counted, but whose second image failed or is undecided."""
        self._count(row, -1)
        self._records[row.record] -= 1

    def discard_counterexamples(self) -> None:
        """Forget every counterexample, as the engines that found them cannot be trusted."""
        self._counterexamples.clear()
        self._smallest_changed = None
        self._failures.clear()
        self._changed_answers.clear()
        for counts in (self.total, *self._cells.values()):
            counts["failed"] = 0

    def _count(self, row: Row, sign: int) -> None:
        for counts in (self.total, self._cells[row.m, row.b]):
            counts[row.kind] += sign
            if row.reused:
                counts["reused"] += sign
            if row.failure is not None:
                counts["failed"] += sign
            if row.certified:
                counts["certified"] += sign
            if row.coverings:
                counts["coverings"] += sign * row.coverings
                counts["all_coverings"] += sign * row.all_coverings

    def _source(self, row: Row) -> Source:
        return self._plan.problem.parse(row.cell, row.items)

    def _list_counterexample(self, row: Row) -> None:
        """Add to the sorted list. Only the counterexamples that are explained keep their image."""
        listed = self._counterexamples
        found = row.counterexample(self._source(row))
        self._failures[found.broken] += 1
        if found.broken in CHANGED_ANSWERS:
            for engine in self._plan.engines:  # a limit may have ended it after the first engine
                if row.record is None or f"{engine}=" in row.record:
                    self._changed_answers[engine] += 1
        changed = self._smallest_changed
        if found.broken in CHANGED_ANSWERS and (changed is None or found < changed):
            self._smallest_changed = row.counterexample(found.source, with_instance=True)
        if not listed or found < listed[0]:
            listed[:1] = [replace(former, instance=None) for former in listed[:1]]
            found = row.counterexample(found.source, with_instance=True)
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
        counts_and_bounds: dict[str, Any] = {**(Counter(self.total) + Counter(undecided=unseen))}
        counts_and_bounds |= self._range.options
        return SweepResult(
            **counts_and_bounds,
            cells=self._counts_by_cell(),
            not_reached=unseen,
            stopped=stopped,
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
        axes = len(self._plan.problem.axes)
        cells = {cell[:axes]: Counts(**counts) for cell, counts in self._cells.items()}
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
        methods = [f"{engine}={UNRECORDED}" for engine in self._plan.engines]
        unrecorded = " ".join([UNRECORDED, *methods])
        words: Counter[str] = Counter()
        for record, count in self._records.items():
            for word in (record or unrecorded).split():
                if count and not word.startswith("code="):
                    words[word] += count
        return dict(words)

    def _from_other_code(self) -> int:
        if self._plan.certify:  # the checker has confirmed each answer, whatever found it
            return 0
        code = engine_code()
        return sum(count for record, count in self._records.items() if code not in (record or ""))
