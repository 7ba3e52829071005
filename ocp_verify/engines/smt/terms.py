"""Write SMT-LIB terms as text. Standard solvers refuse an `or` or a `bvadd` of fewer than two."""

from collections.abc import Sequence
from typing import NamedTuple


def constant(value: int, width: int) -> str:
    """Binary avoids Python's limit on the length of a decimal."""
    return f"#b{value:0{width}b}"


def any_of(terms: Sequence[str]) -> str:
    if not terms:
        return "false"
    if len(terms) == 1:
        return terms[0]
    return f"(or {' '.join(terms)})"


def sum_of(terms: Sequence[str], width: int) -> str:
    """Add bit-vectors of one width. The caller sees to it that the sum fits."""
    if not terms:
        return f"(_ bv0 {width})"
    if len(terms) == 1:
        return terms[0]
    half = len(terms) // 2
    return f"(bvadd {sum_of(terms[:half], width)} {sum_of(terms[half:], width)})"


def bits_for(most: int) -> int:
    return max(most.bit_length(), 1)


class Number(NamedTuple):
    """A bit-vector that is never above `most`, in just enough bits for that."""

    text: str
    most: int

    @property
    def width(self) -> int:
        return bits_for(self.most)

    def widened(self, width: int) -> str:
        more = width - self.width
        return f"((_ zero_extend {more}) {self.text})" if more else self.text

    def compared(self, relation: str, value: int) -> str:
        """`value` must fit in its bits."""
        return f"({relation} {self.text} {constant(value, self.width)})"


def count_of(tests: Sequence[str]) -> Number:
    """Count the tests that hold. Each adder is only as wide as its own sum can be."""
    if len(tests) == 1:
        return Number(f"(ite {tests[0]} #b1 #b0)", 1)
    half = len(tests) // 2
    width = bits_for(len(tests))
    left = count_of(tests[:half]).widened(width)
    right = count_of(tests[half:]).widened(width)
    return Number(f"(bvadd {left} {right})", len(tests))
