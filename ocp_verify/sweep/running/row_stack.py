"""Keep rows so that they can be read in reverse order, in a bounded amount of memory."""

import pickle
import tempfile
from collections.abc import Iterator

from ocp_verify.formats.files import writing
from ocp_verify.sweep.rows import Row

_ROWS_IN_MEMORY = 1000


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
