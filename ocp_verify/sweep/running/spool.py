"""Keep the outcomes of the listed sources for the later passes of a sweep."""

import pickle
import tempfile
from collections.abc import Iterator
from contextlib import suppress

from ocp_verify.formats.files import writing
from ocp_verify.sweep.outcomes import Outcome

_OUTCOMES_IN_MEMORY = 1000


class Spool:
    """A list of outcomes without their large parts. All but the latest are in a temporary file."""

    def __init__(self) -> None:
        self.size = 0
        self._latest: list[Outcome] = []
        self._offsets: list[int] = []
        with writing(tempfile.gettempdir()):
            # An unbuffered file would report a full disk by a short write, which pickle ignores.
            self._file = tempfile.TemporaryFile()  # noqa: SIM115, see `close`

    def append(self, outcome: Outcome) -> None:
        self.size += 1
        small = outcome._replace(packed_image=None, orders=None, bundle=None, reads=None)
        self._latest.append(small)
        if len(self._latest) == _OUTCOMES_IN_MEMORY:
            with writing(tempfile.gettempdir()):
                self._offsets.append(self._file.tell())
                pickle.dump(self._latest, self._file)
                self._file.flush()
            self._latest = []

    def __iter__(self) -> Iterator[Outcome]:
        for offset in self._offsets:
            yield from self._block_at(offset)
        yield from self._latest

    def __reversed__(self) -> Iterator[Outcome]:
        yield from reversed(self._latest)
        for offset in reversed(self._offsets):
            yield from reversed(self._block_at(offset))

    def _block_at(self, offset: int) -> list[Outcome]:
        self._file.seek(offset)
        block: list[Outcome] = pickle.load(self._file)
        return block

    def close(self) -> None:
        with suppress(OSError):  # closing repeats a write that has failed, and was reported
            self._file.close()
