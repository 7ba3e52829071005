"""Check a claim: cost its covering, then replay the steps and add up the bounds of the parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ocp_verify.certificates.checker import clauses, intervals, kinds, prices, states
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
from ocp_verify.formats.files import naming
from ocp_verify.model.costs import parse_budget, readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import present, quote
from ocp_verify.model.instance import Instance

_RULES = {
    "intervals": intervals.check,
    "prices": prices.check,
    "kinds": kinds.check,
    "states": states.check,
}


@dataclass(frozen=True)
class Claim:
    """`kind` is yes, no, optimal or infeasible. A yes or a no is about the instance's budget."""

    kind: str
    instance: Instance
    order: tuple[str, ...] | None = None
    cost: int | None = None
    extra: Mapping[str, object] | None = None

    @property
    def refuted_budget(self) -> int:
        """The budget to be proved too small, or -1 if the claim needs no proof."""
        if self.kind == "no":
            return present(self.instance.budget, "the budget of a no")
        if self.kind == "optimal":
            return present(self.cost, "the cost of an optimum") - 1
        return -1

    @property
    def needs_proof(self) -> bool:
        """A required label that is in no edge is proof enough."""
        return self.refuted_budget >= 0 and self.instance.graph.uncoverable is None

    @property
    def statement(self) -> str:
        cost, budget = readable(self.cost or 0), readable(self.instance.budget or 0)
        return {
            "yes": f"a covering of cost {cost} is within the budget {budget}",
            "no": f"no covering is within the budget {budget}",
            "optimal": f"the optimum is {cost}",
            "infeasible": "the instance has no covering at all",
        }[self.kind]


class Verified(NamedTuple):
    claim: Claim
    proofs: int
    """How many DRAT proofs were replayed."""
    proved_again: bool = False


def check_folder(folder: Path, also: clauses.Outside | None = None) -> Verified:
    """Check a certificate, or raise an `InputError` that says what is wrong with it."""
    manifest, instance = open_folder(folder)
    return check(manifest, instance, lambda name: read_proof(folder / name), also)


def read_claim(manifest: Any, instance: Instance) -> Claim:
    """Read the claim, and check the half of it that a covering or a label in no edge shows."""
    kind, stated = field(manifest, "claim", str), manifest.get("budget")
    require(kind in ("yes", "no", "optimal", "infeasible"), f"{quote(kind)} is no claim")
    budget = None if stated is None and kind not in ("yes", "no") else parse_budget(stated)
    require(instance.budget == budget, "the budget is not that of the instance")
    if kind in ("no", "infeasible"):
        feasible = "the instance is not infeasible: every required label is in an edge"
        require(kind == "no" or instance.graph.uncoverable is not None, feasible)
        return Claim(kind, instance, extra=manifest)
    order, cost = field(manifest, "order", list), parse_budget(manifest.get("cost"))
    require(all(isinstance(name, str) for name in order), "the order is not a list of names")
    checked = check_covering(instance, order, cost if budget is None else budget)
    require(checked.ok, f"the covering is invalid: {checked.reason}")
    real = readable(checked.cost or 0)
    require(checked.cost == cost, f"the covering costs {real}, not {readable(cost)}")
    return Claim(kind, instance, tuple(order), cost, manifest)


def check(
    manifest: Any,
    instance: Instance,
    read: Callable[[str], str | None],
    also: clauses.Outside | None = None,
) -> Verified:
    """`read` gives a DRAT proof or its formula by name, or None for a formula that is not kept."""
    if (version := field(manifest, "format", str)) not in FORMATS:
        raise UnknownFormatError(
            f'the format is {quote(version)}; this version reads up to "{FORMAT}"'
        )
    claim = read_claim(manifest, instance)
    if not claim.needs_proof:
        return Verified(claim, 0)
    left = Remainder(instance.graph)
    for place, step in enumerate(field(manifest, "steps", list), 1):
        with naming(f"step {place}"):
            left.apply(step)
    parts, least, proofs = field(manifest, "parts", list), left.paid, 0
    for place, (part, graph) in enumerate(zip(parts, left.split(parts), strict=True), 1):
        with naming(f"part {place}"):
            bound, rule = parse_budget(field(part, "least", str)), field(part, "rule", str)
            if rule == "drat":
                clauses.check(graph, bound, part, proof_names(proofs), read, also)
                proofs += 1
            else:
                require(rule in _RULES, f"{quote(rule)} is no rule")
                _RULES[rule](graph, bound, part)
        least += bound  # the parts share no label, so their steps do not affect each other
    require(
        least > claim.refuted_budget,
        f"the proofs show only that a covering costs at least {readable(least)}, "
        f"which does not rule out the budget {readable(claim.refuted_budget)}",
    )
    return Verified(claim, proofs)
