"""Read an order from a text: a list of edges in any layout of layouts.py, or a solver's output."""

import re
import warnings
from collections.abc import Collection

from ocp_verify.formats.instance_json import parse_json, unboxed
from ocp_verify.formats.layouts import Field, WrittenRow, field, lines_of, rows_of
from ocp_verify.formats.orders import Rows, read_order, split_names, without_r_indices
from ocp_verify.formats.solver_output import (
    Patterns,
    Said,
    UnreadableError,
    has_answer,
    read_output,
    said_of,
)
from ocp_verify.formats.tables import below_header
from ocp_verify.model.costs import parse_budget
from ocp_verify.model.errors import InputError, InputWarning, quote

_HEADERS = ("edge", "edges", "order", "name", "names", "step", "steps", "x", "v1", "column1")


def order_in(whole: str, names: Collection[str], rows: Rows, header: int | None) -> Said:
    """Return the order, with the cost that is stated beside it, if any.

    An entry that is no edge but could be one is kept, for the checker to report. Anything else
    that is not understood raises `InputError`, so that a layout is never taken for a wrong order.
    """
    whole = without_r_indices(whole)
    text = below_header(whole, header)
    # An edge may have any name, so the text is first tried as plain names.
    words = [word if word in names else word.strip() for word in re.split("[,\n]", text)]
    words = [word for word in words if word]
    if all(word in names for word in words) and (words or not header):
        return Said("feasible", order=tuple(words))
    listed = split_names(text, names)
    if listed:
        return Said("feasible", order=tuple(listed))
    try:
        if has_answer(text):
            said = read_output(text, Patterns(), names, rows)
            if said.order is None and said.cost != 0:  # Go prints an empty list as null
                raise InputError(f"the solver says {said.status}, and gives no order to check")
            return said
        if re.match(r'\s*(\{\s*"[^"]*"\s*:|\{\s*\}|\[\s*[]"0-9])', text):
            return _order_in_json(parse_json(text), names, rows)
    except UnreadableError as error:
        raise InputError(str(error)) from None
    return Said("feasible", order=read_order(_entries(whole, names, header), names, rows))


def _order_in_json(data: object, names: Collection[str], rows: Rows) -> Said:
    if isinstance(data, list):
        data = {"order": data}
    if not isinstance(data, dict) or not isinstance(data.get("order"), list):
        raise InputError('expected a list of edge names, or an object with one under "order"')
    cost = None if data.get("cost") is None else parse_budget(unboxed(data["cost"]))
    return said_of({"status": "feasible", "order": data["order"], "cost": cost}, names, rows)


def line_of_a_count(text: str) -> int | None:
    """Give the number of the first line, if it holds the number of the other lines."""
    lines = [line for line in lines_of(text) if line.text]
    is_a_count = len(lines) > 1 and field(lines[0].text.strip()) == len(lines) - 1
    return lines[0].number if is_a_count else None


def _entries(text: str, names: Collection[str], header: int | None) -> list[Field]:
    shapes = set(map(_shape, names))

    def could_be_an_edge(word: str) -> bool:
        return word in names or (_shape(word) in shapes and word.lower() not in _HEADERS)

    written, _ = rows_of(text, header, is_data=could_be_an_edge)
    entries = []
    for row in written:
        for entry in row.fields:
            entries += [(row.place, word) for word in _words(entry, names)]
    if not entries:
        raise InputError("it names no edge; write an empty order as []")
    if all(isinstance(word, int) for _, word in entries):
        _refuse_unclear_numbers(written, names, header)
        _warn_of_empty_cells(written, text)
        return [word for _, word in entries]
    # In a short list of names, such as that of --order, any other word is an unknown edge.
    is_a_list = "\n" not in text.strip() and all(isinstance(word, str) for _, word in entries)
    in_any_case = {name.casefold() for name in names}
    for place, word in entries:
        name = str(word)
        is_a_plain_word = is_a_list and name.isalnum() and name.lower() not in _HEADERS
        if name not in names and name.casefold() in in_any_case:
            raise InputError(f"{place}: {quote(word)} differs from an edge only in its capitals")
        if not is_a_plain_word and not could_be_an_edge(name):
            raise InputError(
                f"{place}: {quote(word)} is not an edge. Give only the edges, all by name or all "
                "by position, and begin any other line with # or skip it with --header N"
            )
    return [word for _, word in entries]


def _words(entry: Field, names: Collection[str]) -> list[Field]:
    """Split a field such as "E4 E3" in "E4 E3, E2", unless it is the name of one edge."""
    if isinstance(entry, int) or entry in names:
        return [entry]
    return [field(word) for word in entry.split()]


def _shape(word: str) -> str:
    """Return the pattern of a name. E4 and F12 have the same one."""
    return re.sub(r"[0-9]+", "0", re.sub(r"[^\W0-9_]+", "a", word))


def _refuse_unclear_numbers(
    written: list[WrittenRow], names: Collection[str], header: int | None
) -> None:
    first, *others = written
    rest = [entry for row in others for entry in row.fields]
    is_a_count = first.fields == [len(rest)] and (len(others) < len(rest) or len(rest) in rest)
    is_pandas_header = first.fields == [0] and "0" not in names
    if header is None and rest and (is_a_count or is_pandas_header):
        advice = f"if so, give --header {first.number}, and if it is a step, --header 0"
        raise InputError(f"{first.place} may be a header or a count; {advice}")
    if len(written) > 1 and len(rest) > len(others) and len(set(rest)) < len(rest):
        raise InputError("this table has several columns; keep only the column of edges")
    for name in names:
        if field(name) in (*first.fields, *rest) and str(field(name)) != name:
            raise InputError(f"{field(name)} may be a position or the edge {quote(name)}; use JSON")


def _warn_of_empty_cells(written: list[WrittenRow], text: str) -> None:
    """Warn of an empty cell before a filled one. In a single column, it is a line of its own."""
    places = []
    for row in written:
        if "" in row.cells[: len(row.fields)]:
            places.append(f"{row.place}, cell {row.cells.index('') + 1}")
    for line in lines_of(text)[written[0].number : written[-1].number]:
        if not line.text and not line.comment:
            places.append(f"line {line.number}")
    if places:
        warnings.warn(f"{places[0]} is empty, so a step may be missing", InputWarning, stacklevel=2)
