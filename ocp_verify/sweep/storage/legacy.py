"""Read what earlier releases stored in a sweep's folder. schema.py migrates the database itself.

ocp-sweep/1    knew only 3-Partition, and kept each certificate as a folder
ocp-sweep/2    moved the certificates into the database, compressed by xz
ocp-sweep/3    added a checksum to each row; the key still held a hash of the user's code
ocp-sweep/4    recorded the checks and the engines' answers, and whether a run had finished
ocp-sweep/5    required the copies of the user's files; it had no rearranged sources
ocp-sweep/6    did not record the verdict of each engine, nor which file each key is about
ocp-sweep/7    is the current format

An earlier folder is checked as it is, and gets the current format when it is resumed.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ocp_verify.model.errors import quote
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.examining.answers import Answer, StoredAnswers
from ocp_verify.sweep.outcomes import UNRECORDED
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage.names import FORMATS, source_name
from ocp_verify.sweep.storage.rows import Row

CERTIFICATES = "certificates"
"""The subfolder in which version 1 kept its certificates. They are never moved."""


def certificate_path(folder: Path, plan_key: str, source: Source) -> Path:
    """Return the folder in which version 1 kept the certificate of a source."""
    return folder / CERTIFICATES / plan_key / source_name(source)


def certified_source(certificate: Mapping[str, object]) -> object:
    """Return the key of the source that a certificate names. Version 1 listed the items."""
    items = certificate.get("items")
    if isinstance(items, list):
        return " ".join(map(quote, items))
    return certificate.get("source")


def with_defaults(manifest: dict[str, Any]) -> dict[str, Any]:
    """Add to a manifest the entries that its version did not have."""
    completed = dict(manifest)
    if manifest["format"] == FORMATS[0]:
        completed["source"] = "3-partition"
    if manifest["format"] in FORMATS[:3]:  # other code had another key, so no row can be outdated
        completed["finished"] = True
    return completed


def may_lack_copies(manifest: dict[str, Any]) -> bool:
    """Tell whether the folder was valid without the copies of the user's files, as before 5."""
    return manifest["format"] in FORMATS[:4]


def key_to_resume_under(plan: Plan, entries: dict[str, Any], earlier: dict[str, Any]) -> str:
    """Return the key of the earlier run if that had the same options, and else the plan's own.

    Up to version 3, the key held a hash of the user's code. It is safe to continue under that key
    whatever the code was, since an answer is reused only for the very same image. `entries` is the
    plan as a manifest would state it.
    """
    earlier_key = str(earlier.get("key"))
    if plan.reduction.user is None or not re.fullmatch("[0-9a-f]{16}", earlier_key):
        return plan.key
    before = {"coverings": 0, **with_defaults(earlier)}
    now = {"source": plan.problem.name, **entries}
    for stated in (before, now):  # the file may have moved
        stated["reduction"] = str(stated.get("reduction")).rpartition(":")[2]
    is_same_plan = all(before.get(name) == value for name, value in now.items())
    return earlier_key if is_same_plan else plan.key


def is_a_disagreement(row: Row) -> bool:
    """Tell whether a row holds a disagreement of engines, which was a counterexample before 5."""
    return row.failure is not None and row.failure.startswith('["disagreement"')


def unrecorded_answers(row: Row, plan: Plan) -> StoredAnswers | None:
    """Infer the engines' answers from a row that was stored before version 4, and so lacks them.

    If the row passed, each engine agreed with the source. No covering was kept, so on a
    yes-instance the engines must run again.
    """
    if row.failure:
        return None
    answers = {}
    if row.kind != "yes":
        seconds = json.loads(row.seconds or "{}")
        answers = {engine: Answer(None, UNRECORDED, seconds[engine]) for engine in plan.engines}
    return StoredAnswers(answers, row.bundle, has_clausal_proof=False, code=None)
