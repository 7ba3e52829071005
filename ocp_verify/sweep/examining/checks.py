"""Everything that a sweep checks on one source."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

from ocp_verify.certificates import bundles
from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import (
    EngineError,
    InputError,
    InternalError,
    known_to_exist,
)
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import built_in_reductions
from ocp_verify.reductions.images import ImageSize, digest, ordered_digest, packed
from ocp_verify.reductions.interface import stated_optimum
from ocp_verify.reductions.protocol import Source, answer
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.examining.answers import Answer, Recomputed, StoredAnswers
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.examining.witnesses import Witnesses
from ocp_verify.sweep.findings import CHANGED_ANSWERS
from ocp_verify.sweep.outcomes import Check, Failure, Order, Outcome, Record, engine_code
from ocp_verify.sweep.plan import Plan
from ocp_verify.workers import now_running


class Examination:
    """The checks on one source. Each returns its failure, or None if it passes.

    `known` gives the class of the source and an image, in place of solving and reducing it. There
    is then no witness, so the plan's reduction must have no maps.
    """

    def __init__(
        self, source: Source, plan: Plan, known: tuple[str, Instance] | None = None
    ) -> None:
        self.source = source
        self.plan = plan
        self.kind: str
        if known is None:
            self.kind, self.witness = answer(source)
            self.image = plan.reduction.image(source)
        else:
            self.witness = None
            self.kind, self.image = known
        # A user's problem cannot say which of its no-instances are trivial, so the image decides.
        if self.kind != "yes" and not plan.problem.is_built_in:
            self.kind = "no_hard" if self.image.graph.uncoverable is None else "no_uncoverable"
        self.budget = known_to_exist(self.image.budget, "the budget")
        self.optimum = stated_optimum(plan.reduction, source, self.witness, self.budget)
        self.witnesses = Witnesses(plan.reduction, source, self.image)
        self._questions = Questions(self.image, raw=plan.raw, certify=plan.certify)
        self._answers: dict[str, Answer] = {}
        self._methods_below: dict[str, str] = {}
        self._passed: list[Check] = []
        self._failed: list[Check] = []
        self._coverings = 0
        self._all_coverings = False
        self._code: str | None = engine_code()

    @property
    def recomputed(self) -> Recomputed:
        return Recomputed(self.source, self.kind, self.image, self.optimum)

    def examine(
        self, earlier: StoredAnswers | None = None, *, keep_bundle: bool = False
    ) -> Iterator[Outcome]:
        """Run the checks and yield the outcome. A failure comes early, to survive a time-out."""
        failure = None
        for engine in self.plan.engines:
            self._ask(engine, earlier)
            self._require_agreement()
            failure = failure or self._compare(engine)
            failure = failure or self._map_back(engine) or self._one_below(engine)
            if failure:
                yield self._outcome(failure)
        if failure:
            failure = self._explained(failure)
        else:
            if self.kind == "yes" and self.plan.reduction.backward:
                self._passed.append(Check.BACKWARD)
            failure = self._map_forward() or self._other_coverings() or self._lemmas()
        if failure or not self.plan.certify:
            yield self._outcome(failure)
        # A certificate is about the answer, so it has nothing to say of any other failure.
        if self.plan.certify and (not failure or failure.broken in CHANGED_ANSWERS):
            yield self._certified(failure, earlier, keep_bundle=keep_bundle)

    def _ask(self, engine: str, earlier: StoredAnswers | None) -> None:
        known = earlier.answers.get(engine) if earlier else None
        if known and known.order is not None:  # every yes is costed, a stored one too
            checked = check_covering(self.image, known.order, self.budget)
            if not checked.ok:
                known = None
        if known and earlier:
            self._code = earlier.code
        self._answers[engine] = known or self._questions.at_the_budget(engine)

    def _require_agreement(self) -> None:
        said_yes = [engine for engine, said in self._answers.items() if said.order is not None]
        said_no = [engine for engine, said in self._answers.items() if said.order is None]
        if said_yes and said_no:
            raise InternalError(f"{said_no[-1]} says no, yet {said_yes[-1]} has a covering")

    def _compare(self, engine: str) -> Failure | None:
        order = self._answers[engine].order
        if (self.kind == "yes") == (order is not None):
            return None
        noun = self.plan.problem.witness
        within = f"within the budget {readable(self.budget)}"
        if order is not None:
            reason = f"no {noun} exists, yet the reduced instance has a covering {within}"
            return Failure("soundness", engine, reason, order)
        article = "an" if noun[0] in "aeiou" else "a"
        exists = f"{article} {noun} exists"
        if self.witness is not None:
            exists += f" ({self.source.describe(self.witness)})"
        reason = f"{exists}, yet the reduced instance has no covering {within}"
        return Failure("completeness", engine, reason)

    def _explained(self, failure: Failure) -> Failure:
        """Run the witness maps that have not run yet, to show where the proof breaks."""
        if failure.broken == "soundness" and self.plan.reduction.backward:
            broken = self.witnesses.on_a_no(known_to_exist(failure.order, "the covering"))
            return failure._replace(reason=f"{failure.reason}; {broken}")
        of_the_map = None
        if failure.broken in ("witness", "completeness"):
            with suppress(InputError):  # the counterexample stands, whatever the map does
                of_the_map = self._map_forward()
        if failure.broken != "completeness" or self.witness is None:
            return failure
        order = None
        if of_the_map:
            order = of_the_map.order
            failure = failure._replace(reason=f"{failure.reason}; {of_the_map.reason}")
        elif Check.FORWARD in self._passed:
            order, _ = self._forward
        elif not self.plan.reduction.forward:
            order = self._standard_order()
        checked = check_covering(self.image, order or (), self.budget)
        if checked.ok:
            raise InternalError(f"{failure.engine} says no, yet the checker accepts a covering")
        steps = checked.steps
        covered = {label for step in steps for label in step.residual}
        if steps and self.image.required <= covered:
            return failure._replace(order=order)
        return failure

    def _standard_order(self) -> tuple[str, ...] | None:
        """Apply the standard reduction's forward map, in case a variant has the same edge names."""
        for standard in built_in_reductions(self.plan.problem).values():
            return tuple(known_to_exist(standard.forward, "the map")(self.source, self.witness))
        return None

    def _map_back(self, engine: str) -> Failure | None:
        order = self._answers[engine].order
        if order is None or not self.plan.reduction.backward:
            return None
        return self._backward(Check.BACKWARD, engine, order)

    def _backward(self, check: Check, engine: str, order: Order) -> Failure | None:
        reason = self.witnesses.backward(order)
        if reason is None:
            return None
        self._failed.append(check)
        return Failure("witness", engine, reason, order)

    @cached_property
    def _forward(self) -> tuple[Order | None, str | None]:
        return self.witnesses.forward(self.witness, self.optimum)

    def _map_forward(self) -> Failure | None:
        if self.witness is None or not self.plan.reduction.forward:
            return None
        order, reason = self._forward
        if reason:
            self._failed.append(Check.FORWARD)
            return Failure("witness", "the checker", reason, order)
        self._passed.append(Check.FORWARD)
        if len(self._methods_below) == len(self.plan.engines):  # no engine went below `forward`
            self._passed.append(Check.OPTIMUM)
        return None

    def _one_below(self, engine: str) -> Failure | None:
        if self.optimum is None:
            return None
        cheaper = self._questions.with_shortcuts(engine, self.optimum - 1)
        if cheaper.order is not None:
            self._failed.append(Check.OPTIMUM)
            reason = f"a covering costs less than the stated optimum, {readable(self.optimum)}"
            return Failure("tightness", engine, reason, cheaper.order)
        self._methods_below[engine] = cheaper.method
        first = self._answers[engine]
        self._answers[engine] = first._replace(seconds=first.seconds + cheaper.seconds)
        return None

    def _other_coverings(self) -> Failure | None:
        if self.witness is None or not self.plan.coverings:
            return None
        from ocp_verify.sweep.examining.coverings import coverings, other_orders

        now_running("the search for coverings")
        has_other_orders = False
        for order in coverings(self.image, self.budget):
            if self._coverings == self.plan.coverings:
                break
            self._coverings += 1
            failure = self._backward(Check.COVERINGS, "sat", order)
            if failure:
                return failure
            for other in other_orders(self.image, order):
                has_other_orders = True
                failure = self._backward(Check.OTHER_ORDERS, "sat", other)
                if failure:
                    return failure
            now_running("the search for coverings")
        else:
            self._all_coverings = True
        if not self._coverings:
            raise InternalError("the SAT encoding has no covering of a yes-instance")
        self._passed.append(Check.COVERINGS)
        if has_other_orders:
            self._passed.append(Check.OTHER_ORDERS)
        return None

    def _lemmas(self) -> Failure | None:
        if not self.plan.lemmas or not self.plan.reduction.has_lemmas:
            return None
        from ocp_verify.sweep.examining import lemmas

        source = self.source
        if not isinstance(source, ThreePartition):
            raise EngineError("the lemmas are about 3-Partition")
        now_running("the queries for the lemmas")
        for lemma, order in lemmas.violations(self.image, source.m, self.budget):
            self._failed.append(Check.LEMMAS)
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return Failure("lemma", "sat", reason, order)
        self._passed.append(Check.LEMMAS)
        if self.witness is not None:
            lemmas.confirm_queries_can_fail(self.image, source)
            self._passed.append(Check.LOOSENED)
        return None

    def _certified(
        self, failure: Failure | None, earlier: StoredAnswers | None, *, keep_bundle: bool
    ) -> Outcome:
        if earlier and earlier.bundle:
            bundle = earlier.bundle
            has_clausal_proof = earlier.has_clausal_proof
        else:
            files = self._certificate(failure)
            has_clausal_proof = any(name.endswith(".lrat") for name in files)
            # `check` can build the image of a built-in reduction, but runs no user's code unasked.
            image = self.image if self.plan.reduction.user else None
            bundle = bundles.pack(files, image) if keep_bundle else b""
        self._passed.append(Check.CERTIFICATE)
        if has_clausal_proof:
            self._passed.append(Check.DRAT)
        return self._outcome(failure)._replace(bundle=bundle or None, certified=True)

    def _certificate(self, failure: Failure | None) -> dict[str, str]:
        about = {"source": self.source.key}
        if self.plan.reduction.user:
            about["instance_sha256"] = ordered_digest(self.image)
        if self.optimum is not None and not failure:
            order, _ = self._forward
            return self._questions.certify_optimum(
                known_to_exist(order, "the order"), self.optimum, about
            )
        last = self._answers[self.plan.engines[-1]]
        return self._questions.certify_answer(last.order, about)

    def _outcome(self, failure: Failure | None) -> Outcome:
        answers = self._answers.items()
        is_uncoverable = self.image.graph.uncoverable is not None
        record = Record(
            methods=tuple((engine, said.method) for engine, said in answers),
            methods_below=tuple(self._methods_below.items()),
            passed=tuple(self._passed),
            failed=tuple(self._failed),
            has_uncoverable_image=self.kind == "no_hard" and is_uncoverable,
            code=self._code,
        )
        outcome = Outcome(
            self.source.cell,
            self.source.key,
            self.kind,
            record=record,
            seconds={engine: round(said.seconds, 6) for engine, said in answers},
            image_size=ImageSize.of(self.image),
            coverings=self._coverings,
            has_no_other_coverings=self._all_coverings,
        )
        if self.plan.reduction.user:
            orders = {engine: said.order for engine, said in answers}
            outcome = outcome._replace(digest=digest(self.image), orders=orders)
        if failure:
            outcome = outcome._replace(failure=failure, packed_image=packed(self.image))
        return outcome
