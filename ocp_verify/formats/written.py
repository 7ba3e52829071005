"""A source instance as a user writes it down: its items, or its sets."""

import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ocp_verify.formats.instance_json import parse_json
from ocp_verify.formats.layouts import Field, WrittenRow, field, rows_of
from ocp_verify.formats.tables import below_header
from ocp_verify.model.display import plural
from ocp_verify.model.errors import InputError, InputWarning, quote

_THREE_WITH_COMMAS = re.compile(r"[0-9], *[0-9]+, *[0-9]")


@dataclass(frozen=True)
class Written:
    """A source as it was given: the text of a file or the words of a command, with its options."""

    text: str | None = None
    words: Sequence[str] = ()
    k: int | None = None
    elements: int | None = None
    announce: Callable[[str], None] = lambda text: None
    """Receives a note on how the file was read, so that the user can confirm the reading."""
    header: int | None = None

    @property
    def data(self) -> str:
        return " ".join(self.words) if self.text is None else below_header(self.text, self.header)

    def takes(self, *, k: bool = False, elements: bool = False) -> None:
        """Refuse an option that this problem does not use, and require those that it needs."""
        if (self.k is not None) != k:
            raise InputError("--k is needed for set-cover, and no other problem takes it")
        if self.elements is not None and not elements:
            raise InputError("--elements is for exact-cover and set-cover")

    def json(self) -> Any:
        return parse_json(self.data, floats=True)

    def items(self) -> list[Any]:
        if self.text is None:
            return " ".join(self.words).replace(",", " ").split()
        text = self.text
        if _THREE_WITH_COMMAS.search(text):  # no decimal commas, so `4,5,6; 5,5,5` is one list
            text = re.sub(r"(?<=[0-9]) *[;|\t]", ",", text)
        rows, layout = rows_of(text, self.header)
        _require_numbers(rows)
        items = [item for row in rows for item in row.fields]
        self.announce(f"read {plural(len(items), 'item')}, as {layout}")
        return items

    def sets(self, *, every_element: bool = False) -> list[list[Any]]:
        """Number the elements from 0. With `every_element`, each must be in some set."""
        if self.text is None:
            return [[*map(field, re.split(r"\s*,\s*|\s+", word))] for word in self.words]
        rows, layout = rows_of(self.text, self.header)
        may_have_a_header = self.header is None and layout != "JSON" and len(rows) > 1
        doubt = _doubt_the_first_rows(rows, layout) if may_have_a_header else None
        try:
            numbers, how = self._numbering(rows, every_element=every_element)
        except InputError as error:
            raise InputError(f"{error}. {doubt}" if doubt else str(error)) from None
        if doubt:
            warnings.warn(doubt, InputWarning, stacklevel=2)
        if rows:
            count = self.elements or max(numbers.values()) + 1
            found = f"{plural(len(rows), 'set')} over {plural(count, 'element')}"
            self.announce(f"read {found}, {how}, as {layout}")
        return [[numbers[element] for element in row.fields] for row in rows]

    def _numbering(
        self, rows: list[WrittenRow], *, every_element: bool
    ) -> tuple[dict[Field, int], str]:
        """Give each element its number, and say by which rule."""
        for row in rows:
            if len(set(row.fields)) < len(row.fields):
                raise InputError(f"{row.place}: this set repeats an element")
        elements = dict.fromkeys(element for row in rows for element in row.fields)
        if _are_names(rows):
            return {name: place for place, name in enumerate(elements)}, "by name"
        _require_numbers(rows)
        numbers = sorted(map(int, elements))
        if every_element and numbers[0] > 1 and self.elements is None:
            # They cannot count from 0 or 1, so they only name the elements.
            return {number: place for place, number in enumerate(numbers)}, "named by numbers"
        first = min(numbers[0], 1)
        for expected, number in enumerate(numbers, first):
            if every_element and number != expected:
                raise InputError(f"element {expected} is in no set; the sets must cover all")
        return {number: number - first for number in numbers}, f"counted from {first}"


def _are_names(rows: list[WrittenRow]) -> bool:
    """Tell whether the elements are names. A number is one too, if two sets begin with one word.

    Otherwise the words may be notes, or name the sets, or tag the lines as letters do in DIMACS.
    """
    firsts = [str(row.fields[0]) for row in rows]
    words = [first for first in firsts if len(first) > 1 and first[0].isalpha()]
    has_numbers = any(isinstance(value, int) for row in rows for value in row.fields)
    return not has_numbers or len(set(words)) < len(words)


def _doubt_the_first_rows(rows: list[WrittenRow], layout: str) -> str | None:
    """Say what the first row, or the first two, may be other than sets."""
    first, second, *_ = rows
    elements = {element for row in rows[1:] for element in row.fields}
    may_count = layout != "lists in brackets"
    if may_count and _may_be_counts(rows, lines=2):
        both = f"lines {first.number} and {second.number} are taken as sets"
        return f"{both}; if they are counts, give --header {second.number}"
    width = max(len(row.fields) for row in rows)
    if layout == "CSV with commas" and first.fields == list(range(width)):
        meaning = "pandas' header"
    elif _are_names(rows) and elements.isdisjoint(first.fields):
        meaning = "a header"
    elif elements.issubset(first.fields):
        meaning = "the list of all elements"
    elif may_count and _may_be_counts(rows, lines=1):
        meaning = "a line of counts"
    else:
        return None
    doubt = f"{first.place} is taken as a set; if it is {meaning}, give --header {first.number}"
    if meaning == "a line of counts" and len(first.fields) == 3:
        doubt += ". A third count may announce weights, which would be read as elements"
    return doubt


def _may_be_counts(rows: list[WrittenRow], *, lines: int) -> bool:
    """Tell whether the first line, or the first two, give the number of elements or of sets."""
    stated = [value for row in rows[:lines] for value in row.fields]
    sets = rows[lines:]
    elements = {element for row in sets for element in row.fields}
    numbers = [element for element in elements if isinstance(element, int)]
    if len(sets) < 2 or len(stated) > (3 if lines == 1 else 2):
        return False
    counts_sets = len(sets) in stated
    counts_elements = len(elements) in stated or max(numbers, default=None) in stated
    # Three numbers, or two lines, are most often sets, so they must hold both counts.
    needed = 2 if len(stated) == 3 or lines == 2 else 1
    return counts_sets + counts_elements >= needed


def _require_numbers(rows: list[WrittenRow]) -> None:
    for row in rows:
        for value in row.fields:
            if isinstance(value, str) or value < 0:
                raise InputError(
                    f"{row.place}: {quote(value)} is not a non-negative integer like the others; "
                    "a comment begins with #, and --header N skips the first N lines"
                )
