"""Run our engines and the peers on the same questions, each in a worker with one core."""

import os
import pickle
import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from ocp_verify import Instance, LimitError
from ocp_verify.solving import answers, search
from ocp_verify.workers import Pool

PEERS = {
    "didp a*": "peer_didp",
    "didp cabs": "peer_didp",
    "didp cabs, all layers": "peer_didp",
    "didp lnbs": "peer_didp",
    "cp-sat partition": "peer_cp_sat",
    "cp-sat owners": "peer_cp_sat",
    "highs mip": "peer_mip",
}
OURS = ["highspy", *(f"ocp_verify.engines.{name}.engine" for name in ("dp", "sat", "smt"))]
GRACE_SECONDS = 2
"""A peer stops itself at the limit, and then has this long to report its bounds."""


class Question(NamedTuple):
    """With a budget the instance is decided, and without one it is solved."""

    group: str
    name: str
    instance: Instance


class Reached(NamedTuple):
    """An answer, or a cost with its lower bound. `seconds` is None unless that was proved."""

    answer: object
    seconds: float | None = None
    lower_bound: int | None = None
    megabytes: float = 0


def _megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _attempt(task: tuple[int, Instance, str, float]) -> Iterator[Reached]:
    """The clock covers simplifying, encoding, solving and checking the covering."""
    _, instance, contender, limit = task
    engine = contender.removesuffix(" --raw")
    start = search.start_engine
    until = time.monotonic() + limit
    if engine in PEERS:

        def start(name: str, graph: object, *, raw: bool) -> object:
            return import_module(PEERS[name]).MODELS[name](graph, until)

    with (
        patch.object(search, "start_engine", start),
        patch.object(answers, "_REPORTING_SHARE", 0 if engine in PEERS else 10),
        suppress(LimitError),
    ):
        began = time.process_time()
        if instance.budget is None:
            for solution in answers.improving(instance, engine):
                reached = Reached(solution.cost, None, solution.lower_bound, _megabytes())
                yield reached
        else:
            decision = answers.decide_here(
                instance, instance.budget, engine, raw=engine != contender
            )
            reached = Reached(decision.answer, megabytes=_megabytes())
        yield reached._replace(seconds=time.process_time() - began)


def run(
    engine: str, questions: Sequence[Question], limits: Sequence[float], code: Path | None = None
) -> list[Reached]:
    """Run one contender. `code` is a folder with another revision of the package."""
    if code:  # its workers must be run by its own pool
        search_path = os.pathsep.join([str(code), str(Path(__file__).parent)])
        printed = subprocess.check_output(
            [sys.executable, "-c", "import contenders; contenders.serve()"],
            input=pickle.dumps((engine, questions, limits)),
            cwd=code,
            env=os.environ | {"PYTHONPATH": search_path},
        )
        return pickle.loads(printed)
    tasks = [(n, question.instance, engine, limits[n]) for n, question in enumerate(questions)]
    preload = [PEERS[engine]] if engine in PEERS else OURS
    timeout = max(limits) + (GRACE_SECONDS if engine in PEERS else 0)
    reached = [Reached(None)] * len(tasks)
    with closing(Pool()) as pool:
        for (n, *_), ended in pool.run(_attempt, tasks, timeout=timeout, preload=preload):
            if ended.reason and not ended.timed_out:
                sys.exit(f"{engine}, {questions[n].name}: {ended.reason}")
            reached[n] = ended.value or Reached(None)
    return reached


def serve() -> None:
    """Be `run` for a process that has another revision of the package."""
    pickle.dump(run(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)


class Race:
    """What each contender reached on each question. Answers that contradict are fatal."""

    def __init__(self, questions: Sequence[Question], limit: float) -> None:
        self.questions = questions
        self.limit = limit
        self.reached: dict[str, list[Reached]] = {}
        self.winners: dict[int, str] = {}
        """For each question, the peer that proved it soonest."""
        self._answers: dict[int, object] = {}

    def enter(self, name: str, engines: Sequence[str], code: Path | None = None) -> None:
        """Take the best of these on each question. None runs on once another has done better."""
        best = [Reached(None)] * len(self.questions)
        for engine in engines:
            limits = []
            for known in best:
                limits.append(self.limit if known.seconds is None else 1.2 * known.seconds + 0.01)
            for n, reached in enumerate(run(engine, self.questions, limits, code)):
                is_proved = reached.seconds is not None
                if is_proved and self._answers.setdefault(n, reached.answer) != reached.answer:
                    sys.exit(f"{engine} disagrees on {self.questions[n].name}")
                best[n] = _better(best[n], reached)
                if is_proved and best[n] is reached and engine in PEERS:
                    self.winners[n] = engine
        self.reached[name] = best


def _better(first: Reached, second: Reached) -> Reached:
    """Return the sooner proof or, if there is none, the better of each bound."""
    proved = [one for one in (first, second) if one.seconds is not None]
    if proved:
        return min(proved, key=lambda one: one.seconds)
    if first.answer is None or second.answer is None:
        return second if first.answer is None else first
    lower_bound = max(first.lower_bound, second.lower_bound)
    megabytes = max(first.megabytes, second.megabytes)
    return Reached(min(first.answer, second.answer), None, lower_bound, megabytes)
