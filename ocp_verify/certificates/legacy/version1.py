"""Check a certificate of format `ocp-certificate/1`, which is no longer written.

It lists no simplifications or symmetries, so the solver's own code finds them again. That code is
not trusted: a claim that depends on them is also proved again, for the current checker.
"""

from pathlib import Path
from typing import Any

from ocp_verify.certificates.checker.claims import Claim, Verified, read_claim
from ocp_verify.certificates.checker.proof_files import OutsideChecker
from ocp_verify.certificates.legacy.drat import check_proof
from ocp_verify.certificates.legacy.encoding import EXACT_LAYERS, LAYERS, encode
from ocp_verify.certificates.make import checked_files
from ocp_verify.engines.symmetry import swaps
from ocp_verify.formats.certificate import (
    InvalidError,
    RefusedProofError,
    field,
    proof_names,
    read_proof,
    require,
)
from ocp_verify.model.costs import parse_budget, readable
from ocp_verify.model.errors import UnprovedError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.simplify import simplify

ENCODING = 2
"""The formulas of this encoding can still be built. Those of encoding 1 cannot."""


def check(
    folder: Path, manifest: Any, instance: Instance, outside_checker: OutsideChecker | None
) -> Verified:
    claim = read_claim(manifest, instance)
    raw = field(manifest, "raw", bool)
    if claim.refuted_budget < 0:
        return Verified(claim, 0)
    proofs = field(manifest, "proofs", list)
    current = field(manifest, "encoding", int) == ENCODING

    def read(name: str) -> str:
        return read_proof(folder / name)

    if current:
        for index, formula in enumerate(_formulas(claim, proofs, raw=raw)):
            check_proof(formula, proof_names(index), read, outside_checker)
    else:  # the formulas are taken as stored, so these proofs show nothing by themselves
        for names in map(proof_names, range(len(proofs))):
            check_proof(read(names.formula), names, read, outside_checker)
    if not (current and raw):  # only a raw formula, built again, rests on no code of the solver's
        _prove_again(claim, outside_checker)
    return Verified(claim, len(proofs), proved_again=not current)


def _formulas(claim: Claim, proofs: list[object], *, raw: bool) -> list[str]:
    """Build each formula again, and add up what their refutations would show."""
    simplified = simplify(claim.instance.graph, raw=raw)
    unproved = dict(enumerate(simplified.parts))
    least = simplified.forced_cost
    formulas = []
    allowed = EXACT_LAYERS if raw else LAYERS
    for index, entry in enumerate(proofs):
        name = proof_names(index).formula
        part = unproved.pop(field(entry, "part", int), None)
        if part is None:
            raise InvalidError(f"{name} is about no part of this instance, or repeats one")
        bound = parse_budget(field(entry, "bound", str))
        layers = field(entry, "layers", list)
        require(
            all(layer in allowed and layers.count(layer) == 1 for layer in layers),
            f"{name} may have each of the layers {', '.join(allowed)} once",
        )
        symmetries = swaps(part.graph) if "symmetry" in layers else []
        formulas.append(encode(part.graph, bound, layers, symmetries).formula.dimacs())
        least += bound + 1
    require(
        least > claim.refuted_budget,
        f"the proofs show only that a covering costs at least {readable(least)}, "
        f"which does not rule out the budget {readable(claim.refuted_budget)}",
    )
    return formulas


def _prove_again(claim: Claim, outside_checker: OutsideChecker | None) -> None:
    try:
        checked_files(
            Claim(claim.kind, claim.instance, claim.order, claim.cost),
            raw=False,
            outside_checker=outside_checker,
        )
    except UnprovedError as error:
        if isinstance(error.__cause__, RefusedProofError):  # which a full disk can bring about
            raise
        budget = readable(claim.refuted_budget)
        raise InvalidError(
            f"the claim is false: a covering within {budget} is not ruled out"
        ) from None
