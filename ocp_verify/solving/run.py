"""Run an engine under a hard time limit. Whatever stops it early makes the answer unknown."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

from ocp_verify.model.errors import InputError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution, decide_with, improving
from ocp_verify.solving.registry import EXACT, HEURISTICS, check_engine, modules_of, needs_no_solver
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Simplified, simplify
from ocp_verify.workers import Ended, Function, Watch, once, run_apart, run_here

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class _Question:
    instance: Instance
    engine: str
    raw: bool
    simplified: Simplified | None = None


def run_decide(instance: Instance, engine: str, *, raw: bool, timeout: float | None) -> Decision:
    """Decide an instance under its own budget."""
    check_engine(engine, ["auto", *EXACT])
    budget_of(instance)
    ended = _run(once(_decide), _Question(instance, engine, raw), timeout)
    if ended.value is None:
        return Decision("unknown", reason=ended.reason)
    return ended.value


def run_solve(
    instance: Instance,
    engine: str,
    *,
    raw: bool,
    timeout: float | None,
    progress: Watch[Solution] | None = None,
) -> Solution:
    check_engine(engine, ["auto", *EXACT, *HEURISTICS])
    ended = _run(_solve, _Question(instance, engine, raw), timeout, progress)
    best = ended.value or Solution("unknown")
    if best.status in ("optimal", "infeasible"):  # whatever happened after that changes nothing
        return best
    return replace(best, reason=ended.reason)


def budget_of(instance: Instance) -> int:
    if instance.budget is None:
        raise InputError('there is no budget; give one with --budget, or add the key "budget"')
    return instance.budget


def _run(
    function: Function[_Question, Answer],
    question: _Question,
    timeout: float | None,
    watch: Watch[Answer] | None = None,
) -> Ended[Answer]:
    engine = question.engine
    graph = question.instance.graph
    is_plain_python = engine in ("dp", *HEURISTICS)
    if engine == "auto" and timeout is None and graph.required_intervals is not None:
        simplified = simplify(graph, raw=question.raw)
        question = replace(question, simplified=simplified)
        is_plain_python = all(needs_no_solver(part.graph) for part in simplified.parts)
    if is_plain_python and timeout is None:  # nothing can crash, and nothing need be killed
        return run_here(function, question, watch).unless_bad_input()
    return run_apart(function, question, timeout=timeout, preload=modules_of(engine), watch=watch)


def _decide(question: _Question) -> Decision:
    instance = question.instance
    simplified = question.simplified or simplify(instance.graph, raw=question.raw)
    search = Search(simplified, question.engine, raw=question.raw)
    return decide_with(search, instance, budget_of(instance))


def _solve(question: _Question) -> Iterator[Solution]:
    return improving(
        question.instance, question.engine, raw=question.raw, simplified=question.simplified
    )
