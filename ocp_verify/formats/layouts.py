"""Split a file of items, sets or edges into rows of fields. It has one of these layouts:

    JSON        [[1, 2], [2, 3]]
    brackets    {1, 2} {2, 3}          with any of () [] {}, and perhaps a pair around them all
    CSV         red ant,bee            a row a line, split at one of , ; | or a tab
    words       ant bee                a row a line, split at spaces

Outside JSON, a row may have a name in front, as in `S1: a b` or `S1 = {1, 2}`. Whatever fits none
of them is refused, since a misread source is another instance, perhaps with another answer.
"""

import csv
import re
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

from ocp_verify.formats.instance_json import exact_number, parse_json
from ocp_verify.model.errors import InputError, InputWarning, quote

Field = int | str

# Text in double quotes. As in CSV, a quote inside it is doubled.
_QUOTED = r'"(?:[^"]|"")*"'
# A spreadsheet's error value begins with # too, but it marks a damaged row, not a comment.
_COMMENT = r"^\s*[%!].*|^sep=.$|(?:^|\s)//.*|(?<![A-Za-z])#(?!N/A|NAME\?|[A-Z/0]+!).*"
_QUOTED_OR_COMMENT = re.compile(f"({_QUOTED})|{_COMMENT}")
# In `b# and more`, the # may end a name, as in C#, or begin a comment.
_UNCLEAR_HASH = re.compile(r"[A-Za-z]#(?! *(?:[,;|\t')\]}]|\s*$))")
# Whole numbers, with no comma that may be a decimal point or mark the thousands.
_PLAIN_NUMBERS = re.compile(r"(?:[0-9\s;|]|,(?!0|[0-9]{3}))+")
# Three zeros, as in 1.000, may be a thousand.
_NUMBER = re.compile(r"\+?(-?[0-9]+(?:\.0{1,2}|\.0{4,}|\.[0-9]+[eE][-+]?[0-9]{1,4})?)")
_BEGINS_LIKE_A_NUMBER = re.compile(r"[-+]?[.,]?[0-9]")
# `S1: `, `S1 = ` or `S1={`, but not the start of a name such as `x:1` or `x=1`.
_ROW_NAME = re.compile(r"""\s*[^][(){}:=,;|"']+(?::(?=[\s\[({]|$)|\s=|=(?=[\s\[({]|$))""")
# Quoted text is matched only to be skipped. A bracket outside it is group 1.
_BRACKET = re.compile(rf"{_QUOTED}|([][(){{}}])")
_OPENERS = {")": "(", "]": "[", "}": "{"}
_SEPARATORS = {",": "commas", ";": "semicolons", "|": "bars", "\t": "tabs"}
_INDEX_COLUMNS = ("", "id", "index", "row", "set", "no", "nr")


class Line(NamedTuple):
    number: int
    text: str


class WrittenRow(NamedTuple):
    place: str
    """Its place in the file, for messages, such as "line 3"."""
    fields: list[Field]


def rows_of(
    text: str, is_data: Callable[[str], bool] = lambda word: False
) -> tuple[list[WrittenRow], str]:
    """Give the rows that are not empty, and the name of the layout.

    The data begins at the first line with a number, or with a word for which `is_data` holds.
    """
    data = _json_or_none(text)
    if data is not None:
        rows, layout = _json_rows(data), "JSON"
    else:
        lines = _without_titles(_lines(text), is_data)
        if lines and _without_name(lines[0].text).lstrip().startswith(("(", "[", "{")):
            rows, layout = _bracket_rows(lines), "lists in brackets"
        else:
            rows, layout = _table_rows(_without_names(lines))
        if not any(isinstance(value, int) for row in rows for value in row.fields):
            _check_comments_among_names(text)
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
        rows.append(WrittenRow(place, [field(x) if isinstance(x, str) else x for x in members]))
    return rows


def _lines(text: str) -> list[Line]:
    """Drop comments and empty lines. Joined files can have a byte order mark in any line."""
    lines = []
    for number, whole in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        content = _QUOTED_OR_COMMENT.sub(lambda match: match[1] or "", whole)
        if content.lstrip().startswith("```"):
            raise InputError(f"line {number}: ``` is a Markdown code fence; remove it")
        if _UNCLEAR_HASH.search(re.sub(_QUOTED, "x", content)):
            advice = "put a space before a comment, or the name in double quotes"
            raise InputError(f"line {number}: a # may be in a name or begin a comment; {advice}")
        if content.strip(' \t,;|"'):
            lines.append(Line(number, content))
    return lines


def _roughly_split(text: str) -> list[str]:
    """Split a line before the layout is known. This is only used to recognise a title."""
    cells = re.split(r"[,;|\t]", text)
    if len(cells) == 1:
        cells = text.split()
    return [cell.strip("\"' ()[]{}") for cell in cells]


def _without_titles(lines: list[Line], is_data: Callable[[str], bool]) -> list[Line]:
    """Remove the titles: the lines without data that precede the first line with some."""

    def has_data(line: Line) -> bool:
        cells = _roughly_split(line.text) + _roughly_split(_without_name(line.text))
        return any(_BEGINS_LIKE_A_NUMBER.match(cell) or is_data(cell) for cell in cells)

    _refuse_row_numbers(lines)
    if not any(map(has_data, lines)):
        return lines
    # A line that ends by opening a bracket is where the data begins.
    while not has_data(lines[0]) and not lines[0].text.rstrip().endswith(("(", "[", "{")):
        title, *lines = lines
        message = f"line {title.number}, {quote(title.text.strip())}, is taken as a title"
        warnings.warn(message, InputWarning, stacklevel=2)
        _refuse_row_numbers(lines)
    return lines


def _refuse_row_numbers(lines: list[Line]) -> None:
    """Raise if the first column holds row numbers.

    pandas and R write the number of each row in front, in a column with an empty header.
    """
    if len(lines) < 2 or not any(separator in lines[0].text.strip() for separator in ",;|\t"):
        return
    header = _roughly_split(lines[0].text)[0].lower()
    column = [_roughly_split(line.text)[0] for line in lines[1:]]
    if header in _INDEX_COLUMNS and all(column) and len(set(column)) == len(column):
        raise InputError(
            f"line {lines[0].number} looks like a header over a column that numbers the rows; "
            "save the file with neither, as by to_csv(index=False, header=False) in pandas"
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
    for number, before, bracket in _brackets(lines):
        closes = bracket in _OPENERS
        if closes and (not opened or opened[-1][0] != _OPENERS[bracket]):
            raise InputError(f"line {number}: nothing opens this {bracket}")
        if closes and is_innermost:
            first = opened[-1][1]
            inside = Line(first, before)
            rows.append(WrittenRow(f"line {first}", _split(inside, _separator([inside]))))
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


def _brackets(lines: list[Line]) -> list[tuple[int, str, str]]:
    """List each bracket with its line and the text before it. The end counts as an empty one."""
    found = []
    before = ""
    for line in lines:
        start = 0
        for match in _BRACKET.finditer(line.text):
            if match[1]:
                found.append((line.number, before + line.text[start : match.start()], match[1]))
                before = ""
                start = match.end()
        before += line.text[start:] + " "
    return [*found, (lines[-1].number, before, "")]


def _table_rows(lines: list[Line]) -> tuple[list[WrittenRow], str]:
    lines = _out_of_their_cells(lines)
    if all(_PLAIN_NUMBERS.fullmatch(line.text) for line in lines):
        # No field can hold a separator, so the lines need not agree on one.
        separators = [_separator([line]) for line in lines]
    else:
        separators = [_separator(lines)] * len(lines)
        _doubt_a_rare_separator(lines, separators[0])

    rows = []
    for line, separator in zip(lines, separators, strict=True):
        rows.append(WrittenRow(f"line {line.number}", _split(line, separator)))
    _refuse_unclear_names(rows)

    used = [name for separator, name in _SEPARATORS.items() if separator in separators]
    return rows, f"CSV with {' and '.join(used)}" if used else "words"


def _doubt_a_rare_separator(lines: list[Line], separator: str) -> None:
    """Refuse or warn if one line, such as a comment, would turn rows of words into single names."""
    marked = [line for line in lines if separator in re.sub(_QUOTED, "x", line.text)]
    unmarked = [line for line in lines if separator not in line.text]
    worded = [line for line in unmarked if " " in re.sub(_QUOTED, "x", line.text).strip()]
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
    """Remove the quotes that a spreadsheet puts around a whole row in one cell, as in "1,2"."""
    cells = []
    for line in lines:
        text = line.text.strip()
        if not re.fullmatch(r'"[^"]*"|[^\s",;|]+', text):
            return lines  # there is more than one column
        cells.append(Line(line.number, text.strip('"')))
    return lines if _separator(cells) == " " else cells


def _separator(lines: list[Line]) -> str:
    """Find the one separator that occurs outside quotes. If there is none, it is the space."""
    found = " "
    for line in lines:
        bare = re.sub(_QUOTED, "x", line.text).strip().removesuffix(";")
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
    text = line.text.strip().rstrip(";")
    if separator != "\t":
        text = text.replace("\t", " ")
    if separator == " ":
        text = " ".join(text.split())  # also the spaces of other scripts, and the no-break one
    try:
        [cells] = csv.reader([text], delimiter=separator, skipinitialspace=True)
    except csv.Error as error:
        raise InputError(f"line {line.number}: {error}") from None
    if text.count('"') % 2:
        raise InputError(f"line {line.number}: a double quote is not closed")
    cells = [_without_single_quotes(cell.strip()) for cell in cells]
    words = [field(word) for word in " ".join(cells).split()]
    if all(isinstance(word, int) for word in words):  # no number has a space inside it
        return words
    return [field(cell) for cell in cells if cell]


def _without_single_quotes(cell: str) -> str:
    """Remove the quotes from a name such as 'a'. An unpaired quote, as in a', is kept."""
    if len(cell) > 1 and cell[0] == cell[-1] == "'":
        return cell[1:-1]
    return cell


def _check_comments_among_names(text: str) -> None:
    """Refuse a line that could be either a comment or a row of names.

    A name may begin with #, ! or %. So in a file of names, a comment needs a space after its mark.
    """
    for number, line in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        matches = _QUOTED_OR_COMMENT.finditer(line)
        comment = next((match[0].strip() for match in matches if not match[1]), "")
        if not re.match(r"[#!%]+[^\s#!%]", comment):
            continue
        doubt = (
            f"line {number}: {quote(comment)} may be a comment, or begin with a name; put a space "
            f"after the {comment[0]} of a comment, or the name in double quotes"
        )
        reads_as_a_comment = comment[0] == "#" and not re.search(r"^#[0-9]|[,;|\t]", comment)
        if not reads_as_a_comment:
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
