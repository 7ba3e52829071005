"""Run our engines and the peers on the same questions, each in a worker with one core."""

import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from importlib import import_module
from typing import NamedTuple
from unittest.mock import patch

from ocp_verify import Instance, LimitError
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here, improving
from ocp_verify.workers import Pool

PEERS = {
    "didp a*": "peer_didp",
    "didp cabs": "peer_didp",
    "didp cabs, all layers": "peer_didp",
    "didp lnbs": "peer_didp",
    "cp-sat partition": "peer_cp_sat",
    "cp-sat owners": "peer_cp_sat",
}
OURS = ["ocp_verify.engines.dp.engine", "ocp_verify.engines.sat.engine", "z3"]


class Question(NamedTuple):
    """With a budget the instance is decided, and without one it is solved."""

    group: str
    name: str
    instance: Instance


class Reached(NamedTuple):
    """An answer or a cost. `seconds` is None unless it was proved within the limit."""

    answer: object
    seconds: float | None = None


def _attempt(task: tuple[int, Instance, str, float]) -> Iterator[Reached]:
    """The clock covers simplifying, encoding, solving and checking the covering."""
    _, instance, engine, limit = task
    start, until = search.start_engine, time.monotonic() + limit
    if engine in PEERS:

        def start(name: str, graph: object, *, raw: bool) -> object:
            return import_module(PEERS[name]).MODELS[name](graph, until)

    with patch.object(search, "start_engine", start), suppress(LimitError):
        began = time.process_time()
        if instance.budget is None:
            for solution in improving(instance, engine):
                yield Reached(answer := solution.cost)
        else:
            answer = decide_here(instance, instance.budget, engine).answer
        yield Reached(answer, time.process_time() - began)


def run(engine: str, questions: Sequence[Question], limits: Sequence[float]) -> list[Reached]:
    """A peer stops itself at a question's own limit. Anything is killed at the longest."""
    tasks = [(n, question.instance, engine, limits[n]) for n, question in enumerate(questions)]
    preload = [PEERS[engine]] if engine in PEERS else OURS
    reached = [Reached(None)] * len(tasks)
    with closing(Pool()) as pool:
        for (n, *_), ended in pool.run(_attempt, tasks, timeout=max(limits), preload=preload):
            if ended.reason and not ended.timed_out:
                sys.exit(f"{engine}, {questions[n].name}: {ended.reason}")
            reached[n] = ended.value or Reached(None)
    return reached


class Race:
    """Each contender's seconds on each question, or None. Answers that differ are fatal."""

    def __init__(self, questions: Sequence[Question], limit: float) -> None:
        self.questions, self.limit = questions, limit
        self.seconds: dict[str, list[float | None]] = {}
        self.winners: dict[int, str] = {}
        self._answers: dict[int, object] = {}

    def enter(self, name: str, engines: Sequence[str]) -> None:
        """Take the best of these on each question. None runs on once another has done better."""
        best: list[float | None] = [None] * len(self.questions)
        for engine in engines:
            limits = [self.limit if known is None else 1.2 * known + 0.01 for known in best]
            for n, (answer, seconds) in enumerate(run(engine, self.questions, limits)):
                if seconds is None:
                    continue
                if self._answers.setdefault(n, answer) != answer:
                    sys.exit(f"{engine} disagrees on {self.questions[n].name}")
                if best[n] is None or seconds < best[n]:
                    best[n], self.winners[n] = seconds, engine
        self.seconds[name] = best
