"""Child processes in sessions of their own, so that their descendants can be killed too."""

import gc
import os
import signal
import subprocess
import sys
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn, TypeAlias

from ocp_verify.workers import janitor

STUCK_SECONDS = 20
_MEASURING_SECONDS = 0.2


class Fork:
    """A function, run in a fork of this process. It is watched like a `subprocess.Popen`.

    A fork has the caller's own objects in the state that they have now, which no copy can
    promise. It has none of the caller's threads, so it hangs if it waits for a lock that one of
    them held. `is_stuck` tells when that seems to have happened.
    """

    def __init__(self, function: Callable[[], None], *, stdout: int = 2, stderr: int = 2) -> None:
        import psutil

        self.returncode: int | None = None
        self._has_lost_threads = psutil.Process().num_threads() > 1
        self._processor_seconds = 0.0
        self._measured_at = self._active_at = time.monotonic()
        # Python 3.12 warns of just that hang, whenever there is another thread.
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            self.pid = os.fork()
        if self.pid == 0:
            _run_as_child(function, stdout, stderr)

    def is_stuck(self, seconds: float = STUCK_SECONDS) -> bool:
        """Tell whether the caller had threads, and this fork has been idle for so many seconds."""
        if not self._has_lost_threads:
            return False
        now = time.monotonic()
        if now >= self._measured_at + _MEASURING_SECONDS:
            self._measured_at = now
            used = _processor_seconds(self.pid)
            if used != self._processor_seconds:
                self._processor_seconds = used
                self._active_at = now
        return self._measured_at >= self._active_at + seconds

    def note_activity(self) -> None:
        """Restart the count of idle seconds, as when the fork is given new work."""
        self._active_at = time.monotonic()

    def poll(self) -> int | None:
        self._collect(os.WNOHANG)
        return self.returncode

    def wait(self) -> None:
        self._collect(0)

    def _collect(self, flags: int) -> None:
        if self.returncode is not None:
            return
        try:
            pid, status = os.waitpid(self.pid, flags)
        except ChildProcessError:  # the caller's program ignores SIGCHLD, so the status is lost
            self.returncode = 0
            return
        if pid:
            self.returncode = os.waitstatus_to_exitcode(status)


Child: TypeAlias = "subprocess.Popen[bytes] | Fork"


def _processor_seconds(pid: int) -> float:
    """Add up the processor time of a process and of all that it has started."""
    import psutil

    total = 0.0
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in (root, *root.children(recursive=True)):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user
    return total


def _run_as_child(function: Callable[[], None], stdout: int, stderr: int) -> NoReturn:
    """Run the function and exit, without running the caller's remaining code or exit handlers."""
    status = 1
    # Dropping one of these would flush what the caller has yet to write, a second time.
    _callers_streams = (sys.stdin, sys.stdout, sys.stderr)
    try:
        gc.freeze()  # collecting the caller's garbage could delete its temporary files
        os.setsid()
        _reset_signals()
        _replace_streams(stdout, stderr)
        function()
        status = 0
    except SystemExit as leaving:
        status = leaving.code if isinstance(leaving.code, int) else 1
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(BaseException):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)


def _reset_signals() -> None:
    signal.set_wakeup_fd(-1)  # or a signal to this process would wake the caller's event loop
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGCHLD, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)


def _replace_streams(stdout: int, stderr: int) -> None:
    """Give the fork plain standard streams. A notebook's streams need threads that it lacks."""
    nowhere = os.open(os.devnull, os.O_RDWR)
    for source, target in ((nowhere, 0), (stdout, 1), (stderr, 2)):
        try:
            os.dup2(source, target)
        except OSError:  # the caller has closed that stream
            os.dup2(nowhere, target)
    sys.stdin = os.fdopen(0, closefd=False)
    sys.stdout = os.fdopen(1, "w", buffering=1, errors="backslashreplace", closefd=False)
    sys.stderr = os.fdopen(2, "w", buffering=1, errors="backslashreplace", closefd=False)


def kill_all(process: Child) -> None:
    """End a process that leads a session, with all that it started, and tell the janitor."""
    if process.returncode is None:  # a new fork may not have made its session yet
        with suppress(ProcessLookupError):
            os.kill(process.pid, signal.SIGKILL)
    janitor.kill_session(process.pid)
    process.wait()
    janitor.forget(process.pid)


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status}, {signal.strsignal(-status)}"
