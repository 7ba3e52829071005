"""Draw a picture in a worker, which keeps matplotlib apart from the caller's program."""

import os
import warnings
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InputWarning, LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures import Covering, Subject
from ocp_verify.solving.answers import Solution
from ocp_verify.workers import call_apart

FORMATS = ("svg", "png", "pdf")
MAX_LABELS = 2000
_SECONDS = 300


@dataclass(frozen=True)
class Picture:
    """The result of `draw` without a path: the `solution`, and a `png` that a notebook shows."""

    solution: Solution
    png: bytes = field(repr=False)

    def _repr_png_(self) -> bytes:
        return self.png


def format_of(path: PathLike) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def check_size(instance: Instance) -> None:
    """Refuse an instance that is too large to draw, before time is spent on solving it."""
    if instance.graph.required_intervals is None and len(instance.required) > MAX_LABELS:
        needed = len(instance.required)
        raise LimitError(f"a picture can show {MAX_LABELS:,} labels, and this needs {needed:,}")


def picture(subject: Subject, seconds: float = _SECONDS) -> bytes:
    """Return the picture as bytes. Any failure to draw it raises `LimitError`."""
    if isinstance(subject.content, Covering):
        check_size(subject.content.instance)
    if seconds <= 0:
        raise LimitError("no time was left to draw it")
    ended = call_apart(partial(_draw, subject), timeout=min(seconds, _SECONDS))
    if ended.value is None:
        raise LimitError(f"the picture could not be drawn: {ended.reason}")
    content, missing = ended.value
    if missing:
        shown = " ".join(f"U+{code:04X}" for code in missing[:5])
        if len(missing) > 5:
            shown += " ..."
        message = f"the picture's font has no glyph for {shown}, so some names show boxes"
        warnings.warn(message, InputWarning, stacklevel=2)
    return content


def _draw(subject: Subject) -> tuple[bytes, list[int]]:
    os.environ.pop("MPLBACKEND", None)  # Jupyter names one that may not be installed here
    from ocp_verify.report.pictures.render import render

    return render(subject)
