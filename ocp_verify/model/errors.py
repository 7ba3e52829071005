"""The errors that a user can meet, and helpers that quote the user's text in a message."""

import json
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from difflib import get_close_matches
from typing import TypeVar

Value = TypeVar("Value")

FORK_ADVICE = (
    "The likely cause is that your function ran in a fork of your program, where thread pools and "
    "process pools that were already started (OpenMP, joblib, a forkserver) do not work. "
    "Give it as FILE.py:NAME, which runs in a new Python"
)


class InputError(ValueError):
    """Bad input or usage. The message names the place and the cause."""


class UnreadError(InputError):
    """A file exists but was not read, because it is too large or locked. It may be valid."""


class SetupError(InputError):
    """Something is wrongly installed, so the error would occur on any input."""


class InputWarning(UserWarning):
    """The input was used, but may not be what its author meant."""


class LimitError(RuntimeError):
    """A limit on size, memory or disk was reached before there was an answer."""


class TooLargeError(LimitError):
    """The instance is too large for this work. It may be small enough once it is simplified."""


class EngineError(RuntimeError):
    """An engine gave up, or gave an answer that failed its check."""


class InternalError(EngineError):
    """Our own engines, or an engine and the checker, contradict each other."""


class UnprovedError(InternalError):
    """An engine's answer could not be certified, so it is withdrawn."""


class ContradictedError(UnprovedError):
    """A covering within the budget was found while proving that there is none."""


def quote(value: object) -> str:
    """Show a user's value on one short line, with no control characters."""
    if isinstance(value, str):
        text = value if len(value) <= 80 else value[:77] + "..."
        return json.dumps(text, ensure_ascii=not text.isprintable())
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, Decimal):
        return str(value)[:80]
    if isinstance(value, int) and value.bit_length() > 256:
        noun = "a negative number" if value < 0 else "a number"
        return f"{noun} of {value.bit_length()} bits"
    try:
        return reprlib.repr(value)
    except ValueError:  # it holds an integer too long for repr
        return f"a {type(value).__name__}"


def in_python(value: object) -> str:
    """Like `quote`, for what a Python function returned."""
    if value is None or isinstance(value, bool):
        return repr(value)
    return quote(value)


def suggest(word: str, known: Iterable[str]) -> str:
    """End a message about an unknown word with the nearest known one, or with all of them."""
    choices = list(known)
    close = get_close_matches(word.lower(), choices, n=1)
    if close:
        return f"did you mean {quote(close[0])}?"
    return f"use one of {', '.join(choices)}"


def known_to_exist(value: Value | None, what: str) -> Value:
    """Return the value, or raise if it is None. A default could turn into a wrong answer."""
    if value is None:
        raise EngineError(f"{what} is missing, which is a fault in ocp-verify")
    return value
