"""A small file in which a worker says what it is doing, for its parent to read when it is slow.

A message would cost the parent time for every task. And a worker cannot be asked, since CaDiCaL
holds the interpreter's lock while it works.
"""

import os
import tempfile
from contextlib import suppress

_SLOT = 128
"""The bytes for each of the two lines: what is running, and what is known so far."""

_own_board: int | None = None
"""In a worker, the file that it writes to."""


def new_board() -> int:
    """Open a board. Without a temporary folder, it is one that stays empty."""
    try:
        with tempfile.TemporaryFile() as file:
            return os.dup(file.fileno())
    except OSError:
        return os.open(os.devnull, os.O_RDWR)


def write_to(board: int | None) -> None:
    global _own_board
    _own_board = board


def now_running(what: str) -> None:
    """Say what this worker is doing now, such as "the sat engine"."""
    _write(what, 0)


def known_so_far(what: str) -> None:
    """Say what this worker has found out in its task, such as "sat answered no"."""
    _write(what, _SLOT)


def clear() -> None:
    _write("", 0, 2 * _SLOT)


def _write(text: str, place: int, size: int = _SLOT) -> None:
    if _own_board is not None:
        with suppress(OSError):  # a full disk must not stop the work
            os.pwrite(_own_board, text.encode()[:size].ljust(size), place)


def read(board: int) -> tuple[str, str]:
    """Return what is running, and what is known so far. Either may be empty."""
    text = os.pread(board, 2 * _SLOT, 0).decode(errors="replace")
    return text[:_SLOT].strip(" \0"), text[_SLOT:].strip(" \0")


# A process that a user's function forks must not write on this worker's board.
os.register_at_fork(after_in_child=lambda: write_to(None))
