"""What a sweep is asked, and what it finds."""

import bisect
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from ocp_verify.model.instance import Instance
from ocp_verify.model.three_partition import ThreePartition
from ocp_verify.reduction.choice import Reduction
from ocp_verify.reduction.enumeration import SourceClass

Broken = Literal["completeness", "soundness", "witness", "tightness", "lemma", "disagreement"]

MAX_LISTED = 1000
"""Counterexamples and undecided instances beyond the smallest this many are only counted."""


@dataclass(frozen=True)
class Plan:
    """What is done to each source instance."""

    engines: tuple[str, ...]
    reduction: Reduction = field(default_factory=Reduction)
    raw: bool = False
    lemmas: bool = False
    certify: bool = False


@dataclass(frozen=True, order=True)
class Counterexample:
    """A source instance on which a check failed, with the covering at fault if there is one.

    Only the smallest of a sweep keeps its reduced `instance`, which is saved as `file` if the
    sweep has a folder.
    """

    m: int
    b: int
    items: tuple[int, ...]
    broken: Broken = field(compare=False)
    engine: str = field(compare=False)
    reason: str = field(compare=False)
    order: tuple[str, ...] | None = field(compare=False)
    instance: Instance | None = field(compare=False, repr=False)
    file: str | None = field(compare=False, default=None)


@dataclass(frozen=True, order=True)
class Undecided:
    m: int
    b: int
    items: tuple[int, ...]
    reason: str


@dataclass(frozen=True)
class Outcome:
    """The result for one source instance on which every check ran, or one failed."""

    source_class: SourceClass
    seconds: Mapping[str, float]
    counterexample: Counterexample | None = None
    certificate: Mapping[str, str] | None = None


@dataclass(frozen=True)
class Counts:
    """Source instances by class. An undecided one is in no class; a failed one is in its own."""

    yes: int = 0
    no_uncoverable: int = 0
    no_hard: int = 0
    undecided: int = 0
    failed: int = 0

    @property
    def instances(self) -> int:
        return self.yes + self.no_uncoverable + self.no_hard + self.undecided


@dataclass(frozen=True, kw_only=True)
class SweepResult(Counts):
    """The verdict on a range. `cells` holds the counts for each (m, B) that has an instance."""

    max_m: int
    max_b: int
    plan: Plan
    counterexamples: tuple[Counterexample, ...]
    undecided_sources: tuple[Undecided, ...]
    cells: Mapping[tuple[int, int], Counts] = field(repr=False)
    seconds: float = field(compare=False)

    @property
    def ok(self) -> bool:
        return self.instances > 0 and not self.undecided and not self.failed

    @property
    def budget_tested(self) -> bool:
        """Only a hard no can show that the budget keeps a covering out."""
        return self.no_hard > 0

    @property
    def by_m(self) -> dict[int, Counts]:
        totals: dict[int, Counter[str]] = defaultdict(Counter)
        for (m, _), counts in self.cells.items():
            totals[m].update(vars(counts))
        return {m: Counts(**total) for m, total in totals.items()}


class Tally:
    """Running totals, in memory that does not grow with the number of instances."""

    def __init__(self) -> None:
        self.total: Counter[str] = Counter()
        self.cells: dict[tuple[int, int], Counter[str]] = defaultdict(Counter)
        self.counterexamples: list[Counterexample] = []
        self.undecided: list[Undecided] = []

    def add(self, source: ThreePartition, outcome: Outcome | str) -> None:
        """Count an outcome, or the reason why there is none."""
        if isinstance(outcome, str):
            self._count(source, "undecided")
            bisect.insort(self.undecided, Undecided(source.m, source.b, source.items, outcome))
            del self.undecided[MAX_LISTED:]
            return
        self._count(source, outcome.source_class)
        if outcome.counterexample:
            self._count(source, "failed")
            found = self.counterexamples
            place = bisect.bisect(found, outcome.counterexample)
            found.insert(place, outcome.counterexample)
            if len(found) > 1:
                found[place or 1] = replace(found[place or 1], instance=None)
            del found[MAX_LISTED:]

    def _count(self, source: ThreePartition, key: str) -> None:
        self.total[key] += 1
        self.cells[source.m, source.b][key] += 1
