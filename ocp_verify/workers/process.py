"""The parent's end of one worker. serving.py is the other end."""

import math
import os
import selectors
import subprocess
import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, Pipe
from typing import Any
from weakref import WeakSet

from ocp_verify.model.errors import FORK_ADVICE, SetupError
from ocp_verify.workers import board, janitor
from ocp_verify.workers.children import STUCK_SECONDS, Child, Fork, describe_exit, kill_all
from ocp_verify.workers.serving import WorkRequest, serve
from ocp_verify.workers.tasks import Ended, Function, UnderWay, Watch

_BOOT = (
    "import sys; sys.path[:] = sys.argv[5:]; from ocp_verify.workers.serving import main; main()"
)
_SIGIO_KILLS = sys.platform == "linux"
_START_SECONDS = 120
SLOW_SECONDS = 1
# Z3 never gives all its memory back, so a worker is replaced after so many tasks and seconds.
_TASKS_PER_WORKER = 1000
_SHORTEST_LIFE = 20

# `poll` takes any file number and needs no file of its own, but some builds for macOS lack it.
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

_living: WeakSet["Worker"] = WeakSet()


class Worker:
    """One child process. Its time limit starts after its imports, and restarts for each task."""

    def __init__(self, *, forked: bool, hash_seed: int | None) -> None:
        self.channel, their_channel = Pipe()
        their_lifeline, self._lifeline = os.pipe()
        self.alive = True
        self.died = False
        self.busy = False
        self._board = board.new_board()
        their_board = os.dup(self._board)  # a fork closes ours
        _living.add(self)
        self._process = _start(
            their_channel, their_lifeline, their_board, forked=forked, hash_seed=hash_seed
        )
        janitor.watch(self._process.pid)
        their_channel.close()
        os.close(their_lifeline)
        os.close(their_board)
        self._arrivals = _Selector()  # `channel.poll` would set one up at every call
        self._arrivals.register(self.channel, selectors.EVENT_READ)
        self._tasks_done = 0
        self._born = time.monotonic()

    def start(
        self,
        function: Function[Any, Any],
        batch: list[Any],
        timeout: float | None,
        preload: Iterable[str],
    ) -> None:
        self.busy = True
        self.size = len(batch)
        self.left = deque(batch)
        self.began = time.monotonic()
        self.deadline = self.began + _START_SECONDS
        self._timeout = timeout
        self._value = None
        self._task_began = math.inf  # until its imports are done
        if isinstance(self._process, Fork):
            self._process.note_activity()
        with suppress(OSError):  # a dead worker is noticed by `poll`
            self.channel.send(WorkRequest(function, batch, tuple(preload)))

    def restart_clock(self) -> None:
        self._task_began = time.monotonic()
        self.deadline = math.inf if self._timeout is None else self._task_began + self._timeout

    def slow_task(self) -> UnderWay | None:
        """Describe the running task, if it has taken a while."""
        seconds = time.monotonic() - self._task_began
        if seconds < SLOW_SECONDS:
            return None
        with suppress(OSError, IndexError):  # another thread may have just seen it end
            return UnderWay(self.left[0], seconds, self._value, *board.read(self._board))
        return None

    def poll(self, watch: Watch[Any] | None) -> list[tuple[Any, Ended[Any]]]:
        """Read what has arrived, and return the tasks that have ended."""
        values: list[Any] = []
        ends = [(self.left.popleft(), ended) for ended in self._read(values)]
        self._tasks_done += len(ends)
        if watch:  # only now, so that an error in it is not taken for the worker's death
            for value in values:
                watch(value)
        return ends

    def _read(self, values: list[Any]) -> Iterator[Ended[Any]]:
        # A process that the worker started may hold the channel open, so its end is not awaited.
        has_exited = self._process.poll() is not None
        try:
            while self.busy and self._arrivals.select(0):
                kind, payload = self.channel.recv()
                if kind == "value":
                    values.append(payload)
                    self._value = payload
                elif kind == "ended":
                    reason, error, self.busy = payload
                    yield Ended(self._value, reason, error)
                    self._value = None
                    self.restart_clock()
                else:  # it has started
                    self.began = time.monotonic()
                    self.restart_clock()
                if time.monotonic() >= self.deadline:
                    break
        except (EOFError, OSError):
            has_exited = True
        if self.busy:
            yield from self._failure(has_exited=has_exited)

    def _failure(self, *, has_exited: bool) -> Iterator[Ended[Any]]:
        """End the running task if the worker has died, has run out of time, or is stuck."""
        if has_exited:
            self.died = True
            place = self._place()
            self.kill()
            status = describe_exit(self._process.returncode or 0)
            yield Ended(self._value, f"the worker died ({status}){place}")
        elif time.monotonic() >= self.deadline:
            limit = self._timeout or _START_SECONDS
            ended: Ended[Any] = Ended(self._value, too_late(limit) + self._place(), timed_out=True)
            if self._is_stuck(limit / 2):
                ended = replace(ended, reason=f"{ended.reason}, while it was idle. {FORK_ADVICE}")
            self.kill()
            yield ended
        elif self._is_stuck(STUCK_SECONDS) and self._timeout is None:
            self.kill()
            reason = f"your code did nothing for {STUCK_SECONDS} s, so it was stopped"
            error = SetupError(f"{reason}. {FORK_ADVICE}. If it is meant to wait, set a time-out")
            yield Ended(None, str(error), error)

    def _is_stuck(self, seconds: float) -> bool:
        return isinstance(self._process, Fork) and self._process.is_stuck(seconds)

    def _place(self) -> str:
        """Say where the task has got to, as the end of a sentence."""
        running, known = board.read(self._board)
        return (f" in {running}" if running else "") + (f", after {known}" if known else "")

    def is_fit(self) -> bool:
        has_done_much = self._tasks_done >= _TASKS_PER_WORKER
        is_old = time.monotonic() >= self._born + _SHORTEST_LIFE
        if has_done_much and is_old:
            return False
        return self.alive and self._process.poll() is None

    def kill(self) -> None:
        if self.alive:
            kill_all(self._process)
            self.let_go()

    def let_go(self) -> None:
        """Close our ends of its pipes."""
        self.alive = False
        self.busy = False
        _living.discard(self)
        self.channel.close()
        os.close(self._lifeline)
        os.close(self._board)


def _start(
    channel: Connection, lifeline: int, own_board: int, *, forked: bool, hash_seed: int | None
) -> Child:
    """Start the process. Its standard output goes to our standard error, away from results."""
    if forked:
        return Fork(lambda: serve(channel, lifeline, own_board, by_sigio=_SIGIO_KILLS))
    pipes = (channel.fileno(), lifeline, own_board)
    how = "sigio" if _SIGIO_KILLS else "watchdog"
    search_path = [os.path.abspath(folder) for folder in sys.path]
    environment = dict(os.environ)
    if hash_seed is not None:
        environment["PYTHONHASHSEED"] = str(hash_seed)
    return subprocess.Popen(
        [sys.executable, "-c", _BOOT, *map(str, pipes), how, *search_path],
        stdin=subprocess.DEVNULL,
        stdout=2,
        env=environment,
        pass_fds=pipes,
        start_new_session=True,
    )


def _let_all_go() -> None:
    """In a new fork, close the pipes to the parent's workers, so that they end when it does."""
    for worker in list(_living):
        worker.let_go()


os.register_at_fork(after_in_child=_let_all_go)


def too_late(limit: float) -> str:
    return f"the time limit of {limit:g} s passed"
