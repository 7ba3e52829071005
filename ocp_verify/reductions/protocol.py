"""What the sweep needs to know of a problem that is reduced to OCP."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from typing import Any, Literal, NamedTuple, Protocol

from ocp_verify.formats.written import Written
from ocp_verify.model.errors import EngineError, InputError, LimitError, known_to_exist
from ocp_verify.model.values import at_least
from ocp_verify.shipping.code import UserCode

SourceClass = Literal["yes", "no_uncoverable", "no_hard"]
Cell = tuple[int, ...]
"""The sizes of a source, or the bounds of a range: one number for each axis of the problem."""
NO_SIZE = -1
"""The size of a user's source that was given alone. Only `instances` could tell its real one."""

_ENOUGH_INSTANCES = 10**18
_ENOUGH_WORK = 5_000_000


class Source(Protocol):
    """One instance of the problem. It can be pickled, and `str` describes it."""

    @property
    def cell(self) -> Cell: ...

    @property
    def fields(self) -> Mapping[str, Any]:
        """Plain data that identifies the source, and sorts it within its cell."""

    @property
    def arguments(self) -> tuple[Any, ...]:
        """What a user's reduction is called with."""

    @property
    def key(self) -> str:
        """Its name in a sweep's store, from which its problem can `parse` it."""

    def is_coverable(self) -> bool:
        """Return False if it is a trivial no-instance, which does not test the budget."""

    def solve(self) -> Any | None:
        """Find a witness directly, with no solver and no OCP. None means that there is none."""

    def is_witness(self, witness: Any) -> bool: ...

    def describe(self, witness: Any) -> str: ...


class Axis(NamedTuple):
    """One of the bounds of a range."""

    option: str
    symbol: str
    least: int
    default: int | None
    most: int | None = None


@dataclass(frozen=True, kw_only=True)
class SourceProblem:
    """A built-in problem, or one that is made from a user's `Problem`."""

    name: str
    user: UserCode | None = None
    title: str = field(compare=False)
    module: str = ""
    """The module or package in `reductions` whose changes invalidate stored results."""
    witness: str = field(default="witness", compare=False)
    axes: tuple[Axis, ...]
    sources_at: Callable[..., Iterator[Any]] = field(compare=False)
    parse: Callable[[Cell, str], Source] = field(compare=False)
    """Make a source again from its sizes and its key."""
    read: Callable[[Written], Source] = field(compare=False)
    """Make the source that a user has written down for `reduce`."""
    from_arguments: Callable[..., Source] = field(compare=False)
    """Make a source from what a user's reduction would be called with."""
    count_at: Callable[..., int] | None = field(default=None, compare=False)
    """Counts what `sources_at` yields by another method, so that a skipped source is noticed."""
    smallest_hard_no: Source | None = field(default=None, compare=False)
    source_at: Callable[..., Source] | None = field(default=None, compare=False)
    """Jump to a place in `sources_at`. Needed only if one cell holds easy and hard instances."""

    @property
    def is_built_in(self) -> bool:
        return bool(self.module)

    def bounds(self, given: Mapping[str, object]) -> Cell:
        """Validate a range. A bound that is None has its default."""
        own = [axis.option for axis in self.axes]
        for option, value in given.items():
            if value is not None and option not in own:
                wrong = f"{flag(option)} is not a bound for {self.name}"
                raise InputError(f"{wrong}, whose range is set by {' and '.join(map(flag, own))}")
        return tuple(_bound(axis, given.get(axis.option)) for axis in self.axes)

    def named(self, bounds: Cell) -> dict[str, int]:
        return {axis.option: bound for axis, bound in zip(self.axes, bounds, strict=True)}

    def cells(self, bounds: Cell) -> Iterator[Cell]:
        """Yield the cells of a range lazily. `itertools.product` would first list each axis."""
        for row in range(self.axes[0].least, bounds[0] + 1):
            if len(self.axes) == 1:
                yield (row,)
                continue
            for column in range(self.axes[1].least, bounds[1] + 1):
                yield row, column

    def sources(self, bounds: Cell) -> Iterator[Source]:
        """Stream every instance of a range, cell by cell."""
        return (source for cell in self.cells(bounds) for source in self.sources_at(*cell))

    def sample(self, cell: Cell, place: int) -> Source:
        """Return the source at a position in a cell, or an early one if there is no `source_at`."""
        if self.source_at:
            return self.source_at(*cell, place)
        first: list[Source] = [*islice(self.sources_at(*cell), 20)]
        return first[place % len(first)]


def flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _bound(axis: Axis, given: object) -> int:
    if given is None and axis.default is None:
        raise InputError(f"say how far to go, with {flag(axis.option)}")
    empty = f"the range is empty, so nothing would be checked: the bound on {axis.symbol}"
    bound = at_least(axis.least, axis.default if given is None else given, empty)
    if axis.most is not None and bound > axis.most:
        raise LimitError(f"the bound on {axis.symbol} is {bound}, and the limit is {axis.most}")
    return bound


def answer(source: Source) -> tuple[SourceClass, Any]:
    """Solve an instance directly, and give its class and its witness."""
    if not source.is_coverable():
        return "no_uncoverable", None
    witness = source.solve()
    if witness is None:
        return "no_hard", None
    if not source.is_witness(witness):
        raise EngineError("the direct solver's answer failed its check")
    return "yes", witness


def rank(source: Source) -> tuple[Any, ...]:
    """Return the sort key that defines "smallest" among the sources of one problem."""
    if "arguments" in source.fields:  # a user's tuples may hold things that cannot be compared
        return source.cell, len(source.key), source.key
    return source.cell, *source.fields.values()


@cache
def cell_sizes(problem: SourceProblem, bounds: Cell) -> tuple[dict[Cell, int], bool]:
    """Count the cells of a range without listing them, in about a second at most.

    The second value is False if the range is so vast that only its first cells were counted.
    """
    count_at = known_to_exist(problem.count_at, "the count of a built-in problem")
    sizes: dict[Cell, int] = {}
    total = work = 0
    for cell in problem.cells(bounds):
        if total > _ENOUGH_INSTANCES or work > _ENOUGH_WORK:
            return sizes, False
        sizes[cell] = count_at(*cell)
        total += sizes[cell]
        work += cell[0] ** 2 * cell[-1]  # about the steps of that count
    return sizes, True


def range_size(problem: SourceProblem, bounds: Cell) -> tuple[int, bool]:
    sizes, exact = cell_sizes(problem, bounds)
    return sum(sizes.values()), exact
