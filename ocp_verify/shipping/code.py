"""A user's function or object, given as itself or as FILE.py:NAME."""

import ast
import hashlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ocp_verify.model.errors import InputError, quote
from ocp_verify.shipping.homes import is_users_file, with_imports


class AssertionFailedError(InputError):
    """An `assert` in a user's code does not hold."""


@dataclass(frozen=True)
class Shipped:
    """`code` is the text of the file at `path`, or else a pickle."""

    name: str
    digest: str
    """Changes with the code, with the user's files that it imports, and with a pickle's state."""
    code: bytes = field(repr=False, compare=False)
    path: str | None = None
    files: tuple[tuple[str, bytes], ...] = field(default=(), repr=False, compare=False)
    """All the user's files, for a reader of the results."""

    def load(self) -> Any:
        if self.path is None:
            return _unpacked(self.code)
        name = self.name.rpartition(":")[2]
        if name not in (names := _run_file(self.path, self.code, self.digest)):
            raise InputError(f"the file defines no function {quote(name)}")
        return names[name]

    @contextmanager
    def running(self) -> Iterator[None]:
        """Turn whatever the user's code raises, a call to sys.exit too, into an `InputError`."""
        try:
            yield
        except (MemoryError, KeyboardInterrupt):
            raise
        except BaseException as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [f for f in frames if f.filename == self.path or is_users_file(f.filename)]
            place, text = "", str(error)
            if own:
                file = "" if own[-1].filename == self.path else f" of {Path(own[-1].filename).name}"
                place = f"line {own[-1].lineno}{file}: "
            if isinstance(error, AssertionError):
                stated = text or (frames[-1].line or "no message")
                raise AssertionFailedError(f"{place}an assert fails: {stated}") from None
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            raise InputError(f"{place}{kind}{text}") from None


_here: dict[bytes, object] = {}
"""What was packed in this process, which must never be unpacked over its own modules."""


def _unpacked(code: bytes) -> object:
    from ocp_verify.shipping.pickling import unpack

    if code not in _here:
        _here[code] = unpack(code)
    return _here[code]


@cache
def _run_file(path: str, code: bytes, digest: str) -> dict[str, Any]:
    module = ModuleType(f"ocp_verify_user_{digest[:8]}")
    module.__file__ = path
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(Path(path).parent))
    exec(compile(code, path, "exec", dont_inherit=True), vars(module))
    return vars(module)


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
    path = str(Path(file).resolve())
    files = with_imports([path]) | {path: code}
    return Shipped(spec, _digest("", files.values()), code, path, tuple(files.items()))


def from_object(name: str, thing: object, functions: Iterable[Callable[..., Any]]) -> Shipped:
    """Pack something that is made of these functions, with all that they use, as it is now."""
    from ocp_verify.shipping.pickling import Hasher, Packer

    functions = [getattr(function, "func", function) for function in functions]  # of a partial
    homes = {home for function in functions if _is_plain_python(home := _home(function))}
    packer = Packer(homes)
    code = packer.pack(thing)
    _here[code] = thing
    script = packer.modules.pop("__main__", None)
    files = with_imports(filter(None, (vars(m).get("__file__") for m in packer.modules.values())))
    if script and (file := vars(script).get("__file__")):
        files |= with_imports([file])
        # What the script does with it, such as the range that it asks for, is no part of it.
        used = [text for path, text in files.items() if path != str(Path(file).resolve())]
    else:
        used = list(files.values())
        files |= {"notebook.py": _cells(functions)} if script else {}
    return Shipped(name, _digest(Hasher(homes).digest(thing), used), code, None, (*files.items(),))


def _home(function: object) -> str:
    return str(getattr(function, "__module__", type(function).__module__))


def _is_plain_python(module: str) -> bool:
    package = module.partition(".")[0]
    file = str(getattr(sys.modules.get(module), "__file__", ""))
    return file.endswith(".py") and package not in ("ocp_verify", *sys.stdlib_module_names)


def _cells(functions: Iterable[Callable[..., Any]]) -> bytes:
    """Give the text of each cell that defines one of the functions, where Python has kept it."""
    cells = []
    for function in functions:
        with suppress(OSError, TypeError):
            cells.append("".join(inspect.findsource(function)[0]))
    return "\n\n".join(dict.fromkeys(cells)).encode()


def _digest(state: str, texts: Iterable[bytes]) -> str:
    parts = [state, *sorted(hashlib.sha256(text).hexdigest() for text in texts)]
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()
