"""The main loop of a worker. process.py is the parent's end of it.

The parent sends a `WorkRequest`. For each task in it, the worker sends any number of the message
"value", and then "ended". Once, before the first, it sends "started".
"""

import fcntl
import gc
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple

from ocp_verify.workers import board
from ocp_verify.workers.tasks import Function, run_here

_LONGEST_BATCH = 1
"""After this many seconds, a worker returns the rest of its batch for others to share."""


class WorkRequest(NamedTuple):
    function: Function[Any, Any]
    batch: list[Any]
    preload: tuple[str, ...]
    """Modules to import before the clock starts."""


def main() -> None:
    """Serve in a new Python, which has been given its pipes and its board by number."""
    channel, lifeline, own_board, how = sys.argv[1:5]
    serve(Connection(int(channel)), int(lifeline), int(own_board), by_sigio=how == "sigio")


def serve(channel: Connection, lifeline: int, own_board: int, *, by_sigio: bool) -> None:
    _end_with_parent(lifeline, channel, by_sigio=by_sigio)
    board.write_to(own_board)
    gc.set_threshold(50_000)  # tasks make many small tuples, and hardly any cycles
    with suppress(EOFError, OSError, MemoryError):
        while not wait([lifeline], 0):
            _run_batch(channel, channel.recv())


def _run_batch(channel: Connection, request: WorkRequest) -> None:
    until = time.monotonic() + _LONGEST_BATCH
    for place, task in enumerate(request.batch, 1):
        board.clear()
        ended = run_here(partial(_relay, channel, request, is_first=place == 1), task)
        goes_on = place < len(request.batch) and time.monotonic() < until
        channel.send(("ended", (ended.reason, ended.error, goes_on)))
        if not goes_on:
            return


def _relay(
    channel: Connection, request: WorkRequest, task: Any, *, is_first: bool
) -> Iterator[None]:
    """Run one task and send its values. A failure of the imports is reported as the task's."""
    if is_first:
        for module in request.preload:
            import_module(module)
        channel.send(("started", None))
    for value in request.function(task):
        channel.send(("value", value))
        yield


def _end_with_parent(lifeline: int, channel: Connection, *, by_sigio: bool) -> None:
    """Make this process end when its parent dies, even by kill -9, which closes the lifeline.

    A thread could not do this, since CaDiCaL holds the interpreter's lock while it works.
    """
    if by_sigio:
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())  # all that it started, too
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    elif os.fork() == 0:  # a watchdog, where SIGIO does not kill
        try:
            channel.close()  # or the parent would not notice that the worker has died
            os.read(lifeline, 1)
        finally:
            os.killpg(0, signal.SIGKILL)
