"""The result of checking a covering or a folder, in words and as JSON."""

from typing import Any

from ocp_verify.checking.results import CertificateCheck
from ocp_verify.model.costs import exact_or_none, readable
from ocp_verify.model.covering import Checked
from ocp_verify.report.tables import (
    CheckRow,
    ClassRow,
    checks_table,
    classes_table,
    plural,
    prose,
    steps_table,
)

_CLASSES = {
    "yes": "a covering is within the budget",
    "feasible": "a covering is given, but it is not proved optimal",
    "optimal": "a covering is given, and none is cheaper",
    "uncoverable": "no, because a required label is in no edge",
    "no": "no covering is within the budget",
}


def covering_json(checked: Checked) -> dict[str, Any]:
    return {"ok": checked.ok, "cost": exact_or_none(checked.cost), "reason": checked.reason}


def covering_text(checked: Checked, budget: int | None, *, whole: bool) -> str:
    within = "" if budget is None else f", within the budget {readable(budget)}"
    valid = f"valid: a covering of cost {readable(checked.cost or 0)}{within}"
    verdict = prose(valid if checked.ok else f"invalid: {checked.reason}")
    if not checked.steps:
        return verdict
    return f"{verdict}\n\n{steps_table(checked.steps, whole=whole)}"


def as_json(found: CertificateCheck) -> dict[str, Any]:
    proved = []
    for one in found.proved:
        exact = {"cost": exact_or_none(one.cost), "budget": exact_or_none(one.budget)}
        proved.append(one.shown_fields() | exact)
    return found.shown_fields() | {"cost": exact_or_none(found.cost), "proved": proved}


def summary(found: CertificateCheck, *, outside: bool) -> str:
    if found.failed:
        return prose(f"invalid: {found.reason}")
    if not found.ok:
        return prose(f"unknown: {found.reason}")
    verdict, remarks = _sentences(found)
    blocks = ["\n".join(map(prose, verdict))]
    if found.certificates > 1:
        blocks.append(classes_table(_classes(found)))
    blocks.append(checks_table(_checks(found, outside=outside)))
    if remarks:
        blocks.append("\n".join(map(prose, remarks)))
    return "\n\n".join(blocks)


def _sentences(found: CertificateCheck) -> tuple[list[str], list[str]]:
    """Return the lines that come before the tables, and those that come after them."""
    if len(found.proved) > 1:
        claims = [f"- {one.statement}: {one.about or one.folder}" for one in found.proved]
        return [f"valid: {found.reason}.", *claims], []
    [only] = found.proved
    if only.about:
        return [f"valid: {found.reason}.", f"The instance: {only.about}"], []
    claim, *remarks = only.sentences
    return [f"valid: {claim}."], [f"{remark}." for remark in remarks]


def _classes(found: CertificateCheck) -> list[ClassRow]:
    present = [name for name in _CLASSES if name in found.classes]
    return [ClassRow(found.classes[name], name, _CLASSES[name]) for name in present]


def _checks(found: CertificateCheck, *, outside: bool) -> list[CheckRow]:
    total = found.certificates
    methods = []
    if found.proofs:
        methods.append(plural(found.proofs, "clausal proof"))
    if found.proved_again:
        methods.append(f"{found.proved_again:,} proved again, as their encoding is an old one")
    rows = [CheckRow("the checker accepts the certificate", total, total, "; ".join(methods))]
    if outside:
        not_given = total - found.outside_accepted
        method = "all were given to it"
        if not_given:
            method = f"{not_given:,} not given to it, for lack of a proof in its format"
        rows.append(
            CheckRow("the outside checker accepts it", found.outside_accepted, total, method)
        )
    return rows


def proof_text(checked: Checked, budget: int) -> str:
    if checked.ok:
        return prose(
            f"valid: the proof shows that no covering is within the budget {readable(budget)}"
        )
    return prose(f"invalid: {checked.reason}")
