"""Everything that a sweep checks on one source instance."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.protocol import Maps, Source, SourceClass
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Decision, decide_with
from ocp_verify.solving.run import budget_of
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import simplify
from ocp_verify.sweep.results import Broken, Counterexample, Outcome, Plan


@dataclass(frozen=True)
class Job:
    source: Source
    plan: Plan
    stored_digest: str | None = None
    """The image that a stored result is about. If it is the same now, nothing is solved."""


def examine(job: Job) -> Iterator[Outcome]:
    """Yield the outcome. A failure is yielded as soon as it is seen, to outlive a time-out."""
    plan, maps = job.plan, job.plan.reduction.maps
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
        if not failure and maps and decision.order is not None:
            failure = case.map_back(maps, engine, decision.order)
            failure = failure or case.one_below(maps, engine, search)
        seconds[engine] = time.perf_counter() - began
        if failure:
            yield Outcome(case.source_class, seconds, failure, digest=fingerprint)
    if maps:
        failure = failure or case.map_forward(maps) or (case.lemmas() if plan.lemmas else None)
    outcome = Outcome(case.source_class, seconds, failure, digest=fingerprint)
    if plan.certify:
        outcome = replace(outcome, certificate=case.certificate(decision, failure))
    yield outcome


class _Case:
    """A source with its direct answer, and its image. Each check returns what it finds broken."""

    def __init__(self, source: Source, instance: Instance, plan: Plan) -> None:
        self.source, self.instance, self.plan = source, instance, plan
        self.budget = budget_of(instance)
        coverable = source.is_coverable()
        self.witness = source.solve() if coverable else None
        self.source_class: SourceClass = "no_hard" if coverable else "no_uncoverable"
        if self.witness is not None:
            self.source_class = "yes"
            if not source.is_witness(self.witness):
                raise EngineError("the direct solver's answer failed its check")

    def failure(
        self, broken: Broken, engine: str, reason: str, order: Sequence[str] | None = None
    ) -> Counterexample:
        steps = None if order is None else tuple(order)
        return Counterexample(self.source, broken, engine, reason, steps, self.instance)

    def disagreement(self, decisions: dict[str, Decision]) -> Counterexample | None:
        by_answer = {decision.answer: engine for engine, decision in decisions.items()}
        if len(by_answer) == 1:
            return None
        yes, no = by_answer["yes"], by_answer["no"]
        reason = f"{no} says no, yet {yes} has a covering; this is a fault in ocp-verify itself"
        return self.failure("disagreement", yes, reason, decisions[yes].order)

    def compare(self, engine: str, decision: Decision) -> Counterexample | None:
        if (self.witness is not None) == (decision.answer == "yes"):
            return None
        problem, within = self.plan.problem, f"within the budget {readable(self.budget)}"
        if self.witness is None:
            reason = f"no {problem.witness} exists, yet the reduced instance has a covering"
            return self.failure("soundness", engine, f"{reason} {within}", decision.order)
        article = "an" if problem.witness[0] in "aeiou" else "a"
        exists = f"{article} {problem.witness} exists ({self.source.describe(self.witness)})"
        reason = f"{exists}, yet the reduced instance has no covering {within}"
        return self.failure("completeness", engine, reason, self._intended_covering())

    def _intended_covering(self) -> list[str] | None:
        """If the standard reduction's covering still covers, it shows how the budget is missed."""
        problem = self.plan.problem
        if maps := problem.constructions[problem.standard].maps:
            order = maps.forward(self.source, self.witness)
            steps = check_covering(self.instance, order, self.budget).steps
            if steps and self.instance.required <= {s for step in steps for s in step.residual}:
                return order
        return None

    def map_back(self, maps: Maps, engine: str, order: Sequence[str]) -> Counterexample | None:
        steps = check_covering(self.instance, order, self.budget).steps
        if self.source.is_witness(maps.backward(self.source, steps)):
            return None
        reason = f"a covering within the budget maps back to no {self.plan.problem.witness}"
        return self.failure("witness", engine, reason, order)

    def optimum(self, maps: Maps) -> int:
        return maps.optimum(self.source, self.witness, self.budget)

    def map_forward(self, maps: Maps) -> Counterexample | None:
        if self.witness is None:
            return None
        order = maps.forward(self.source, self.witness)
        checked = check_covering(self.instance, order, self.budget)
        if checked.ok and checked.cost == self.optimum(maps):
            return None
        cost = f"a covering of cost exactly {readable(self.optimum(maps))}"
        reason = f"the {self.plan.problem.witness} does not map forward to {cost}"
        return self.failure("witness", "the checker", reason, order)

    def one_below(self, maps: Maps, engine: str, search: Search) -> Counterexample | None:
        cheaper = decide_with(search, self.instance, self.optimum(maps) - 1)
        if cheaper.answer == "no":
            return None
        reason = f"a covering costs less than the stated optimum, {readable(self.optimum(maps))}"
        return self.failure("tightness", engine, reason, cheaper.order)

    def lemmas(self) -> Counterexample | None:
        from ocp_verify.sweep import lemmas

        if not isinstance(source := self.source, ThreePartition):
            raise EngineError("the lemmas are about 3-Partition")
        for lemma, order in lemmas.violations(self.instance, source.m, self.budget):
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return self.failure("lemma", "sat", reason, order)
        if self.witness is not None:
            lemmas.confirm_queries_can_fail(self.instance, source, self.plan.reduction.t)
        return None

    def certificate(self, decision: Decision, failure: Counterexample | None) -> bytes | None:
        """Certify the answer. A failure of any other check has no certificate, so `check` fails."""
        from ocp_verify.certificates import bundles, make
        from ocp_verify.certificates.checker.claims import Claim

        if failure and failure.broken not in ("soundness", "completeness"):
            return None
        extra = {"source": self.source.key, "instance_sha256": digest(self.instance)}
        claim = Claim("no", self.instance, decision.order, decision.cost, extra)
        if decision.answer == "yes":
            claim = replace(claim, kind="yes")
            if (maps := self.plan.reduction.maps) and not failure:
                order = tuple(maps.forward(self.source, self.witness))
                claim = replace(claim, kind="optimal", order=order, cost=self.optimum(maps))
        files = make.checked_files(claim, raw=self.plan.raw)
        return bundles.pack(files, self.instance if self.plan.reduction.is_users else None)
