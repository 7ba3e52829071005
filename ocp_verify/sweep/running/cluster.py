"""Run batches on a Dask cluster. Nothing here waits for the cluster without a limit.

Work is sent in batches of about two seconds, and the batches of a lost worker or a restarted
cluster are run again. If the client is killed, the workers end its processes after two minutes.
"""

import asyncio
import hashlib
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Awaitable, Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from ocp_verify.model.errors import InputError, LimitError, quote
from ocp_verify.sweep.running.backends import Backend, Local, Settings
from ocp_verify.workers import Batches, Ended, Function, Pool, UnderWay, Wait, janitor
from ocp_verify.workers.tasks import Task, Value

BATCH_SECONDS = 2
"""Long enough that the scheduler does little, and short enough that a killed run loses little."""
NO_WORKER_SECONDS = 120
HEARTBEAT_SECONDS = 2
IDLE_SECONDS = 120
"""A worker ends a sweep's subprocesses if it has not heard from its client for this long."""
_CONNECTING_SECONDS = 10
_TICK = 0.1

_SweepId = tuple[str, int]
"""A random name, and the hash seed of the sweep's subprocesses."""


@contextmanager
def on_cluster(address: str, seconds: float, hash_seed: int) -> Iterator[Backend]:
    """Connect to a scheduler for the duration of a run. `seconds` is the time that is left."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask: install the extra, as in pip install ".[cluster]"'
        ) from None
    try:
        patience = max(min(seconds, _CONNECTING_SECONDS), 1)
        client = Client(address, timeout=patience, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {quote(address)}: cannot connect: {error}") from None
    cluster = Cluster(client, address, hash_seed)
    try:
        yield cluster
    finally:
        with suppress(Exception):  # the cluster may be gone
            client.run(_finish, cluster.id, on_error="ignore", callback_timeout=1)
        with suppress(Exception):
            client.close(timeout=1)


class Cluster:
    def __init__(self, client: Any, address: str, hash_seed: int) -> None:
        self.id = (uuid.uuid4().hex, hash_seed)
        self._client = client
        self._address = address
        self._threads = 0
        self._running: dict[Future[bytes], list[Any]] = {}
        self._asked_at = time.monotonic()
        self._had_a_worker_at = time.monotonic()
        self._counting = self._later(client.nthreads)
        with suppress(Exception):  # `cores` reports it
            self._counting.result(timeout=1)
        self._heartbeat = self._beat()
        self._slow: list[UnderWay] = []

    def _beat(self) -> Future[Any]:
        self._beat_at = time.monotonic()
        return self._later(lambda: self._client.run(_hear, self.id, on_error="ignore"))

    def under_way(self) -> list[UnderWay]:
        """Give the slow tasks at the last heartbeat, which also tells the workers that we live."""
        if time.monotonic() > self._beat_at + HEARTBEAT_SECONDS:
            with suppress(Exception):  # a worker that does not answer has nothing to show
                answers = self._heartbeat.result(timeout=0).values()
                self._slow = [slow for packed in answers for slow in pickle.loads(packed)]
            self._heartbeat = self._beat()
        out = [task for batch in self._running.values() for task in batch] if self._slow else []
        return [slow for slow in self._slow if slow.task in out]

    def _later(self, ask: Callable[[], Awaitable[Any]]) -> Future[Any]:
        """Run a request on Dask's own thread, so that this thread never waits for a lost result."""

        async def answer() -> Any:
            return await ask()

        return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    @property
    def cores(self) -> int:
        """The worker threads, counted once a second as workers come and go."""
        now = time.monotonic()
        if self._counting.done():
            try:
                self._threads = sum(self._counting.result().values())
            except Exception as error:
                raise LimitError(f"{self._address}: the scheduler was lost: {error}") from None
            if self._threads:
                self._had_a_worker_at = now
            if now > self._asked_at + 1:
                self._counting = self._later(self._client.nthreads)
                self._asked_at = now
        if now > self._had_a_worker_at + NO_WORKER_SECONDS:
            raise LimitError(f"{self._address}: there was no worker for {NO_WORKER_SECONDS} s")
        return max(self._threads, 1)

    def run(
        self,
        function: Function[Task, Value],
        tasks: Iterable[Task | Wait],
        settings: Settings,
        stop: Callable[[], bool],
    ) -> Generator[tuple[Task, Ended[Value]], None, None]:
        """Keep two batches in flight for each thread. Those that get lost are run again."""
        batches = Batches(tasks, BATCH_SECONDS)
        finished: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()
        running = self._running = {}
        try:
            while (batches or running) and not stop():
                room = 2 * self.cores
                while len(running) < room:
                    batch = batches.take()
                    if not batch:
                        break
                    result = self._submit(pickle.dumps((function, batch, settings)))
                    running[result] = batch
                    result.add_done_callback(finished.put)
                with suppress(queue.Empty):
                    starved = bool(batches) and len(running) < room
                    result = finished.get(timeout=0 if starved else _TICK)
                    batch = running.pop(result)
                    ends, seconds = _ends(result, len(batch))
                    batches.put_back(batch[len(ends) :])
                    batches.note(len(ends), seconds)
                    yield from zip(batch, ends, strict=False)
        finally:
            for result in running:
                result.cancel()

    def _submit(self, packed: bytes) -> Future[bytes]:
        future = self._client.submit(_run_batch, self.id, _code_digest(), packed, pure=False)
        return self._later(lambda: future)


def _ends(result: Future[bytes], size: int) -> tuple[list[Ended[Any]], float]:
    try:
        ends, seconds = pickle.loads(result.result())
    except InputError:
        raise
    except CancelledError:  # the cluster was restarted, so all of the batch is still to do
        return [], BATCH_SECONDS
    except Exception as error:
        lost: Ended[Any] = Ended(None, f"the cluster lost it: {type(error).__name__}: {error}")
        return [lost] * size, BATCH_SECONDS
    return ends, seconds


@cache
def _code_digest() -> str:
    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).hexdigest()


# The rest runs on the cluster's workers.


class _Sweep:
    """The subprocesses of one sweep. No other may use them, as they remember a user's modules."""

    def __init__(self, sweep_id: _SweepId) -> None:
        self.pool = Pool(hash_seed=sweep_id[1])
        self.over = threading.Event()
        self.heard_at = time.monotonic()
        threading.Thread(target=self._end_in_time, args=[sweep_id], daemon=True).start()

    def _end_in_time(self, sweep_id: _SweepId) -> None:
        """Wait until the client finishes or falls silent, as it does if it is killed."""
        while not self.over.wait(HEARTBEAT_SECONDS):
            if time.monotonic() > self.heard_at + IDLE_SECONDS:
                self.over.set()
        del _sweeps[sweep_id]
        self.pool.close()
        janitor.dismiss_if_idle()


_sweeps: dict[_SweepId, _Sweep] = {}
_starting = threading.Lock()


def _sweep_of(sweep_id: _SweepId) -> _Sweep:
    name, hash_seed = sweep_id  # Dask may have made a list of it
    with _starting:
        sweep = _sweeps.get((name, hash_seed))
        if sweep is None:
            sweep = _sweeps[name, hash_seed] = _Sweep((name, hash_seed))
    sweep.heard_at = time.monotonic()
    return sweep


def _hear(sweep_id: _SweepId) -> bytes:
    return pickle.dumps(_sweep_of(sweep_id).pool.under_way())


def _run_batch(sweep_id: _SweepId, code_digest: str, packed: bytes) -> bytes:
    """Run tasks in order. If they take far longer than was expected, leave the rest."""
    if code_digest != _code_digest():
        raise InputError("a worker has another version of ocp-verify; install the same everywhere")
    function, batch, settings = pickle.loads(packed)
    sweep = _sweep_of(sweep_id)
    began = time.monotonic()
    ends = []
    with closing(Local(sweep.pool, 1).run(function, batch, settings, sweep.over.is_set)) as results:
        for _, ended in results:
            ends.append(ended)
            if time.monotonic() > began + 2 * BATCH_SECONDS:
                break
    if sweep.over.is_set():
        sweep.pool.close()
    return pickle.dumps((ends, time.monotonic() - began))


def _finish(sweep_id: _SweepId) -> None:
    _sweep_of(sweep_id).over.set()
