"""The result of checking a covering or a folder, in words and as JSON."""

from typing import Any

from ocp_verify.checking.results import CertificateCheck
from ocp_verify.model.costs import exact_or_none, readable
from ocp_verify.model.covering import Checked
from ocp_verify.report.tables import plural, prose, steps_table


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
    proved = [
        {**vars(one), "cost": exact_or_none(one.cost), "budget": exact_or_none(one.budget)}
        for one in found.proved
    ]
    return {**vars(found), "cost": exact_or_none(found.cost), "proved": proved}


def summary(found: CertificateCheck, *, outside: bool) -> str:
    if found.failed:
        return prose(f"invalid: {found.reason}")
    if not found.ok:
        return prose(f"unknown: {found.reason}")
    lines = [f"valid: {found.reason}."]
    for one in found.proved:
        if len(found.proved) > 1:
            lines.append(f"- {one.statement}: {one.about or one.folder}")
        elif one.about:
            lines.append(f"The instance: {one.about}")
    proofs = f" and {plural(found.proofs, 'clausal proof')}" if found.proofs else ""
    lines.append(f"Checked {plural(found.certificates, 'certificate')}{proofs}.")
    if outside:
        accepted = plural(found.outside_accepted, "certificate")
        not_given = found.certificates - found.outside_accepted
        why = ", for lack of a proof in its format" if not_given else ""
        lines.append(
            f"The outside checker accepted {accepted}, and was not given {not_given:,}{why}."
        )
    if found.proved_again:
        lines.append(f"Written under another encoding, and so proved again: {found.proved_again}.")
    return "\n".join(map(prose, lines))


def proof_text(checked: Checked, budget: int) -> str:
    if checked.ok:
        return prose(
            f"valid: the proof shows that no covering is within the budget {readable(budget)}"
        )
    return prose(f"invalid: {checked.reason}")
