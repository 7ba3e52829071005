"""Everything that a sweep checks on one source instance."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ocp_verify.checks.sweep.results import Broken, Counterexample, Outcome, Plan
from ocp_verify.engines.answers import Decision, decide_with
from ocp_verify.engines.run import budget_of
from ocp_verify.engines.search import Search
from ocp_verify.engines.simplify import simplify
from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.model.three_partition import ThreePartition
from ocp_verify.reduction.enumeration import classify
from ocp_verify.reduction.phi import covering_of, partition_of, phi


@dataclass(frozen=True)
class Job:
    source: ThreePartition
    plan: Plan


def examine(job: Job) -> Iterator[Outcome]:
    """Yield the outcome. A failure is yielded as soon as it is seen, to outlive a time-out."""
    source, plan = job.source, job.plan
    case = _Case(source, phi(source))
    simplified = simplify(case.instance.graph, raw=plan.raw)
    seconds: dict[str, float] = {}
    answers: dict[str, str] = {}
    failure = None
    for engine in plan.engines:
        began = time.perf_counter()
        search = Search(simplified, engine, raw=plan.raw)
        decision = decide_with(search, case.instance, case.budget)
        answers[engine] = decision.answer
        failure = failure or case.compare(engine, decision)
        if not failure and decision.order is not None:
            failure = case.map_back(engine, decision.order) or case.one_below(engine, search)
        seconds[engine] = time.perf_counter() - began
        if len(set(answers.values())) > 1:
            said = ", ".join(f"{name} says {answer}" for name, answer in answers.items())
            reason = f"the engines disagree, which is a fault in ocp-verify itself: {said}"
            failure = case.failure("disagreement", engine, reason, decision.order)
        if failure:
            yield Outcome(case.source_class, seconds, failure)
    yield Outcome(case.source_class, seconds, failure or case.map_forward())


class _Case:
    """A source with its direct answer, and its image. Each check returns what it finds broken."""

    def __init__(self, source: ThreePartition, instance: Instance) -> None:
        self.source, self.instance = source, instance
        self.budget = budget_of(instance)
        self.source_class = classify(source)
        self.partition = source.partition() if self.source_class == "yes" else None
        if self.partition is not None and not source.is_partition(self.partition):
            raise EngineError("the direct solver's partition failed its check")

    def failure(
        self, broken: Broken, engine: str, reason: str, order: Sequence[str] | None = None
    ) -> Counterexample:
        source, steps = self.source, None if order is None else tuple(order)
        return Counterexample(
            source.m, source.b, source.items, broken, engine, reason, steps, self.instance
        )

    def compare(self, engine: str, decision: Decision) -> Counterexample | None:
        within = f"within the budget {readable(self.budget)}"
        if self.partition is None and decision.answer == "yes":
            reason = f"no partition exists, yet the reduced instance has a covering {within}"
            return self.failure("soundness", engine, reason, decision.order)
        if self.partition is not None and decision.answer != "yes":
            items = self.source.items
            parts = ", ".join("+".join(str(items[p]) for p in part) for part in self.partition)
            reason = f"a partition exists ({parts}), yet the reduced instance has no covering"
            return self.failure("completeness", engine, f"{reason} {within}")
        return None

    def map_back(self, engine: str, order: Sequence[str]) -> Counterexample | None:
        steps = check_covering(self.instance, order, self.budget).steps
        if self.source.is_partition(partition_of(self.source, steps)):
            return None
        reason = "a covering within the budget does not map back to a partition"
        return self.failure("witness", engine, reason, order)

    def map_forward(self) -> Counterexample | None:
        if self.partition is None:
            return None
        order = covering_of(self.source, self.partition)
        checked = check_covering(self.instance, order, self.budget)
        if checked.ok and checked.cost == self.budget:
            return None
        reason = "the partition does not map forward to a covering of cost exactly C"
        return self.failure("witness", "checker", reason, order)

    def one_below(self, engine: str, search: Search) -> Counterexample | None:
        cheaper = decide_with(search, self.instance, self.budget - 1)
        if cheaper.answer == "no":
            return None
        return self.failure("tightness", engine, "a covering costs less than C", cheaper.order)
