"""Have a picture drawn in a worker, so that matplotlib can disturb nothing, nor be disturbed."""

import os
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ocp_verify.model.errors import InputWarning, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.workers import run_apart

FORMATS = ("svg", "png", "pdf")
_SECONDS = 300


class Subject(NamedTuple):
    instance: Instance
    order: Sequence[str]
    title: str
    format: str


def picture(subject: Subject, seconds: float = _SECONDS) -> bytes:
    """Render an instance and a covering. Whatever prevents that raises `LimitError`."""
    if seconds <= 0:
        raise LimitError("no time was left to draw it")
    ended = run_apart(_draw, subject, timeout=min(seconds, _SECONDS))
    if ended.value is None:
        raise LimitError(f"the picture could not be drawn: {ended.problem}")
    content, missing = ended.value
    if missing:
        shown = " ".join(f"U+{code:04X}" for code in missing[:5]) + " ..." * (len(missing) > 5)
        message = f"the picture's font has no glyph for {shown}, so some names show boxes"
        warnings.warn(message, InputWarning, stacklevel=2)
    return content


def _draw(subject: Subject) -> Iterator[tuple[bytes, list[int]]]:
    os.environ.pop("MPLBACKEND", None)  # Jupyter names one that may not be installed here
    from ocp_verify.report.pictures import draw

    yield draw(*subject)
