"""The sources of a range. They are listed in a worker, so that a limit can end that too."""

import hashlib
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple, Self

from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.reductions.protocol import Cell, SourceProblem, cell_sizes
from ocp_verify.workers import WAIT, Pool, Wait, shared_pool

MAX_OWN_SOURCES, MAX_OWN_TEXT = 1_000_000, 200_000_000
"""A user's sources are all held in memory. An enumeration that never ends meets one of these."""
PATIENCE = 60
"""The seconds that a user's enumeration may take over one source, if no time limit is given."""
_CHUNK, _CHUNK_SECONDS = 1000, 0.02


class Chunk(NamedTuple):
    cell: Cell
    keys: list[str]


@dataclass(frozen=True)
class Range:
    """`sizes` is found apart from the stream of sources, so that one that is skipped shows."""

    problem: SourceProblem
    bounds: Cell
    sizes: Mapping[Cell, int]
    exact: bool = True
    """False if the range is so vast that `sizes` has only its first cells."""
    listed: Mapping[Cell, list[str]] | None = None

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
        first, second = (_list(problem, bounds, timeout, stop) for _ in range(2))
        for cell in sorted({*first, *second}):
            if odd := {*first.get(cell, ())} ^ {*second.get(cell, ())}:
                raise InputError(
                    f"{problem.name}: `instances({cell[0]})` differs between runs: only one of "
                    f"two gave {problem.parse(cell, min(odd))}"
                )
        if not first:
            raise InputError(
                f"{problem.name}: `instances` gives no source for the sizes 1 to {bounds[0]}, "
                "so nothing would be checked"
            )
        return cls.of_list(problem, bounds, first)

    @classmethod
    def of_list(cls, problem: SourceProblem, bounds: Cell, keys: Mapping[Cell, list[str]]) -> Self:
        return cls(problem, bounds, {cell: len(some) for cell, some in keys.items()}, listed=keys)

    @property
    def size(self) -> int:
        return sum(self.sizes.values())

    def digests(self) -> dict[str, dict[str, object]]:
        """Describe a user's sources by size, whatever their order."""
        return {
            str(cell[0]): {
                "count": len(keys),
                "sha256": hashlib.sha256(ascii(sorted(keys)).encode()).hexdigest(),
            }
            for cell, keys in (self.listed or {}).items()
        }

    def chunks(self) -> Generator[Chunk | Wait, None, None]:
        if self.listed is None:
            yield from shared_pool.stream(_enumerate, (self.problem, self.bounds))
            return
        for cell, keys in self.listed.items():
            for start in range(0, len(keys), _CHUNK):
                yield Chunk(cell, keys[start : start + _CHUNK])


def _enumerate(task: tuple[SourceProblem, Cell]) -> Iterator[Chunk]:
    problem, bounds = task
    due = 0.0
    for cell in problem.cells(bounds):
        keys = []
        for source in problem.sources_at(*cell):
            keys.append(source.key)
            if len(keys) == _CHUNK or time.monotonic() >= due:
                yield Chunk(cell, keys)
                keys, due = [], time.monotonic() + _CHUNK_SECONDS
        if keys:
            yield Chunk(cell, keys)


def _list(
    problem: SourceProblem, bounds: Cell, timeout: float | None, stop: Callable[[], bool]
) -> dict[Cell, list[str]]:
    found: dict[Cell, list[str]] = {}
    seen: dict[str, Cell] = {}
    text, patience = 0, PATIENCE if timeout is None else max(timeout, 2)
    with closing(Pool()) as pool:
        stream = pool.stream(_enumerate, (problem, bounds), patience=patience)
        try:
            for chunk in stream:
                if stop():
                    raise LimitError("the time limit for the whole run passed")
                if chunk is WAIT:
                    continue
                for key in chunk.keys:
                    if key in seen:
                        raise InputError(
                            f"{problem.name}: `instances({chunk.cell[0]})` repeats "
                            f"{problem.parse(chunk.cell, key)}, first of size {seen[key][0]}"
                        )
                    seen[key] = chunk.cell
                found.setdefault(chunk.cell, []).extend(chunk.keys)
                text += sum(map(len, chunk.keys))
                if len(seen) > MAX_OWN_SOURCES or text > MAX_OWN_TEXT:
                    raise LimitError(
                        f"it gives more than {MAX_OWN_SOURCES:,} sources or "
                        f"{MAX_OWN_TEXT // 10**6} MB, which is the limit; does it end?"
                    )
        except LimitError as error:
            raise LimitError(
                f"{problem.name}: `instances` did not finish, so nothing was checked: {error}"
            ) from None
        finally:
            stream.close()
    return found
