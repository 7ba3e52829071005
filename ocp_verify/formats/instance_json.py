"""The JSON instance file, format `ocp/1`."""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ocp_verify.formats.files import line_at
from ocp_verify.model.costs import exact, from_decimal
from ocp_verify.model.errors import InputError, quote, suggest
from ocp_verify.model.instance import Instance

FORMAT = "ocp/1"
KEYS = ("format", "name", "comment", "weights", "edges", "required", "budget")

_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_STRING_OR_COMMENT = re.compile(rf"{_STRING}|(?://|#)[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_UNDECODED = re.compile("[\udc80-\udcff]")


def parse_json(text: str) -> Any:
    """Parse JSON with comments and integers of any length. A repeated key is an error."""
    try:
        try:
            return _loads(text)
        except json.JSONDecodeError:
            return _loads(_STRING_OR_COMMENT.sub(_blank_comment, text))
    except json.JSONDecodeError as error:
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply; the limit is 3 levels") from None


def _loads(text: str) -> Any:
    return json.loads(text, object_pairs_hook=_without_repeats, parse_int=from_decimal)


def _blank_comment(match: re.Match[str]) -> str:
    found = match.group()
    unclosed = found.startswith("/*") and not found.endswith("*/")
    return found if found.startswith('"') or unclosed else re.sub(r"[^\n]", " ", found)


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
        raise (
            InputError(f"{error}; {_not_utf8(text, stray.start())}") if stray else error
        ) from None
    if stray and isinstance(data, dict):
        _settle_code_page(text, data)
    return from_dict(data)


def _settle_code_page(text: str, data: dict[str, Any]) -> None:
    """Stray bytes may be in free text, which decides nothing, but not in a name."""
    names = [*data]
    for key in ("weights", "edges"):
        names += data[key] if isinstance(data.get(key), dict) else ()
    for name in names:
        if found := _UNDECODED.search(name):
            raise InputError(_not_utf8(text, text.find(found.group(), max(text.find(name), 0))))
    for key in ("name", "comment"):
        if isinstance(data.get(key), str):
            data[key] = _UNDECODED.sub("\ufffd", data[key])


def _not_utf8(text: str, position: int) -> str:
    byte = ord(text[position]) & 0xFF
    return (
        f"line {line_at(text, position)}: the byte 0x{byte:02X} is not UTF-8; "
        "save the file as UTF-8, or give its code page, as in --encoding cp1252"
    )


def from_dict(data: object) -> Instance:
    """Build an instance from a mapping shaped like the file."""
    if not isinstance(data, Mapping):
        raise InputError(f'expected an object with "weights" and "edges", not {quote(data)}')
    if data.get("format", FORMAT) != FORMAT:
        raise InputError(f'the format is {quote(data["format"])}; this version reads "{FORMAT}"')
    for key in data:
        if key not in KEYS:
            raise InputError(f"unknown key {quote(key)}; {suggest(str(key), KEYS)}")
    for key in ("weights", "edges"):
        if key not in data:
            raise InputError(f'the key "{key}" is missing')
    return Instance(**{key: value for key, value in data.items() if key != "format"})


def dumps(instance: Instance, first: Sequence[str] = ()) -> str:
    """Write an instance as ASCII, with one line for each edge. Those in `first` lead."""
    instance.graph.check_pairs()
    fields = {"format": json.dumps(FORMAT)}
    for key, text in (("name", instance.name), ("comment", instance.comment)):
        if text is not None:
            fields[key] = json.dumps(text)
    fields["weights"] = json.dumps(dict(instance.weights))
    names = dict.fromkeys([*first, *instance.edge_names])
    rows = [f"\n    {json.dumps(name)}: {json.dumps(instance.edges[name])}" for name in names]
    fields["edges"] = "{" + ",".join(rows) + "\n  }"
    fields["required"] = json.dumps([s for s in instance.labels if s in instance.required])
    if instance.budget is not None:
        # Many JSON readers round a larger number; a string stays exact.
        small = instance.budget < 1 << 53
        fields["budget"] = json.dumps(instance.budget if small else exact(instance.budget))
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in fields.items()) + "\n}\n"
