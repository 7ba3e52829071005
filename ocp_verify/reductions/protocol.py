"""What the sweep needs to know of a problem that is reduced to OCP."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice
from random import Random
from typing import Any, Literal, NamedTuple, Protocol

from ocp_verify.model.covering import Step
from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.model.values import at_least

SourceClass = Literal["yes", "no_uncoverable", "no_hard"]
Cell = tuple[int, int]
"""The two sizes of a source, or the two bounds of a range."""

_ENOUGH_INSTANCES = 10**18
_ENOUGH_WORK = 5_000_000


class Source(Protocol):
    """One instance of the problem. It can be pickled, and `str` describes it."""

    @property
    def cell(self) -> Cell: ...

    @property
    def fields(self) -> Mapping[str, Any]:
        """Plain data that tells it from every other, and sorts it within its cell."""

    @property
    def arguments(self) -> tuple[Any, ...]:
        """What a user's reduction is called with."""

    @property
    def key(self) -> str:
        """Its name in a sweep's store."""

    def is_coverable(self) -> bool:
        """False if it is a no for a reason so plain that it tests no budget."""

    def solve(self) -> Any | None:
        """Find a witness directly, with no solver and no OCP. None means that there is none."""

    def is_witness(self, witness: Any) -> bool: ...

    def describe(self, witness: Any) -> str: ...


@dataclass(frozen=True)
class Maps:
    """The proof of a reduction, as functions of a yes."""

    forward: Callable[[Any, Any], list[str]]
    """From the direct solver's witness to a covering that costs exactly `optimum`."""
    backward: Callable[[Any, Sequence[Step]], Any]
    """From any covering within the budget to a witness."""
    optimum: Callable[[Any, Any, int], int] = lambda source, witness, budget: budget


@dataclass(frozen=True)
class Construction:
    """A built-in reduction. One without `maps` claims only to keep the answer."""

    change: str
    build: Callable[[Any], Instance]
    maps: Maps | None = None


class Axis(NamedTuple):
    """One of the two bounds of a range."""

    option: str
    symbol: str
    least: int
    default: int
    most: int | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    name: str
    title: str
    code: str
    """The module or package, in `reductions`, whose every change outdates stored results."""
    witness: str
    axes: tuple[Axis, Axis]
    sources_at: Callable[[int, int], Iterator[Any]]
    count_at: Callable[[int, int], int]
    """How many `sources_at` yields, found without it, so that a source that is skipped shows."""
    constructions: Mapping[str, Construction]
    """The first is the default, and has maps."""
    smallest_hard_no: Source
    source_at: Callable[[int, int, int], Source] | None = None
    """Jump to a place in `sources_at`. Needed only if one cell holds easy and hard instances."""

    @property
    def standard(self) -> str:
        return next(iter(self.constructions))

    def bounds(self, given: Mapping[str, object]) -> Cell:
        """Validate a range. A bound that is None has its default."""
        own = [axis.option for axis in self.axes]
        for option in (name for name, value in given.items() if value is not None):
            if option not in own:
                flags = " and ".join(f"--{name.replace('_', '-')}" for name in own)
                wrong = f"--{option.replace('_', '-')} is no bound for {self.name}"
                raise InputError(f"{wrong}, whose range is set by {flags}")
        first, second = (_bound(axis, given.get(axis.option)) for axis in self.axes)
        return first, second

    def named(self, bounds: Cell) -> dict[str, int]:
        return {axis.option: bound for axis, bound in zip(self.axes, bounds, strict=True)}

    def cells(self, bounds: Cell) -> Iterator[Cell]:
        rows, columns = (range(a.least, top + 1) for a, top in zip(self.axes, bounds, strict=True))
        return ((row, column) for row in rows for column in columns)

    def sources(self, bounds: Cell) -> Iterator[Source]:
        """Stream every instance of a range, cell by cell."""
        return (source for cell in self.cells(bounds) for source in self.sources_at(*cell))

    def sample(self, cell: Cell, rng: Random) -> Source:
        """Draw an instance from a cell that has one."""
        if self.source_at:
            return self.source_at(*cell, rng.randrange(self.count_at(*cell)))
        source: Source = rng.choice([*islice(self.sources_at(*cell), 20)])
        return source

    def scope(self, bounds: Cell) -> str:
        limits = (f"{axis.symbol} <= {top}" for axis, top in zip(self.axes, bounds, strict=True))
        return f"every {self.title} instance with {' and '.join(limits)}"


def _bound(axis: Axis, given: object) -> int:
    empty = f"the range is empty, so nothing would be checked: the bound on {axis.symbol}"
    bound = at_least(axis.least, axis.default if given is None else given, empty)
    if axis.most is not None and bound > axis.most:
        raise LimitError(f"the bound on {axis.symbol} is {bound}, and the limit is {axis.most}")
    return bound


def classify(source: Source) -> SourceClass:
    """Solve an instance directly. Only a hard no puts the budget of a reduction to the test."""
    if not source.is_coverable():
        return "no_uncoverable"
    return "no_hard" if source.solve() is None else "yes"


def rank(source: Source) -> tuple[Any, ...]:
    """What "the smallest" means among the sources of one problem."""
    return source.cell, *source.fields.values()


@cache
def range_size(problem: Problem, bounds: Cell) -> tuple[int, bool]:
    """Count a range without listing it, in about a second at most.

    Returns the count and whether it is exact; for an astronomical range it is a lower bound.
    """
    count = work = 0
    for row, column in problem.cells(bounds):
        if count > _ENOUGH_INSTANCES or work > _ENOUGH_WORK:
            return count, False
        count += problem.count_at(row, column)
        work += row * row * column
    return count, True
