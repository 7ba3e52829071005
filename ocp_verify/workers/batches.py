"""Cut a stream of tasks into batches that each take about the same time."""

from collections import deque
from collections.abc import Iterable
from enum import Enum
from typing import Generic

from ocp_verify.workers.tasks import Task

MAX_BATCH = 5000


class Wait(Enum):
    WAIT = "wait"


WAIT = Wait.WAIT
"""A stream yields this when nothing is ready yet, so that its reader can check the time."""


class Batches(Generic[Task]):
    def __init__(self, tasks: Iterable[Task | Wait], seconds: float) -> None:
        self._tasks = iter(tasks)
        self._seconds = seconds
        self._size = 1
        self._returned: deque[Task] = deque()
        self._ended = False

    def __bool__(self) -> bool:
        """Whether more tasks may come."""
        return bool(self._returned) or not self._ended

    def take(self) -> list[Task]:
        """Give the next batch, which is empty if no task is ready."""
        if self._returned:
            return [self._returned.popleft() for _ in range(min(self._size, len(self._returned)))]
        batch: list[Task] = []
        for task in self._tasks:
            if task is WAIT:
                return batch
            batch.append(task)
            if len(batch) == self._size:
                return batch
        self._ended = True
        return batch

    def put_back(self, tasks: Iterable[Task]) -> None:
        self._returned.extendleft(reversed(list(tasks)))

    def note(self, done: int, seconds: float) -> None:
        """Adjust the batch size. It grows slowly, as the first tasks are often the easiest."""
        fitting = int(done * self._seconds / max(seconds, 1e-6))
        self._size = max(min(fitting, 2 * self._size, MAX_BATCH), 1)
