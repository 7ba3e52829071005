"""End processes and remove scratch folders that this process leaves behind, even by kill -9.

A small process, the *janitor*, is told of each one through a pipe. When the pipe closes, this
process has ended, and the janitor disposes of whatever it has not been told to forget. This file
is also the janitor's program, so it imports only the standard library.
"""

import atexit
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

Leftover = int | str
"""The number of a session, or the path of a folder."""

_janitor: "subprocess.Popen[bytes] | None" = None
_watched: set[Leftover] = set()
_lock = threading.Lock()


def watch(leftover: Leftover) -> None:
    _watched.add(leftover)
    _tell("watch", leftover)


def forget(leftover: Leftover) -> None:
    _tell("forget", leftover)
    _watched.discard(leftover)


def dismiss_if_idle() -> None:
    """End the janitor if it has nothing to watch, for a process that lives on, as in a cluster."""
    global _janitor
    with _lock:
        if not _watched:
            _dismiss()
            _janitor = None


def new_folder() -> Path:
    """Make a temporary folder, which the caller must `remove_folder` or `forget`."""
    folder = tempfile.mkdtemp(prefix="ocp-verify-")
    watch(folder)
    return Path(folder)


def remove_folder(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    forget(str(folder))


@contextmanager
def scratch_folder() -> Iterator[Path]:
    folder = new_folder()
    try:
        yield folder
    finally:
        remove_folder(folder)


def kill_session(leader: int) -> None:
    """End every process of a session, even one that has started a group, as `timeout` does."""
    groups = {leader}
    for name in os.listdir("/proc") if sys.platform == "linux" else []:
        with suppress(OSError):
            if name.isdigit() and os.getsid(int(name)) == leader:
                groups.add(os.getpgid(int(name)))
    for group in groups:
        with suppress(OSError):
            os.killpg(group, signal.SIGKILL)


def _tell(action: str, leftover: Leftover) -> None:
    global _janitor
    with _lock:
        if _janitor is None or _janitor.poll() is not None:
            # In a session of its own, so that a signal to our whole group does not reach it.
            _janitor = subprocess.Popen(
                [sys.executable, "-I", "-S", __file__],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                bufsize=0,
                start_new_session=True,
            )
        if _janitor.stdin:
            with suppress(BrokenPipeError):  # someone has just killed it
                _janitor.stdin.write(json.dumps([action, leftover]).encode() + b"\n")


def _dismiss() -> None:
    if _janitor is not None:
        _janitor.communicate()


def _let_go() -> None:
    """In a new fork, close the pipe, or the janitor would wait for the fork too."""
    global _janitor, _lock
    _lock = threading.Lock()
    _watched.clear()
    if _janitor is not None and _janitor.stdin:
        _janitor.stdin.close()
        _janitor.returncode = 0  # it is not this process's child
    _janitor = None


def _serve() -> None:
    leftovers: set[Leftover] = set()
    for line in sys.stdin:
        action, leftover = json.loads(line)
        if action == "watch":
            leftovers.add(leftover)
        else:
            leftovers.discard(leftover)
    for leftover in leftovers:
        if isinstance(leftover, int):
            kill_session(leftover)
    if leftovers:
        time.sleep(0.1)  # a dying process may still write a file
    for leftover in leftovers:
        if isinstance(leftover, str):
            shutil.rmtree(leftover, ignore_errors=True)


if __name__ == "__main__":
    _serve()
else:
    atexit.register(_dismiss)
    os.register_at_fork(after_in_child=_let_go)
