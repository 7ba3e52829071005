"""The overall result of a sweep."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from ocp_verify.model.display import ShortRepr, plural
from ocp_verify.model.errors import InputError
from ocp_verify.reductions.protocol import Cell, Source, SourceProblem
from ocp_verify.sweep.findings import CHANGED_ANSWERS, Counterexample, SlowSource, Undecided
from ocp_verify.sweep.outcomes import UNCOVERABLE_IMAGE
from ocp_verify.sweep.plan import Plan

Stopped = Literal[
    "unfinished", "interrupted", "time", "counterexample", "undecided", "error", "contradiction"
]
"""Why a run did not reach the end of its sources. It is "unfinished" while it is still running."""

TIME_BOUNDS = (0.001, 0.01, 0.1, 1.0, 10.0)
"""The bounds, in seconds, between the buckets of the histogram of solve times."""


class CheckRow(NamedTuple):
    """How often one check passed and failed, out of the times that it should have run."""

    check: str
    passed: int
    total: int
    method: str
    failed: int = 0
    seconds: float = 0.0

    @property
    def not_run(self) -> int:
        return self.total - self.passed - self.failed


@dataclass(frozen=True)
class Timing:
    """One engine's times: the total, the slowest source, and a histogram by `TIME_BOUNDS`."""

    total: float = 0.0
    slowest: tuple[float, tuple[int, ...] | Source] = (0.0, ())
    """The seconds and the source; one of 3-Partition is given by its items."""
    histogram: tuple[int, ...] = (0,) * (len(TIME_BOUNDS) + 1)


@dataclass(frozen=True, repr=False)
class Counts(ShortRepr):
    """Numbers of sources by class. A counterexample counts in its class and in `failed`."""

    yes: int = 0
    no_uncoverable: int = 0
    no_hard: int = 0
    undecided: int = 0
    failed: int = 0
    reused: int = field(default=0, compare=False)
    certified: int = 0
    """On how many instances the checker confirmed the answer."""
    coverings: int = 0
    """How many coverings were listed and mapped back, on all the yes-instances together."""
    all_coverings: int = 0
    """On how many yes-instances there was no other covering within the budget."""

    @property
    def instances(self) -> int:
        return self.yes + self.no_uncoverable + self.no_hard + self.undecided


@dataclass(frozen=True, kw_only=True, repr=False)
class SweepResult(Counts):
    """The result of `verify`. It has an attribute for each key of `verify --json`.

    `ok` is true if every source was decided and passed. `cells` holds the counts for each
    combination of sizes, such as (m, B).
    """

    not_reached: int
    """How many of the undecided were never started, as the run ended first."""
    max_m: int | None = None
    max_b: int | None = None
    max_elements: int | None = None
    max_sets: int | None = None
    max_size: int | None = None
    min_size: int | None = None
    only: tuple[Source, ...] | None = None
    """The sources, if they were given one by one. There is then no range, and no bound is set."""
    stopped: Stopped | None = None
    scope: str = field(default="", compare=False, repr=False)
    """The sources that the run set out to check, in words."""
    plan: Plan = field(repr=False)
    counterexamples: tuple[Counterexample, ...]
    undecided_sources: tuple[Undecided, ...]
    cells: Mapping[Cell, Counts] = field(repr=False)
    sizes: Mapping[Cell, int] = field(default_factory=dict, compare=False, repr=False)
    """How many sources each cell has, reached or not."""
    timings: Mapping[str, Timing] = field(compare=False, repr=False)
    seconds: float = field(compare=False)
    record: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    """For each word of a `Record`, how many listed sources have it."""
    rows: tuple[CheckRow, ...] = field(default=(), compare=False, repr=False)
    """One row for each check of the run, in the order in which they run."""
    checks: dict[str, int] = field(default_factory=dict, compare=False, repr=False)
    """For each check, the number of sources on which it ran and held."""
    check_seconds: Mapping[str, float] = field(default_factory=dict, compare=False, repr=False)
    failed_maps: Mapping[str, int] = field(default_factory=dict, compare=False, repr=False)
    """For "forward" and "backward", how many of the failures of a witness map involve it."""
    shuffles: int = field(default=0, repr=False)
    """How many rearrangements of each source were asked for."""
    shuffled: int = 0
    """How many rearranged sources were checked. Of the other counts, only `failed` has them."""
    shuffled_failed: int = field(default=0, repr=False)
    shuffled_undecided: int = field(default=0, repr=False)
    """How many further rearranged sources met a limit or an error."""
    refused_witnesses: int = field(default=0, compare=False, repr=False)
    """How often `is_witness` was offered a witness for a no-instance, and did not accept it."""
    known_counterexamples: int = field(default=0, compare=False)
    """How many counterexamples the folder holds for this key, outside the range of this run."""
    largest_images: list[dict[str, int | None]] = field(
        default_factory=list, compare=False, repr=False
    )
    """For each `size`, the greatest value of each measure of an image."""
    copy_compared: int | None = field(default=None, compare=False, repr=False)
    """If a cluster ran a copy of the user's code: on how many sources it matched the original."""
    rebuilt: int = field(default=0, compare=False)
    """How many images of a user's reduction were built a second time."""
    unstable: int = field(default=0, compare=False)
    """How many of those came out differently, apart from the order of labels and edges."""
    smallest_unstable: Source | None = field(default=None, compare=False, repr=False)
    rebuilt_in_a_fork: bool = field(default=False, compare=False, repr=False)
    """Whether the second build had no file to load, and so ran in a fork of the caller."""
    empty_sizes: list[int] = field(default_factory=list, compare=False)
    """The sizes in the range for which a user's `instances` gave no source."""
    failures_by_kind: dict[str, int] = field(default_factory=dict, compare=False)
    """For each value of `broken` that occurred, the number of counterexamples."""
    from_other_code: int = field(default=0, compare=False, repr=False)
    """How many reused answers have no certificate, and were found by other engine code."""
    contradiction: str | None = field(default=None, compare=False, repr=False)
    """How our own engines or checker contradicted each other, if that stopped the run."""
    error: str | None = field(default=None, compare=False, repr=False)
    """The error in the user's code, if one stopped the run."""
    unfinished_check: str | None = field(default=None, compare=False, repr=False)
    """The check of the whole range that was running when the run stopped."""
    slow_sources: tuple[SlowSource, ...] = field(default=(), compare=False, repr=False)
    """The sources that the run was waiting for when it stopped, the slowest first."""
    smallest_hard_nos: tuple[Source, ...] = field(default=(), compare=False, repr=False)
    smallest_warning: tuple[Source, str] | None = field(default=None, compare=False, repr=False)
    """The smallest source on which `forward` failed for a witness from `backward`, and how."""
    always_sorted: list[int] = field(default_factory=list, compare=False, repr=False)
    """For a user's problem, the positions of the arguments whose tuples are always in order."""

    @property
    def failed_checks(self) -> dict[str, int]:
        """On how many listed sources each check failed."""
        return dict(self.means("failed"))

    @property
    def changed_answers(self) -> dict[str, int]:
        """For each engine, on how many sources its answer for the image is not the source's."""
        return {name: count for name, count in self.failed_checks.items() if name in self.engines}

    @property
    def answers_agree(self) -> bool:
        """Whether every engine gave the source's answer on every source, whatever else failed."""
        if self.contradiction or self.shuffled_undecided or not self.instances:
            return False
        if any(kind in self.failures_by_kind for kind in CHANGED_ANSWERS):
            return False
        return all(self.record.get(engine) == self.instances for engine in self.engines)

    @property
    def explained(self) -> list[Counterexample]:
        """The smallest counterexample whose answer changes, and then the smallest of all."""
        changed = [found for found in self.counterexamples if found.broken in CHANGED_ANSWERS]
        explained = changed[:1]
        if self.counterexamples and self.counterexamples[0].broken not in CHANGED_ANSWERS:
            explained.append(self.counterexamples[0])
        return explained

    @property
    def is_erratic(self) -> bool:
        """Whether the user's code was seen to depend on more than the source."""
        return self.unstable > 0 or any(found.recurs is False for found in self.explained)

    @property
    def checked(self) -> int:
        """How many of the listed sources were examined, whether or not they were decided."""
        return self.instances - self.not_reached

    def with_counterexample(self, new: Counterexample, replacing: Source | None = None) -> Self:
        """Put `new` in place of the counterexample on its own source, or on `replacing`."""
        listed = []
        for found in self.counterexamples:
            if found.source == (replacing or new.source):
                listed.append(new)
            elif found.source != new.source:
                listed.append(found)
        return replace(self, counterexamples=tuple(listed))

    @property
    def bounds(self) -> Cell:
        """The bounds of this source problem. Those of the others are None."""
        return tuple(getattr(self, axis.option) for axis in self.plan.problem.axes)

    @property
    def ok(self) -> bool:
        if self.stopped or self.undecided or self.shuffled_undecided or self.failed:
            return False
        return self.instances > 0

    def __bool__(self) -> bool:
        return self.ok

    @property
    def budget_tested(self) -> bool:
        """Whether there was a hard no-instance, which would expose a budget that is too large."""
        return self.no_hard > self.record.get(UNCOVERABLE_IMAGE, 0)

    @property
    def settled_by(self) -> dict[str, Counter[str]]:
        """For each engine, how many of its answers at the image's budget each method decided."""
        return {engine: self.means(engine) for engine in self.plan.engines}

    def means(self, question: str) -> Counter[str]:
        """Count the words `question=METHOD` of the record, for each method."""
        counts: Counter[str] = Counter()
        for word, count in self.record.items():
            name, _, method = word.partition("=")
            if name == question and method:
                counts[method] = count
        return counts

    @property
    def by_m(self) -> dict[int, Counts]:
        """The counts by the first size: m, the number of elements, or a user's size."""
        totals: dict[int, Counter[str]] = defaultdict(Counter)
        for (m, *_), counts in self.cells.items():
            totals[m].update(vars(counts))
        return {m: Counts(**total) for m, total in totals.items()}

    @property
    def taken_on_trust(self) -> list[str]:
        """The assumptions of a pass. Each entry follows the word "Assumed:"."""
        found = shared_assumptions(self.plan.problem, is_a_range=not self.only)
        if self.unstable:
            found.append("that any further build would also give a correct image")
        elif self.rebuilt:
            found.append("that `build` always gives these images")
        if self.rebuilt and self.rebuilt_in_a_fork:
            found.append(
                "that `build` does not depend on the hash seed or the state of your program, and "
                "that the files on the disk are the code that ran (its second build ran in a fork, "
                "which cannot show this; FILE.py:NAME can)"
            )
        if self.copy_compared is not None:
            found.append(
                "that the cluster's copies of `solve` and of the maps behave like your own (a "
                f"sample of {plural(self.copy_compared, 'source')} was also checked on this "
                "machine)"
            )
        if self.from_other_code:
            found.append(
                f"the correctness of {plural(self.from_other_code, 'reused answer')} that "
                "another version of the engines found, with no certificate (use a new folder to "
                "recompute them)"
            )
        return found

    @property
    def interrupted(self) -> bool:
        return self.stopped == "interrupted"

    # The options of the run, under the names that they have in its JSON.

    @property
    def source(self) -> str:
        return self.plan.problem.name

    @property
    def reduction(self) -> str:
        return self.plan.reduction.name

    @property
    def engines(self) -> tuple[str, ...]:
        return self.plan.engines

    @property
    def raw(self) -> bool:
        return self.plan.raw

    @property
    def lemmas(self) -> bool:
        """Whether the lemmas were asked for, and the reduction has them."""
        return self.plan.lemmas and self.plan.reduction.has_lemmas

    @property
    def certify(self) -> bool:
        return self.plan.certify

    @property
    def max_coverings(self) -> int | None:
        """The option `coverings`. The field of that name counts those that were mapped back."""
        return self.plan.coverings or None


def shared_assumptions(problem: SourceProblem, *, is_a_range: bool) -> list[str]:
    """List the assumptions that `verify` and `check` share. Each follows the word "Assumed:"."""
    trusted = ["that the reduction runs in polynomial time"]
    if problem.is_built_in:
        return trusted
    if is_a_range:
        trusted.append("that `instances` leaves no source out")
    trusted.append("that `solve` finds a witness whenever one exists")
    trusted.append("that `is_witness` defines your problem")
    return trusted


def listed_form(problem: SourceProblem) -> str:
    """Describe the one form in which a range lists each source."""
    if problem.name == "3-partition":
        return "with the items in ascending order"
    if not problem.is_built_in:
        return "with its tuples in ascending order"
    return "with one numbering of the elements and one order of the sets"


def about_other_counterexamples(count: int) -> str:
    """Word the warning that `verify` and `check` share."""
    return (
        f"WARNING: the folder holds {plural(count, 'counterexample')} outside this range, from an "
        "earlier run. If the reduction has changed since, repeat that run to check them again"
    )


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a sweep, with what had been found."""

    def __init__(self, result: SweepResult) -> None:
        super().__init__()
        self.result = result


class Aborted(InputError):
    """The user's code raised on a source. What had been found by then comes with the error."""

    def __init__(self, message: str, result: SweepResult | None = None) -> None:
        super().__init__(message)
        self.result = result
