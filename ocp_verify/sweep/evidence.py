"""What made a sweep's results: the versions, the date, the user's files and the command."""

import hashlib
import os
import platform
import shlex
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from ocp_verify.formats.files import write_file, writing
from ocp_verify.model.release import __version__
from ocp_verify.reductions.protocol import Cell, flag
from ocp_verify.shipping.code import Shipped
from ocp_verify.sweep.results import Plan

CODE = "code"
_SOLVERS = ("python-sat", "z3-solver", "dratify")


def record(plan: Plan, bounds: Cell, folder: Path, key: str) -> dict[str, Any]:
    """Copy the user's files into the folder, and describe the run. No path of theirs is kept."""
    users = [user for user in (plan.problem.user, plan.reduction.user) if user]
    files = dict(pair for user in users for pair in user.files)
    root = os.path.commonpath([os.path.dirname(p) for p in files if os.path.isabs(p)] or [os.sep])
    copies = {path: Path(CODE, key, path.removeprefix(root).lstrip(os.sep)) for path in files}
    for path, copy in copies.items():
        with writing(folder / copy):
            (folder / copy).parent.mkdir(parents=True, exist_ok=True)
        write_file(folder / copy, files[path])
    return {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": {
            "ocp-verify": __version__,
            "python": platform.python_version(),
            **{name: _version(name) for name in _SOLVERS},
        },
        "command": _command(plan, bounds, copies),
        "files": {str(copies[p]): hashlib.sha256(text).hexdigest() for p, text in files.items()},
    }


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"


def _command(plan: Plan, bounds: Cell, copies: dict[str, Path]) -> str:
    """Write what repeats the run from inside its folder: in Python, if it was given objects."""
    problem, reduction = plan.problem, plan.reduction
    options: dict[str, object] = {
        "source": _named(problem.name, problem.user, copies),
        "reduction": _named(reduction.name, reduction.user, copies),
        **problem.named(bounds),
        "engine": ",".join(plan.engines),
        "raw": plan.raw,
        "lemmas": plan.lemmas,
        "coverings": plan.coverings,
        "certify": plan.certify,
        "out": "repeat",
    }
    options = {name: value for name, value in options.items() if value}
    if any(isinstance(value, _Object) for value in options.values()):
        return f"ocp_verify.verify({', '.join(f'{k}={v!r}' for k, v in options.items())})"
    words = ["ocp-verify", "verify"]
    for name, value in options.items():
        words += [flag(name)] if value is True else [flag(name), str(value)]
    return shlex.join(words)


class _Object(str):
    def __repr__(self) -> str:
        return f"<{self}>"


def _named(name: str, user: Shipped | None, copies: dict[str, Path]) -> str:
    if user is None:
        return name
    if user.path is None:
        return _Object(name)
    return f"{copies[user.path]}:{user.name.rpartition(':')[2]}"
