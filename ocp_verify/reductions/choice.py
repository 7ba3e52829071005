"""The reduction under test: a built-in one, or the user's own function."""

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
from typing import Any, cast

from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.fingerprint import revision
from ocp_verify.reductions.problems import PROBLEMS, problem_named
from ocp_verify.reductions.protocol import Maps, Problem, Source
from ocp_verify.reductions.three_partition.phi import phi

UserFunction = Callable[..., Instance | Mapping[str, Any]]


@dataclass(frozen=True)
class Reduction:
    """A reduction that can be sent to another machine.

    A user's carries its `code`: the text of the file at `path`, or else a pickled function.
    """

    name: str = "paper"
    t: int = 1
    path: str | None = None
    code: bytes | None = field(default=None, repr=False)
    source: str = "3-partition"

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.source]

    @property
    def is_paper(self) -> bool:
        """Whether the paper's lemmas apply."""
        return self.code is None and self.name == "paper"

    @property
    def maps(self) -> Maps | None:
        return None if self.is_users else self.problem.constructions[self.name].maps

    @property
    def is_users(self) -> bool:
        return self.code is not None

    @property
    def identity(self) -> str:
        """A string that changes with the name, with t, and with the code, ours or the user's."""
        prefix = "" if self.source == Reduction.source else f"{self.source}: "
        if self.code is None:
            changed = revision(self.problem.code)
            return f"{prefix}{self.name}, t = {self.t}" + (f", code {changed}" if changed else "")
        function = self.name.rpartition(":")[2]
        return f"{prefix}{function}, sha256 {hashlib.sha256(self.code).hexdigest()}"

    def apply(self, source: Source) -> object:
        """Return whatever the reduction makes of a source. The caller validates a user's."""
        if self.code is None:
            build = self.problem.constructions[self.name].build
            return phi(cast(Any, source), self.t) if self.is_paper else build(source)
        try:
            return _function_of(self)(*source.arguments)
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


def choose(spec: str | UserFunction | None, source: str = Reduction.source) -> Reduction:
    """Resolve a built-in name, `FILE.py:FUNCTION` or a function. No user code runs here."""
    problem = problem_named(source)
    if callable(spec):
        from ocp_verify.shipping import pack

        return Reduction(getattr(spec, "__name__", "function"), code=pack(spec), source=source)
    if spec is None or spec in [*problem.constructions]:
        return Reduction(spec or problem.standard, source=source)
    file, _, function = str(spec).rpartition(":")
    if not file or not function.isidentifier():
        advice = suggest(str(spec), [*problem.constructions, "FILE.py:FUNCTION"])
        unknown = f"{quote(spec)} is no built-in reduction from {source}, nor FILE.py:FUNCTION"
        raise InputError(f"{unknown}; {advice}")
    try:
        code = Path(file).read_bytes()
        ast.parse(code, file)
    except OSError as error:
        raise InputError(f"{file}: cannot read the file: {error.strerror}") from None
    except SyntaxError as error:
        raise InputError(f"{file}: line {error.lineno}: not valid Python: {error.msg}") from None
    except ValueError as error:
        raise InputError(f"{file}: not valid Python: {error}") from None
    return Reduction(spec, path=str(Path(file).resolve()), code=code, source=source)
