"""The sources of a sweep. They are listed in a worker, so that a time limit applies there too.

A user's sources cannot be counted independently, so two new processes list them, and the lists must
agree. A size that comes out empty is listed once more, alone, in case an earlier size used up a
generator. The families of sets of a built-in problem are counted by Burnside's lemma.
"""

import hashlib
import json
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random, getstate, setstate
from typing import Any, NamedTuple, Self

from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.model.display import plural, short
from ocp_verify.model.errors import InputError, LimitError, in_python
from ocp_verify.reductions.own_problem import own_problem
from ocp_verify.reductions.protocol import Cell, Source, SourceProblem, cell_sizes
from ocp_verify.reductions.rearranging import Places, sorted_places
from ocp_verify.shipping import reads
from ocp_verify.shipping.code import needs_a_fork
from ocp_verify.shipping.reads import Reads
from ocp_verify.workers import WAIT, Pool, Wait, shared_pool

MAX_OWN_SOURCES = 1_000_000
MAX_OWN_TEXT = 200_000_000
"""Limits on a user's sources, which are all kept in memory. They also stop an endless generator."""
PATIENCE = 60
"""The seconds that a user's enumeration may take over one source, if no time limit is given."""
_CHUNK = 1000
_CHUNK_SECONDS = 0.02


class Chunk(NamedTuple):
    cell: Cell
    keys: list[str]


class Drawn(NamedTuple):
    """A source by its key or, where sources are not listed, by its place in its cell."""

    cell: Cell
    which: str | int

    def source(self, problem: SourceProblem) -> Source:
        if isinstance(self.which, str):
            return problem.parse(self.cell, self.which)
        return problem.sample(self.cell, self.which)


@dataclass(frozen=True)
class Range:
    """The sources of a sweep. `sizes` is counted separately, so a skipped source is noticed."""

    problem: SourceProblem
    bounds: Cell
    """Empty if the sources were given one by one."""
    sizes: Mapping[Cell, int]
    exact: bool = True
    """False if the range is so vast that `sizes` has only its first cells."""
    listed: Mapping[Cell, list[str]] | None = None
    only: tuple[Source, ...] | None = None
    reads: Reads | None = None
    """What a user's `instances` read."""
    empty_sizes: tuple[int, ...] = ()
    """The sizes at which a user's `instances` gives no source."""
    shuffles: int = 0
    """How many rearrangements of each source are checked too."""

    @classmethod
    def of(
        cls,
        problem: SourceProblem,
        bounds: Cell,
        timeout: float | None = None,
        stop: Callable[[], bool] = lambda: False,
    ) -> Self:
        if problem.count_at:
            return cls(problem, bounds, *cell_sizes(problem, bounds))
        # Nothing counts a user's sources, so two new processes must list the same ones.
        list_sources = partial(_list, timeout=timeout, stop=stop, random_state=getstate())
        first, read = list_sources(problem, bounds)
        second, _ = list_sources(problem, bounds)
        for cell in sorted({*first, *second}):
            in_one_only = set(first.get(cell, ())) ^ set(second.get(cell, ()))
            if in_one_only:
                raise InputError(
                    f"{problem.name}: `instances({cell[0]})` differs between runs: only one of "
                    f"two gave {problem.parse(cell, min(in_one_only))}"
                )
        if not first:
            sizes = _span(problem.axes[0].least, bounds[0])
            raise InputError(
                f"{problem.name}: `instances` gives no source for {sizes}, "
                "so nothing would be checked"
            )
        empty_sizes = tuple(cell[0] for cell in problem.cells(bounds) if cell not in first)
        for size in empty_sizes:  # an earlier size may have used up a generator
            alone, _ = list_sources(own_problem(problem.name, problem.user, size), (size,))
            if alone:
                raise InputError(
                    f"{problem.name}: `instances({size})` differs between runs: it gives no source "
                    f"after the smaller sizes, but {len(alone[size,]):,} when it is called alone"
                )
        return replace(cls.of_list(problem, bounds, first), reads=read, empty_sizes=empty_sizes)

    @classmethod
    def of_list(cls, problem: SourceProblem, bounds: Cell, keys: Mapping[Cell, list[str]]) -> Self:
        return cls(problem, bounds, {cell: len(some) for cell, some in keys.items()}, listed=keys)

    @classmethod
    def of_only(cls, problem: SourceProblem, sources: Iterable[Source]) -> Self:
        distinct = {source.key: source for source in sources}
        keys = defaultdict(list)
        for key, source in distinct.items():
            keys[source.cell].append(key)
        return replace(cls.of_list(problem, (), keys), only=tuple(distinct.values()))

    @property
    def size(self) -> int:
        return sum(self.sizes.values())

    @cached_property
    def sorted_tuples(self) -> Places:
        """For a user's problem, the places of the tuples that are in order in every source."""
        if self.problem.is_built_in or self.listed is None:
            return ()
        return sorted_places(json.loads(key) for keys in self.listed.values() for key in keys)

    def spans(self, cell: Cell) -> bool:
        """Tell whether the sources of these sizes are in the range. `only` is no range."""
        if self.only:
            return False
        limits = zip(self.problem.axes, cell, self.bounds, strict=False)
        return all(axis.least <= size <= bound for axis, size, bound in limits)

    @property
    def options(self) -> dict[str, int]:
        """The keywords of `verify` that give this range."""
        if self.only:
            return {}
        if self.problem.is_built_in:
            return self.problem.named(self.bounds)
        return {"min_size": self.problem.axes[0].least, **self.problem.named(self.bounds)}

    @property
    def scope(self) -> str:
        """These sources in words. Only for a built-in problem is the list known to be complete."""
        title = self.problem.title
        if self.only:
            return f"the {plural(self.size, 'given source')} of {title}"
        if self.problem.is_built_in:
            limits = zip(self.problem.axes, self.bounds, strict=True)
            within = " and ".join(f"{axis.symbol} <= {top}" for axis, top in limits)
            return f"every {title} instance with {within}"
        sizes = sizes_in_words(sorted(size for (size,) in self.sizes))
        return f"the {plural(self.size, 'source')} that `instances` gives for {title} at {sizes}"

    def digests(self) -> dict[str, dict[str, object]]:
        """Describe a user's sources by size, whatever their order."""
        described: dict[str, dict[str, object]] = {}
        for cell, keys in (self.listed or {}).items():
            sha256 = hashlib.sha256(ascii(sorted(keys)).encode()).hexdigest()
            described[str(cell[0])] = {"count": len(keys), "sha256": sha256}
        return described

    def chunks(self) -> Generator[Chunk | Wait, None, None]:
        if self.listed is None:
            yield from shared_pool.stream(_enumerate, (self.problem, self.bounds))
            return
        for cell, keys in self.listed.items():
            for start in range(0, len(keys), _CHUNK):
                yield Chunk(cell, keys[start : start + _CHUNK])

    def draw(self, cell: Cell, rng: Random) -> Drawn:
        place = rng.randrange(self.sizes[cell])
        return Drawn(cell, self.listed[cell][place] if self.listed else place)


def given_source(problem: SourceProblem, given: object) -> Source:
    """Make a source from the arguments of its reduction. Lists are converted to tuples."""
    example = problem.smallest_hard_no
    like = f", such as {example.arguments}" if example else ""
    if not isinstance(given, tuple | list):
        raise InputError(f"the source {in_python(given)} is not a tuple of arguments{like}")
    arguments = _lists_as_tuples(given)
    with errors_prefixed_with(f"the source {short(arguments)}"):
        if example and len(arguments) != len(example.arguments):
            raise InputError(f"a source of {problem.name} has {len(example.arguments)} parts{like}")
        try:
            return problem.from_arguments(*arguments)
        except TypeError:
            raise InputError(
                f"it does not have the shape of a source of {problem.name}{like}"
            ) from None


def _lists_as_tuples(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return tuple(map(_lists_as_tuples, value))
    return value


def _span(least: int, largest: int) -> str:
    if least == largest:
        return f"the size {least}"
    return f"the sizes {least} to {largest}"


def sizes_in_words(sizes: Sequence[int]) -> str:
    """Name some sizes, which must be in ascending order."""
    if sizes[-1] - sizes[0] + 1 == len(sizes):
        return _span(sizes[0], sizes[-1])
    return f"the sizes {', '.join(map(str, sizes[:-1]))} and {sizes[-1]}"


def _enumerate(task: tuple[SourceProblem, Cell]) -> Iterator[Chunk]:
    problem, bounds = task
    due = 0.0
    for cell in problem.cells(bounds):
        keys = []
        for source in problem.sources_at(*cell):
            keys.append(source.key)
            if len(keys) == _CHUNK or time.monotonic() >= due:
                yield Chunk(cell, keys)
                keys = []
                due = time.monotonic() + _CHUNK_SECONDS
        if keys:
            yield Chunk(cell, keys)


def _enumerate_own(
    random_state: tuple[Any, ...] | None, task: tuple[SourceProblem, Cell]
) -> Iterator[Chunk | Reads]:
    reads.start()
    if random_state is not None:
        setstate(random_state)
    yield from _enumerate(task)
    yield reads.so_far()


def _list(
    problem: SourceProblem,
    bounds: Cell,
    *,
    timeout: float | None,
    stop: Callable[[], bool],
    random_state: tuple[Any, ...],
) -> tuple[dict[Cell, list[str]], Reads | None]:
    """List a user's sources in a new process."""
    forked = needs_a_fork([problem.user])
    # Python reseeds `random` in a fork, which would undo the caller's own `random.seed`.
    enumerate_own = partial(_enumerate_own, random_state if forked else None)
    listing = _Listing(problem)
    read = None
    patience = PATIENCE if timeout is None else max(timeout, 2)
    with (
        closing(Pool(forked=forked)) as pool,
        closing(pool.stream(enumerate_own, (problem, bounds), patience=patience)) as stream,
    ):
        try:
            for value in stream:
                if stop():
                    raise LimitError("the time limit for the whole run passed")
                if isinstance(value, Chunk):
                    listing.add(value)
                elif value is not WAIT:
                    read = value
        except LimitError as error:
            raise LimitError(
                f"{problem.name}: `instances` did not finish, so nothing was checked: {error}"
            ) from None
    return listing.keys, read


class _Listing:
    """A user's sources so far. None may come twice, and they must fit in memory."""

    def __init__(self, problem: SourceProblem) -> None:
        self._problem = problem
        self.keys: dict[Cell, list[str]] = {}
        self._cell_of: dict[str, Cell] = {}
        self._text = 0

    def add(self, chunk: Chunk) -> None:
        problem = self._problem
        for key in chunk.keys:
            if key in self._cell_of:
                raise InputError(
                    f"{problem.name}: `instances({chunk.cell[0]})` repeats "
                    f"{problem.parse(chunk.cell, key)}, first of size {self._cell_of[key][0]}"
                )
            self._cell_of[key] = chunk.cell
            self._text += len(key)
        self.keys.setdefault(chunk.cell, []).extend(chunk.keys)
        if len(self._cell_of) > MAX_OWN_SOURCES or self._text > MAX_OWN_TEXT:
            raise LimitError(
                f"it gives more than {MAX_OWN_SOURCES:,} sources or "
                f"{MAX_OWN_TEXT // 10**6} MB, which is the limit; does it end?"
            )
