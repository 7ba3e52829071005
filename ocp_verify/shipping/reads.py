"""Note what a user's code reads in a worker, for the evidence: modules, data files and libraries.

Modules are found in `sys.modules`, and data files by Python's audit hook on `open`. So a file
that compiled code or another program opens is not seen, nor one that was read before a fork.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any, NamedTuple

from ocp_verify.shipping.homes import SENT, is_users_file
from ocp_verify.shipping.sources import ignore_cached_bytecode

MAX_FILES = 1000
"""The most files that are noted. Every result carries the whole list, so it must stay short."""

_WRITING = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
_OF_THE_INSTALLATION = ("sitecustomize", "usercustomize")


class FileRead(NamedTuple):
    name: str
    """A module's name, or the path of a data file as the code wrote it."""
    is_module: bool
    path: str
    sha256: str | None
    """None if the file was sought and is not there."""
    is_inherited: bool = False
    """Whether the caller had imported this module before the fork, so that it was not read here."""


class Reads(NamedTuple):
    """All that one process has read so far."""

    files: tuple[FileRead, ...] = ()
    libraries: tuple[str, ...] = ()
    """The installed packages that are loaded, by the names that import them."""
    has_more_files: bool = False


def sha256_of(path: str) -> str | None:
    if not os.path.isfile(path):  # reading a pipe could wait for ever
        return None
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


class _Recorder:
    def __init__(self) -> None:
        self.is_noting = False
        self._opened: dict[str, str] = {}  # the absolute path, and the path as it was written
        self._written: set[str] = set()
        self._seen_modules: set[str] = set()
        self.inherited_modules = set(sys.modules)
        self._files: dict[str, FileRead] = {}
        self._libraries: set[str] = set()
        self._has_more_files = False

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.is_noting or event not in ("open", "sqlite3.connect"):
            return
        if not isinstance(arguments[0], str | bytes | os.PathLike):  # a file that is open already
            return
        name = os.fsdecode(arguments[0])
        path = os.path.abspath(name)
        if event == "open" and arguments[2] & _WRITING:
            self._written.add(path)
        elif path not in self._written and not path.endswith(".pyc"):
            self._opened[path] = name

    def so_far(self) -> Reads:
        if len(sys.modules) != len(self._seen_modules):
            for name in sys.modules.keys() - self._seen_modules:
                self._note_module(name)
            self._seen_modules = set(sys.modules)
        for path, name in self._opened.items():
            if path not in self._files and is_users_file(path) and not os.path.isdir(path):
                self._note_file(name, path, is_module=False)
        self._opened.clear()
        return Reads(
            files=tuple(self._files.values()),
            libraries=tuple(sorted(self._libraries)),
            has_more_files=self._has_more_files,
        )

    def _note_module(self, name: str) -> None:
        module = sys.modules.get(name)
        if not isinstance(module, ModuleType) or name in _OF_THE_INSTALLATION:
            return
        # `vars` would make a module that loads lazily do so.
        attributes = object.__getattribute__(module, "__dict__")
        file = attributes.get("__file__")
        if not isinstance(file, str) or attributes.get(SENT):
            return
        if name in ("__main__", "__mp_main__") and not file.endswith(".py"):  # such as pytest
            return
        package = name.partition(".")[0]
        if is_users_file(file):
            self._note_file(name, os.path.abspath(file), is_module=True)
        elif package not in sys.stdlib_module_names:
            self._libraries.add(package)

    def _note_file(self, name: str, path: str, *, is_module: bool) -> None:
        if len(self._files) < MAX_FILES:
            is_inherited = is_module and name in self.inherited_modules
            self._files[path] = FileRead(name, is_module, path, sha256_of(path), is_inherited)
        else:
            self._has_more_files = True


_recorder: _Recorder | None = None


def start() -> None:
    """Start noting what is read. Call this only in a worker, as the hook cannot be removed."""
    global _recorder
    if _recorder is None:
        _recorder = _Recorder()
        sys.addaudithook(_recorder.hear)
        ignore_cached_bytecode()  # so that the file that is noted is the one that runs


@contextmanager
def noting() -> Iterator[None]:
    """Attribute the files that are opened within this context to the user's code."""
    recorder = _recorder or _Recorder()
    was_noting = recorder.is_noting
    recorder.is_noting = True
    try:
        yield
    finally:
        recorder.is_noting = was_noting


def is_inherited(module: str) -> bool:
    """Tell whether a module was imported before this worker began to run the user's code."""
    return _recorder is None or module in _recorder.inherited_modules


def so_far() -> Reads:
    return _recorder.so_far() if _recorder else Reads()
