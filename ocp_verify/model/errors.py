"""The errors a user can meet, and how their text is quoted in a message."""

import json
import reprlib
from collections.abc import Iterable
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
    """A file is there but was not read, being too large or locked, so it may well be right."""


class SetupError(InputError):
    """Something is wrongly installed, so no other input would fare better."""


class InputWarning(UserWarning):
    """The input was used, but may not be what its author meant."""


class LimitError(RuntimeError):
    """A limit on size, memory or disk was reached before there was an answer."""


class TooLargeError(LimitError):
    """The instance is too large for this work as it stands. Simplified, it may not be."""


class EngineError(RuntimeError):
    """An engine gave up, or gave an answer that failed its check."""


class InternalError(EngineError):
    """Our own engines, or an engine and the checker, contradict each other."""


class UnprovedError(InternalError):
    """An engine's answer was to be certified, and has no proof. So it does not stand."""


class ContradictedError(UnprovedError):
    """While a no was being proved, a covering turned up."""


def quote(value: object) -> str:
    """Show a user's value on one short line, with no control characters."""
    if isinstance(value, str):
        text = value if len(value) <= 80 else value[:77] + "..."
        return json.dumps(text, ensure_ascii=not text.isprintable())
    if value is None or isinstance(value, bool):
        return json.dumps(value)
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
    """Return a value that must be there. No default stands in, as it could become an answer."""
    if value is None:
        raise EngineError(f"{what} is missing, which is a fault in ocp-verify")
    return value
