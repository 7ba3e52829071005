"""Everything that a sweep checks on one source instance."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError, InputError, present
from ocp_verify.reductions.images import digest, image
from ocp_verify.reductions.protocol import Source, answer
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import Decision, decide_with
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import Simplified, simplify
from ocp_verify.sweep.results import Broken, Counterexample, Outcome, Plan
from ocp_verify.sweep.witnesses import Witnesses


class Case:
    """A source with its direct answer, and its image. Each check returns what it finds broken."""

    def __init__(self, source: Source, plan: Plan) -> None:
        self.source, self.plan = source, plan
        self.source_class, self.witness = answer(source)
        self.instance = image(plan.reduction, source)
        self.budget = present(self.instance.budget, "the budget")
        self.digest = digest(self.instance) if plan.reduction.is_users else None
        self.optimum = plan.reduction.optimum(source, self.witness, self.instance)
        self._maps = plan.reduction.maps
        self._witnesses = Witnesses(self._maps, source, self.instance, plan.problem.witness)
        self._seconds: dict[str, float] = {}
        self._coverings, self._all_coverings = 0, False

    def examine(self) -> Iterator[Outcome]:
        """Yield the outcome. A failure is yielded as soon as it is seen, to outlive a time-out."""
        plan, failure = self.plan, None
        decisions: dict[str, Decision] = {}
        for engine in plan.engines:
            search, began = Search(self._simplified, engine, raw=plan.raw), time.perf_counter()
            decision = decisions[engine] = decide_with(search, self.instance, self.budget)
            failure = self._disagreement(decisions) or failure or self._compare(engine, decision)
            if not failure and decision.order is not None:
                failure = self._map_back(engine, decision.order) or self._one_below(engine, search)
            self._seconds[engine] = time.perf_counter() - began
            if failure:
                yield self._outcome(failure)
        if failure:
            failure = self._explained(failure)
        else:
            failure = self._map_forward() or self._other_coverings() or self._lemmas()
        if failure or not plan.certify:
            yield self._outcome(failure)
        # A failure of any other check has no certificate, so that `check` fails too.
        if plan.certify and (not failure or failure.broken in ("soundness", "completeness")):
            yield replace(self._outcome(failure), certificate=self._certificate(decision, failure))

    @cached_property
    def _simplified(self) -> Simplified:
        return simplify(self.instance.graph, raw=self.plan.raw)

    @cached_property
    def _forward(self) -> tuple[tuple[str, ...] | None, str | None]:
        return self._witnesses.forward(self.witness, self.optimum)

    def _outcome(self, failure: Counterexample | None) -> Outcome:
        listed = self._coverings, self._all_coverings
        return Outcome(self.source_class, self._seconds, failure, None, self.digest, *listed)

    def _failure(
        self, broken: Broken, engine: str, reason: str, order: Sequence[str] | None = None
    ) -> Counterexample:
        steps = None if order is None else tuple(order)
        return Counterexample(self.source, broken, engine, reason, steps, self.instance)

    def _disagreement(self, decisions: dict[str, Decision]) -> Counterexample | None:
        by_answer = {decision.answer: engine for engine, decision in decisions.items()}
        if len(by_answer) == 1:
            return None
        yes, no = by_answer["yes"], by_answer["no"]
        reason = f"{no} says no, yet {yes} has a covering; this is a fault in ocp-verify itself"
        return self._failure("disagreement", yes, reason, decisions[yes].order)

    def _compare(self, engine: str, decision: Decision) -> Counterexample | None:
        if (self.witness is not None) == (decision.answer == "yes"):
            return None
        noun, within = self.plan.problem.witness, f"within the budget {readable(self.budget)}"
        if self.witness is None:
            reason = f"no {noun} exists, yet the reduced instance has a covering {within}"
            return self._failure("soundness", engine, reason, decision.order)
        article = "an" if noun[0] in "aeiou" else "a"
        exists = f"{article} {noun} exists ({self.source.describe(self.witness)})"
        reason = f"{exists}, yet the reduced instance has no covering {within}"
        return self._failure("completeness", engine, reason)

    def _explained(self, failure: Counterexample) -> Counterexample:
        """Where the answer changes, run the proof as well, to show the place at which it breaks."""
        if failure.broken == "soundness" and self._maps.backward:
            broken = self._witnesses.on_a_no(present(failure.order, "the covering"))
            return replace(failure, reason=f"{failure.reason}; {broken}")
        if failure.broken != "completeness":
            return failure
        order: Any = None
        if self._maps.forward:
            with suppress(InputError):  # the counterexample stands, whatever the map does
                order, fault = self._forward
                failure = replace(failure, reason=f"{failure.reason}; {fault or _IMPOSSIBLE}")
        elif standard := next(iter(self.plan.problem.constructions.values()), None):
            order = tuple(present(standard.maps.forward, "the map")(self.source, self.witness))
        steps = check_covering(self.instance, order or (), self.budget).steps
        covers = self.instance.required <= {label for step in steps for label in step.residual}
        return replace(failure, order=order) if steps and covers else failure

    def _map_back(self, engine: str, order: Sequence[str]) -> Counterexample | None:
        reason = self._witnesses.backward(order) if self._maps.backward else None
        return self._failure("witness", engine, reason, order) if reason else None

    def _map_forward(self) -> Counterexample | None:
        if self.witness is None or not self._maps.forward:
            return None
        order, reason = self._forward
        return self._failure("witness", "the checker", reason, order) if reason else None

    def _one_below(self, engine: str, search: Search) -> Counterexample | None:
        if (optimum := self.optimum) is None:
            return None
        cheaper = decide_with(search, self.instance, optimum - 1)
        if cheaper.answer == "no":
            return None
        reason = f"a covering costs less than the stated optimum, {readable(optimum)}"
        return self._failure("tightness", engine, reason, cheaper.order)

    def _other_coverings(self) -> Counterexample | None:
        if self.witness is None or not self.plan.coverings:
            return None
        from ocp_verify.sweep.coverings import coverings

        for order in coverings(self.instance, self.budget):
            if self._coverings == self.plan.coverings:
                return None
            self._coverings += 1
            if failure := self._map_back("sat", order):
                return failure
        if not self._coverings:
            raise EngineError("the SAT encoding has no covering of a yes")
        self._all_coverings = True
        return None

    def _lemmas(self) -> Counterexample | None:
        if not self.plan.lemmas or not self.plan.reduction.is_paper:
            return None
        from ocp_verify.sweep import lemmas

        if not isinstance(source := self.source, ThreePartition):
            raise EngineError("the lemmas are about 3-Partition")
        for lemma, order in lemmas.violations(self.instance, source.m, self.budget):
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return self._failure("lemma", "sat", reason, order)
        if self.witness is not None:
            lemmas.confirm_queries_can_fail(self.instance, source, self.plan.reduction.t)
        return None

    def _certificate(self, decision: Decision, failure: Counterexample | None) -> dict[str, str]:
        from ocp_verify.certificates.checker.claims import Claim
        from ocp_verify.certificates.make import checked_files

        about = {"source": self.source.key}
        about |= {"instance_sha256": self.digest} if self.digest else {}
        claim = Claim(decision.answer, self.instance, decision.order, decision.cost, about)
        if self.optimum is not None and not failure:
            claim = replace(claim, kind="optimal", order=self._forward[0], cost=self.optimum)
        return checked_files(claim, raw=self.plan.raw, simplified=self._simplified)


_IMPOSSIBLE = "`forward` gives one all the same, so this is a fault in ocp-verify itself"
