"""Record how a sweep's results were made: the user's files, and the versions of what ran.

No path of the user's is kept. A copy is named by its place beside the files that were given.
"""

import hashlib
import os
import platform
from collections.abc import Iterable
from importlib.metadata import PackageNotFoundError, packages_distributions, version
from pathlib import Path
from typing import Any

from ocp_verify.formats.files import writing
from ocp_verify.model.errors import InputError
from ocp_verify.model.release import __version__
from ocp_verify.shipping.reads import MAX_FILES, FileRead, Reads
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.storage.names import CODE

MAX_DATA_BYTES = 1 << 20
_SOLVERS = ("python-sat", "z3-solver")
_INSTALLER_HOOKS = ("_distutils_hack", "_virtualenv", "__editable__")
"""The prefixes of modules that an environment loads into every process by itself."""


def places_of_given_files(plan: Plan, plan_key: str) -> dict[str, str]:
    """Say where in the folder the files of FILE.py:NAME, and a notebook's cells, are copied to."""
    paths = [path for code in plan.user_code for path in code.texts()]
    folders = [os.path.dirname(path) for path in paths if os.path.isabs(path)]
    root = os.path.commonpath(folders) if folders else ""
    return {
        path: str(Path(CODE, plan_key, path.removeprefix(root).lstrip(os.sep))) for path in paths
    }


class ModuleVersions:
    """Requires all the processes of a run to load the same version of each user module."""

    def __init__(self) -> None:
        self._seen: set[Reads] = set()
        self._first: dict[str, FileRead] = {}

    def add(self, reads: Reads, *, on_a_cluster: bool) -> None:
        if reads in self._seen:
            return
        self._seen.add(reads)
        for file in reads.files:
            if not file.is_module or file.is_inherited:
                continue
            first = self._first.setdefault(file.name, file)
            if first.sha256 != file.sha256:
                raise InputError(_two_versions(first, file, on_a_cluster=on_a_cluster))


def _two_versions(first: FileRead, other: FileRead, *, on_a_cluster: bool) -> str:
    if on_a_cluster:
        return (
            f"a worker of the cluster reads {other.path}, which differs from {first.path}; "
            "give every worker the same files"
        )
    if first.path == other.path:
        return f"your code changed during the run: {first.path} has two versions; run it again"
    return (
        f"your code imports two modules named {first.name}: {other.path}, which differs from "
        f"{first.path}. Python loads only one module of each name, so rename one of them"
    )


class Evidence:
    """Gathers what the workers report, and copies it into a folder."""

    def __init__(self, plan: Plan, folder: Path, plan_key: str) -> None:
        self._plan = plan
        self._folder = folder
        self._home = Path(CODE, plan_key)
        self.places = places_of_given_files(plan, plan_key)
        self._seen: set[Reads] = set()
        self._files: dict[FileRead, None] = {}
        self._libraries: set[str] = set()
        self._copied: dict[str, str] = {}
        self._left_out: dict[str, str] = {}
        self._twins = {}  # a folder of the user's that holds code, and its copy
        for path, place in self.places.items():
            if os.path.isabs(path):
                self._twins[Path(path).parent] = Path(place).parent
        for code in plan.user_code:
            for path, text in code.texts().items():
                self._write(self.places[path], text)

    def add(self, reads: Reads) -> None:
        """Copy files as soon as they are known, as the user may edit them during a long run."""
        if reads in self._seen:
            return
        self._seen.add(reads)
        self._libraries.update(reads.libraries)
        if reads.has_more_files:
            self._left_out["any further files"] = f"only {MAX_FILES:,} are noted"
        # Modules come first, since a data file is copied only from a folder that holds code.
        for file in sorted(reads.files, key=lambda file: not file.is_module):
            if file not in self._files and file.sha256 is not None:
                self._files[file] = None
                self._copy(file)

    def _copy(self, file: FileRead) -> None:
        path = Path(file.path)
        place = self._place(file)
        if place is None:
            why = "it is not in a folder of your code"
        elif any(part.startswith(".") for part in place.parts):
            why = "it is hidden, and may hold a secret"
        else:
            why = self._copy_to(file, str(place))
        if why:
            self._left_out[f"{path.name}, SHA-256 {file.sha256}"] = why

    def _place(self, file: FileRead) -> Path | None:
        path = Path(file.path)
        for folder, twin in self._twins.items():
            if path.is_relative_to(folder):
                return twin / path.relative_to(folder)
        if not file.is_module:
            return None
        # Beside the reduction, a module is found by its name, wherever it came from.
        beside = self._home
        if self.places and self._twins:
            *_, beside = self._twins.values()  # the reduction's file is the last that was given
        depth = file.name.count(".") + 1  # a.b is a/b.py, or a/b/__init__.py
        if path.name == "__init__.py":
            depth += 1
        if len(path.parents) >= depth and not self.places:
            self._twins[path.parents[depth - 1]] = beside
        return beside.joinpath(*path.parts[1:][-depth:])

    def _copy_to(self, file: FileRead, place: str) -> str:
        """Copy a file into the folder. Return why that failed, or an empty string."""
        try:
            if not file.is_module and os.path.getsize(file.path) > MAX_DATA_BYTES:
                return f"it is larger than {MAX_DATA_BYTES >> 20} MiB"
            content = Path(file.path).read_bytes()
        except OSError as error:
            return f"it could not be read: {error.strerror}"
        if hashlib.sha256(content).hexdigest() != file.sha256:
            return "it changed during the run"
        if self._copied.get(place, file.sha256) != file.sha256:
            return "another file of that name, or another version of it, was read too"
        self._write(place, content)
        return ""

    def _write(self, place: str, content: bytes) -> None:
        copy = self._folder / place
        with writing(copy):
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
        self._copied[place] = hashlib.sha256(content).hexdigest()

    def described(self) -> dict[str, Any]:
        """Give the entries of the manifest."""
        return {
            "versions": {
                "ocp-verify": __version__,
                "python": platform.python_version(),
                **{name: _version(name) for name in _SOLVERS},
            },
            "libraries": _versions_of(self._libraries),
            "files": dict(self._copied),
            "files_left_out": dict(self._left_out),
        }


def _versions_of(imported: Iterable[str]) -> dict[str, str]:
    """Return the version of each imported library, under the name by which it is installed."""
    names = []
    for name in sorted(imported):
        if name != "ocp_verify" and not name.startswith(_INSTALLER_HOOKS):
            names.append(name)
    installed_as = packages_distributions() if names else {}  # this reads every package's list
    found = {}
    for name in names:
        for package in installed_as.get(name, ()):
            found[package] = _version(package)
        if name not in installed_as and not name.startswith("_"):
            found[name] = "unknown"
    return found


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:
        return "not installed"
