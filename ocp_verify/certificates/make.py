"""Turn an answer, from any engine, into the files of a certificate."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from ocp_verify.certificates.drat import proof_fault
from ocp_verify.certificates.layout import ENCODING, FORMAT, MANIFEST, Files, proof_names
from ocp_verify.engines.sat.encoding import Layer, encode
from ocp_verify.formats import instance_json, nmr
from ocp_verify.model.costs import exact, exact_or_none
from ocp_verify.model.errors import EngineError, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import simplify

CONTRADICTED = "the engines disagree: a covering was found where one had said there is none"


@dataclass(frozen=True)
class Claim:
    """What a certificate is to show. A yes or a no is about the instance's own budget."""

    kind: Literal["yes", "no", "optimal", "infeasible"]
    instance: Instance
    order: tuple[str, ...] | None = None
    cost: int | None = None
    raw: bool = False
    extra: Mapping[str, object] = field(default_factory=dict)

    @property
    def refuted_budget(self) -> int:
        """The budget to be proved too small, or -1 if the claim needs no proof."""
        limit = {"no": self.instance.budget, "optimal": (self.cost or 0) - 1}.get(self.kind)
        return -1 if limit is None else limit


def claim_of(instance: Instance, answer: Decision | Solution, *, raw: bool) -> Claim | None:
    """State an answer as a claim. A covering not known to be optimal is a yes at its own cost."""
    kind = answer.answer if isinstance(answer, Decision) else answer.status
    if kind == "unknown":
        return None
    if kind == "feasible":
        return Claim("yes", instance.with_budget(answer.cost), answer.order, answer.cost, raw)
    if isinstance(answer, Solution):
        instance = instance.with_budget(None)
    return Claim(kind, instance, answer.order, answer.cost, raw)


@dataclass(frozen=True)
class Refutation:
    """A proof that one part of the simplified instance has no covering within `bound`."""

    part: int
    bound: int
    layers: Sequence[Layer]
    formula: str
    proof: str


def refutations(instance: Instance, budget: int, *, raw: bool) -> Iterator[Refutation]:
    """Prove bounds on the parts that, with the forced steps, add up to more than `budget`.

    The pricing argument is left out: it would have to be trusted, so the solver does the counting.
    """
    from ocp_verify.engines.sat.session import Session

    simplified = simplify(instance.graph, raw=raw)
    search = Search(simplified, "auto", raw=raw)
    left = budget - simplified.forced_cost
    for index, part in enumerate(search.parts):
        if left < 0:
            return
        bound = left
        if part is not search.parts[-1]:
            part.start_greedily()
            part.settle(left)
            bound = min(part.upper - 1, left)
        session = Session(encode(part.graph, bound, ["counts"]), symmetry=not raw, proof=True)
        if session.find() is not None:
            raise EngineError(CONTRADICTED)
        encoding = session.encoding
        formula, proof = encoding.formula.dimacs(), session.solver.proof()
        if (fault := proof_fault(formula, proof)) is not None:
            raise LimitError(f"the solver's proof is not whole ({fault}); is the disk full?")
        yield Refutation(index, bound, encoding.layers, formula, proof)
        left -= bound + 1


def certify(claim: Claim) -> Iterator[Files]:
    """Yield the files by name, the manifest first. A generator, so that a worker can run it."""
    budget = claim.refuted_budget
    proofs = list(refutations(claim.instance, budget, raw=claim.raw)) if budget >= 0 else []
    manifest = {
        "format": FORMAT,
        "claim": claim.kind,
        "budget": exact_or_none(claim.instance.budget),
        "cost": exact_or_none(claim.cost),
        "order": claim.order,
        "raw": claim.raw,
        "encoding": ENCODING,
        "proofs": [
            {"part": proof.part, "bound": exact(proof.bound), "layers": proof.layers}
            for proof in proofs
        ],
        **claim.extra,
    }
    files = {MANIFEST: json.dumps(manifest, indent=2) + "\n"}
    if pairs := nmr.pairs_of(claim.instance):  # as JSON, every interval would be spelt out
        files["instance.nmr"] = nmr.dumps(pairs)
    else:
        files["instance.json"] = instance_json.dumps(claim.instance)
    for index, proof in enumerate(proofs):
        files.update(zip(proof_names(index), (proof.formula, proof.proof), strict=True))
    yield files
