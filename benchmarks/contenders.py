"""Time one contender on one question, in a worker. It also runs against earlier revisions."""

import time
from collections.abc import Iterator
from typing import NamedTuple
from unittest.mock import patch

from ocp_verify.formats.instance_json import loads
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here


class Task(NamedTuple):
    number: int
    text: str
    engine: str
    raw: bool


def timed(task: Task) -> Iterator[tuple[str, float]]:
    """The clock covers simplifying, encoding, solving and checking the covering."""
    instance, start = loads(task.text), search.start_engine
    if task.engine == "cp-sat":
        from peer import CpSatEngine

        def start(name: str, graph: object, *, raw: bool) -> CpSatEngine:
            return CpSatEngine(graph)

    with patch.object(search, "start_engine", start):
        began = time.perf_counter()
        decision = decide_here(instance, instance.budget, task.engine, raw=task.raw)
        seconds = time.perf_counter() - began
    yield decision.answer, seconds
