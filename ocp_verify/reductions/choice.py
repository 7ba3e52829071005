"""The reduction under test: the paper's, a built-in mutant, or the user's own function."""

import ast
import hashlib
import pickle
import sys
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.fingerprint import revision
from ocp_verify.reductions.three_partition.mutants import MUTANTS
from ocp_verify.reductions.three_partition.phi import phi
from ocp_verify.reductions.three_partition.problem import ThreePartition

UserFunction = Callable[[tuple[int, ...], int], Instance | Mapping[str, Any]]

BUILT_IN = ("paper", *MUTANTS)


@dataclass(frozen=True)
class Reduction:
    """A reduction that can be sent to another machine.

    A user's carries its `code`: the text of the file at `path`, or else a pickled function.
    """

    name: str = "paper"
    t: int = 1
    path: str | None = None
    code: bytes | None = field(default=None, repr=False)

    @property
    def is_paper(self) -> bool:
        """Whether the paper's own claims apply: cost exactly C, witness maps and lemmas."""
        return self.code is None and self.name == "paper"

    @property
    def is_users(self) -> bool:
        return self.code is not None

    @property
    def identity(self) -> str:
        """A string that changes with the name, with t, and with the code, ours or the user's."""
        if self.code is None:
            changed = revision("three_partition")
            return f"{self.name}, t = {self.t}" + (f", code {changed}" if changed else "")
        return f"{self.name.rpartition(':')[2]}, sha256 {hashlib.sha256(self.code).hexdigest()}"

    def apply(self, source: ThreePartition) -> object:
        """Return whatever the reduction makes of a source. The caller validates a user's."""
        if self.code is None:
            return phi(source, self.t) if self.is_paper else MUTANTS[self.name].build(source)
        try:
            return _function_of(self)(source.items, source.b)
        except MemoryError:
            raise
        except BaseException as error:  # a call to sys.exit too
            frames = traceback.extract_tb(error.__traceback__)
            lines = [f"line {frame.lineno}: " for frame in frames if frame.filename == self.path]
            raise InputError(f"{''.join(lines[-1:])}{type(error).__name__}: {error}") from None


@cache
def _function_of(reduction: Reduction) -> Any:
    code = reduction.code or b""
    if reduction.path is None:
        return pickle.loads(code)
    module = ModuleType("ocp_verify_user_reduction")
    module.__file__ = reduction.path
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(Path(reduction.path).parent))
    exec(compile(code, reduction.path, "exec"), vars(module))
    name = reduction.name.rpartition(":")[2]
    if not callable(vars(module).get(name)):
        raise NameError(f"the file defines no function {quote(name)}")
    return vars(module)[name]


def choose(spec: str | UserFunction) -> Reduction:
    """Resolve a built-in name, `FILE.py:FUNCTION` or a function. No user code runs here."""
    if callable(spec):
        from ocp_verify.shipping import pack

        return Reduction(getattr(spec, "__name__", "function"), code=pack(spec))
    if spec in BUILT_IN:
        return Reduction(spec)
    file, _, function = str(spec).rpartition(":")
    if not file or not function.isidentifier():
        advice = suggest(str(spec), [*BUILT_IN, "FILE.py:FUNCTION"])
        raise InputError(f"{quote(spec)} is no built-in reduction, nor FILE.py:FUNCTION; {advice}")
    try:
        code = Path(file).read_bytes()
        ast.parse(code, file)
    except OSError as error:
        raise InputError(f"{file}: cannot read the file: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(f"{file}: line {error.lineno}: not valid Python: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{file}: not valid Python: {error}") from None
    return Reduction(spec, path=str(Path(file).resolve()), code=code)
