"""The audit in words, and as JSON."""

import shutil
from dataclasses import asdict
from itertools import groupby
from typing import Any

from ocp_verify.auditing.results import AuditResult
from ocp_verify.report.tables import wrapped

_HEADINGS = {"paper": "The paper's claims", "project": "This project's claims"}


def as_json(result: AuditResult) -> dict[str, Any]:
    return {"ok": result.ok, "claims": [asdict(claim) for claim in result.claims]}


def summary(result: AuditResult) -> str:
    width = min(shutil.get_terminal_size().columns, 100) - 1
    blocks = []
    for origin, claims in groupby(result.claims, lambda claim: claim.origin):
        blocks.append(f"{_HEADINGS[origin]}\n{'-' * len(_HEADINGS[origin])}")
        for claim in claims:
            heading = wrapped(f"{claim.result.upper()}: {claim.claim}", width)
            blocks.append(f"{heading}\n{wrapped(claim.evidence, width, '    ')}")
    names = ", ".join(claim.id for claim in result.unexpected)
    verdict = "Every result is the documented one." if result.ok else f"Not as documented: {names}."
    return "\n\n".join([*blocks, wrapped(verdict, width)])
