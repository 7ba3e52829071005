"""What a sweep is asked, and what it finds."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from ocp_verify.model.display import Shown
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import Chosen
from ocp_verify.reductions.protocol import Cell, Source, SourceClass, SourceProblem, rank

Broken = Literal["completeness", "soundness", "witness", "tightness", "lemma", "disagreement"]

TIME_BOUNDS = (0.001, 0.01, 0.1, 1.0, 10.0)
"""The seconds at which the histogram of solve times has its steps."""


@dataclass(frozen=True)
class Plan:
    """What is done to each source instance."""

    engines: tuple[str, ...]
    reduction: Chosen = field(default_factory=Chosen)
    raw: bool = False
    lemmas: bool = False
    certify: bool = False
    coverings: int = 0

    @property
    def problem(self) -> SourceProblem:
        return self.reduction.problem


@dataclass(frozen=True, repr=False)
class _About(Shown):
    """Sorts by its source, and has that source's fields. Those of other problems are None."""

    source: Source
    arguments: tuple[Any, ...] = field(init=False, repr=False)
    m: int | None = field(default=None, init=False, repr=False)
    b: int | None = field(default=None, init=False, repr=False)
    items: tuple[int, ...] | None = field(default=None, init=False, repr=False)
    n: int | None = field(default=None, init=False, repr=False)
    sets: tuple[tuple[int, ...], ...] | None = field(default=None, init=False, repr=False)
    k: int | None = field(default=None, init=False, repr=False)
    size: int | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        for name, value in {**self.source.fields, "arguments": self.source.arguments}.items():
            object.__setattr__(self, name, value)

    def __lt__(self, other: "_About") -> bool:
        return rank(self.source) < rank(other.source)

    def __le__(self, other: "_About") -> bool:
        return not other < self


@dataclass(frozen=True, repr=False)
class Counterexample(_About):
    """A source instance on which a check failed, with the covering at fault if there is one.

    Only the smallest of a sweep keeps its reduced `instance`, which is saved as `file` if the
    sweep has a folder.
    """

    broken: Broken = field(compare=False)
    engine: str = field(compare=False)
    reason: str = field(compare=False)
    order: tuple[str, ...] | None = field(compare=False)
    instance: Instance | None = field(compare=False, repr=False)
    file: str | None = field(compare=False, default=None)


@dataclass(frozen=True, repr=False)
class Undecided(_About):
    reason: str


@dataclass(frozen=True)
class Outcome:
    """The result for one source instance on which every check ran, or one failed."""

    source_class: SourceClass
    seconds: Mapping[str, float]
    counterexample: Counterexample | None = None
    certificate: Mapping[str, str] | None = None
    """Its files, once the checker has accepted them."""
    digest: str | None = None
    """The fingerprint of the reduced instance, if the reduction is a user's."""
    coverings: int = 0
    all_coverings: bool = False


@dataclass(frozen=True)
class Timing:
    """One engine's seconds: in all, on its slowest source, and counted between `TIME_BOUNDS`."""

    total: float = 0.0
    slowest: tuple[float, tuple[int, ...] | Source] = (0.0, ())
    """The seconds and the source; one of 3-Partition is given by its items."""
    histogram: tuple[int, ...] = (0,) * (len(TIME_BOUNDS) + 1)


@dataclass(frozen=True, repr=False)
class Counts(Shown):
    """Source instances by class. An undecided one is in no class; a failed one is in its own."""

    yes: int = 0
    no_uncoverable: int = 0
    no_hard: int = 0
    undecided: int = 0
    failed: int = 0
    reused: int = field(default=0, compare=False)
    certified: int = 0
    """On how many instances the checker confirmed the answer."""
    coverings: int = 0
    """How many coverings were listed and mapped back, on all the yeses together."""
    all_coverings: int = 0
    """On how many yeses there was no other covering within the budget."""

    @property
    def instances(self) -> int:
        return self.yes + self.no_uncoverable + self.no_hard + self.undecided


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult(Counts):
    """The verdict on a range. `cells` holds the counts by size, such as (m, B)."""

    not_reached: int
    """How many of the undecided were never started, as the run ended first."""
    max_m: int | None = None
    max_b: int | None = None
    max_elements: int | None = None
    max_sets: int | None = None
    max_size: int | None = None
    plan: Plan = field(repr=False)
    counterexamples: tuple[Counterexample, ...]
    undecided_sources: tuple[Undecided, ...]
    cells: Mapping[Cell, Counts] = field(repr=False)
    sizes: Mapping[Cell, int] = field(default_factory=dict, compare=False, repr=False)
    """How many sources each cell has, reached or not."""
    timings: Mapping[str, Timing] = field(compare=False, repr=False)
    seconds: float = field(compare=False)

    @property
    def bounds(self) -> Cell:
        """The bounds of this source problem. Those of the others are None."""
        return tuple(getattr(self, axis.option) for axis in self.plan.problem.axes)

    @property
    def ok(self) -> bool:
        return self.instances > 0 and not self.undecided and not self.failed

    def __bool__(self) -> bool:
        return self.ok

    @property
    def budget_tested(self) -> bool:
        """Only a hard no can show that the budget keeps a covering out."""
        return self.no_hard > 0

    @property
    def by_m(self) -> dict[int, Counts]:
        """The counts by the first size: m, the number of elements, or a user's size."""
        totals: dict[int, Counter[str]] = defaultdict(Counter)
        for (m, *_), counts in self.cells.items():
            totals[m].update(vars(counts))
        return {m: Counts(**total) for m, total in totals.items()}


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep, with what had been found."""

    def __init__(self, result: SweepResult) -> None:
        super().__init__()
        self.result = result
