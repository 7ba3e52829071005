"""What the rules with a clausal proof share: the files that they read, and an outside checker."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TypeVar

from ocp_verify.formats.certificate import InvalidError, field, require

Layer = TypeVar("Layer", bound=str)

ReadFile = Callable[[str], str | None]
"""Gives a proof or a formula by its name, or None if the certificate does not keep it."""

OutsideChecker = Callable[[str, str, str | None], str | None]
"""A further checker of a formula, its DRAT proof and, if there is one, its LRAT proof.

It says what is wrong, or returns None.
"""


def read_required(read: ReadFile, name: str) -> str:
    text = read(name)
    if text is None:
        raise InvalidError(f"{name} is missing")
    return text


def read_layers(part: object, known: Sequence[Layer], least: int) -> list[Layer]:
    """Read the layers of a formula. Any subset is sound, as fewer clauses allow more models."""
    layers = field(part, "layers", list)
    each_once = all(layer in known and layers.count(layer) == 1 for layer in layers)
    wanted = f"the bound must be positive, and the layers distinct ones of {', '.join(known)}"
    require(each_once and least > 0, wanted)
    return layers


def require_the_same_clauses(stored: str, built: str, name: str) -> None:
    """Require a stored formula to equal the one that the checker built, apart from spacing."""
    if stored == built:
        return
    for number, (theirs, ours) in enumerate(zip_longest(rows_of(stored), rows_of(built))):
        if theirs != ours:
            place = f"clause {number}" if number else "the header"
            raise InvalidError(
                f"{name} is not the encoding of this instance and budget: they differ at {place}"
            )


def rows_of(dimacs: str) -> list[list[str]]:
    """Split a formula or a proof into rows of words, without comments and blank lines."""
    rows = [line.split() for line in dimacs.splitlines()]
    return [words for words in rows if words and words[0] != "c"]
