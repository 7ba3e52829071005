"""Check a claim: cost its covering, apply the simplifications, and add up the parts' bounds.

Take the claim "the optimum is 292". Its covering must cost exactly 292, and its proof must show
that no covering costs 291 or less. If its simplifications pay 256, and leave one part with the
bound 36, that is shown: 256 + 36 is more than 291.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ocp_verify.certificates.checker import clauses, duals, intervals, kinds, prices, states
from ocp_verify.certificates.checker.parts import split
from ocp_verify.certificates.checker.proof_files import OutsideChecker, ReadFile
from ocp_verify.certificates.checker.steps import Remainder
from ocp_verify.formats.certificate import (
    FORMAT,
    FORMATS,
    UnknownFormatError,
    field,
    open_folder,
    proof_names,
    read_proof,
    require,
)
from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.model.costs import parse_budget, readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import known_to_exist, quote
from ocp_verify.model.instance import Instance

_RULES = {
    "intervals": intervals.check,
    "prices": prices.check,
    "kinds": kinds.check,
    "states": states.check,
    "duals": duals.check,
}


@dataclass(frozen=True)
class Claim:
    """What a certificate claims. `kind` is "yes", "no", "optimal" or "infeasible".

    The first two are about the instance's own budget.
    """

    kind: str
    instance: Instance
    order: tuple[str, ...] | None = None
    cost: int | None = None
    extra: Mapping[str, object] | None = None

    @property
    def refuted_budget(self) -> int:
        """The budget to be proved too small, or -1 if the claim needs no proof."""
        if self.kind == "no":
            return known_to_exist(self.instance.budget, "the refuted budget")
        if self.kind == "optimal":
            return known_to_exist(self.cost, "the cost of an optimum") - 1
        return -1

    @property
    def needs_proof(self) -> bool:
        """Whether a lower bound is needed. It is not if a required label is in no edge."""
        return self.refuted_budget >= 0 and self.instance.graph.uncoverable is None

    @property
    def is_short_of_an_optimum(self) -> bool:
        """Whether this "yes" is all that a search for the optimum had found when it was stopped."""
        return self.kind == "yes" and (self.extra or {}).get("optimal") is False

    @property
    def statement(self) -> str:
        if self.kind == "infeasible":
            return "the instance has no covering at all"
        if self.kind == "no":
            return f"no covering is within the budget {readable(self.refuted_budget)}"
        cost = readable(known_to_exist(self.cost, "the cost of a covering"))
        if self.kind == "optimal":
            return f"the optimum is {cost}"
        if self.is_short_of_an_optimum:
            return f"a covering costs {cost}, but it is not proved optimal"
        budget = readable(known_to_exist(self.instance.budget, "the claimed budget"))
        return f"a covering of cost {cost} is within the budget {budget}"


class Verified(NamedTuple):
    claim: Claim
    proofs: int
    """How many clausal proofs were checked."""
    proved_again: bool = False
    """Whether the certificate has format 1, so that its claim had to be proved again."""


def check_folder(folder: Path, outside_checker: OutsideChecker | None = None) -> Verified:
    """Check a certificate, or raise an `InputError` that says what is wrong with it."""
    manifest, instance = open_folder(folder)
    return check(manifest, instance, lambda name: read_proof(folder / name), outside_checker)


def check(
    manifest: Any,
    instance: Instance,
    read: ReadFile,
    outside_checker: OutsideChecker | None = None,
) -> Verified:
    """Check both halves of a claim: that its covering is valid, and that none is cheaper."""
    version = field(manifest, "format", str)
    if version not in FORMATS:
        raise UnknownFormatError(
            f'the format is {quote(version)}; this version reads up to "{FORMAT}"'
        )
    claim = read_claim(manifest, instance)
    if not claim.needs_proof:
        return Verified(claim, proofs=0)

    remainder = Remainder(instance.graph)
    for place, step in enumerate(field(manifest, "steps", list), 1):
        with errors_prefixed_with(f"step {place}"):
            remainder.apply(step)

    # The parts share no label, so their steps do not affect each other, and their bounds add up.
    least = remainder.paid
    proofs = 0
    parts = field(manifest, "parts", list)
    for place, (part, graph) in enumerate(zip(parts, split(remainder, parts), strict=True), 1):
        with errors_prefixed_with(f"part {place}"):
            bound = parse_budget(field(part, "least", str))
            rule = field(part, "rule", str)
            if rule == "lrat":
                clauses.check(graph, bound, part, proof_names(proofs), read, outside_checker)
                proofs += 1
            elif rule == "drat":  # which only earlier releases wrote
                from ocp_verify.certificates.legacy import drat

                drat.check(graph, bound, part, proof_names(proofs), read, outside_checker)
                proofs += 1
            else:
                require(rule in _RULES, f"{quote(rule)} is not a known rule")
                _RULES[rule](graph, bound, part)
        least += bound

    require(
        least > claim.refuted_budget,
        f"the proofs show only that a covering costs at least {readable(least)}, "
        f"which does not rule out the budget {readable(claim.refuted_budget)}",
    )
    return Verified(claim, proofs)


def read_claim(manifest: Any, instance: Instance) -> Claim:
    """Read the claim, and check its covering or that the instance is infeasible."""
    kind = field(manifest, "claim", str)
    require(kind in ("yes", "no", "optimal", "infeasible"), f"{quote(kind)} is not a known claim")

    budget = None
    if kind in ("yes", "no") or manifest.get("budget") is not None:
        budget = parse_budget(manifest.get("budget"))
    require(instance.budget == budget, "the budget is not that of the instance")

    if kind == "infeasible":
        require(
            instance.graph.uncoverable is not None,
            "the instance is not infeasible: every required label is in an edge",
        )
    if kind in ("no", "infeasible"):
        return Claim(kind, instance, extra=manifest)

    order = field(manifest, "order", list)
    cost = parse_budget(manifest.get("cost"))
    require(all(isinstance(name, str) for name in order), "the order is not a list of names")
    # Some budget is always given, so that the cost of a vast step is never built.
    checked = check_covering(instance, order, cost if budget is None else budget)
    require(checked.ok, f"the covering is invalid: {checked.reason}")
    true_cost = known_to_exist(checked.cost, "the cost of a valid covering")
    require(true_cost == cost, f"the covering costs {readable(true_cost)}, not {readable(cost)}")
    return Claim(kind, instance, tuple(order), cost, manifest)
