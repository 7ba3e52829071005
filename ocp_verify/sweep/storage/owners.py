"""Keep apart the sweeps of two files that define a reduction of the same name.

The key of a plan has the name of the user's function, but not its file, so that a sweep resumes
after an edit or a move. The manifest therefore records which file *owns* each key, by its path from
the folder. Another file gets a key of its own, and so cannot replace the first one's results.
"""

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from ocp_verify.formats.certificate import field, require
from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.model.errors import quote
from ocp_verify.shipping.reads import sha256_of
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage.names import CODE, MANIFEST

Owner = dict[str, str]
"""The `file`, its `sha256`, and the `plan_key` that it would have if it were alone."""


def key_of_its_file(plan: Plan, usual_key: str, folder: Path, earlier: dict[str, Any]) -> str:
    """Return the key that the reduction's file already owns, or else one that is free."""
    ours = _owner(plan, folder)
    if ours is None:
        return usual_key
    owners = _owners(folder, earlier)
    rivals = {key: owner for key, owner in owners.items() if owner["plan_key"] == plan.key}
    for key, owner in rivals.items():
        if owner["file"] == ours["file"]:
            return key
    for key, owner in rivals.items():
        has_moved = not (folder / owner["file"]).exists() and owner["sha256"] == ours["sha256"]
        if has_moved:
            return key
    if usual_key in owners or _is_of_another_file(folder / CODE / usual_key, ours):
        return hashlib.sha256(ascii((plan.key, ours["file"])).encode()).hexdigest()[:16]
    return usual_key


def with_this_run(plan: Plan, key: str, folder: Path, earlier: dict[str, Any]) -> dict[str, Owner]:
    """Give the owners to record in the manifest."""
    ours = _owner(plan, folder)
    return _owners(folder, earlier) | ({key: ours} if ours else {})


def _owner(plan: Plan, folder: Path) -> Owner | None:
    home = plan.reduction.user.home if plan.reduction.user else None
    if home is None:
        return None
    file = os.path.relpath(home, folder.resolve())
    return {"file": file, "sha256": sha256_of(home) or "", "plan_key": plan.key}


def _owners(folder: Path, earlier: dict[str, Any]) -> dict[str, Owner]:
    owners = {}
    with errors_prefixed_with(folder / MANIFEST):
        for key, owner in (field(earlier, "owners", dict) if "owners" in earlier else {}).items():
            require(re.fullmatch("[0-9a-f]{16}", key), f"{quote(key)} is not a key")
            owners[key] = {name: field(owner, name, str) for name in ("file", "sha256", "plan_key")}
    return owners


def _is_of_another_file(copies: Path, ours: Owner) -> bool:
    """Judge a key from before version 7, which has no owner, by the names of its copied files."""
    names = {copy.name for copy in copies.rglob("*.py")}
    return bool(names) and Path(ours["file"]).name not in names
