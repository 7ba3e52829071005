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
"""What `read_text` gives for the bytes of an unknown code page."""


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


def exact_number(text: str) -> int | Decimal:
    """Read `4.0` or `1e3` as the whole number that it is. No float is involved."""
    mantissa, _, exponent = text.lower().partition("e")
    power = from_decimal(exponent or "0")
    if abs(power) > MAX_POWER + len(text):
        raise InputError(f"the exponent of {quote(text)} is too large; write the number in full")
    written = Decimal(text)
    if written != written.to_integral_value():
        return written
    number = from_decimal(f"{written.to_integral_value():f}")
    if power > len(mantissa.partition(".")[2]):  # the exponent stands for digits not written
        _check_precision(text, len(mantissa.replace(".", "").strip("-0")), abs(number))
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
    """Read an instance. A byte of an unknown code page does no harm, unless it is in a name."""
    stray = _UNDECODED.search(text)
    try:
        data = parse_json(text)
        if isinstance(data, dict):
            _undo_boxing(data)
            _warn_if_rounded(data.get("budget"))
        instance = Instance.from_dict(data)
        if stray and _UNDECODED.search("".join([*instance.labels, *instance.edge_names])):
            raise InputError("the name of a label or an edge cannot be read")
    except InputError as error:
        if not stray:
            raise
        place = f"line {line_at(text, stray.start())}: the byte 0x{ord(stray[0]) & 0xFF:02X}"
        advice = "save the file as UTF-8, or give its code page, as in --encoding cp1252"
        raise InputError(f"{error}; {place} is not UTF-8; {advice}") from None
    return instance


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
