"""Exact costs: their limit, and how they are read and written at any size.

`int` and `str` refuse numbers of more than 4,300 digits, so long ones are converted in halves.
"""

import math
import re
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal, Inexact

from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import whole_number

LIMIT_BITS = 1_000_000
LIMIT = 1 << LIMIT_BITS
"""Costs are below this, and budgets are at most this."""

DECIMAL_BITS = 4096
MAX_DIGITS = 301_030  # of LIMIT
_SAFE_DIGITS = 600  # below the smallest limit that Python can be set to
_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, traps=[Inexact])
_BEYOND = 2 * LIMIT
"""Stands for any cost past the limit. Like the true cost, it is above every budget."""
_TERM = re.compile(r"([+-])(?:(?:([0-9]+)\*)?2(?:\^|\*\*)([0-9]+)|([0-9]+))")


def step_cost(weight: int) -> int:
    """Return 2^weight, or 0 for an empty residual.

    Past the limit, the result is a fixed value above every budget, so comparisons stay correct.
    """
    if weight > LIMIT_BITS:
        return _BEYOND
    if weight == 0:
        return 0
    return 1 << weight


def from_decimal(digits: str) -> int:
    """Read a string of digits with an optional minus sign."""
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    if digits[0] == "-":
        return -from_decimal(digits[1:])
    if len(digits) > MAX_DIGITS:
        raise InputError(f"a number of {len(digits)} digits is above the limit of 2^{LIMIT_BITS}")
    half = len(digits) // 2
    scale: int = 10**half
    return from_decimal(digits[:-half]) * scale + from_decimal(digits[-half:])


def to_decimal(value: int) -> str:
    """Write a non-negative integer in decimal."""
    if value.bit_length() <= 3 * _SAFE_DIGITS:  # a decimal digit is more than 3 bits
        return str(value)
    return f"{_as_decimal(value):f}"


def _as_decimal(value: int) -> Decimal:
    """Convert by halves. `decimal` multiplies in nearly linear time, where `int` divides slowly."""
    if value.bit_length() <= 3 * _SAFE_DIGITS:
        return Decimal(value)
    half = value.bit_length() // 2
    high = _as_decimal(value >> half)
    low = _as_decimal(value & (1 << half) - 1)
    return _EXACT.fma(high, _EXACT.power(2, half), low)


def parse_sum(text: str) -> int:
    """Read a decimal number or a sum such as "3*2^40+2^7-1". The result may be negative."""
    # Spaces may stand beside an operator, but not inside a number: "1 000" is refused.
    compact = "".join(re.split(r"\s*([-+*^])\s*", text.strip()))
    signed = compact if compact.startswith("-") else "+" + compact
    terms = []
    position = 0
    while position < len(signed):
        match = _TERM.match(signed, position)
        if not match:
            raise InputError(f'{quote(text)} is not a whole number or a sum such as "3*2^40+2^7"')
        sign, factor, power, plain = match.groups()
        exponent = from_decimal(power or "0")
        if exponent > LIMIT_BITS:
            raise InputError(f"{quote(text)} is above the limit of 2^{LIMIT_BITS}")
        value = from_decimal(plain or factor or "1")
        terms.append((exponent, -value if sign == "-" else value))
        position = match.end()
    terms.sort()
    least_exponent = terms[0][0]
    return _add_shifted(terms) << least_exponent


def _add_shifted(terms: list[tuple[int, int]]) -> int:
    """Add up sorted (exponent, factor) terms, in units of the first term's power of two.

    Splitting the list in halves keeps the time nearly linear.
    """
    if len(terms) == 1:
        return terms[0][1]
    half = len(terms) // 2
    shift = terms[half][0] - terms[0][0]
    return _add_shifted(terms[:half]) + (_add_shifted(terms[half:]) << shift)


def parse_budget(value: object) -> int:
    """Validate a budget given as an integer, a decimal string or a sum of powers of two."""
    try:
        budget = parse_sum(value) if isinstance(value, str) else whole_number(value)
    except InputError as error:
        raise InputError(f"the budget {error}") from None
    if budget is None:
        raise InputError(f"the budget is {quote(value)}; it must be a whole number")
    if budget < 0:
        raise InputError(f"the budget is {quote(value)}; it must not be negative")
    if budget > LIMIT:
        raise InputError(f"the budget is above the limit of 2^{LIMIT_BITS}")
    return budget


def exact(cost: int) -> str:
    """Write a cost for programs: decimal up to 4,096 bits, a sum of powers of two above."""
    if cost < 0:
        return "-" + exact(-cost).replace("+", "-")
    if cost.bit_length() <= DECIMAL_BITS:
        return to_decimal(cost)
    top = cost.bit_length() - 1
    exponents = [top - place for place, bit in enumerate(f"{cost:b}") if bit == "1"]
    return "+".join(f"2^{exponent}" for exponent in exponents)


def exact_or_none(cost: int | None) -> str | None:
    return None if cost is None else exact(cost)


def readable(cost: int) -> str:
    """Write a cost for people: in full up to 24 digits, then as "about 2^659.0"."""
    if cost < 10**24:
        return exact(cost)
    if cost.bit_count() == 1:
        return f"2^{cost.bit_length() - 1}"
    return f"about 2^{math.log2(cost):.1f}"
