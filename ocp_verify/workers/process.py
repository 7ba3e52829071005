"""One worker: the parent's end of it, and its own main loop."""

import fcntl
import gc
import math
import os
import select
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

from ocp_verify.workers.tasks import Ended, Function, Watch, run_here

_BOOT = (
    "import sys; sys.path[:] = sys.argv[4:]; from ocp_verify.workers.process import serve; serve()"
)
_SIGIO_KILLS = sys.platform == "linux"
_START_SECONDS = 120
_LONGEST_BATCH = 1
"""After so many seconds a worker hands the rest of its batch back, for others to share."""
_TASKS_PER_WORKER, _SHORTEST_LIFE = 1000, 20
"""Z3 never gives all its memory back, so a worker is replaced after so many tasks and seconds."""


class Worker:
    """One subprocess. Its clock starts once it has done its imports, and anew at each task."""

    def __init__(self) -> None:
        self.channel, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        handles = (theirs.fileno(), lifeline)
        arguments = [*map(str, handles), "sigio" if _SIGIO_KILLS else "watchdog"]
        self._process = subprocess.Popen(
            [sys.executable, "-c", _BOOT, *arguments, *map(os.path.abspath, sys.path)],
            stdin=subprocess.DEVNULL,
            stdout=2,  # whatever a user's function prints must not mix with results
            pass_fds=handles,
            process_group=0,
        )
        self._arrivals = select.poll()  # `channel.poll` would set one up at every call
        self._arrivals.register(self.channel, select.POLLIN)
        theirs.close()
        os.close(lifeline)
        self.alive, self.died, self.busy = True, False, False
        self._done, self._born = 0, time.monotonic()

    def start(
        self,
        function: Function[Any, Any],
        batch: list[Any],
        timeout: float | None,
        preload: Iterable[str],
    ) -> None:
        self.size, self.left, self.busy = len(batch), deque(batch), True
        self._timeout, self._value = timeout, None
        self.began = time.monotonic()
        self.deadline = self.began + _START_SECONDS
        with suppress(OSError):  # a dead worker is noticed by `poll`
            self.channel.send((function, batch, tuple(preload)))

    def restart_clock(self) -> None:
        self.deadline = time.monotonic() + (self._timeout or math.inf)

    def poll(self, watch: Watch[Any] | None) -> list[tuple[Any, Ended[Any]]]:
        """Read what has arrived, and return the tasks that have ended."""
        values: list[Any] = []
        ends = [(self.left.popleft(), ended) for ended in self._read(values)]
        self._done += len(ends)
        if watch:  # only now, so that an error in it is not taken for the worker's death
            for value in values:
                watch(value)
        return ends

    def _read(self, values: list[Any]) -> Iterator[Ended[Any]]:
        try:
            while self.busy and self._arrivals.poll(0):
                kind, payload = self.channel.recv()
                if kind == "value":
                    values.append(payload)
                    self._value = payload
                else:
                    self.restart_clock()
                if kind == "started":
                    self.began = time.monotonic()
                elif kind == "ended":
                    problem, bad_input, self.busy = payload
                    yield Ended(self._value, problem, bad_input)
                    self._value = None
                if time.monotonic() >= self.deadline:
                    break
        except (EOFError, OSError):
            self.died = True
            self.kill()
            yield Ended(self._value, f"the worker died ({describe_exit(self._process.returncode)})")
        if self.busy and time.monotonic() >= self.deadline:
            self.kill()
            yield Ended(self._value, too_late(self._timeout or _START_SECONDS), timed_out=True)

    def is_fit(self) -> bool:
        old = self._done >= _TASKS_PER_WORKER and time.monotonic() >= self._born + _SHORTEST_LIFE
        return self.alive and not old and self._process.poll() is None

    def kill(self) -> None:
        if self.alive:
            self.alive = self.busy = False
            kill_group(self._process)
            self.channel.close()
            os.close(self._lifeline)


def too_late(limit: float) -> str:
    return f"the time limit of {limit:g} s passed"


def kill_group(process: "subprocess.Popen[bytes]") -> None:
    """End a process that leads its own group, with everything it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status}, {signal.strsignal(-status)}"


def _end_with_parent(lifeline: int, channel: Connection, how: str) -> None:
    """The lifeline closes when the parent dies, even by kill -9. This process must end then.

    A thread could not see to that, since CaDiCaL holds the interpreter's lock while it works.
    """
    if how == "sigio":
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    elif os.fork() == 0:
        try:
            channel.close()  # or the parent would not notice that the worker has died
            os.read(lifeline, 1)
        finally:
            os.killpg(0, signal.SIGKILL)


def serve() -> None:
    """The main loop of a worker."""
    channel, lifeline = Connection(int(sys.argv[1])), int(sys.argv[2])
    _end_with_parent(lifeline, channel, sys.argv[3])
    gc.set_threshold(50_000)  # tasks make many small tuples, and hardly any cycles

    def relay(request: tuple[Function[Any, Any], Any, tuple[str, ...] | None]) -> Iterator[None]:
        function, task, preload = request
        if preload is not None:
            for module in preload:
                import_module(module)
            channel.send(("started", None))
        for value in function(task):
            channel.send(("value", value))
            yield

    with suppress(EOFError, OSError, MemoryError):
        while not wait([lifeline], 0):
            function, batch, preload = channel.recv()
            until = time.monotonic() + _LONGEST_BATCH
            for place, task in enumerate(batch, 1):
                ended = run_here(relay, (function, task, preload if place == 1 else None))
                goes_on = place < len(batch) and time.monotonic() < until
                channel.send(("ended", (ended.problem, ended.bad_input, goes_on)))
                if not goes_on:
                    break
