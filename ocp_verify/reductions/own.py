"""What a user writes: a source problem, and a reduction with the maps of its proof."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ocp_verify.model.display import plural, short
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance

UserFunction = Callable[..., Instance | Mapping[str, Any]]


@dataclass(frozen=True)
class Problem:
    """Your own decision problem, to be given to `verify` as `source`.

    A *source* is one instance of it, as a tuple of numbers, strings and tuples. `instances(size)`
    yields every source of that size. `solve(*source)` returns a witness, or None for a no-instance.
    `is_witness(*source, witness)` returns whether something is a witness.

    Raises `InputError` if an argument is not of the right type.
    """

    name: str
    instances: Callable[[int], Iterable[tuple[Any, ...]]]
    solve: Callable[..., Any]
    is_witness: Callable[..., bool]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name:
            raise InputError(f"the name of a problem is {quote(self.name)}; it must be text")
        _require_functions(instances=self.instances, solve=self.solve, is_witness=self.is_witness)


@dataclass(frozen=True)
class Reduction:
    """Your own reduction, with the witness maps of its proof, to be given to `verify`.

    `build(*source)` returns an `Instance`, or a dict, with a budget. `forward(*source, witness)`
    returns an order within that budget. `backward(*source, steps)` returns a witness, given the
    steps of any such order. The maps are optional, and an `assert` in either states a lemma.

    Raises `InputError` if an argument is not a function.
    """

    build: UserFunction
    _: KW_ONLY
    forward: Callable[..., Iterable[Any]] | None = None
    backward: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        _require_functions(build=self.build, **self.maps)

    @property
    def maps(self) -> dict[str, Callable[..., Any]]:
        """The witness maps that were given, by name."""
        both = {"forward": self.forward, "backward": self.backward}
        return {name: function for name, function in both.items() if function is not None}


def _require_functions(**given: object) -> None:
    for name, function in given.items():
        if not callable(function):
            raise InputError(f"`{name}` is {quote(function)}; it must be a function")


def call_on_source(function: Callable[..., Any], source: tuple[Any, ...], *more: object) -> Any:
    """Call a function with the parts of a source as its arguments, and explain a mismatch."""
    try:
        return function(*source, *more)
    except TypeError as error:
        if _takes(function, len(source) + len(more)) or not _takes(function, 1 + len(more)):
            raise
        raise InputError(
            f"TypeError: {error}. A source is a tuple that is spread into arguments, here "
            f"{plural(len(source), 'argument')}. To pass it as one, write {short((source,))}"
        ) from None


def _takes(function: Callable[..., Any], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except (TypeError, ValueError):
        return False
    return True
