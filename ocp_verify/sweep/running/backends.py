"""Where the work of a sweep runs: on this machine, or on a Dask cluster.

A cluster's workers run the same killable subprocesses, so a time limit is as hard there.
"""

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from typing import Protocol

from ocp_verify.workers import Ended, Function, Pool, UnderWay, Wait
from ocp_verify.workers.tasks import Task, Value


@dataclass(frozen=True)
class Settings:
    timeout: float | None
    """For each task."""
    preload: tuple[str, ...]


class Backend(Protocol):
    @property
    def cores(self) -> int: ...

    def under_way(self) -> list[UnderWay]:
        """List the tasks that have been running for a while."""

    def run(
        self,
        function: Function[Task, Value],
        tasks: Iterable[Task | Wait],
        settings: Settings,
        stop: Callable[[], bool],
    ) -> Generator[tuple[Task, Ended[Value]], None, None]:
        """Like `Pool.run`. It calls `stop` several times a second, whatever else happens."""


@dataclass(frozen=True)
class Local:
    pool: Pool
    cores: int

    def under_way(self) -> list[UnderWay]:
        return self.pool.under_way()

    def run(
        self,
        function: Function[Task, Value],
        tasks: Iterable[Task | Wait],
        settings: Settings,
        stop: Callable[[], bool],
    ) -> Generator[tuple[Task, Ended[Value]], None, None]:
        return self.pool.run(
            function,
            tasks,
            jobs=self.cores,
            timeout=settings.timeout,
            preload=settings.preload,
            stop=stop,
            retry=True,
        )
