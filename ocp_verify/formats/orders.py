"""Read an order of edges. Every command and function does so here, by one rule.

Take an instance whose edges are named "2" and "1", in that order. Then [1, 2] names both edges, and
so it means edge "1" first. If the edges are named "A" and "B", it gives their positions.

An order is read as names if every entry is the name of an edge. Otherwise its numbers are
positions, counted from 1. It is never read as a mixture of the two.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import as_name

Rows = Sequence[str | None]
"""The edge at each position. A row of a `.nmr` file that is not an edge is None."""

_WHOLE_NUMBER = re.compile(r"([0-9]+)(?:\.0+)?")
_PIECE = re.compile(r"[^,\s]+")
_R_VECTOR = re.compile(r'^(v )? *\[1\] (?= *[\w"])(.*(?:\n(?:v )? *\[(?!1\])\d+\] .*)*)', re.M)


def read_order(
    entries: Iterable[object], names: Collection[str], rows: Rows, first_row: int = 1
) -> tuple[str, ...]:
    """Return the names of the edges. An unknown entry is kept, for the checker to report."""
    words = tuple(_word(place, entry) for place, entry in enumerate(entries, 1))
    if all(word in names for word in words):
        return words
    matches = [_WHOLE_NUMBER.fullmatch(word) for word in words]
    numbers = [match[1] for match in matches if match]
    if len(numbers) < len(words):
        return words
    if all(number in names for number in numbers):
        return tuple(numbers)
    edge_at = {str(position): name for position, name in enumerate(rows, first_row)}
    for number in numbers:
        if number in names and number not in edge_at:
            other = next(other for other in numbers if other not in names)
            raise InputError(
                f"in this order, {number} can only be the name of an edge, but no edge is named "
                f"{other}; give only names, or only positions from {first_row}"
            )
    edges = [edge_at.get(number, number) for number in numbers]
    return tuple(edge for edge in edges if edge is not None)


def _word(place: int, entry: object) -> str:
    # R and JavaScript print whole numbers as floats.
    if isinstance(entry, float | Decimal) and _WHOLE_NUMBER.fullmatch(str(entry)):
        return str(entry)
    word = as_name(entry)
    if word is None:
        raise InputError(f"step {place} is {quote(entry)}; expected an edge name or a number")
    return word


def split_names(text: str, names: Collection[str]) -> list[str] | None:
    """Split a text into edge names, or return None if it holds anything else.

    Commas and spaces separate the names. A name may hold them too, as `(set,-1)` does.
    """
    pieces = list(_PIECE.finditer(text))
    longest = max(map(len, names), default=0)
    # For each piece from which the rest is all names: the first name, and the piece after it.
    step_from: dict[int, tuple[str, int]] = {}
    for first in reversed(range(len(pieces))):
        for last in range(first, len(pieces)):
            name = text[pieces[first].start() : pieces[last].end()]
            if len(name) > longest:
                break
            if name in names and (last + 1 == len(pieces) or last + 1 in step_from):
                step_from[first] = name, last + 1  # the longest name that fits wins
    if 0 not in step_from:
        return None
    found = []
    piece = 0
    while piece < len(pieces):
        name, piece = step_from[piece]
        found.append(name)
    return found


def without_r_indices(text: str) -> str:
    """Put a vector that R has printed on one line, without the `[1]` and so on before each."""

    def joined(vector: re.Match[str]) -> str:
        return (vector[1] or "") + re.sub(r"\n.*?\]", "", vector[2])

    return _R_VECTOR.sub(joined, text)
