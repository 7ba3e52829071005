"""Write SMT-LIB terms as text. Standard solvers refuse an `or` or a `bvadd` of fewer than two."""

from collections.abc import Generator, Sequence
from typing import NamedTuple


def constant(value: int, width: int) -> str:
    """Write a bit-vector constant in binary, which avoids Python's limit on decimal digits."""
    return f"#b{value:0{width}b}"


def any_of(terms: Sequence[str]) -> str:
    if not terms:
        return "false"
    if len(terms) == 1:
        return terms[0]
    return f"(or {' '.join(terms)})"


def all_of(terms: Sequence[str]) -> str:
    return terms[0] if len(terms) == 1 else f"(and {' '.join(terms)})"


def negated(term: str) -> str:
    """Negate a term, without ever writing `not` twice in a row."""
    return term[len("(not ") : -1] if term.startswith("(not ") else f"(not {term})"


def implies(literals: Sequence[str], *conclusions: str) -> str:
    """Write as one clause that, if all the literals hold, so does one of the conclusions.

    >>> implies(["a", "(not b)"], "c")
    '(or (not a) b c)'
    """
    return any_of([*map(negated, literals), *conclusions])


def named(name: str, test: str) -> Generator[str, None, str]:
    """Yield a definition of a Boolean term, and return its name. A constant has a name already."""
    if not test.startswith("("):
        return test
    yield f"(define-fun {name} () Bool {test})"
    return name


def sum_of(terms: Sequence[str], width: int) -> str:
    """Add bit-vectors of equal width. The caller must ensure that the sum fits."""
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
        """Write a comparison with `value`, which must fit in the width of this number."""
        return f"({relation} {self.text} {constant(value, self.width)})"


def count_of(tests: Sequence[str]) -> Number:
    """Count the tests that are true. Each adder is only as wide as its own sum needs."""
    if len(tests) == 1:
        return Number(f"(ite {tests[0]} #b1 #b0)", 1)
    half = len(tests) // 2
    width = bits_for(len(tests))
    left = count_of(tests[:half]).widened(width)
    right = count_of(tests[half:]).widened(width)
    return Number(f"(bvadd {left} {right})", len(tests))
