"""Read a source back as a sweep prints it: as a tuple, or in the words of a built-in problem."""

import ast
import re
from typing import Any

from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, quote

_DESCRIBED_ITEMS = re.compile(r"m = (?P<m>[0-9]+), B = (?P<b>[0-9]+), items(?P<items>( [0-9]+)+)")
_DESCRIBED_SETS = re.compile(
    r"n = (?P<n>[0-9]+), (k = (?P<k>[0-9]+), )?sets(?P<sets>( \{[0-9]+(,[0-9]+)*\})+)"
)


def as_printed(text: str) -> tuple[Any, ...] | None:
    """Return the arguments of a source, if it is written as a sweep prints one.

    >>> as_printed("m = 1, B = 15, items 4 5 6")
    ((4, 5, 6), 15)
    """
    described = _described(text)
    if described or not text.lstrip().startswith("("):
        return described
    literal = _literal(text)
    return literal if isinstance(literal, tuple) else None


def read_tuple(text: str) -> Any:
    """Read a source as `verify` prints it, in words or in Python, or as JSON. Nothing is run."""
    found = _described(text) or _literal(text)
    if found is not None:
        return found
    try:
        return parse_json(text, floats=True)
    except InputError:
        raise InputError(
            f"{quote(text)} is neither a tuple, such as (3, ((0, 1),), 2), nor a list in JSON"
        ) from None


def _literal(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return None


def _described(text: str) -> tuple[Any, ...] | None:
    """Read a source of a built-in problem as a summary describes it, and give its arguments."""
    line = " ".join(text.split())
    partition = _DESCRIBED_ITEMS.fullmatch(line)
    if partition:
        items = tuple(map(from_decimal, partition["items"].split()))
        if len(items) != 3 * from_decimal(partition["m"]):
            raise InputError(f"m = {partition['m']}, but there are {plural(len(items), 'item')}")
        return items, from_decimal(partition["b"])
    cover = _DESCRIBED_SETS.fullmatch(line)
    if not cover:
        return None
    sets = []
    for members in cover["sets"].split():
        sets.append(tuple(map(from_decimal, members.strip("{}").split(","))))
    k = [] if cover["k"] is None else [from_decimal(cover["k"])]
    return from_decimal(cover["n"]), tuple(sets), *k
