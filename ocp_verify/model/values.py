"""Accept numbers and names in the forms in which people write them in Python."""

import math
import operator
from decimal import Decimal
from numbers import Real
from typing import Any

from ocp_verify.model.errors import InputError, quote


def whole_number(value: Any) -> int | None:
    """Convert any integer type, such as NumPy's. Return None for a bool, a float or the like."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return None
    try:
        return int(operator.index(value))
    except TypeError:
        return None


def at_least(least: int, value: object, what: str) -> int:
    number = whole_number(value)
    if number is None or number < least:
        raise InputError(f"{what} is {quote(value)}; it must be a whole number of at least {least}")
    return number


def seconds(value: Any) -> float | None:
    """Validate a time limit, which is any positive real number, or None for no limit."""
    if value is None:
        return None
    limit = _as_float(value)
    if limit is not None and limit > 0:
        return limit
    raise InputError(f"the time limit is {quote(value)}; it must be a positive number")


def _as_float(value: Any) -> float | None:
    is_real = isinstance(value, Real | Decimal) or getattr(value, "is_real", False)  # SymPy's
    if not is_real or isinstance(value, bool):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except (TypeError, ValueError):
        return None


def as_name(value: object) -> str | None:
    """Convert the name of a label or an edge to text: 7 is "7", and (2, "a") is "(2,a)"."""
    if isinstance(value, str):
        return str.__str__(value)  # plain text, even of a subclass with a `__str__` of its own
    if isinstance(value, tuple):
        parts = []
        for part in value:
            name = as_name(part)
            if name is None:
                return None
            parts.append(name)
        return f"({','.join(parts)})"
    number = whole_number(value)
    if number is None or number.bit_length() > 1000:
        return None
    return str(number)


def header_lines(value: object, *, has_a_text: bool, text: str) -> int | None:
    """Check the number of lines above the data, which only means something beside a `text`."""
    if value is None:
        return None
    if not has_a_text:
        raise InputError(f"--header is for {text}")
    return at_least(0, value, "--header")
