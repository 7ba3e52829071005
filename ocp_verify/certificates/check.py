"""Check one certificate. docs/certificates.md lists what is trusted in doing so."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Any, cast

from ocp_verify.certificates import layout
from ocp_verify.certificates.drat import outside_fault, proof_fault
from ocp_verify.certificates.layout import field, proof_names
from ocp_verify.certificates.make import CONTRADICTED, Claim, refutations
from ocp_verify.engines.sat.encoding import EXACT_LAYERS, encode
from ocp_verify.formats.files import naming
from ocp_verify.formats.loading import load
from ocp_verify.model.costs import parse_budget, readable
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError, InputError, quote
from ocp_verify.solving.simplify import simplify


class InvalidError(InputError):
    """The certificate does not prove its claim."""


@dataclass(frozen=True)
class Verified:
    """A claim that has been checked, with the number of DRAT proofs that took."""

    claim: Claim
    proofs: int
    proved_again: bool


def check_certificate(folder: Path, checker: Sequence[str] = ()) -> Verified:
    """Check a certificate, or raise an `InputError` that says what is wrong with it.

    `checker` is the command line of an outside checker, which must accept each proof too.
    """
    if (folder / layout.UNFINISHED).exists():
        raise InvalidError(
            f"the latest run on this folder wrote no certificate: see {layout.UNFINISHED}"
        )
    manifest = layout.read_manifest(folder / layout.MANIFEST, layout.FORMAT)
    claim = _read_claim(folder, manifest)
    if claim.kind in ("yes", "optimal"):
        _check_covering(claim)
    if claim.kind == "infeasible" and claim.instance.graph.uncoverable is None:
        raise InvalidError("the instance is not infeasible: every required label is in an edge")
    if claim.refuted_budget < 0:
        return Verified(claim, 0, False)
    proofs = field(manifest, "proofs", list)
    current = field(manifest, "encoding", int) == layout.ENCODING
    if current:
        _check_proofs(folder, claim, proofs, checker)
    else:
        _check_old_proofs(folder, claim, len(proofs), checker)
    return Verified(claim, len(proofs), not current)


def _read_claim(folder: Path, manifest: dict[str, Any]) -> Claim:
    instance = load(stored := layout.instance_path(folder))
    with naming(layout.MANIFEST):
        kind = field(manifest, "claim", str)
        if kind not in ("yes", "no", "optimal", "infeasible"):
            raise InvalidError(f"{quote(kind)} is no claim")
        stated = manifest.get("budget")
        budget = None if stated is None and kind not in ("yes", "no") else parse_budget(stated)
        if stored.suffix == ".json" and instance.budget != budget:
            raise InvalidError("the budget is not that of instance.json")
        order, cost = None, None
        if kind in ("yes", "optimal"):
            order = tuple(map(str, field(manifest, "order", list)))
            cost = parse_budget(manifest.get("cost"))
        raw = field(manifest, "raw", bool)
    return Claim(cast(Any, kind), instance.with_budget(budget), order, cost, raw, manifest)


def _check_covering(claim: Claim) -> None:
    budget = claim.cost if claim.instance.budget is None else claim.instance.budget
    checked = check_covering(claim.instance, claim.order or (), budget)
    if not checked.ok:
        raise InvalidError(f"the covering is invalid: {checked.reason}")
    if checked.cost != claim.cost:
        real, stated = readable(checked.cost or 0), readable(claim.cost or 0)
        raise InvalidError(f"the covering costs {real}, not {stated}")


def _check_proofs(folder: Path, claim: Claim, proofs: list[object], checker: Sequence[str]) -> None:
    """Rebuild each formula from the instance, and check the proof against the rebuilt one."""
    simplified = simplify(claim.instance.graph, raw=claim.raw)
    unproved = dict(enumerate(simplified.parts))
    least = simplified.forced_cost
    for index, entry in enumerate(proofs):
        formula_name, proof_name = proof_names(index)
        part = unproved.pop(field(entry, "part", int), None)
        if part is None:
            raise InvalidError(f"{formula_name} is about no part of this instance, or repeats one")
        bound = parse_budget(field(entry, "bound", str))
        layers = field(entry, "layers", list)
        allowed = [*EXACT_LAYERS, *["symmetry"] * (not claim.raw)]
        if any(layer not in allowed or layers.count(layer) > 1 for layer in layers):
            raise InvalidError(
                f"{formula_name} may have each of the layers {', '.join(allowed)} once"
            )
        formula = encode(part.graph, bound, layers).formula.dimacs()
        pairs = zip_longest(_rows(_read(folder / formula_name)), _rows(formula))
        for row, (stored, rebuilt) in enumerate(pairs):
            if stored != rebuilt:
                raise InvalidError(
                    f"{formula_name} is not the encoding of this instance and budget: "
                    f"they differ at {f'clause {row}' if row else 'the header'}"
                )
        _replay(formula, _read(folder / proof_name), proof_name, checker)
        least += bound + 1
    if least <= claim.refuted_budget:
        raise InvalidError(
            f"the proofs show only that a covering costs at least {readable(least)}, "
            f"which does not rule out the budget {readable(claim.refuted_budget)}"
        )


def _check_old_proofs(folder: Path, claim: Claim, count: int, checker: Sequence[str]) -> None:
    """Another encoding's formulas cannot be rebuilt, so the claim is also proved afresh."""
    for formula_name, proof_name in map(proof_names, range(count)):
        _replay(_read(folder / formula_name), _read(folder / proof_name), proof_name, checker)
    try:
        for fresh in refutations(claim.instance, claim.refuted_budget, raw=claim.raw):
            _replay(fresh.formula, fresh.proof, "the new proof", checker)
    except EngineError as error:
        if str(error) != CONTRADICTED:
            raise
        budget = readable(claim.refuted_budget)
        raise InvalidError(f"the claim is false: there is a covering within {budget}") from None


def _replay(formula: str, proof: str, name: str, checker: Sequence[str]) -> None:
    fault = proof_fault(formula, proof)
    if fault is None and checker:
        fault = outside_fault(checker, formula, proof)
    if fault is not None:
        raise InvalidError(f"{name} does not refute its formula: {fault}")


def _rows(dimacs: str) -> list[list[str]]:
    return [row for row in map(str.split, dimacs.splitlines()) if row and row[0] != "c"]


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8-sig", "replace")
    except OSError as error:
        raise InvalidError(f"{path.name}: cannot read the file: {error.strerror}") from None
