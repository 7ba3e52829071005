"""Running totals of a sweep, in memory that does not grow with the number of instances."""

import bisect
import json
import time
from collections import Counter, defaultdict
from dataclasses import replace

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.protocol import Cell, Source, rank
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.results import (
    TIME_BOUNDS,
    Counterexample,
    Counts,
    Plan,
    SweepResult,
    Timing,
    Undecided,
)
from ocp_verify.sweep.rows import Row

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""

_read_json = json.JSONDecoder().raw_decode


class _Clock:
    """One engine's seconds."""

    def __init__(self) -> None:
        self.total = self.longest = 0.0
        self.slowest: Row | None = None
        self.histogram = [0] * (len(TIME_BOUNDS) + 1)

    def add(self, seconds: float, row: Row) -> None:
        self.total += seconds
        self.histogram[bisect.bisect(TIME_BOUNDS, seconds)] += 1
        if seconds > self.longest:
            self.longest, self.slowest = seconds, row


class Tally:
    def __init__(self, plan: Plan, sources: Range, began: float) -> None:
        self._plan, self._range, self._began = plan, sources, began
        self.enumerated: int | None = None
        """How many sources the enumeration gave, once it has ended."""
        self.total: dict[str, int] = defaultdict(int)
        self._cells: dict[Cell, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        self._counterexamples: list[Counterexample] = []
        self._undecided: list[Undecided] = []
        self._clocks = {engine: _Clock() for engine in plan.engines}

    def add(self, row: Row, *, reused: bool) -> None:
        for counts in (self.total, self._cells[row.m, row.b]):
            counts[row.kind] += 1
            if reused:
                counts["reused"] += 1
            if row.failure is not None:
                counts["failed"] += 1
            if row.certified or (reused and self._plan.certify):
                counts["certified"] += 1
            if row.coverings:
                counts["coverings"] += row.coverings
                counts["all_coverings"] += row.all_coverings
        if row.seconds:
            for engine, seconds in _read_json(row.seconds)[0].items():
                self._clocks[engine].add(seconds, row)
        if row.reason is not None:
            bisect.insort(self._undecided, Undecided(self._source(row), row.reason))
            del self._undecided[MAX_LISTED:]
        if row.failure is not None:
            self._list_counterexample(row)

    def _source(self, row: Row) -> Source:
        return self._plan.problem.parse(row.cell, row.items)

    def _list_counterexample(self, row: Row) -> None:
        found, source = self._counterexamples, self._source(row)
        place = bisect.bisect(found, rank(source), key=lambda one: rank(one.source))
        if found and not place:
            found[0] = replace(found[0], instance=None)
        found.insert(place, row.counterexample(source, with_instance=not place))
        del found[MAX_LISTED:]

    def _timing(self, clock: _Clock) -> Timing:
        if clock.slowest is None:
            return Timing(clock.total, histogram=tuple(clock.histogram))
        source = self._source(clock.slowest)
        slowest = clock.longest, source.fields.get("items", source)
        return Timing(clock.total, slowest, tuple(clock.histogram))

    def counts(self) -> Counts:
        return Counts(**self.total)

    def result(self) -> SweepResult:
        """The range is counted apart from its enumeration: whatever was not seen is undecided."""
        sizes, exact = self._range.sizes, self._range.exact
        axes = len(self._range.bounds)
        cells = {cell[:axes]: Counts(**counts) for cell, counts in sorted(self._cells.items())}
        for cell, counts in cells.items():
            if counts.instances > sizes.get(cell, 0 if exact else counts.instances):
                raise EngineError(f"the enumeration gave too many instances of the sizes {cell}")
        expected = max(self._range.size, self.enumerated or 0)
        more_to_come = not exact and self.enumerated is None
        unseen = max(expected - self.counts().instances, int(more_to_come))
        return SweepResult(
            **(Counter(self.total) + Counter(undecided=unseen)),
            not_reached=unseen,
            **self._plan.problem.named(self._range.bounds),
            plan=self._plan,
            counterexamples=tuple(self._counterexamples),
            undecided_sources=tuple(self._undecided),
            cells=cells,
            sizes=sizes,
            timings={engine: self._timing(clock) for engine, clock in self._clocks.items()},
            seconds=time.monotonic() - self._began,
        )
