"""The JSON instance file, format `ocp/1`."""

import json
import re
from collections.abc import Sequence
from itertools import chain
from typing import Any

from ocp_verify.formats.files import check_size, line_at
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.instance import Instance

MAX_POWER = 2000
"""The largest exponent, so that a short file cannot stand for a vast one."""

_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_UNDECODED = re.compile("[\udc80-\udcff]")


def parse_json(text: str, *, floats: bool = False) -> Any:
    """Parse JSON with comments and integers of any length. A repeated key is an error."""
    try:
        try:
            return _loads(text, floats)
        except json.JSONDecodeError:  # most files have no comments, so look for them only now
            return _loads(_STRING_OR_COMMENT.sub(_blank_comment, text), floats)
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; the limit is 3 levels") from None


def _loads(text: str, floats: bool) -> Any:
    fraction = float if floats else exact_number
    return json.loads(
        text, object_pairs_hook=_without_repeats, parse_int=from_decimal, parse_float=fraction
    )


class _Fractional:
    """A number that is not whole, kept as it was written for the message that refuses it."""

    def __init__(self, text: str) -> None:
        self._text = text

    def __repr__(self) -> str:
        return self._text


def exact_number(text: str) -> int | _Fractional:
    """Read `4.0` or `1e3` as the whole number that it is. No float is involved."""
    mantissa, _, power = text.lower().partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = (whole + fraction).rstrip("0")
    if not digits.strip("-"):
        return 0
    # The number is `digits` followed by so many zeros.
    zeros = len(whole) - len(digits) + from_decimal(power or "0")
    if zeros < 0:
        return _Fractional(text)
    if zeros > MAX_POWER:
        raise InputError(f"the exponent of {quote(text)} is too large; write the number in full")
    return from_decimal(digits + "0" * zeros)


def _blank_comment(match: re.Match[str]) -> str:
    found = match.group()
    unclosed = found.startswith("/*") and not found.endswith("*/")
    if found.startswith('"') or unclosed:
        return found
    return re.sub(r"[^\n]", " ", found)  # so that a later error keeps its line and column


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"duplicate key {quote(key)}: it appears twice in one object")
        found[key] = value
    return found


def loads(text: str) -> Instance:
    stray = _UNDECODED.search(text)
    try:
        data = parse_json(text)
    except InputError as error:  # in a two-byte code page, half a letter can be a backslash
        if stray:
            raise InputError(f"{error}; {_not_utf8(text, stray.start())}") from None
        raise
    if stray and isinstance(data, dict):
        _settle_code_page(text, data)
    return Instance.from_dict(data)


def _settle_code_page(text: str, data: dict[str, Any]) -> None:
    """Stray bytes may be in free text, which decides nothing, but not in a name."""
    names = [*data]
    for key in ("weights", "edges"):
        if isinstance(data.get(key), dict):
            names += data[key]
    for name in names:
        stray = _UNDECODED.search(name)
        if stray:
            start_of_name = max(text.find(name), 0)
            raise InputError(_not_utf8(text, text.find(stray.group(), start_of_name)))
    for key in ("name", "comment"):
        if isinstance(data.get(key), str):
            data[key] = _UNDECODED.sub("\ufffd", data[key])


def _not_utf8(text: str, position: int) -> str:
    byte = ord(text[position]) & 0xFF
    return (
        f"line {line_at(text, position)}: the byte 0x{byte:02X} is not UTF-8; "
        "save the file as UTF-8, or give its code page, as in --encoding cp1252"
    )


def dumps(instance: Instance, first: Sequence[str] = ()) -> str:
    """Write an instance as ASCII, with one line for each edge. Those in `first` lead."""
    # Estimate the size first, as a protein's intervals could fill the memory when spelt out.
    lengths = [len(label) + 4 for label in instance.labels]  # with its quotes and a separator
    instance.graph.check_pairs()
    held = sum(map(lengths.__getitem__, chain.from_iterable(instance.graph.edges)))
    check_size(sum(lengths) + held + sum(len(name) + 9 for name in instance.edge_names))
    data = instance.to_dict()
    names = dict.fromkeys([*first, *instance.edge_names])
    rows = [f"\n    {json.dumps(name)}: {json.dumps(data['edges'][name])}" for name in names]
    edges = "{" + ",".join(rows) + "\n  }"
    fields = {key: edges if key == "edges" else json.dumps(value) for key, value in data.items()}
    whole = "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in fields.items()) + "\n}\n"
    check_size(len(whole))
    return whole
