"""Everything that a sweep checks on one source, and the row that records it."""

import json
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from ocp_verify.certificates import bundles
from ocp_verify.formats import instance_json
from ocp_verify.model.costs import readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import (
    EngineError,
    InputError,
    InternalError,
    LimitError,
    known_to_exist,
)
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.choice import built_in_reductions
from ocp_verify.reductions.images import ImageSize, digest, ordered_digest
from ocp_verify.reductions.interface import stated_optimum
from ocp_verify.reductions.protocol import Source, answer
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.examining.answers import Answer, Recomputed, StoredAnswers
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.examining.witnesses import Witnesses
from ocp_verify.sweep.findings import CHANGED_ANSWERS, Broken, Counterexample
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import UNCOVERABLE_IMAGE, Check, Row, engine_code, size_columns
from ocp_verify.workers import now_running


class Examination:
    """The checks on one source. Each returns a counterexample, or None if it passes.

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
        self._held: list[str] = []
        self._coverings = 0
        self._all_coverings = False
        self._code: str | None = engine_code()

    @property
    def recomputed(self) -> Recomputed:
        return Recomputed(self.source, self.kind, self.image, self.optimum)

    def examine(
        self, earlier: StoredAnswers | None = None, *, keep_bundle: bool = False
    ) -> Iterator[Row]:
        """Run the checks and yield the row. A failure is yielded early, to survive a time-out."""
        failure = None
        for engine in self.plan.engines:
            self._ask(engine, earlier)
            self._require_agreement()
            failure = failure or self._compare(engine)
            failure = failure or self._map_back(engine) or self._one_below(engine)
            if failure:
                yield self._row(failure)
        if failure:
            failure = self._explained(failure)
        else:
            failure = self._map_forward() or self._other_coverings() or self._lemmas()
        if failure or not self.plan.certify:
            yield self._row(failure)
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

    def _failure(
        self, broken: Broken, engine: str, reason: str, order: Sequence[str] | None = None
    ) -> Counterexample:
        steps = None if order is None else tuple(order)
        return Counterexample(self.source, broken, engine, reason, steps, self.image)

    def _require_agreement(self) -> None:
        said_yes = [engine for engine, said in self._answers.items() if said.order is not None]
        said_no = [engine for engine, said in self._answers.items() if said.order is None]
        if said_yes and said_no:
            raise InternalError(f"{said_no[-1]} says no, yet {said_yes[-1]} has a covering")

    def _compare(self, engine: str) -> Counterexample | None:
        order = self._answers[engine].order
        if (self.kind == "yes") == (order is not None):
            return None
        noun = self.plan.problem.witness
        within = f"within the budget {readable(self.budget)}"
        if order is not None:
            reason = f"no {noun} exists, yet the reduced instance has a covering {within}"
            return self._failure("soundness", engine, reason, order)
        article = "an" if noun[0] in "aeiou" else "a"
        exists = f"{article} {noun} exists"
        if self.witness is not None:
            exists += f" ({self.source.describe(self.witness)})"
        reason = f"{exists}, yet the reduced instance has no covering {within}"
        return self._failure("completeness", engine, reason)

    def _explained(self, failure: Counterexample) -> Counterexample:
        """If the answer changes, run the witness maps too, to show where the proof breaks."""
        if failure.broken == "soundness" and self.plan.reduction.backward:
            broken = self.witnesses.on_a_no(known_to_exist(failure.order, "the covering"))
            return replace(failure, reason=f"{failure.reason}; {broken}")
        if failure.broken != "completeness" or self.witness is None:
            return failure
        order = None
        if self.plan.reduction.forward:
            with suppress(InputError):  # the counterexample stands, whatever the map does
                order, fault = self._forward
                failure = replace(failure, reason=f"{failure.reason}; {fault}")
        else:
            order = self._standard_order()
        checked = check_covering(self.image, order or (), self.budget)
        if checked.ok:
            raise InternalError(f"{failure.engine} says no, yet the checker accepts a covering")
        steps = checked.steps
        covered = {label for step in steps for label in step.residual}
        if steps and self.image.required <= covered:
            return replace(failure, order=order)
        return failure

    def _standard_order(self) -> tuple[str, ...] | None:
        """Apply the standard reduction's forward map, in case a variant has the same edge names."""
        for standard in built_in_reductions(self.plan.problem).values():
            return tuple(known_to_exist(standard.forward, "the map")(self.source, self.witness))
        return None

    def _map_back(self, engine: str) -> Counterexample | None:
        order = self._answers[engine].order
        if order is None or not self.plan.reduction.backward:
            return None
        return self._backward(Check.BACKWARD, engine, order)

    def _backward(self, check: Check, engine: str, order: Sequence[str]) -> Counterexample | None:
        reason = self.witnesses.backward(order)
        if reason:
            return self._failure("witness", engine, reason, order)
        self._note(check)
        return None

    @cached_property
    def _forward(self) -> tuple[tuple[str, ...] | None, str | None]:
        return self.witnesses.forward(self.witness, self.optimum)

    def _map_forward(self) -> Counterexample | None:
        if self.witness is None or not self.plan.reduction.forward:
            return None
        order, reason = self._forward
        if reason:
            return self._failure("witness", "the checker", reason, order)
        self._note(Check.FORWARD)
        if self.optimum is not None:  # `forward` has reached it, and no engine went below
            self._note(Check.OPTIMUM)
        return None

    def _one_below(self, engine: str) -> Counterexample | None:
        if self.optimum is None:
            return None
        cheaper = self._questions.with_shortcuts(engine, self.optimum - 1)
        if cheaper.order is not None:
            reason = f"a covering costs less than the stated optimum, {readable(self.optimum)}"
            return self._failure("tightness", engine, reason, cheaper.order)
        self._note(f"{engine}-below={cheaper.method}")
        first = self._answers[engine]
        self._answers[engine] = first._replace(seconds=first.seconds + cheaper.seconds)
        return None

    def _other_coverings(self) -> Counterexample | None:
        if self.witness is None or not self.plan.coverings:
            return None
        from ocp_verify.sweep.examining.coverings import coverings, other_orders

        now_running("the search for coverings")
        for order in coverings(self.image, self.budget):
            if self._coverings == self.plan.coverings:
                return None
            self._coverings += 1
            failure = self._backward(Check.COVERINGS, "sat", order)
            if failure:
                return failure
            for other in other_orders(self.image, order):
                failure = self._backward(Check.OTHER_ORDERS, "sat", other)
                if failure:
                    return failure
            now_running("the search for coverings")
        if not self._coverings:
            raise InternalError("the SAT encoding has no covering of a yes-instance")
        self._all_coverings = True
        return None

    def _lemmas(self) -> Counterexample | None:
        if not self.plan.lemmas or not self.plan.reduction.has_lemmas:
            return None
        from ocp_verify.sweep.examining import lemmas

        source = self.source
        if not isinstance(source, ThreePartition):
            raise EngineError("the lemmas are about 3-Partition")
        now_running("the queries for the lemmas")
        for lemma, order in lemmas.violations(self.image, source.m, self.budget):
            reason = f"a covering within C breaks Lemma {lemma}, that {lemmas.LEMMAS[lemma]}"
            return self._failure("lemma", "sat", reason, order)
        self._note(Check.LEMMAS)
        if self.witness is not None:
            lemmas.confirm_queries_can_fail(self.image, source)
            self._note(Check.LOOSENED)
        return None

    def _note(self, word: str) -> None:
        if word not in self._held:
            self._held.append(word)

    def _certified(
        self, failure: Counterexample | None, earlier: StoredAnswers | None, *, keep_bundle: bool
    ) -> Row:
        if earlier and earlier.bundle:
            bundle = earlier.bundle
            has_clausal_proof = earlier.has_clausal_proof
        else:
            files = self._certificate(failure)
            has_clausal_proof = any(name.endswith(".lrat") for name in files)
            # `check` can build the image of a built-in reduction, but runs no user's code unasked.
            image = self.image if self.plan.reduction.user else None
            bundle = bundles.pack(files, image) if keep_bundle else b""
        words = [Check.CERTIFICATE, Check.DRAT] if has_clausal_proof else [Check.CERTIFICATE]
        return self._row(failure, words)._replace(bundle=bundle or None, certified=True)

    def _certificate(self, failure: Counterexample | None) -> dict[str, str]:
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

    def _row(self, failure: Counterexample | None, more_words: Sequence[str] = ()) -> Row:
        words = [f"{engine}={said.method}" for engine, said in self._answers.items()]
        if not failure:  # or a check that held on one covering would count, though it failed later
            words += self._held
        if self.kind == "no_hard" and self.image.graph.uncoverable is not None:
            words.append(UNCOVERABLE_IMAGE)
        words += more_words
        if self._code:
            words.append(self._code)
        seconds = {engine: round(said.seconds, 6) for engine, said in self._answers.items()}
        row = Row(
            self.source.key,
            *size_columns(self.source.cell),
            self.kind,
            seconds=json.dumps(seconds),
            coverings=self._coverings,
            all_coverings=int(self._all_coverings),
            record=" ".join(words),
            image_size=" ".join(map(str, ImageSize.of(self.image))),
        )
        if self.plan.reduction.user:
            orders = {engine: said.order for engine, said in self._answers.items()}
            row = row._replace(digest=digest(self.image), orders=json.dumps(orders))
        if failure:
            found = [failure.broken, failure.engine, failure.reason, failure.order]
            row = row._replace(failure=json.dumps(found), instance=self._packed_image())
        return row

    def _packed_image(self) -> bytes | None:
        try:
            return zlib.compress(instance_json.dumps(self.image).encode())
        except LimitError:  # an image that is too large to keep must not cost the verdict
            return None
