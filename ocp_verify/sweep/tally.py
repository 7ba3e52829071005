"""Running totals of a sweep, in memory that does not grow with the number of instances."""

import bisect
import time
from collections import Counter, defaultdict
from dataclasses import replace

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.protocol import Cell, Source, range_size
from ocp_verify.sweep.results import (
    TIME_BOUNDS,
    Counterexample,
    Counts,
    Outcome,
    Plan,
    SweepResult,
    Timing,
    Undecided,
)

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""


class Tally:
    def __init__(self, plan: Plan, bounds: Cell) -> None:
        self._plan, self._bounds = plan, bounds
        self.enumerated: int | None = None
        """How many sources the enumeration gave, once it has ended."""
        self._began = time.monotonic()
        self._total: Counter[str] = Counter()
        self._cells: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        self._counterexamples: list[Counterexample] = []
        self._undecided: list[Undecided] = []
        self._timings = {engine: Timing() for engine in plan.engines}

    def add(self, source: Source, outcome: Outcome | str, *, reused: bool = False) -> None:
        """Count an outcome, or the reason why there is none."""
        if isinstance(outcome, str):
            self._count(source, "undecided")
            bisect.insort(self._undecided, Undecided(source, outcome))
            del self._undecided[MAX_LISTED:]
            return
        self._count(source, outcome.source_class)
        if reused:
            self._count(source, "reused")
        for engine, seconds in outcome.seconds.items():
            self._time(engine, source, seconds)
        if outcome.counterexample:
            self._count(source, "failed")
            found = self._counterexamples
            place = bisect.bisect(found, outcome.counterexample)
            found.insert(place, outcome.counterexample)
            if len(found) > 1:
                found[place or 1] = replace(found[place or 1], instance=None)
            del found[MAX_LISTED:]

    def _count(self, source: Source, key: str) -> None:
        self._total[key] += 1
        self._cells[source.cell][key] += 1

    def _time(self, engine: str, source: Source, seconds: float) -> None:
        old = self._timings[engine]
        histogram = list(old.histogram)
        histogram[bisect.bisect(TIME_BOUNDS, seconds)] += 1
        slowest = old.slowest
        if seconds > slowest[0]:
            slowest = (seconds, getattr(source, "items", source))
        self._timings[engine] = Timing(old.total + seconds, slowest, tuple(histogram))

    def counts(self) -> Counts:
        return Counts(**self._total)

    def result(self) -> SweepResult:
        """The range is counted apart from its enumeration: whatever was not seen is undecided."""
        size, exact = range_size(self._plan.problem, self._bounds)
        more_to_come = not exact and self.enumerated is None
        if exact and (self.enumerated or 0) > size:
            raise EngineError(f"the enumeration gave {self.enumerated} of {size} instances")
        unseen = max(max(size, self.enumerated or 0) - self.counts().instances, int(more_to_come))
        return SweepResult(
            **(self._total + Counter(undecided=unseen)),
            not_reached=unseen,
            **self._plan.problem.named(self._bounds),
            plan=self._plan,
            counterexamples=tuple(self._counterexamples),
            undecided_sources=tuple(self._undecided),
            cells={cell: Counts(**counts) for cell, counts in sorted(self._cells.items())},
            timings=dict(self._timings),
            seconds=time.monotonic() - self._began,
        )
