"""Running totals of a sweep, in memory that does not grow with the number of instances."""

import bisect
import time
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.images import UNKNOWN_DEGREE, ImageSize
from ocp_verify.reductions.protocol import NO_SIZE, Cell, Source, rank
from ocp_verify.sweep.examining.checks import CHECKS, checks_of
from ocp_verify.sweep.findings import CHANGED_ANSWERS, Counterexample, Undecided
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.outcomes import (
    UNCOVERABLE_IMAGE,
    UNRECORDED,
    Outcome,
    Record,
    engine_code,
    failed,
)
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import TIME_BOUNDS, Counts, Stopped, SweepResult, Timing

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""
_MAX_REMEMBERED_SIZES = 50_000
SHOWN_HARD_NOS = 5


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
        rows: list[dict[str, int | None]] = []
        for size, measures in sorted(self._largest.items()):
            stated = None if size == NO_SIZE else size
            rows.append({"size": stated, **ImageSize(*measures)._asdict()})
            if rows[-1]["label_degree"] == UNKNOWN_DEGREE:
                rows[-1]["label_degree"] = None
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
        self._records: dict[Record, int] = defaultdict(int)
        self._images = _LargestImages()
        self._counterexamples: list[Counterexample] = []
        self._smallest_changed: Counterexample | None = None
        self._failures: Counter[str] = Counter()
        self._failed_maps: Counter[str] = Counter()
        self._map_of = {failed(check.name): check.witness_map for check in checks_of(plan)}
        self._seconds: dict[str, float] = defaultdict(float)
        self.rearranged_seconds = 0.0
        self._hard_nos: list[Source] = []
        self._warning: tuple[Source, str] | None = None
        self._undecided: list[Undecided] = []
        self._times = {engine: _EngineTimes() for engine in plan.engines}

    def add(self, outcome: Outcome) -> None:
        """Count a listed source."""
        self._count(outcome, 1)
        self._records[self._record_of(outcome)] += 1
        if outcome.reason is not None:
            self._list_undecided(outcome, outcome.reason)
            return
        if outcome.image_size:
            self._images.add(outcome.cell[0], outcome.image_size)
        if outcome.seconds:
            self._add_seconds(outcome.seconds, outcome)
        if outcome.warning:
            self._note_warning(outcome, outcome.warning)
        if outcome.failure is not None:
            self._list_counterexample(outcome, None)
        elif outcome.kind == "no_hard":
            self._list_hard_no(outcome)

    def _record_of(self, outcome: Outcome) -> Record:
        """Give the record. A row of an early release shows only whether the engines agreed."""
        if outcome.record is not None or outcome.reason is not None:
            return outcome.record or ()
        has_changed = outcome.failure is not None and outcome.failure.broken in CHANGED_ANSWERS
        words = [UNRECORDED]
        for engine in self._plan.engines:
            words += [f"{engine}={UNRECORDED}", failed(engine) if has_changed else engine]
        return tuple(words)

    def _add_seconds(self, seconds: Mapping[str, float], outcome: Outcome) -> None:
        for check, spent in seconds.items():
            self._seconds[check] += spent
        for engine, times in self._times.items():
            if engine in seconds:
                times.add(seconds[engine] + seconds.get(f"{engine}-below", 0), outcome)

    def _note_warning(self, outcome: Outcome, warning: str) -> None:
        source = self._source(outcome)
        if self._warning is None or rank(source) < rank(self._warning[0]):
            self._warning = source, warning

    def _list_hard_no(self, outcome: Outcome) -> None:
        smallest = self._hard_nos
        is_too_large = len(smallest) == SHOWN_HARD_NOS and outcome.cell > smallest[-1].cell
        if not is_too_large and UNCOVERABLE_IMAGE not in (outcome.record or ()):
            bisect.insort(smallest, self._source(outcome), key=rank)
            del smallest[SHOWN_HARD_NOS:]

    def add_rearranged(self, outcome: Outcome, listed_key: str) -> None:
        """Count a rearranged source. It belongs to no class, but can be a counterexample."""
        if outcome.reason is not None:
            self._shuffled["undecided"] += 1
            self._list_undecided(outcome, outcome.reason)
            return
        self._shuffled["checked"] += 1
        self.rearranged_seconds += sum((outcome.seconds or {}).values())
        if outcome.warning:
            self._note_warning(outcome, outcome.warning)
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
        self._records[self._record_of(outcome)] -= 1
        self._hard_nos = [source for source in self._hard_nos if source.key != outcome.key]

    def discard_counterexamples(self) -> None:
        """Forget every counterexample, as the engines that found them cannot be trusted."""
        self._counterexamples.clear()
        self._smallest_changed = None
        self._failures.clear()
        self._failed_maps.clear()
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
            self._failed_maps.update(filter(None, map(self._map_of.get, outcome.record)))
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
        record = self._record()
        return SweepResult(
            **counts_and_bounds,
            cells=self._counts_by_cell(),
            not_reached=unseen,
            stopped=stopped,
            shuffles=self._range.shuffles,
            shuffled=self._shuffled["checked"],
            shuffled_failed=self._shuffled["failed"],
            shuffled_undecided=self._shuffled["undecided"] + lost,
            failed_maps=dict(sorted(self._failed_maps.items())),
            only=self._range.only,
            scope=self._range.scope,
            plan=self._plan,
            counterexamples=self._listed_counterexamples(),
            failures_by_kind=dict(sorted(self._failures.items())),
            empty_sizes=list(self._range.empty_sizes),
            from_other_code=self._from_other_code(),
            undecided_sources=tuple(self._undecided),
            sizes=self._range.sizes,
            timings={engine: self._timing(times) for engine, times in self._times.items()},
            seconds=time.monotonic() - self._began,
            record=record,
            checks={word: record.get(word, 0) for kind in CHECKS for word in kind.counted},
            check_seconds=dict(self._seconds),
            smallest_hard_nos=tuple(self._hard_nos),
            smallest_warning=self._warning,
            always_sorted=sorted({position for position, _ in self._range.sorted_tuples}),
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
        """Count the sources whose record has each word."""
        totals: Counter[str] = Counter()
        for record, count in self._records.items():
            for word in record:
                if not word.startswith("code="):
                    totals[word] += count
        return {word: count for word, count in totals.items() if count}

    def _from_other_code(self) -> int:
        if self._plan.certify:  # the checker has confirmed each answer, whatever found it
            return 0
        ours = sum(count for record, count in self._records.items() if _is_ours(record))
        return self.counts().instances - self.counts().undecided - ours


def _is_ours(record: Record) -> bool:
    return f"code={engine_code()}" in record
