"""Read an LRAT proof, as text or in binary, and write it as a DRAT proof.

In text, the line `9 1 -2 0 3 4 0` derives clause 9, which is (1, -2), by the hints 3 and 4. The
line `9 d 3 0` deletes clause 3.
"""

import re
from collections.abc import Iterable, Iterator

from ocp_verify.formats.files import decode
from ocp_verify.model.errors import InputError, UnreadError, quote

ProofStep = tuple[int, list[int], list[int]]
"""The number of a derived clause, its literals and its hints."""

HOW_TO_GET_LRAT = (
    "To get a proof that can be read, run CaDiCaL 2.0 or later as "
    "`cadical --lrat --plain FORMULA PROOF`, where --plain avoids RAT steps"
)


_MOST_BITS = 70
"""No solver writes a longer number, and decoding one would take quadratic time."""
_TEXT_DELETION = re.compile(rb"d(?:[ \t]++-?[0-9]++)++[ \t]*+[\r\n]")
_FIRST_STEP = re.compile(r"^[ \t]*+(?!c\b)\S.*", re.MULTILINE)


class UnsupportedProofError(UnreadError):
    """The proof may be right, but it is not an LRAT proof by unit propagation alone."""

    def __init__(self, what: str) -> None:
        super().__init__(what if HOW_TO_GET_LRAT in what else f"{what}. {HOW_TO_GET_LRAT}")


def text_steps(proof: str) -> Iterator[ProofStep]:
    for place, line in enumerate(proof.splitlines(), 1):
        words = line.split()
        if not words or words[0] == "c" or words[1:2] == ["d"]:
            continue
        try:
            number, *rest = map(int, words)
        except ValueError:
            raise InputError(
                f"line {place}: {quote(line)} is not a step of an LRAT proof"
            ) from None
        if rest.count(0) != 2 or rest[-1] != 0:
            raise InputError(f"line {place} does not hold a clause and hints that each end in 0")
        end = rest.index(0)
        yield _without_rat(number, rest[:end], rest[end + 1 : -1])


def _without_rat(number: int, clause: list[int], hints: list[int]) -> ProofStep:
    """Return the step, or raise if it is a RAT step.

    A RAT step has a negative hint. If no clause contains the negated pivot, it has no hint at all.
    """
    if (hints and min(hints) < 0) or (clause and not hints):
        raise UnsupportedProofError(f"step {number} is a RAT step, which is not supported")
    return number, clause, hints


def binary_steps(proof: bytes) -> Iterator[ProofStep]:
    """Yield the steps of a binary LRAT proof.

    A step is the byte a, its number, its clause, 0, its hints and 0. A deletion has a d.
    """
    data = iter(proof)
    for mark in data:
        if mark == ord("d"):
            _numbers_up_to_zero(data)
        elif mark == ord("a") and (numbers := _numbers_up_to_zero(data)):
            yield _without_rat(numbers[0], numbers[1:], _numbers_up_to_zero(data))
        else:
            raise InputError("it is not a binary LRAT proof, or it is damaged")


def _numbers_up_to_zero(data: Iterator[int]) -> list[int]:
    """Read numbers up to the next zero.

    Each number has seven bits in a byte, lowest first. Its lowest bit is the sign.
    """
    numbers: list[int] = []
    value = shift = 0
    for byte in data:
        value |= (byte & 0x7F) << shift
        shift += 7
        if shift > _MOST_BITS:
            raise InputError("it is damaged: it holds a number of more than 70 bits")
        if byte & 0x80:
            continue
        if value == 0:
            return numbers
        numbers.append(-(value >> 1) if value & 1 else value >> 1)
        value = shift = 0
    raise InputError("it ends in the middle of a step, so it has been cut short")


def steps_of(proof: bytes, clauses: int) -> Iterator[ProofStep]:
    """Read a text or binary LRAT proof of a formula that has the given number of clauses.

    A binary proof begins with the byte a or d. In text, only a DRAT deletion begins with either.
    """
    is_binary = proof.startswith((b"a", b"d")) and b"\0" in proof
    if is_binary and not _TEXT_DELETION.match(proof):
        if _is_binary_drat(proof, clauses):
            raise UnsupportedProofError("this is a binary proof, probably DRAT, and not LRAT")
        return binary_steps(proof)
    text = decode(proof)
    line = _FIRST_STEP.search(text)
    first = line[0].split() if line else None
    if first is None or first[1:2] == ["d"] or (first[0].isdigit() and first.count("0") == 2):
        return text_steps(text)
    name = "a DRAT proof" if first[-1] == "0" and first[0] != "o" else "in another format"
    raise UnsupportedProofError(f"this is {name}, and not an LRAT proof")


def _is_binary_drat(proof: bytes, clauses: int) -> bool:
    """Tell whether a binary proof is not LRAT.

    The first LRAT step has only given clauses as its hints, and a number above those. It may be
    the number of a given clause: the proof of an earlier export does not know the last family.
    """
    if _has_only_marked_lists(proof):
        return True
    first = next(binary_steps(proof), None)
    if first is None:
        return True
    number, _, hints = first
    return max(hints, default=0) >= min(number, clauses + 1)


def _has_only_marked_lists(proof: bytes) -> bool:
    """Tell whether each zero byte is followed by the a or d of a step, as in binary DRAT."""
    return all(piece[:1] in b"ad" for piece in proof.split(b"\0"))


def as_drat(steps: Iterable[ProofStep]) -> str:
    """Convert an LRAT proof to DRAT, by dropping the numbers and the hints of its steps."""
    return "".join(" ".join(map(str, [*clause, 0])) + "\n" for _, clause, _ in steps)
