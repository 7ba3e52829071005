"""Take numbers and names as people naturally write them in Python."""

import math
import operator
from decimal import Decimal
from numbers import Real
from typing import Any

from ocp_verify.model.errors import InputError, quote


def whole_number(value: Any) -> int | None:
    """Convert any integer type, such as NumPy's or SymPy's. A truth value or a float is none."""
    if type(value) is int:
        return value
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return None
    try:
        return int(operator.index(value))
    except TypeError:
        return None


def at_least(least: int, value: object, what: str) -> int:
    if (number := whole_number(value)) is None or number < least:
        raise InputError(f"{what} is {quote(value)}; it must be a whole number of at least {least}")
    return number


def seconds(value: Any) -> float | None:
    """Validate a time limit, which is any positive real number, or None for no limit."""
    if value is None:
        return None
    real = isinstance(value, Real | Decimal) or getattr(value, "is_real", False)
    if real and not isinstance(value, bool):
        try:
            limit = float(value)
        except OverflowError:
            limit = math.inf if value > 0 else 0
        except (TypeError, ValueError):
            limit = 0
        if limit > 0:
            return limit
    raise InputError(f"the time limit is {quote(value)}; it must be a positive number")


def as_name(value: object) -> str | None:
    """Give a label's or an edge's text: 7 is "7", and the tuple (2, "a") is "(2,a)"."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, tuple):
        parts = [name for part in value if (name := as_name(part)) is not None]
        return f"({','.join(parts)})" if len(parts) == len(value) else None
    number = whole_number(value)
    return None if number is None or number.bit_length() > 1000 else str(number)
