"""One source with its image, and what the checks have found out about them so far."""

from functools import cached_property
from typing import Any

from ocp_verify.model.errors import known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.interface import stated_optimum
from ocp_verify.reductions.protocol import Source, answer
from ocp_verify.sweep.examining.answers import Answer, Recomputed, StoredAnswers
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.examining.witnesses import Witnesses
from ocp_verify.sweep.outcomes import Failure, Order, engine_code
from ocp_verify.sweep.plan import Plan


class Subject:
    """The source is solved and reduced at once. The checks then fill in the rest.

    `known` gives the class of the source and an image, in place of solving and reducing it. There
    is then no witness, so the plan's reduction must have no maps.
    """

    def __init__(
        self, source: Source, plan: Plan, known: tuple[str, Instance] | None = None
    ) -> None:
        self.source = source
        self.plan = plan
        self.kind: str
        self.witness: Any = None
        if known is None:
            self.kind, self.witness = answer(source)
            self.image = plan.reduction.image(source)
        else:
            self.kind, self.image = known
        # A user's problem cannot say which of its no-instances are trivial, so the image decides.
        if self.kind != "yes" and not plan.problem.is_built_in:
            self.kind = "no_hard" if self.image.graph.uncoverable is None else "no_uncoverable"
        self.budget = known_to_exist(self.image.budget, "the budget")
        self.optimum = stated_optimum(plan.reduction, source, self.witness, self.budget)
        self.witnesses = Witnesses(plan.reduction, source, self.image)
        self.questions = Questions(self.image, raw=plan.raw, certify=plan.certify)

        self.earlier: StoredAnswers | None = None
        self.keeps_bundle = False
        self.answers: dict[str, Answer] = {}
        self.code: str | None = engine_code()
        """The code that found the answers."""
        self.coverings: list[Order] = []
        self.has_no_other_coverings = False
        self.bundle: bytes | None = None
        self.failure: Failure | None = None
        """The first failure. It makes the source a counterexample."""
        self.warning: str | None = None
        self.record: list[str] = []
        self.seconds: dict[str, float] = {}

    @property
    def recomputed(self) -> Recomputed:
        return Recomputed(self.source, self.kind, self.image, self.optimum)

    @cached_property
    def forward(self) -> tuple[Order | None, str | None]:
        """The order that `forward` makes of the witness from `solve`, and what is wrong with it."""
        return self.witnesses.forward(self.witness)
