"""Adapt a user's `Problem` to a sweep, and check everything that its functions return."""

import json
import math
from collections.abc import Iterator, Mapping, Set
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from ocp_verify.formats.files import errors_prefixed_with
from ocp_verify.formats.written import Written
from ocp_verify.model.costs import DECIMAL_BITS
from ocp_verify.model.display import ShortRepr, short
from ocp_verify.model.errors import InputError, in_python, known_to_exist
from ocp_verify.model.values import whole_number
from ocp_verify.reductions.own import Problem, call_on_source
from ocp_verify.reductions.protocol import NO_SIZE, Axis, Cell, SourceProblem
from ocp_verify.shipping.code import UserCode
from ocp_verify.workers import now_running

_PLAIN = "a source is a tuple of plain data: finite numbers, text, and tuples of those"
_as_key = json.JSONEncoder(separators=(",", ":")).encode


@dataclass(frozen=True, repr=False)
class OwnSource(ShortRepr):
    """A source of a user's problem. If `user` is None, it was only stored and cannot be solved."""

    user: UserCode | None = field(compare=False, repr=False)
    size: int
    arguments: tuple[Any, ...]

    @property
    def cell(self) -> Cell:
        return (self.size,)

    @property
    def fields(self) -> dict[str, object]:
        size = None if self.size == NO_SIZE else self.size
        return {"size": size, "arguments": self.arguments}

    @cached_property
    def key(self) -> str:
        return _as_key(self.arguments)

    def is_coverable(self) -> bool:
        return True

    def solve(self) -> Any | None:
        witness = self._call("solve")
        if witness is None:
            return None
        gives = f"on {self}, `solve` gives {in_python(witness)}"
        if _truth(witness) is not None:
            raise InputError(f"{gives}; it must give a witness, or None for a no-instance")
        if not self.is_witness(witness):
            raise InputError(
                f"{gives}, which `is_witness` rejects; return None if there is no witness"
            )
        return witness

    def is_witness(self, witness: Any) -> bool:
        verdict = self._call("is_witness", copied(witness))
        truth = _truth(verdict)
        if truth is None:
            raise InputError(
                f"on {self}, `is_witness` gives {in_python(verdict)}, not True or False"
            )
        return truth

    def describe(self, witness: Any) -> str:
        return in_python(witness)

    def _call(self, function: str, *more: object) -> Any:
        user = known_to_exist(self.user, "the problem's code")
        now_running(f"`{function}`")
        given = "".join(f" and the witness {in_python(witness)}" for witness in more)
        with errors_prefixed_with(f"`{function}` failed on {self}{given}"), user.running():
            return call_on_source(getattr(user.load(), function), self.arguments, *more)

    def __str__(self) -> str:
        return short(self.arguments)


def copied(witness: Any) -> Any:
    """Copy a witness, so that one function cannot see what another has done to it."""
    try:
        return deepcopy(witness)
    except Exception as error:
        raise InputError(
            f"the witness {in_python(witness)} cannot be copied ({error}); give a list or a set"
        ) from None


def _truth(value: Any) -> bool | None:
    """Convert True or False, including NumPy's. Return None for anything else."""
    is_numpys = getattr(value, "dtype", None) == "bool" and value.shape == ()
    return bool(value) if isinstance(value, bool) or is_numpys else None


def _plain(value: Any, sequence: type[tuple[Any, ...]] | type[list[Any]]) -> Any:
    """Return plain data with tuples in place of each `sequence`, or raise."""
    if type(value) is sequence:
        return tuple([_plain(part, sequence) for part in value])
    if type(value) is int and value.bit_length() > DECIMAL_BITS:
        raise InputError(f"a source holds {in_python(value)}, and the limit is {DECIMAL_BITS} bits")
    if type(value) in (int, str, bool) or (type(value) is float and math.isfinite(value)):
        return value
    number = whole_number(value)
    if number is None:
        raise InputError(f"it holds {in_python(value)}, but {_PLAIN}")
    return number


def _source(user: UserCode | None, size: int, given: object, sequence: Any) -> OwnSource:
    if not isinstance(given, sequence):
        raise InputError(f"{in_python(given)} is not a tuple; {_PLAIN}{_advice((given,))}")
    try:
        return OwnSource(user, size, _plain(sequence(given), sequence))
    except InputError as error:
        raise InputError(f"{error}{_advice(given)}") from None


def _advice(given: object) -> str:
    """Suggest how to write this source as plain data, if converting to tuples is enough."""
    try:
        return f". Write this one as {short(_plain(_with_tuples(given), tuple))}"
    except (InputError, RecursionError):
        return ""


def _with_tuples(value: Any) -> Any:
    if hasattr(value, "tolist"):  # NumPy's arrays
        value = value.tolist()
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, Set):
        value = sorted(value, key=repr)
    if isinstance(value, list | tuple | range):
        return tuple(map(_with_tuples, value))
    return value


def load_problem(user: UserCode) -> Problem:
    with errors_prefixed_with(user.name), user.running():
        problem = user.load()
        if not isinstance(problem, Problem):
            raise InputError(f"that is {in_python(problem)}, and not an ocp_verify.Problem")
    return problem


def _sources_at(user: UserCode | None, size: int) -> Iterator[OwnSource]:
    user = known_to_exist(user, "the problem's code")
    problem = load_problem(user)
    with errors_prefixed_with(f"`instances({size})` failed"), user.running():
        for given in problem.instances(size):
            yield _source(user, size, given, tuple)


def _parse(user: UserCode | None, cell: Cell, key: str) -> OwnSource:
    return _source(user, cell[0], json.loads(key), list)


def _read(user: UserCode | None, written: Written) -> OwnSource:
    written.takes()
    return _source(user, NO_SIZE, written.json(), list)


def _from_arguments(user: UserCode | None, *arguments: object) -> OwnSource:
    return _source(user, NO_SIZE, arguments, tuple)


def own_problem(name: str, user: UserCode | None, min_size: int = 1) -> SourceProblem:
    return SourceProblem(
        name=name,
        title=name,
        user=user,
        axes=(Axis("max_size", "size", least=min_size, default=None),),
        sources_at=partial(_sources_at, user),
        parse=partial(_parse, user),
        read=partial(_read, user),
        from_arguments=partial(_from_arguments, user),
    )


def with_code(problem: SourceProblem, name: str, user: UserCode | None) -> SourceProblem:
    """Give a user's problem another name or other code, and keep the size that it starts at."""
    return own_problem(name, user, problem.axes[0].least)
