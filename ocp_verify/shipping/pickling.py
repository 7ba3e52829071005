"""Copy a user's functions, classes and modules by value, with the state that they have now.

cloudpickle does that only for what cannot be imported. Anything else it sends by name, and the
receiver would import it again, without what the caller has changed since. Even so a copy can
behave differently, so whoever uses one must compare it with the original.

For example, the copy of a function has the value that its module's variable had at the time:

>>> mine = ModuleType("mine")
>>> exec("EXTRA = 0\\ndef budget(): return 10 + EXTRA", vars(mine))
>>> mine.EXTRA = -1
>>> packed = pack(mine.budget, [mine.budget])
>>> mine.EXTRA = 5
>>> pickle.loads(packed)()
9
"""

import functools
import importlib.util
import io
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any, NoReturn

import cloudpickle

from ocp_verify.model.errors import InputError, SetupError
from ocp_verify.shipping import _cached
from ocp_verify.shipping.homes import SENT, is_users_module

_CACHED = type(functools.cache(print))
_OF_THE_PROCESS = ("__builtins__", "__cached__", "__loader__", "__spec__", "__warningregistry__")
TESTED_VERSION = "3.1.3"
_SAMPLE = """
state = "as packed"
class Sample:
    def read():
        return state
"""
_ADVICE = "Create such an object inside the function, or give the function as FILE.py:NAME"


def pack(thing: object, functions: Iterable[Callable[..., Any]]) -> bytes:
    """Copy something that is made of these functions, with all that they use."""
    _require_a_known_cloudpickle()
    homes = {_home(function) for function in functions}
    packer = _Packer(set(filter(_is_plain_python, homes)))
    try:
        return packer.pack(thing)
    except Exception as error:
        raise InputError(f"your code cannot be copied: {error}. {_ADVICE}") from None


@functools.cache
def _require_a_known_cloudpickle() -> None:
    """Copy a small module by value. That uses private parts of cloudpickle, which may change."""
    module = ModuleType("ocp_verify_sample")
    exec(_SAMPLE, vars(module))
    sys.modules[module.__name__] = module
    try:
        packed = _Packer({module.__name__}).pack(module.Sample)
        module.state = "changed later"  # type: ignore[attr-defined]
        if pickle.loads(packed).read() == "as packed":
            return
        cause = "a copy behaves differently"
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
    finally:
        del sys.modules[module.__name__]
    raise SetupError(
        f"this version of cloudpickle has changed an interface that ocp-verify uses ({cause}). "
        f"Run: pip install cloudpickle=={TESTED_VERSION}"
    )


def _home(function: object) -> str:
    return str(getattr(function, "__module__", type(function).__module__))


def _is_plain_python(module: str) -> bool:
    package = module.partition(".")[0]
    file = str(getattr(sys.modules.get(module), "__file__", ""))
    return file.endswith(".py") and package not in ("ocp_verify", *sys.stdlib_module_names)


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    """A pickler that copies by value the user's modules, and the `homes` of the given functions."""

    def __init__(self, homes: set[str]) -> None:
        self._file = io.BytesIO()
        super().__init__(self._file)
        self._homes = homes
        self._imported: list[ModuleType] = []

    def pack(self, thing: object) -> bytes:
        self.dump(thing)
        for module in self._imported:  # which grows meanwhile
            self.dump(module)
        return self._file.getvalue()

    def _users(self, name: object) -> ModuleType | None:
        module = sys.modules.get(name) if isinstance(name, str) else None
        if module is None or not (name in self._homes or is_users_module(module)):
            return None
        return module

    def reducer_override(self, obj: Any) -> Any:
        if isinstance(obj, ModuleType) and self._users(obj.__name__) is obj:
            state = {key: value for key, value in vars(obj).items() if key not in _OF_THE_PROCESS}
            sendable = {key: _or_unsent(value, obj, key) for key, value in state.items()}
            return _module, _address(obj), sendable, None, None, _install
        if isinstance(obj, FunctionType):
            home = self._users(obj.__globals__.get("__name__"))
            if home and vars(home) is obj.__globals__:  # its functions go on sharing their globals
                self.globals_ref.setdefault(id(obj.__globals__), _Globals(home))
            if home or self._users(obj.__module__):
                self._note_imports(obj)
                return self._dynamic_function_reduce(obj)
        if isinstance(obj, type) and self._users(obj.__module__):
            return cloudpickle.cloudpickle._dynamic_class_reduce(obj)
        if isinstance(obj, _CACHED):
            by_name = getattr(sys.modules.get(obj.__module__), getattr(obj, "__name__", ""), None)
            if by_name is not obj or self._users(obj.__module__):
                return _cached, (obj.__wrapped__, obj.cache_parameters())
        return super().reducer_override(obj)

    def _note_imports(self, function: FunctionType) -> None:
        """Note the modules that a function imports, which are among its names or its constants."""
        package = function.__globals__.get("__package__")
        for name in _names(function.__code__):
            relative = [package, f"{package}.{name}"] if package else []
            for full in (name.partition(".")[0], name, *relative):
                module = None if full == "__main__" else self._users(full)
                if module and module not in self._imported:
                    self._imported.append(module)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
        elif isinstance(constant, str):
            yield constant


class _Shallow(cloudpickle.Pickler):  # type: ignore[misc]
    def persistent_id(self, obj: Any) -> Any:
        return 0 if isinstance(obj, ModuleType | FunctionType | type) else None


def _or_unsent(value: object, module: ModuleType, name: str) -> object:
    """Return the value if it can be pickled, and otherwise a placeholder that fails on use.

    A module is copied with all its globals, and most of them are never needed.
    """
    try:
        if isinstance(value, FunctionType) and value.__globals__ is vars(module):
            used = set(_names(value.__code__)).difference(_OF_THE_PROCESS)
            _Shallow(io.BytesIO()).dump([vars(module).get(other) for other in used])
        _Shallow(io.BytesIO()).dump(value)
    except Exception as error:
        return _Unsent(f"{module.__name__}.{name} cannot be sent to another process: {error}")
    return value


class _Unsent:
    def __init__(self, why: str) -> None:
        self._why = why

    def __reduce__(self) -> Any:
        return _Unsent, (self._why,)

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise InputError(f"{self._why}. {_ADVICE}")

    __getattr__ = __call__ = __bool__ = __iter__ = __getitem__ = __enter__ = __exit__ = _refuse


class _Globals:
    def __init__(self, module: ModuleType) -> None:
        self._address = _address(module)

    def __reduce__(self) -> Any:
        return _globals, self._address


def _address(module: ModuleType) -> tuple[str, str | None]:
    return module.__name__, vars(module).get("__file__")


# The rest runs in the receiver, which is a process that serves this code and no other.


@functools.cache
def unpack(packed: bytes) -> Any:
    reader = pickle.Unpickler(io.BytesIO(packed))
    thing = reader.load()
    with suppress(EOFError):
        while True:
            reader.load()  # a module that it imports
    return thing


@functools.cache
def _module(name: str, file: str | None) -> ModuleType:
    spec = importlib.util.spec_from_file_location(name, file) if file else None
    module = importlib.util.module_from_spec(spec) if spec else ModuleType(name)
    setattr(module, SENT, True)
    return module


def _globals(name: str, file: str | None) -> dict[str, Any]:
    return vars(_module(name, file))


def _install(module: ModuleType, state: dict[str, Any]) -> None:
    vars(module).update(state)
    sys.modules[module.__name__] = module
