"""Share tasks among workers."""

import atexit
import os
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

from ocp_verify.model.errors import LimitError
from ocp_verify.model.values import at_least
from ocp_verify.workers.batches import WAIT, Batches, Wait
from ocp_verify.workers.process import Worker
from ocp_verify.workers.tasks import Ended, Function, Task, Value, Watch

BATCH_SECONDS = 0.4
_LONGEST_WAIT, _SHORT_WAIT = 0.25, 0.02


def job_count(jobs: int | None) -> int:
    """Validate a number of parallel jobs, which defaults to the cores this process may use."""
    if jobs is None:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    return at_least(1, jobs, "the number of jobs")


class Pool:
    """Workers that are started when needed and kept between tasks. Threads may share a pool."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []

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
        """Yield each task's end as it comes. Tasks go out in batches, but `timeout` is for each.

        Running tasks are killed when the generator is closed or `stop()` holds. With `retry`, a
        task whose worker dies gets one more.
        """
        batches = Batches(tasks, BATCH_SECONDS)
        busy: list[Worker] = []
        retried: list[Task] = []
        try:
            while (batches or busy) and not stop():
                while len(busy) < jobs and (batch := batches.take()):
                    busy.append(self._take())
                    busy[-1].start(function, batch, timeout, preload)
                starved = bool(batches) and len(busy) < jobs  # then the stream does the waiting
                _wait_for(busy, 0 if starved else _LONGEST_WAIT)
                finished = []
                for worker in list(busy):
                    finished += worker.poll(watch)
                    if worker.died and retry and finished[-1][0] not in retried:
                        retried.append(finished.pop()[0])
                        worker.left.appendleft(retried[-1])
                    if not worker.busy:
                        busy.remove(worker)
                        batches.put_back(worker.left)
                        batches.note(
                            worker.size - len(worker.left), time.monotonic() - worker.began
                        )
                        self._idle.append(worker)
                yield from finished
        finally:
            for worker in busy:
                worker.kill()

    def stream(
        self, function: Function[Task, Value], task: Task, *, patience: float | None = None
    ) -> Generator[Value | Wait, None, None]:
        """Yield the values of one task, which waits while they are not read.

        If it does not finish, or gives no value for `patience` seconds, that raises.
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
        if problem := ends[0][1].unless_bad_input().problem:
            raise LimitError(problem)

    def _take(self) -> Worker:
        while True:
            try:
                worker = self._idle.pop()
            except IndexError:
                return Worker()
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


def _wait_for(workers: list[Worker], seconds: float) -> None:
    """While each is far from the end of its batch, let results gather: waking up is costly."""
    if not workers or not seconds:
        return
    if all(len(worker.left) > 3 + worker.size // 12 for worker in workers):
        time.sleep(_SHORT_WAIT)
    else:
        patience = min(worker.deadline for worker in workers) - time.monotonic()
        wait([worker.channel for worker in workers], min(max(patience, 0), seconds))


shared_pool = Pool()
"""For our own code alone: a worker would remember the modules of a user's."""
atexit.register(shared_pool.close)
os.register_at_fork(after_in_child=shared_pool.forget)


def run_apart(
    function: Function[Task, Value],
    task: Task,
    *,
    timeout: float | None = None,
    preload: Iterable[str] = (),
    watch: Watch[Value] | None = None,
) -> Ended[Value]:
    """Run one task in a worker, which is kept for later calls. Bad input is raised here."""
    [(_, ended)] = shared_pool.run(function, [task], timeout=timeout, preload=preload, watch=watch)
    return ended.unless_bad_input()
