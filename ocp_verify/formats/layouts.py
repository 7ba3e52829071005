"""Split a file of items, sets or edges into rows of fields. It has one of these layouts:

    JSON        [[1, 2], [2, 3]]
    brackets    {1, 2} {2, 3}          with any of () [] {}, and perhaps a pair around them all
    CSV         red ant,bee            a row a line, split at one of , ; | or a tab
    words       ant bee                a row a line, split at spaces

Outside JSON, a row may have a name in front: `S1: a b`, `S1 = {1, 2}` or, as in HyperBench,
`S1(a, b),`. Anything else is refused, since a misread source may have another answer.
"""

import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from ocp_verify.formats.instance_json import exact_number, parse_json
from ocp_verify.formats.tables import (
    QUOTED,
    below_header,
    cells_of,
    heads_row_numbers,
    out_of_its_cell,
    without_comment,
)
from ocp_verify.model.errors import InputError, InputWarning, quote

Field = int | str

# Whole numbers, with no comma that may be a decimal point or mark the thousands.
_PLAIN_NUMBERS = re.compile(r"(?:[0-9\s;|]|,(?!0|[0-9]{3}))+")
# Three zeros, as in 1.000, may be a thousand.
_NUMBER = re.compile(r"\+?(-?[0-9]+(?:\.0{1,2}|\.0{4,}|\.[0-9]+[eE][-+]?[0-9]{1,4})?)")
_BEGINS_LIKE_A_NUMBER = re.compile(r"[-+]?[.,]?[0-9]")
# `S1: `, `S1 = ` or `S1={`, but not the start of a name such as `x:1` or `x=1`.
_ROW_NAME = re.compile(r"""\s*[^][(){}:=,;|"']+(?::(?=[\s\[({]|$)|\s=|=(?=[\s\[({]|$))""")
_HYPERBENCH = re.compile(r"\s*[^\s(),]+\s*\(.*\)\.\s*", re.DOTALL)
_HYPERBENCH_MARKS = re.compile(r"[^\s(),]+\s*(?=\()|\.\s*$")
# Quoted text is matched only to be skipped. A bracket outside it, or the end, is group 1.
_BRACKET = re.compile(rf"{QUOTED}|([][(){{}}]|\Z)")
_OPENERS = {")": "(", "]": "[", "}": "{"}
_SEPARATORS = {",": "commas", ";": "semicolons", "|": "bars", "\t": "tabs"}
_INDEX_COLUMNS = ("", "id", "index", "row", "set", "no", "nr")


class Line(NamedTuple):
    number: int
    text: str
    comment: str = ""


class WrittenRow(NamedTuple):
    number: int
    """That of its first line or, in JSON, of its list."""
    cells: list[Field]
    unit: str = "line"

    @property
    def place(self) -> str:
        return f"{self.unit} {self.number}"

    @property
    def fields(self) -> list[Field]:
        return [cell for cell in self.cells if cell != "" or self.unit != "line"]


def rows_of(
    text: str, header: int | None, is_data: Callable[[str], bool] = lambda word: False
) -> tuple[list[WrittenRow], str]:
    """Give the rows that are not empty, and the name of the layout.

    `header` lines precede the data. If that is None, the lines of words above the first number, or
    above the first word for which `is_data` holds, are titles.
    """
    data = _json_or_none(below_header(text, header))
    if data is not None:
        return [row for row in _json_rows(data) if row.cells], "JSON"
    every_line = lines_of(text)
    lines = [line for line in every_line if line.text]
    lines, is_numbered = _below_the_titles(lines, header, is_data)
    if _HYPERBENCH.fullmatch(" ".join(line.text for line in lines)):
        lines = [Line(line.number, _HYPERBENCH_MARKS.sub("", line.text)) for line in lines]
    if lines and _without_name(lines[0].text).lstrip().startswith(("(", "[", "{")):
        rows, layout = _bracket_rows(lines), "lists in brackets"
    else:
        rows, layout = _table_rows(_without_names(lines), is_numbered=is_numbered)
    has_numbers = any(isinstance(value, int) for row in rows for value in row.cells)
    for line in every_line[header:]:
        _check_the_comment(line, among_names=not has_numbers)
    return [row for row in rows if row.fields], layout


def field(text: str) -> Field:
    """Read 4, 4.0 and 4.000000e+00 as the number 4. Anything else is a name."""
    match = _NUMBER.fullmatch(text)
    number = exact_number(match[1]) if match else None
    return number if isinstance(number, int) else text


def _json_or_none(text: str) -> Any:
    try:
        data = parse_json(text)
    except InputError:
        if re.match(r'\s*\{\s*"[^"]*"\s*:', text):  # it can be nothing but damaged JSON
            raise
        return None
    return data if isinstance(data, list | dict) else None


def _json_rows(data: Any) -> list[WrittenRow]:
    if isinstance(data, dict):
        raise InputError("this JSON is an object; give only its list, such as [[1, 2], [2, 3]]")
    is_one_row = not any(isinstance(member, list) for member in data)
    if is_one_row:
        data = [data]
    rows = []
    for number, members in enumerate(data, 1):
        place = f"list {number}"
        if not isinstance(members, list):
            raise InputError(f"{place}: {quote(members)} is not a list, unlike the other entries")
        for member in members:
            if type(member) not in (int, str):
                raise InputError(f"{place}: {quote(member)} is neither a whole number nor a name")
        cells = [field(member) if isinstance(member, str) else member for member in members]
        rows.append(WrittenRow(number, cells, "list"))
    return rows


def lines_of(text: str) -> list[Line]:
    """Take each line's comment off it. Joined files can have a byte order mark in any line."""
    lines = []
    for number, whole in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        content = without_comment(whole)
        is_empty = not content.strip(' \t,;|"')
        lines.append(Line(number, "" if is_empty else content, whole[len(content) :]))
    return lines


def _roughly_split(text: str) -> list[str]:
    """Split a line before the layout is known. This is only used to recognise a title."""
    cells = re.split(r"[,;|\t]", text)
    if len(cells) == 1:
        cells = text.split()
    return [cell.strip("\"' ()[]{}") for cell in cells]


def _below_the_titles(
    lines: list[Line], header: int | None, is_data: Callable[[str], bool]
) -> tuple[list[Line], bool]:
    """Give the lines of data, and whether a header shows that each begins with its row number."""
    if header is None:
        count = _count_titles(lines, is_data)
    else:
        count = sum(line.number <= header for line in lines)
    # The header of pandas can look like data, so the line after the titles is tried too.
    for place in range(count + (header is None)):
        if _is_over_row_numbers(lines[place:]):
            return lines[place + 1 :], True
        if header is None and place < count:
            title = f"line {lines[place].number}, {quote(lines[place].text.strip())}"
            message = f"{title}, is taken as a title; if it is data, give --header 0"
            warnings.warn(message, InputWarning, stacklevel=2)
    return lines[count:], False


def _count_titles(lines: list[Line], is_data: Callable[[str], bool]) -> int:
    """Count the first lines without data. Above rows that have other words too, there are none."""

    def data_in(text: str) -> list[bool]:
        cells = filter(None, _roughly_split(text))
        return [bool(_BEGINS_LIKE_A_NUMBER.match(cell)) or is_data(cell) for cell in cells]

    for count, line in enumerate(lines):
        # A line that ends by opening a bracket is where the data begins.
        opens = line.text.rstrip().endswith(("(", "[", "{"))
        if opens or any(data_in(line.text) + data_in(_without_name(line.text))):
            below = [_ROW_NAME.sub("", other.text) for other in lines[count:]]
            return count if all(all(data_in(text)) for text in below) else 0
    return 0


def _is_over_row_numbers(lines: list[Line]) -> bool:
    """Tell whether the first line is a header over row numbers, and raise if it may be."""
    if len(lines) < 2 or not any(separator in lines[0].text.strip() for separator in ",;|\t"):
        return False
    header = _roughly_split(lines[0].text)
    column = [_roughly_split(line.text)[0] for line in lines[1:]]
    if header[0].lower() not in _INDEX_COLUMNS or not all(column) or len({*column}) < len(column):
        return False
    if heads_row_numbers(header) and all(map(str.isdigit, column)):
        return True
    raise InputError(
        f"line {lines[0].number} looks like a header over a column that numbers the rows; "
        "save the file without that column or, if the line is data, give --header 0"
    )


def _without_name(text: str) -> str:
    name = _ROW_NAME.match(text)
    return text[name.end() :] if name else text


def _without_names(lines: list[Line]) -> list[Line]:
    """Remove the name in front of each row. Either every row must have one, or none."""
    unnamed = [line for line in lines if not _ROW_NAME.match(line.text)]
    if not unnamed:
        return [Line(line.number, _without_name(line.text)) for line in lines]
    if len(unnamed) < len(lines):
        raise InputError(f"line {unnamed[0].number} has no name in front, though other rows have")
    return lines


def _bracket_rows(lines: list[Line]) -> list[WrittenRow]:
    """Each innermost pair of brackets is a row, over however many lines it goes."""
    rows = []
    opened: list[tuple[str, int]] = []  # each bracket that is still open, with its line
    is_innermost = False
    text = "\n".join(line.text for line in lines)
    start = 0
    place = 0  # of the line that is being read, in `lines`
    for match in _BRACKET.finditer(text):
        bracket = match[1]
        if bracket is None:
            continue
        place += text.count("\n", start, match.start())
        number = lines[place].number
        before = text[start : match.start()].replace("\n", " ")
        start = match.end()
        closes = bracket in _OPENERS
        if closes and (not opened or opened[-1][0] != _OPENERS[bracket]):
            raise InputError(f"line {number}: nothing opens this {bracket}")
        if closes and is_innermost:
            first = opened[-1][1]
            inside = Line(first, before)
            rows.append(WrittenRow(first, _split(inside, _separator([inside]))))
        elif _without_name(before.strip(" \t,;")).strip():
            raise InputError(f"line {number}: {quote(before.strip())} is outside every set")
        if closes:
            opened.pop()
            is_innermost = False
        elif bracket:
            if len(opened) == 2:
                raise InputError(f"line {number}: a set cannot hold another")
            opened.append((bracket, number))
            is_innermost = True
    if opened:
        raise InputError(f"line {opened[-1][1]}: nothing closes this {opened[-1][0]}")
    return rows


def _table_rows(lines: list[Line], *, is_numbered: bool) -> tuple[list[WrittenRow], str]:
    lines = _out_of_their_cells(lines)
    if all(_PLAIN_NUMBERS.fullmatch(line.text) for line in lines):
        # No field can hold a separator, so the lines need not agree on one.
        separators = [_separator([line]) for line in lines]
    else:
        separators = [_separator(lines)] * len(lines)
        _doubt_a_rare_separator(lines, separators[0])

    rows = []
    for line, separator in zip(lines, separators, strict=True):
        cells = _split(line, separator)
        rows.append(WrittenRow(line.number, cells[1:] if is_numbered else cells))
    _refuse_unclear_names(rows)

    used = [name for separator, name in _SEPARATORS.items() if separator in separators]
    return rows, f"CSV with {' and '.join(used)}" if used else "words"


def _doubt_a_rare_separator(lines: list[Line], separator: str) -> None:
    """Refuse or warn if one line, such as a comment, would turn rows of words into single names."""
    marked = [line for line in lines if separator in re.sub(QUOTED, "x", line.text)]
    unmarked = [line for line in lines if separator not in line.text]
    worded = [line for line in unmarked if " " in re.sub(QUOTED, "x", line.text).strip()]
    if not marked or not worded:
        return
    doubt = f"line {marked[0].number}: the {quote(separator)} here may separate names, or"
    if all(line.text.lstrip(" ").startswith(separator) for line in marked):
        raise InputError(f"{doubt} begin a comment; a comment begins with #")
    if len(worded) > len(marked):
        whole = quote(worded[0].text.strip())
        message = f"{doubt} be part of a note. It is taken as the separator, so {whole} is one name"
        warnings.warn(message, InputWarning, stacklevel=2)


def _out_of_their_cells(lines: list[Line]) -> list[Line]:
    """Take the rows out of a single column, unless its cells are single names."""
    if not all(re.fullmatch(r'"[^"]*"|[^\s",;|]+', line.text.strip()) for line in lines):
        return lines
    cells = [Line(line.number, out_of_its_cell(line.text)) for line in lines]
    return lines if _separator(cells) == " " else cells


def _separator(lines: list[Line]) -> str:
    """Find the one separator that occurs outside quotes. If there is none, it is the space."""
    found = " "
    for line in lines:
        bare = re.sub(QUOTED, "x", line.text).strip().removesuffix(";")
        bare = re.sub(r"\s*([,;|])\s*", r"\1", bare)  # a tab beside these only pads
        for separator in _SEPARATORS:
            if separator in bare and found not in (" ", separator):
                both = f"{_SEPARATORS[found]} and {_SEPARATORS[separator]}"
                advice = "use one of them, and put a name that holds the other in double quotes"
                raise InputError(f"line {line.number}: both {both} separate fields; {advice}")
            if separator in bare:
                found = separator
    return found


def _split(line: Line, separator: str) -> list[Field]:
    if line.text.count('"') % 2:
        raise InputError(f"line {line.number}: a double quote is not closed")
    cells = cells_of(line.text.rstrip().rstrip(";"), separator, line.number)
    words = [field(word) for cell in cells for word in cell.split() or [""]]
    if all(isinstance(word, int) for word in words if word):  # no number has a space inside it
        return words
    return [field(cell) for cell in cells]


def _check_the_comment(line: Line, *, among_names: bool) -> None:
    """Refuse a comment that could be data. A name may begin with #, ! or %, or hold a #."""
    comment = line.comment.strip()
    if line.text.lstrip().startswith("```"):
        raise InputError(f"line {line.number}: ``` is a Markdown code fence; remove it")
    if comment.startswith("#") and re.search("[A-Za-z]$", line.text):
        advice = "put a space before a comment, or the name in double quotes"
        raise InputError(f"line {line.number}: a # may be in a name or begin a comment; {advice}")
    if among_names and re.match(r"[#!%]+[^\s#!%]", comment):
        doubt = (
            f"line {line.number}: {quote(comment)} may be a comment, or begin with a name; put a "
            f"space after the {comment[0]} of a comment, or the name in double quotes"
        )
        if comment[0] != "#" or re.search(r"^#[0-9]|[,;|\t]", comment):
            raise InputError(doubt)
        warnings.warn(f"{doubt}. It is taken as a comment", InputWarning, stacklevel=2)


def _refuse_unclear_names(rows: list[WrittenRow]) -> None:
    names = [name for row in rows for name in row.fields if isinstance(name, str)]
    known = set(names)
    for row in rows:
        for name in row.fields:
            if not isinstance(name, str):
                continue
            unpaired = any(name.count(a) != name.count(b) for a, b in _OPENERS.items())
            if unpaired or name.startswith(("[", "{")):
                raise InputError(
                    f"{row.place}: {quote(name)} has a bracket; bracket all sets or none"
                )
            if len(row.fields) == 1 and " " in name and known.issuperset(name.split()):
                raise InputError(f"{row.place}: {quote(name)} may be one name or several")
    marked = [name for name in names if ":" in name or "=" in name]
    if marked and marked == [row.fields[0] for row in rows if row.fields]:
        advice = "if its first part names the set, put a space after it"
        raise InputError(f"{rows[0].place}: {quote(marked[0])} may be one name or two; {advice}")
