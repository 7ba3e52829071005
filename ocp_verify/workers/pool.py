"""Share tasks among workers."""

import atexit
import operator
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import wait
from typing import Any

from ocp_verify.model.errors import LimitError
from ocp_verify.workers.batches import WAIT, Batches, Wait
from ocp_verify.workers.process import Worker
from ocp_verify.workers.tasks import Ended, Function, Task, UnderWay, Value, Watch, once

BATCH_SECONDS = 0.4
_LONGEST_WAIT = 0.25
_SHORT_WAIT = 0.02


class Pool:
    """Workers that are started when needed and kept between tasks. Threads may share a pool.

    With `forked`, each is a fork of this process as it is at that moment. Otherwise each is a new
    Python, which hashes strings with `hash_seed` if one is given.
    """

    def __init__(self, *, forked: bool = False, hash_seed: int | None = None) -> None:
        self._hash_seed = hash_seed
        self._forked = forked
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()

    def run(
        self,
        function: Function[Task, Value],
        tasks: Iterable[Task | Wait],
        *,
        jobs: int = 1,
        timeout: float | None = None,
        preload: Iterable[str] = (),
        stop: Callable[[], bool] = lambda: False,
        retry: bool = False,
        watch: Watch[Value] | None = None,
    ) -> Generator[tuple[Task, Ended[Value]], None, None]:
        """Run the tasks, and yield each one with its result as soon as it ends.

        Tasks are sent in batches, but `timeout` applies to each task. Running tasks are killed when
        the generator is closed or `stop()` is true. With `retry`, a task whose worker dies is tried
        once more.
        """
        if self._forked:  # what is imported here, no fork has to import again
            for module in preload:
                import_module(module)
        batches = Batches(tasks, BATCH_SECONDS)
        busy: list[Worker] = []
        retried: list[Task] = []
        try:
            while (batches or busy) and not stop():
                while len(busy) < jobs:
                    batch = batches.take()
                    if not batch:
                        break
                    busy.append(self._take())
                    busy[-1].start(function, batch, timeout, preload)
                    self._busy.add(busy[-1])
                is_starved = bool(batches) and len(busy) < jobs
                if not is_starved:  # otherwise the stream of tasks does the waiting
                    _wait_for(busy, _LONGEST_WAIT)
                finished = []
                for worker in list(busy):
                    finished += worker.poll(watch)
                    if worker.died and retry and finished[-1][0] not in retried:
                        task, _ = finished.pop()
                        retried.append(task)
                        worker.left.appendleft(task)
                    if not worker.busy:
                        busy.remove(worker)
                        self._release(worker, batches)
                yield from finished
        finally:
            for worker in busy:
                self._busy.discard(worker)
                worker.kill()

    def under_way(self) -> list[UnderWay]:
        """List the tasks of `run` that have been running for a second or more."""
        return [slow for worker in self._busy.copy() if (slow := worker.slow_task())]

    def _release(self, worker: Worker, batches: Batches[Task]) -> None:
        self._busy.discard(worker)
        batches.put_back(worker.left)
        done = worker.size - len(worker.left)
        batches.note(done, time.monotonic() - worker.began)
        self._idle.append(worker)

    def call(
        self,
        function: Callable[[], Value],
        *,
        timeout: float | None = None,
        preload: Iterable[str] = (),
        stop: Callable[[], bool] = lambda: False,
    ) -> Ended[Value]:
        """Call a function in a worker. If it raises `InputError`, that is raised here too."""
        ends = self.run(
            once(operator.call), [function], timeout=timeout, preload=preload, stop=stop
        )
        for _, ended in list(ends):
            return ended.unless_bad_input()
        return Ended(None, "the time limit for the whole run passed", timed_out=True)

    def stream(
        self, function: Function[Task, Value], task: Task, *, patience: float | None = None
    ) -> Generator[Value | Wait, None, None]:
        """Yield the values of one task, which pauses while they are not being read.

        Raises `LimitError` if the task does not finish, or yields nothing for `patience` seconds.
        """
        worker = self._take()
        try:
            worker.start(function, [task], patience, ())
            ends: list[tuple[Any, Ended[Any]]] = []
            while not ends:
                values: list[Value] = []
                _wait_for([worker], _SHORT_WAIT)
                ends = worker.poll(values.append)
                yield from values
                yield WAIT
                if values:
                    worker.restart_clock()
        finally:
            if worker.busy:
                worker.kill()
            self._idle.append(worker)
        [(_, ended)] = ends
        if ended.unless_bad_input().reason:
            raise LimitError(ended.reason)

    def _take(self) -> Worker:
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                return Worker(forked=self._forked, hash_seed=self._hash_seed)
            if worker.is_fit():
                return worker
            worker.kill()

    def close(self) -> None:
        with suppress(IndexError):  # another thread may take the last one
            while True:
                self._idle.pop().kill()


def _wait_for(workers: list[Worker], seconds: float) -> None:
    """Wait for results. Waking up is costly, so let them gather unless a batch is nearly done."""
    if not workers:
        return
    if all(len(worker.left) > 3 + worker.size // 12 for worker in workers):
        time.sleep(_SHORT_WAIT)
        return
    until_a_deadline = min(worker.deadline for worker in workers) - time.monotonic()
    patience = min(max(until_a_deadline, 0), seconds)
    wait([worker.channel for worker in workers], patience)


shared_pool = Pool()
"""Only for this project's own code, because a worker would keep a user's modules loaded."""
atexit.register(shared_pool.close)

call_apart = shared_pool.call


def run_apart(
    function: Function[Task, Value],
    task: Task,
    *,
    timeout: float | None = None,
    preload: Iterable[str] = (),
    watch: Watch[Value] | None = None,
) -> Ended[Value]:
    """Like `call_apart`, for a generator whose last value is useful even after a time-out."""
    [(_, ended)] = shared_pool.run(function, [task], timeout=timeout, preload=preload, watch=watch)
    return ended.unless_bad_input()
