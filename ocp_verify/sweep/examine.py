"""Everything that a sweep checks on one source instance."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ocp_verify.certificates.layout import Files
from ocp_verify.certificates.make import Claim, certify
from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.three_partition.enumeration import classify
from ocp_verify.reductions.three_partition.phi import covering_of, partition_of
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Decision, decide_with
from ocp_verify.solving.run import budget_of
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import simplify
from ocp_verify.sweep.results import Broken, Counterexample, Outcome, Plan


@dataclass(frozen=True)
class Job:
    source: ThreePartition
    plan: Plan
    stored_digest: str | None = None
    """The image that a stored result is about. If it is the same now, nothing is solved."""


def examine(job: Job) -> Iterator[Outcome]:
    """Yield the outcome. A failure is yielded as soon as it is seen, to outlive a time-out."""
    plan = job.plan
    case = _Case(job.source, image(plan.reduction, job.source), plan)
    fingerprint = digest(case.instance) if plan.reduction.is_users else None
    if fingerprint and fingerprint == job.stored_digest:
        yield Outcome(case.source_class, {}, digest=fingerprint)
        return
    simplified = simplify(case.instance.graph, raw=plan.raw)
    seconds: dict[str, float] = {}
    decisions: dict[str, Decision] = {}
    failure = None
    for engine in plan.engines:
        began = time.perf_counter()
        search = Search(simplified, engine, raw=plan.raw)
        decision = decisions[engine] = decide_with(search, case.instance, case.budget)
        failure = case.disagreement(decisions) or failure or case.compare(engine, decision)
        if not failure and plan.reduction.is_paper and decision.order is not None:
            failure = case.map_back(engine, decision.order) or case.one_below(engine, search)
        seconds[engine] = time.perf_counter() - began
        if failure:
            yield Outcome(case.source_class, seconds, failure, digest=fingerprint)
    if plan.reduction.is_paper:
        failure = failure or case.map_forward() or (case.lemmas() if plan.lemmas else None)
    outcome = Outcome(case.source_class, seconds, failure, digest=fingerprint)
    if plan.certify:
        outcome = replace(outcome, certificate=case.certificate(decision, failure))
    yield outcome


class _Case:
    """A source with its direct answer, and its image. Each check returns what it finds broken."""

    def __init__(self, source: ThreePartition, instance: Instance, plan: Plan) -> None:
        self.source, self.instance, self.plan = source, instance, plan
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

    def disagreement(self, decisions: dict[str, Decision]) -> Counterexample | None:
        by_answer = {decision.answer: engine for engine, decision in decisions.items()}
        if len(by_answer) == 1:
            return None
        yes, no = by_answer["yes"], by_answer["no"]
        reason = f"{no} says no, yet {yes} has a covering; this is a fault in ocp-verify itself"
        return self.failure("disagreement", yes, reason, decisions[yes].order)

    def compare(self, engine: str, decision: Decision) -> Counterexample | None:
        within = f"within the budget {readable(self.budget)}"
        if self.partition is None and decision.answer == "yes":
            reason = f"no partition exists, yet the reduced instance has a covering {within}"
            return self.failure("soundness", engine, reason, decision.order)
        if self.partition is not None and decision.answer != "yes":
            items = self.source.items
            parts = ", ".join("+".join(str(items[p]) for p in part) for part in self.partition)
            reason = f"a partition exists ({parts}), yet the reduced instance has no covering"
            # If the paper's canonical covering still covers, show how it misses the budget.
            order = covering_of(self.source, self.partition)
            steps = check_covering(self.instance, order, self.budget).steps
            covers = self.instance.required <= {s for step in steps for s in step.residual}
            shown = order if steps and covers else None
            return self.failure("completeness", engine, f"{reason} {within}", shown)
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
        return self.failure("witness", "the checker", reason, order)

    def one_below(self, engine: str, search: Search) -> Counterexample | None:
        cheaper = decide_with(search, self.instance, self.budget - 1)
        if cheaper.answer == "no":
            return None
        return self.failure("tightness", engine, "a covering costs less than C", cheaper.order)

    def lemmas(self) -> Counterexample | None:
        from ocp_verify.sweep import lemmas

        for lemma, order in lemmas.violations(self.instance, self.source.m, self.budget):
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return self.failure("lemma", "sat", reason, order)
        if self.partition is not None:
            lemmas.confirm_queries_can_fail(self.instance, self.source, self.plan.reduction.t)
        return None

    def certificate(self, decision: Decision, failure: Counterexample | None) -> Files | None:
        """Certify the answer. A failure of any other check has no certificate, so `check` fails."""
        if failure and failure.broken not in ("soundness", "completeness"):
            return None
        extra = {"items": self.source.items, "instance_sha256": digest(self.instance)}
        claim = Claim("no", self.instance, decision.order, decision.cost, self.plan.raw, extra)
        if decision.answer == "yes":
            tight = self.plan.reduction.is_paper and not failure
            claim = replace(claim, kind="optimal" if tight else "yes")
        return next(certify(claim))
