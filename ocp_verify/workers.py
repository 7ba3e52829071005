"""Run work in processes that can be killed: the only hard limit that a native solver respects.

Workers are plain subprocesses rather than a `multiprocessing` pool, so they need no `__main__`
guard in the caller's script and can start inside a daemonic cluster worker. A task may be a
generator; the last value it yielded outlives a time-out.
"""

import atexit
import fcntl
import gc
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from itertools import islice
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, Generic, Self, TypeVar

from ocp_verify.model.errors import EngineError, InputError, LimitError
from ocp_verify.model.values import at_least

Task = TypeVar("Task")
Value = TypeVar("Value")
Function = Callable[[Task], Iterator[Value]]

Watch = Callable[[Value], None]
"""Is shown each value of a task as it arrives."""

_BOOT = "import sys; sys.path[:] = sys.argv[4:]; from ocp_verify.workers import serve; serve()"
_SIGIO_KILLS = sys.platform == "linux"
_START_SECONDS = 120
_LONGEST_WAIT = 0.25
_TASKS_PER_WORKER, _SHORTEST_LIFE = 1000, 20
"""Z3 never gives all its memory back, so a worker is replaced after so many tasks and seconds."""


@dataclass(frozen=True)
class Ended(Generic[Value]):
    """The last value of a task and, if it did not finish, why."""

    value: Value | None
    problem: str | None = None
    bad_input: InputError | None = None
    timed_out: bool = False

    def unless_bad_input(self) -> Self:
        """Raise here the error that blames the user, if the task raised one."""
        if self.bad_input:
            raise self.bad_input
        return self


def job_count(jobs: int | None) -> int:
    """Validate a number of parallel jobs, which defaults to the cores this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    return at_least(1, jobs, "the number of jobs")


def run_here(
    function: Function[Task, Value], task: Task, watch: Watch[Value] | None = None
) -> Ended[Value]:
    """Run a task in this process, and report its end as a worker would."""
    value, values = None, _values(function, task)
    while not isinstance(item := next(values), Ended):
        value = item[0]
        if watch:  # outside the task, so that an error in it is not taken for a crash
            watch(value)
    return replace(item, value=value)


def _values(function: Function[Task, Value], task: Task) -> Iterator[tuple[Value] | Ended[Value]]:
    try:
        for value in function(task):
            yield (value,)
    except Exception as error:
        yield Ended(None, _explain(error), error if isinstance(error, InputError) else None)
    else:
        yield Ended(None)


def _explain(error: Exception) -> str:
    if isinstance(error, InputError | LimitError | EngineError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the engine ran out of memory"
    return f"the engine crashed: {type(error).__name__}: {error}"


class _Worker:
    """One subprocess. Its clock starts once it has imported the modules that the task needs."""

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
        theirs.close()
        os.close(lifeline)
        self.alive, self.died, self.tasks, self._born = True, False, 0, time.monotonic()

    def start(
        self,
        function: Function[Any, Any],
        task: Any,
        timeout: float | None,
        preload: Iterable[str],
        *,
        may_retry: bool,
    ) -> None:
        self.task, self.may_retry, self._timeout, self._value = task, may_retry, timeout, None
        self.tasks += 1
        self.deadline = time.monotonic() + _START_SECONDS
        with suppress(OSError):  # a dead worker is noticed by `poll`
            self.channel.send((function, task, tuple(preload)))

    def poll(self, watch: Watch[Any] | None) -> Ended[Any] | None:
        """Read what has arrived, and return the task's end if it has come."""
        arrived: list[Any] = []
        ended = self._read(arrived)
        for value in arrived:
            if watch:
                watch(value)
        return ended

    def _read(self, arrived: list[Any]) -> Ended[Any] | None:
        try:
            while self.channel.poll():
                kind, payload = self.channel.recv()
                if kind == "started":
                    self.deadline = time.monotonic() + (self._timeout or math.inf)
                elif kind == "value":
                    arrived.append(payload)
                    self._value = payload
                else:
                    return Ended(self._value, payload.problem, payload.bad_input)
                if time.monotonic() >= self.deadline:
                    break
        except (EOFError, OSError):
            self.died = True
            self.kill()
            return Ended(
                self._value, f"the worker died ({describe_exit(self._process.returncode)})"
            )
        if time.monotonic() < self.deadline:
            return None
        self.kill()
        return Ended(self._value, too_late(self._timeout or _START_SECONDS), timed_out=True)

    def is_fit(self) -> bool:
        old = self.tasks >= _TASKS_PER_WORKER and time.monotonic() >= self._born + _SHORTEST_LIFE
        return self.alive and not old and self._process.poll() is None

    def kill(self) -> None:
        if self.alive:
            self.alive = False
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


class Pool:
    """Workers that are started when needed and kept between tasks. Threads may share a pool."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []

    def run(
        self,
        function: Function[Task, Value],
        tasks: Iterable[Task],
        *,
        jobs: int = 1,
        timeout: float | None = None,
        preload: Iterable[str] = (),
        stop: Callable[[], bool] = lambda: False,
        retry: bool = False,
        watch: Watch[Value] | None = None,
    ) -> Generator[tuple[Task, Ended[Value]], None, None]:
        """Yield each task's end as it comes, drawing tasks only as workers fall free.

        Running tasks are killed when the generator is closed or `stop()` holds. With `retry`, a
        task whose worker dies gets one more.
        """
        waiting = iter(tasks)
        busy: list[_Worker] = []
        finished: list[tuple[Task, Ended[Value]]] = []

        def start(task: Task, *, may_retry: bool) -> None:
            busy.append(self._take())
            busy[-1].start(function, task, timeout, preload, may_retry=may_retry)

        try:
            while True:
                for task in islice(waiting, jobs - len(busy)):
                    start(task, may_retry=retry)
                yield from finished
                if not busy or stop():
                    return
                finished = []
                for worker, ended in self._collect(busy, watch):
                    if worker.died and worker.may_retry:
                        start(worker.task, may_retry=False)
                    else:
                        finished.append((worker.task, ended))
                        if worker.alive:
                            self._idle.append(worker)
        finally:
            for worker in busy:
                worker.kill()

    @staticmethod
    def _collect(busy: list[_Worker], watch: Watch[Any] | None) -> list[tuple[_Worker, Ended[Any]]]:
        """Wait a moment, and take the workers whose tasks have ended out of `busy`."""
        patience = min(worker.deadline for worker in busy) - time.monotonic()
        wait([worker.channel for worker in busy], min(max(patience, 0), _LONGEST_WAIT))
        ends = [(worker, ended) for worker in busy if (ended := worker.poll(watch)) is not None]
        for worker, _ in ends:
            busy.remove(worker)
        return ends

    def _take(self) -> _Worker:
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                return _Worker()
            if worker.is_fit():
                return worker
            worker.kill()

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().kill()

    def forget(self) -> None:
        """Drop the workers without ending them: after a fork they belong to the parent."""
        self._idle.clear()


_shared = Pool()
atexit.register(_shared.close)
os.register_at_fork(after_in_child=_shared.forget)


def run_apart(
    function: Function[Task, Value],
    task: Task,
    *,
    timeout: float | None = None,
    preload: Iterable[str] = (),
    watch: Watch[Value] | None = None,
) -> Ended[Value]:
    """Run one task in a worker, which is kept for later calls. Bad input is raised here."""
    [(_, ended)] = _shared.run(function, [task], timeout=timeout, preload=preload, watch=watch)
    return ended.unless_bad_input()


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

    def relay(request: tuple[Function[Any, Any], Any, tuple[str, ...]]) -> Iterator[None]:
        function, task, preload = request
        for module in preload:
            import_module(module)
        channel.send(("started", None))
        for value in function(task):
            channel.send(("value", value))
            yield

    with suppress(EOFError, OSError, MemoryError):
        while not wait([lifeline], 0):
            channel.send(("ended", run_here(relay, channel.recv())))
