"""Where the jobs of a sweep run: on this machine, or on a Dask cluster.

A cluster's workers run the same killable subprocesses, so a time limit is as hard there.
"""

import hashlib
import pickle
import queue
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from ocp_verify.model.errors import InputError, LimitError, quote
from ocp_verify.sweep.examine import Job, examine
from ocp_verify.sweep.results import Outcome
from ocp_verify.workers import Ended, Pool

Ends = Generator[tuple[Job, Ended[Outcome]], None, None]

BATCH = 16
"""Sources in one Dask task, so that the scheduler is not the bottleneck."""
NO_WORKER_SECONDS = 120


@dataclass(frozen=True)
class Settings:
    timeout: float | None
    preload: tuple[str, ...]


def _run(
    pool: Pool, work: Iterable[Job], settings: Settings, jobs: int, stop: Callable[[], bool]
) -> Ends:
    return pool.run(
        examine,
        work,
        jobs=jobs,
        timeout=settings.timeout,
        preload=settings.preload,
        stop=stop,
        retry=True,
    )


def locally(work: Iterator[Job], settings: Settings, jobs: int, stop: Callable[[], bool]) -> Ends:
    with closing(Pool()) as pool:
        yield from _run(pool, work, settings, jobs, stop)


def on_cluster(
    work: Iterator[Job], settings: Settings, address: str, stop: Callable[[], bool]
) -> Ends:
    """Keep two batches in flight for each worker thread. Dask reruns those of a lost worker."""
    sweep_id = uuid.uuid4().hex
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, list[Job]] = {}
    with _connect(address) as client:
        capacity = _Capacity(client, address)
        try:
            while not stop():
                while len(running) < 2 * capacity.threads() and (
                    batch := list(islice(work, BATCH))
                ):
                    packed = pickle.dumps((batch, settings))
                    future = client.submit(_run_batch, sweep_id, _code_digest(), packed, pure=False)
                    running[future] = batch
                    future.add_done_callback(finished.put)
                if not running:
                    return
                with suppress(queue.Empty):
                    future = finished.get(timeout=0.25)
                    yield from _ends(future, running.pop(future))
        finally:
            with suppress(Exception):  # the cluster may be gone
                client.cancel(list(running))
                client.run(_finish, sweep_id, on_error="ignore", callback_timeout=2)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install the extra, as in pip install ".[cluster]"'
        ) from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {quote(address)}: cannot connect: {error}") from None


class _Capacity:
    """The cluster's worker threads, counted once a second as workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._threads, self._counted, self._staffed = 0, 0.0, time.monotonic()

    def threads(self) -> int:
        if (now := time.monotonic()) > self._counted + 1:
            try:
                self._threads, self._counted = sum(self._client.nthreads().values()), now
            except Exception as error:
                raise LimitError(f"{self._address}: the scheduler was lost: {error}") from None
            if self._threads:
                self._staffed = now
            elif now > self._staffed + NO_WORKER_SECONDS:
                raise LimitError(f"{self._address}: there was no worker for {NO_WORKER_SECONDS} s")
        return max(self._threads, 1)


def _ends(future: Any, batch: list[Job]) -> Iterator[tuple[Job, Ended[Outcome]]]:
    try:
        ends = pickle.loads(future.result())
    except InputError:
        raise
    except Exception as error:
        ends = [Ended(None, f"the cluster lost it: {type(error).__name__}: {error}")] * len(batch)
    return zip(batch, ends, strict=False)


@cache
def _code_digest() -> str:
    files = sorted(Path(__file__).parents[1].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


# The rest runs on the cluster's workers. Each sweep has its own subprocesses there, as they
# remember the modules that a user's reduction imported.
_sweeps: dict[str, tuple[Pool, threading.Event]] = defaultdict(lambda: (Pool(), threading.Event()))


def _run_batch(sweep_id: str, code_digest: str, packed: bytes) -> bytes:
    if code_digest != _code_digest():
        raise InputError("a worker has another version of ocp-verify; install the same everywhere")
    batch, settings = pickle.loads(packed)
    pool, over = _sweeps[sweep_id]
    ends = [ended for _, ended in _run(pool, batch, settings, 1, over.is_set)]
    if over.is_set():
        pool.close()
    return pickle.dumps(ends)


def _finish(sweep_id: str) -> None:
    pool, over = _sweeps[sweep_id]
    over.set()
    pool.close()
