"""A source instance as a user writes it down: items, sets, or a tuple as JSON."""

import ast
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

from ocp_verify.formats.instance_json import parse_json
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError, InputWarning, quote

_COMMENT = re.compile(r"^\s*[%!].*|^sep=.$|(?:^|\s)//.*|#(?!N/A|NAME\?|[A-Z/0]+!).*")
_GROUP = re.compile(r"[\[({]([^][(){}]*)[\])}]")
_WHOLE = re.compile(r"\+?(-?[0-9]+)(?:\.00?)?")
_HAS_A_NUMBER = re.compile(r"[-+]?[.,]?[0-9].*")

Row = tuple[int, list[int | str]]
"""A line's number, and its fields."""


@dataclass(frozen=True)
class Written:
    """The text of a file, or else the words of a command line; and the options beside them."""

    text: str | None = None
    words: Sequence[str] = ()
    k: int | None = None
    elements: int | None = None

    def takes(self, *, k: bool = False, elements: bool = False) -> None:
        if (self.k is not None) != k:
            raise InputError("--k is needed for set-cover, and is for nothing else")
        if self.elements is not None and not elements:
            raise InputError("--elements is for exact-cover and set-cover")

    def json(self) -> Any:
        return parse_json(" ".join(self.words) if self.text is None else self.text, floats=True)

    def items(self) -> list[Any]:
        if self.text is None:
            return " ".join(self.words).replace(",", " ").split()
        rows = _rows(self.text)
        _require_numbers(rows)
        return [field for _, fields in rows for field in fields]

    def sets(self, *, every_element: bool = False) -> list[list[Any]]:
        """Elements become numbers from 0. In a file they may count from 1, or have names."""
        if self.text is None:
            return [[*map(_field, re.split(r"\s*,\s*|\s+", word))] for word in self.words]
        rows = _rows(self.text)
        for line, fields in rows:
            if len(set(fields)) < len(fields):
                raise InputError(f"line {line}: this set repeats an element")
        elements = dict.fromkeys(field for _, fields in rows for field in fields)
        if all(isinstance(element, str) for element in elements):
            _warn_if_a_header(rows)
            number = {element: place for place, element in enumerate(elements)}
        else:
            _require_numbers(rows)
            first = int(0 not in elements)
            number = {element: int(element) - first for element in elements}
            idle = next(x for x in count() if x + first not in elements)
            if every_element and idle < max(number.values()):
                raise InputError(f"element {idle + first} is in no set; the sets must cover all")
        return [[number[field] for field in fields] for _, fields in rows]


def read_tuple(text: str) -> Any:
    """Read a source as `verify` prints it, which is Python, or as JSON. Nothing in it is run."""
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        pass
    try:
        return parse_json(text, floats=True)
    except InputError:
        raise InputError(
            f"{quote(text)} is neither a tuple, such as (3, ((0, 1),), 2), nor a list in JSON"
        ) from None


def _field(text: str) -> int | str:
    whole = _WHOLE.fullmatch(text)
    return from_decimal(whole[1]) if whole else text


def _rows(text: str) -> list[Row]:
    """Split each line, or each pair of brackets in it. Titles may stand before rows of numbers."""
    rows: list[Row] = []
    for line, whole in enumerate(text.split("\n"), 1):
        content = _COMMENT.sub("", whole).replace("\ufeff", "")
        groups = _GROUP.findall(content)
        if not groups or _GROUP.sub("", content).strip("[](){},; \t"):
            groups = [content if groups else content.strip("[](){} ")]
        for group in groups:
            if fields := _fields(group):
                rows.append((line, fields))
    titles = 0
    while titles < len(rows) and not any(_HAS_A_NUMBER.fullmatch(str(f)) for f in rows[titles][1]):
        titles += 1
    if 0 < titles < len(rows):
        for line, fields in rows[:titles]:
            title = quote(" ".join(map(str, fields)))
            warnings.warn(f"line {line}, {title}, is taken as a title", InputWarning, stacklevel=2)
        return rows[titles:]
    return rows


def _warn_if_a_header(rows: list[Row]) -> None:
    """Among names, nothing tells a header from a set. One would share no name with the rest."""
    if len(rows) > 1 and all(set(rows[0][1]).isdisjoint(fields) for _, fields in rows[1:]):
        message = f"line {rows[0][0]} is taken as a set; if it is a header, begin it with #"
        warnings.warn(message, InputWarning, stacklevel=2)


def _fields(text: str) -> list[int | str]:
    """A name may hold spaces where something else separates the fields."""
    cells = [cell.strip().strip("\"'").strip() for cell in re.split(r"[,;|\t]", text)]
    if len(cells) == 1 or all(map(_WHOLE.fullmatch, " ".join(cells).split())):
        cells = [word.strip("\"'") for word in " ".join(cells).split()]
    return [_field(cell) for cell in cells if cell]


def _require_numbers(rows: list[Row]) -> None:
    for line, fields in rows:
        for field in fields:
            if isinstance(field, str) or field < 0:
                raise InputError(
                    f"line {line}: {quote(field)} stands among whole numbers of 0 or more; "
                    "a comment begins with #"
                )
