"""Time contenders on questions, each in a worker with one core."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple
from unittest.mock import patch

from ocp_verify import Instance
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here, solve_here
from ocp_verify.workers import Pool

PEERS = ("cp-sat owners", "cp-sat partition")


class Question(NamedTuple):
    """With a budget the instance is decided, and without one it is solved."""

    group: str
    name: str
    instance: Instance


def timed(task: tuple[int, Instance, str, bool]) -> Iterator[tuple[object, float]]:
    """The clock covers simplifying, encoding, solving and checking the covering."""
    _, instance, engine, raw = task
    start = search.start_engine
    if engine in PEERS:
        from peer import MODELS

        def start(name: str, graph: object, *, raw: bool) -> object:
            return MODELS[name](graph)

    with patch.object(search, "start_engine", start):
        began = time.process_time()
        if instance.budget is None:
            answer = solve_here(instance, engine, raw=raw).cost
        else:
            answer = decide_here(instance, instance.budget, engine, raw=raw).answer
        yield answer, time.process_time() - began


class Race:
    """The seconds of each contender on each question. Answers that differ are fatal."""

    def __init__(self, questions: Sequence[Question], limit: float, jobs: int) -> None:
        self.questions, self.limit, self._jobs = questions, limit, jobs
        self.seconds: dict[str, list[float]] = {}
        self._answers: dict[int, object] = {}

    def run(self, engine: str, *, raw: bool = False) -> list[float]:
        """Whatever meets a limit is counted at the time limit."""
        tasks = [(n, question.instance, engine, raw) for n, question in enumerate(self.questions)]
        seconds = [self.limit] * len(tasks)
        ours = ["ocp_verify.engines.dp.engine", "ocp_verify.engines.sat.engine", "z3"]
        preload = ["peer"] if engine in PEERS else ours
        with closing(Pool()) as pool:
            ends = pool.run(timed, tasks, jobs=self._jobs, timeout=self.limit, preload=preload)
            for (number, *_), ended in ends:
                if ended.value:
                    answer, seconds[number] = ended.value
                    if self._answers.setdefault(number, answer) != answer:
                        sys.exit(f"{engine} disagrees on {self.questions[number].name}")
                elif not ended.timed_out:
                    print(
                        f"{engine}, {self.questions[number].name}: {ended.problem}", file=sys.stderr
                    )
        return seconds

    def enter(self, engine: str, *, raw: bool = False) -> None:
        """`cp-sat` is the better of the two models on each question."""
        names = PEERS if engine == "cp-sat" else [engine]
        runs = [self.run(name, raw=raw) for name in names]
        self.seconds[engine + " raw" * raw] = [min(row) for row in zip(*runs, strict=True)]
