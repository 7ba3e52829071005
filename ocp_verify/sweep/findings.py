"""A source on which a sweep found a fault, reached no verdict, or is slow."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ocp_verify.model.display import ShortRepr
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.protocol import Source, rank

Broken = Literal["completeness", "soundness", "witness", "tightness", "lemma"]
CHANGED_ANSWERS = ("soundness", "completeness")


@dataclass(frozen=True, repr=False)
class _About(ShortRepr):
    """A finding about a source. It sorts by its source, and repeats that source's fields."""

    source: Source
    arguments: tuple[Any, ...] = field(init=False, repr=False)
    m: int | None = field(default=None, init=False, repr=False)
    b: int | None = field(default=None, init=False, repr=False)
    items: tuple[int, ...] | None = field(default=None, init=False, repr=False)
    n: int | None = field(default=None, init=False, repr=False)
    sets: tuple[tuple[int, ...], ...] | None = field(default=None, init=False, repr=False)
    k: int | None = field(default=None, init=False, repr=False)
    size: int | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        for name, value in {**self.source.fields, "arguments": self.source.arguments}.items():
            object.__setattr__(self, name, value)

    def __lt__(self, other: "_About") -> bool:
        return rank(self.source) < rank(other.source)

    def __le__(self, other: "_About") -> bool:
        return not other < self


@dataclass(frozen=True, repr=False)
class Counterexample(_About):
    """A source instance on which a check failed, with the covering at fault if there is one.

    Only those that a summary explains keep their reduced `instance`, which is saved as `file` if
    the sweep has a folder. See `SweepResult.explained`.
    """

    broken: Broken = field(compare=False)
    engine: str = field(compare=False)
    reason: str = field(compare=False)
    order: tuple[str, ...] | None = field(compare=False)
    instance: Instance | None = field(compare=False, repr=False)
    file: str | None = field(compare=False, default=None)
    recurs: bool | None = field(compare=False, default=None)
    """Whether the source failed again when it was checked alone. None if that is not known."""
    replay: str | None = field(compare=False, repr=False, default=None)
    """The command that checks this source again. None if the failure may not be reproducible."""
    listed_as: Source | None = field(compare=False, repr=False, default=None)
    """If the source is a rearranged one: the form in which it is listed, and in which it passed."""


@dataclass(frozen=True, repr=False)
class Undecided(_About):
    reason: str


class SlowSource(NamedTuple):
    """A source that a run has been waiting for."""

    source: Source
    seconds: float
    running: str
    """The engine or function, such as "the smt engine". Empty if that is not known."""
    known: str
    """What the other engines have answered, if any has."""
