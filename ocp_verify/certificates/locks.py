"""Keep two runs out of one folder. The system releases a lock when its process ends in any way."""

import fcntl
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ocp_verify.formats.files import PathLike, writing
from ocp_verify.model.errors import InputError

_held: dict[tuple[int, Path], int] = {}
"""The descriptor of each lock, by the thread that holds it and the folder."""


@contextmanager
def locked(folder: PathLike | None, file: str | None = None) -> Iterator[None]:
    """Create a folder, if one is given, and lock it or a `file` in it. Calls may be nested."""
    holder = threading.get_ident(), Path(folder or "").resolve()
    if folder is None or holder in _held:
        yield
        return
    with writing(folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        flags = os.O_WRONLY | os.O_CREAT if file else os.O_RDONLY
        descriptor = _held[holder] = os.open(Path(folder, file or ""), flags, 0o666)
    try:
        with writing(folder):
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                busy = "another run is using this folder; wait for it"
                raise InputError(f"{os.fspath(folder)}: {busy}") from None
        yield
    finally:
        if _held.pop(holder, None) is not None:
            fcntl.flock(descriptor, fcntl.LOCK_UN)
            os.close(descriptor)


def _let_go() -> None:
    """Close the locks in a new fork, which would otherwise keep them after its parent died."""
    while _held:
        os.close(_held.popitem()[1])


os.register_at_fork(after_in_child=_let_go)
