"""Read what an OCP solver says: JSON, competition lines, or whatever two patterns match."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from ocp_verify.formats.instance_json import unboxed
from ocp_verify.formats.orders import read_order, split_names, without_r_indices
from ocp_verify.model.costs import MAX_DIGITS, parse_sum
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import whole_number

STATUSES = ("optimal", "feasible", "infeasible", "yes", "no", "satisfiable", "unknown")
"""`satisfiable` means "yes" if the solver decides, and "feasible" if it optimises."""
GIVING_UP = (
    *("unknown", "indet", "indeterminate", "unsupported", "interrupted"),
    *("timeout", "timelimit", "time limit", "memout", "memlimit", "out of memory"),
)
"""The words by which solvers give up. Each is the answer unknown."""
_S_LINES = {
    "OPTIMUM FOUND": "optimal",
    "SATISFIABLE": "satisfiable",
    "UNSATISFIABLE": "no",
    **dict.fromkeys(map(str.upper, GIVING_UP), "unknown"),
}
_OPENING = re.compile(r'\{\s*+"|\[\s*+\{')
_MOST_BROKEN = 1000
EXACT_FLOATS = 10**15
"""Below this, a whole number survives as a float that is printed with 15 digits."""
_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|[^\s,;\[\]()]+')


class UnreadableError(Exception):
    """The output is not an answer."""


@dataclass(frozen=True)
class Said:
    """A solver's answer. A cost printed as a float is kept at its exact value."""

    status: str
    cost: Fraction | None = None
    order: tuple[str, ...] | None = None
    lower_bound: Fraction | None = None
    float_text: str | None = field(default=None, compare=False)
    """The cost as it was written, if that was as a floating-point number."""

    def rounding_of(self, cost: int) -> str | None:
        """If the stated cost is `cost` rounded to a float, say so. The two may look different."""
        if self.float_text is None or self.cost is None:
            return None
        digits = len(Decimal(self.float_text).as_tuple().digits)
        if cost < EXACT_FLOATS or abs(self.cost - cost) * 10 ** min(digits - 1, 15) > cost:
            return None
        return (
            f"the cost is printed as the float {self.float_text}, which cannot be compared "
            "exactly; print it as an integer"
        )


@dataclass(frozen=True)
class Patterns:
    cost: re.Pattern[str] | None = None
    order: re.Pattern[str] | None = None

    def __bool__(self) -> bool:
        return bool(self.cost or self.order)


def compile_pattern(option: str, text: str | None) -> re.Pattern[str] | None:
    if text is None:
        return None
    try:
        pattern = re.compile(text, re.MULTILINE)
    except re.error as error:
        raise InputError(f"{option} {quote(text)}: not a regular expression: {error}") from None
    if pattern.groups != 1:
        raise InputError(f"{option} {quote(text)}: it needs one group, and has {pattern.groups}")
    return pattern


def read_output(
    output: str,
    patterns: Patterns,
    names: Collection[str],
    rows: Sequence[str | None],
    first_row: int = 1,
) -> Said:
    if patterns:
        fields = _by_patterns(output, patterns)
    else:
        zero_is_an_edge = first_row == 0 or "0" in names
        fields = _json_object(output) or _competition_lines(output, names, zero_is_an_edge)
    return said_of(fields, names, rows, first_row)


def has_answer(output: str) -> bool:
    """Tell whether the text is a solver's complete answer, and not a bare list of edges."""
    return any(s in _S_LINES for s in tagged_lines(output, "s")) or bool(_json_object(output))


def said_of(
    fields: Mapping[str, object],
    names: Collection[str],
    rows: Sequence[str | None],
    first_row: int = 1,
) -> Said:
    """Validate an answer shaped like the output of `solve --json` or `decide --json`."""
    status = unboxed(fields.get("status", fields.get("answer")))
    if isinstance(status, str) and status.lower() in GIVING_UP:
        return Said("unknown")
    if not isinstance(status, str) or status.lower() not in STATUSES:
        known = ", ".join(STATUSES)
        raise UnreadableError(f"the status is {quote(status)}, not one of {known}")
    status = status.lower()
    if status in ("infeasible", "no", "unknown"):
        return Said(status)
    order = _order(fields.get("order"), names, rows, first_row)
    cost = unboxed(fields.get("cost"))
    lower_bound = _number(unboxed(fields.get("lower_bound")))
    return Said(status, _number(cost), order, lower_bound, _as_a_float(cost))


def _as_a_float(cost: object) -> str | None:
    """Return the text of a cost that was written with a decimal point or an exponent."""
    if not isinstance(cost, str | float | Decimal):
        return None
    text = str(cost).strip().lower()
    return text if "." in text or "e" in text else None


def _by_patterns(output: str, patterns: Patterns) -> dict[str, object]:
    fields: dict[str, object] = {"status": "optimal"}
    for key, pattern in (("cost", patterns.cost), ("order", patterns.order)):
        if pattern:
            found = pattern.findall(output)
            if not found:
                raise UnreadableError(f"--{key}-pattern matches nothing in the output")
            fields[key] = found[-1]
    return fields


def _json_object(output: str) -> dict[str, object] | None:
    """Find the last top-level JSON object that has a status and begins a line.

    Log lines may surround it. An object that is indented below the start of broken JSON counts as
    nested.
    """
    decoder = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal)
    last = None
    position = 0
    broken = 0
    deepest = len(output)  # the greatest indent at which an object still stands at the top
    while opening := _OPENING.search(output, position):
        start = opening.start()
        before = output[max(start - 200, 0) : start].rpartition("\n")[2]
        indent = len(before) - len(before.lstrip())
        try:
            found, position = decoder.raw_decode(output, start)
        except json.JSONDecodeError as error:
            position = max(error.pos, start + 1)
            deepest = min(deepest, indent)
            broken += 1
            if broken > _MOST_BROKEN:
                raise UnreadableError("the output is full of broken JSON") from None
        except (ArithmeticError, RecursionError):
            raise UnreadableError("the JSON is nested too deeply, or a number is vast") from None
        else:
            at_the_top = not before.strip() and indent <= deepest and isinstance(found, dict)
            if at_the_top and ("status" in found or "answer" in found):
                last = dict(found)
    return last


def tagged_lines(output: str, tag: str) -> list[str]:
    """Return what follows the tag on each competition line that has it."""
    return [rest.strip() for rest in re.findall(rf"^{tag}(?=\s|$)(.*)", output, re.MULTILINE)]


def _competition_lines(
    output: str, names: Collection[str], zero_is_an_edge: bool
) -> dict[str, object]:
    statuses = tagged_lines(output, "s")
    costs = tagged_lines(output, "o")
    values = tagged_lines(without_r_indices(output), "v")
    if not statuses:
        raise UnreadableError(
            'expected a JSON object with "status", or an "s" line; for any other output, '
            "use --cost-pattern and --order-pattern"
        )
    if len(set(statuses)) > 1:
        raise UnreadableError('the "s" lines contradict each other')
    text = " ".join(values)
    order = (split_names(text, names) or _words(text)) if values else None
    if order and order[-1] == "0" and not zero_is_an_edge:  # the terminator that DIMACS uses
        order.pop()
    status = _S_LINES.get(statuses[0], statuses[0])
    return {"status": status, "cost": costs[-1] if costs else None, "order": order}


def _words(text: str) -> list[str]:
    words = []
    for word in _WORD.findall(text):
        try:
            words.append(json.loads(word) if word.startswith('"') else word.strip("'"))
        except ValueError:
            raise UnreadableError(
                f"the order {quote(text)} has a name in quotes that is not valid JSON"
            ) from None
    return words


def _number(value: object) -> Fraction | None:
    if value is None:
        return None
    whole = whole_number(value)
    if whole is not None:
        return Fraction(whole)
    if isinstance(value, str):
        with suppress(InputError):
            return Fraction(parse_sum(value))
    if isinstance(value, str | float | Decimal):
        with suppress(ArithmeticError):
            number = Decimal(value)
            if number.is_finite() and abs(number.adjusted()) <= MAX_DIGITS:
                return Fraction(number)
    raise UnreadableError(f"the cost {quote(value)} is not a finite number")


def _order(
    order: object, names: Collection[str], rows: Sequence[str | None], first_row: int
) -> tuple[str, ...] | None:
    if order is None:
        return None
    entries = order
    if isinstance(order, str):
        entries = split_names(order, names) or _words(without_r_indices(order))
    elif isinstance(order, Decimal):  # R's jsonlite writes a list of one number as that number
        entries = [order]
    if not isinstance(entries, list | tuple):
        raise UnreadableError(f"the order {quote(order)} is not a list")
    try:
        return read_order(entries, names, rows, first_row)
    except InputError as error:
        raise UnreadableError(str(error)) from None
