"""The JSON instance file, format `ocp/1`."""

import json
import re
import warnings
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from ocp_verify.formats.files import check_size, line_at
from ocp_verify.model.costs import from_decimal
from ocp_verify.model.errors import InputError, InputWarning, quote
from ocp_verify.model.instance import Instance

MAX_POWER = 2000
"""The largest exponent, so that a short file cannot stand for a vast one."""
_FIRST_ROUNDED = 10**15
"""R prints 15 digits, so it may round a number from here on."""
_FEWEST_PRINTED = 5
"""People seldom write so many digits before an exponent, and programs seldom print fewer."""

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
    number = from_decimal(digits + "0" * zeros)
    if from_decimal(power or "0") > len(fraction):  # the exponent stands for digits not written
        _check_precision(text, len(digits.lstrip("-0")), abs(number))
    return number


def _check_precision(text: str, digits: int, number: int) -> None:
    """Tell a round number, such as 1e6, from one that was rounded, such as 1.12589990684262e+15."""
    is_large = number >= _FIRST_ROUNDED
    has_many_digits = digits >= _FEWEST_PRINTED
    doubt = (
        f"{text} looks like a rounded floating-point number, so digits may have been lost; "
        'write every digit, and a large budget as a string, such as "1125899906842624" or "2^50"'
    )
    if is_large and has_many_digits:
        raise InputError(doubt)
    if is_large or has_many_digits:
        warnings.warn(doubt, InputWarning, stacklevel=2)


def _warn_if_rounded(budget: object) -> None:
    """Warn if the budget looks like a number that JavaScript has rounded.

    JavaScript prints 2^60 as 1152921504606847000. But that may also be the number that was meant.
    """
    if type(budget) is not int or not 2**53 < budget < 10**21:
        return
    nearest = float(budget)
    if int(nearest) != budget and Decimal(repr(nearest)) == budget:
        doubt = f"the budget {budget} is how JavaScript prints {int(nearest)}"
        advice = "digits may have been lost, so write the budget as a string"
        warnings.warn(f"{doubt}; {advice}", InputWarning, stacklevel=2)


def unboxed(value: object) -> object:
    """Read [4] as 4 where one value is expected. R's jsonlite writes every value as a list."""
    if isinstance(value, list) and len(value) == 1:
        return value[0]
    return value


def _boxed(value: object) -> object:
    """Read "a" as ["a"] where a list is expected, as jsonlite writes it with `auto_unbox`."""
    return [value] if type(value) in (str, int) else value


def _undo_boxing(data: dict[str, Any]) -> None:
    for key in data.keys() & {"format", "name", "comment", "budget"}:
        data[key] = unboxed(data[key])
    if "required" in data:
        data["required"] = _boxed(data["required"])
    weights = data.get("weights")
    if isinstance(weights, dict):
        data["weights"] = {label: unboxed(weight) for label, weight in weights.items()}
    edges = data.get("edges")
    if isinstance(edges, dict):
        data["edges"] = {name: _boxed(labels) for name, labels in edges.items()}
    # A list of names alone could be one edge or several, so that is still refused.
    elif isinstance(edges, list) and any(isinstance(labels, list) for labels in edges):
        data["edges"] = [_boxed(labels) for labels in edges]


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
    if isinstance(data, dict):
        _undo_boxing(data)
        _warn_if_rounded(data.get("budget"))
    if stray and isinstance(data, dict):
        _settle_code_page(text, data)
    return Instance.from_dict(data)


def _settle_code_page(text: str, data: dict[str, Any]) -> None:
    """Replace bytes that are not UTF-8 in free text, and refuse them in a name."""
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
    """Write an instance as ASCII, with one line for each edge. The edges in `first` come first."""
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
