"""A user's function or object, given as itself or as FILE.py:NAME."""

import ast
import hashlib
import inspect
import os
import sys
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any
from weakref import WeakValueDictionary

from ocp_verify.model.errors import FORK_ADVICE, InputError, quote
from ocp_verify.shipping import reads
from ocp_verify.shipping.homes import SENT, is_users_file, is_users_module

POOL_PACKAGES = {"multiprocessing", "concurrent", "joblib", "loky"}


class AssertionFailedError(InputError):
    """An `assert` in a user's code does not hold."""


class UserCode(ABC):
    """Something of the user's that a worker can load."""

    name: str
    path: str | None
    """The file, if it was given as FILE.py:NAME."""

    @property
    def home(self) -> str | None:
        """The file that defines it, if it has one."""
        return self.path

    @abstractmethod
    def load(self) -> Any:
        """Give the function or object. This may run the user's code."""

    @abstractmethod
    def shipped(self) -> "Shipped":
        """Give a form of it that another machine can load."""

    @abstractmethod
    def texts(self) -> dict[str, bytes]:
        """Return, by file name, the source text that `reads` cannot find on the disk."""

    @contextmanager
    def running(self) -> Iterator[None]:
        """Turn whatever the user's code raises, a call to sys.exit too, into an `InputError`."""
        try:
            with reads.noting():
                yield
        except (MemoryError, KeyboardInterrupt):
            raise
        except BaseException as error:
            raise self._explained(error) from None

    def _explained(self, error: BaseException) -> InputError:
        """Describe an exception of the user's code, with the line that raised it."""
        frames = traceback.extract_tb(error.__traceback__)
        place = ""
        for frame in frames:  # the innermost line of the user's wins
            if frame.filename == self.path:
                place = f"line {frame.lineno}: "
            elif is_users_file(frame.filename):
                place = f"line {frame.lineno} of {Path(frame.filename).name}: "
        if isinstance(error, AssertionError):
            stated = str(error) or frames[-1].line or "no message"
            return AssertionFailedError(f"{place}an assert fails: {stated}")
        if isinstance(error, InputError):
            return InputError(f"{place}{error}")
        described = f"{place}{type(error).__name__}: {error}"
        if isinstance(self, Original) and was_raised_in_a_pool(error):
            described += f". {FORK_ADVICE}"
        return InputError(described)


def was_raised_in_a_pool(error: BaseException) -> bool:
    """Tell whether an exception passed through one of the libraries that keep worker pools."""
    frames = traceback.extract_tb(error.__traceback__)
    return any(POOL_PACKAGES.intersection(Path(frame.filename).parts) for frame in frames)


@dataclass(frozen=True)
class Shipped(UserCode):
    """Code that is sent as bytes: the text of the file at `path`, or else a pickled copy."""

    name: str
    code: bytes = field(repr=False)
    path: str | None = None

    def load(self) -> Any:
        if self.path is None:
            from ocp_verify.shipping.pickling import unpack

            return unpack(self.code)
        names = _run_file(self.path, self.code)
        name = self.name.rpartition(":")[2]
        if name not in names:
            raise InputError(f"the file defines no function {quote(name)}")
        return names[name]

    def shipped(self) -> "Shipped":
        return self

    def texts(self) -> dict[str, bytes]:
        return {self.path: self.code} if self.path else {}


@cache
def _run_file(path: str, code: bytes) -> dict[str, Any]:
    """Run a file as a module, under its own name if that is free.

    A process pool that the file starts imports its functions by that name.
    """
    name = Path(path).stem
    imported = sys.modules.get(name)
    if _was_made_from(imported, path, code):  # another file of the user's has imported this one
        return vars(imported)
    if imported is not None or not name.isidentifier() or name in sys.stdlib_module_names:
        digest = hashlib.sha256(os.fsencode(path) + code).hexdigest()
        name = f"ocp_verify_user_{digest[:8]}"
    module = ModuleType(name)
    module.__file__ = path
    setattr(module, SENT, True)
    sys.modules[name] = module
    sys.path.insert(0, str(Path(path).parent))
    try:
        exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return vars(module)


def _was_made_from(module: ModuleType | None, path: str, code: bytes) -> bool:
    if getattr(module, "__file__", None) != path or reads.is_inherited(Path(path).stem):
        return False
    return reads.sha256_of(path) == hashlib.sha256(code).hexdigest()


@dataclass(frozen=True)
class Imported(UserCode):
    """A function that is imported from its module, as that module is on the disk now."""

    name: str
    module: str
    path: str | None = None

    def load(self) -> Any:
        return getattr(import_module(self.module), self.name)

    def shipped(self) -> Shipped:
        raise InputError(f"{self.name} is imported on this machine, and cannot be sent to another")

    def texts(self) -> dict[str, bytes]:
        return {}


def importable(function: object) -> Imported | None:
    """Name a function by its module, if a new Python would find it in a file of the user's."""
    name = getattr(function, "__qualname__", "")
    module = sys.modules.get(getattr(function, "__module__", ""))
    spec = getattr(module, "__spec__", None)
    if module is None or spec is None or vars(module).get(name) is not function:
        return None
    # To import a script, or a module that is still running, would start the sweep again.
    if module.__name__ == "__main__" or getattr(spec, "_initializing", False):
        return None
    package = sys.modules[module.__name__.partition(".")[0]]
    found = PathFinder.find_spec(package.__name__)
    if found is None or found.origin != vars(package).get("__file__"):
        return None
    return Imported(name, module.__name__) if is_users_module(module) else None


class Original(UserCode):
    """An object of this process, made of the given functions.

    It is pickled as a mere token. A fork of this process finds the object itself by that token,
    and any other process finds nothing.
    """

    path = None

    def __init__(self, name: str, thing: object, functions: Iterable[Callable[..., Any]]) -> None:
        self.name = name
        self._thing = thing
        # A partial is known by the function inside it.
        self._functions = [getattr(function, "func", function) for function in functions]
        self._token = os.urandom(16)
        _originals[self._token] = self

    @property
    def home(self) -> str | None:
        code = getattr(self._functions[0], "__code__", None) if self._functions else None
        if code is None or not os.path.isfile(code.co_filename):  # as in a notebook
            return None
        return os.path.realpath(str(code.co_filename))

    def __reduce__(self) -> tuple[Any, ...]:
        return _original, (self._token, self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Original) and self._thing == other._thing

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<{self.name}>"

    def load(self) -> Any:
        if self._thing is None:
            raise InputError(f"{self.name} is an object of another process")
        return self._thing

    def shipped(self) -> Shipped:
        from ocp_verify.shipping.pickling import pack

        return Shipped(self.name, pack(self._thing, self._functions))

    def texts(self) -> dict[str, bytes]:
        """Return the text of the notebook cells that define the functions, which Python keeps."""
        if hasattr(sys.modules.get("__main__"), "__file__"):
            return {}
        cells: dict[str, None] = {}
        for function in self._functions:
            if getattr(function, "__module__", None) == "__main__":
                with suppress(OSError, TypeError):
                    lines, _ = inspect.findsource(function)
                    cells["".join(lines)] = None
        return {"notebook.py": "\n\n".join(cells).encode()} if cells else {}


_originals: WeakValueDictionary[bytes, Original] = WeakValueDictionary()


def _original(token: bytes, name: str) -> Original:
    return _originals.get(token) or Original(name, None, ())


def needs_a_fork(codes: Iterable[UserCode | None]) -> bool:
    return any(isinstance(code, Original) for code in codes)


def names_a_file(spec: object) -> bool:
    file, _, name = str(spec).rpartition(":")
    return isinstance(spec, str) and bool(file) and name.isidentifier()


def from_file(spec: str) -> Shipped:
    """Read FILE.py:NAME. None of it runs here."""
    file = spec.rpartition(":")[0]
    try:
        code = Path(file).read_bytes()
        ast.parse(code, file)
    except OSError as error:
        raise InputError(f"{file}: cannot read the file: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(f"{file}: line {error.lineno}: not valid Python: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{file}: not valid Python: {error}") from None
    return Shipped(spec, code, str(Path(file).resolve()))
