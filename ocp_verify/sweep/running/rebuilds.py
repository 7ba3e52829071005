"""Keep track of the second build: the rows that await it, and what it has found."""

import pickle
import tempfile
from collections.abc import Iterator
from dataclasses import replace

from ocp_verify.formats.files import writing
from ocp_verify.reductions.protocol import Source, rank
from ocp_verify.sweep.results import SweepResult
from ocp_verify.sweep.rows import Row

_ROWS_IN_MEMORY = 1000


class Rebuilds:
    def __init__(self) -> None:
        self.waiting = RowStack()
        self.done = 0
        self.unstable = 0
        self._smallest_unstable: Source | None = None

    @property
    def is_complete(self) -> bool:
        return self.done == self.waiting.size

    def count_unstable(self, source: Source) -> None:
        self.unstable += 1
        self._smallest_unstable = min(source, self._smallest_unstable or source, key=rank)

    def added_to(self, result: SweepResult) -> SweepResult:
        return replace(
            result,
            rebuilt=self.done,
            unstable=self.unstable,
            smallest_unstable=self._smallest_unstable,
        )


class RowStack:
    """The rows that await their second build. All but the latest wait in a temporary file."""

    def __init__(self) -> None:
        self.size = 0
        self._latest: list[Row] = []
        self._offsets: list[int] = []
        with writing(tempfile.gettempdir()):
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115, see `close`

    def push(self, row: Row) -> None:
        self.size += 1
        self._latest.append(row._replace(instance=None, orders=None, bundle=None, reads=None))
        if len(self._latest) == _ROWS_IN_MEMORY:
            self._offsets.append(self._file.tell())
            with writing(tempfile.gettempdir()):
                pickle.dump(self._latest, self._file)
            self._latest = []

    def latest_first(self) -> Iterator[Row]:
        yield from reversed(self._latest)
        for offset in reversed(self._offsets):
            self._file.seek(offset)
            yield from reversed(pickle.load(self._file))

    def close(self) -> None:
        self._file.close()
