"""The audit as a table, and as JSON."""

import shutil
import textwrap
from dataclasses import asdict
from itertools import groupby, zip_longest
from typing import Any

from ocp_verify.auditing.results import AuditResult
from ocp_verify.report.tables import table

_HEADINGS = {"paper": "the paper's claim", "project": "this project's claim"}


def as_json(result: AuditResult) -> dict[str, Any]:
    return {"ok": result.ok, "claims": [asdict(claim) for claim in result.claims]}


def summary(result: AuditResult) -> str:
    width = max(shutil.get_terminal_size((120, 0)).columns - 58, 30)
    blocks = []
    for origin, claims in groupby(result.claims, lambda claim: claim.origin):
        rows: list[tuple[str, ...]] = []
        for claim in claims:
            wrapped = textwrap.wrap(claim.claim, 30), textwrap.wrap(claim.evidence, width)
            rows += zip_longest(wrapped[0], [claim.result], wrapped[1], fillvalue="")
        blocks.append(table((_HEADINGS[origin], "result", "evidence"), rows, "<<<"))
    names = ", ".join(claim.id for claim in result.unexpected)
    verdict = "Every result is the documented one." if result.ok else f"Not as documented: {names}."
    return "\n\n".join([*blocks, verdict])
