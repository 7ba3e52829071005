"""Plain-text tables. A user's names are never read as markup or as terminal controls."""

import os
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import Step
from ocp_verify.model.display import plural as plural
from ocp_verify.model.display import printable as printable

MAX_STEPS = 40
MAX_LABELS = 8


def _width(text: str) -> int:
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )


def table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> str:
    """Lay rows out in columns. `align` has one `<` or `>` for each."""
    cells = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(_width(cell) for cell in column) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        pads = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        padded = (
            c + p if side == "<" else p + c for c, p, side in zip(row, pads, align, strict=True)
        )
        lines.append("  ".join(padded).rstrip())
    return "\n".join(lines)


def power_text(weight: int) -> str:
    """Write the cost of a step without building a large power."""
    return f"2^{readable(weight)}" if weight > 40 else str(1 << weight if weight else 0)


def labels_text(labels: Sequence[str]) -> str:
    if len(labels) <= MAX_LABELS:
        return ", ".join(labels) or "(nothing)"
    return f"{labels[0]}, {labels[1]}, ... {labels[-1]} ({len(labels)} labels)"


def steps_table(steps: Sequence[Step], *, whole: bool = False) -> str:
    """Show a covering step by step: all of it, or of a long one the dearest steps."""
    shown = list(enumerate(steps, 1))
    cut = not whole and len(steps) > MAX_STEPS
    if cut:
        shown = sorted(sorted(shown, key=lambda pair: -pair[1].weight)[: MAX_STEPS // 2])
    rows = [
        (
            place,
            step.edge,
            labels_text(step.residual),
            readable(step.weight),
            power_text(step.weight),
        )
        for place, step in shown
    ]
    text = table(("step", "edge", "newly covered", "weight", "cost"), rows, "><<>>")
    if cut:
        text += f"\n(the {len(shown)} dearest of {len(steps):,} steps; --all-steps lists them all)"
    return text


def duration(seconds: float) -> str:
    units = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60), ("s", 1))
    unit, size = next(((u, size) for u, size in units if seconds >= size), ("ms", 0.001))
    amount = seconds / size
    return f"{amount:,.0f} {unit}" if amount >= 10 else f"{amount:.2g} {unit}"


def prose(text: str) -> str:
    """Fit a sentence to a terminal, breaking no word. A file or a pipe gets it on one line."""
    if not sys.stdout.isatty() and "COLUMNS" not in os.environ:
        return printable(text)
    return "\n".join(wrapped(printable(text), shutil.get_terminal_size().columns - 1))


def wrapped(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, max(width, 10), break_long_words=False, break_on_hyphens=False)
