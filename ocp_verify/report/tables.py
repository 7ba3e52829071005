"""Plain-text tables. A user's names are never read as markup or as terminal controls."""

import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple, TextIO

from ocp_verify.model.costs import readable, step_cost
from ocp_verify.model.covering import Step
from ocp_verify.model.display import plural as plural
from ocp_verify.model.display import printable as printable
from ocp_verify.sweep.results import CheckRow as CheckRow

MAX_STEPS = 40
MAX_LABELS = 8
NARROWEST = 16


def _width(text: str) -> int:
    """Count a terminal's columns: an accent takes none, and a Chinese character two."""
    if text.isascii():  # which spares most commands an import of 15 ms
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _columns(stream: TextIO) -> int:
    """Return the width of a terminal. A file or a pipe has no limit, so lines are not wrapped."""
    return shutil.get_terminal_size().columns if stream.isatty() else sys.maxsize


def table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> str:
    """Lay rows out in columns. `align` has one `<` or `>` for each; text under `<` may wrap."""
    cells = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(_width(cell) for cell in column) for column in zip(*cells, strict=True)]
    texts = [column for column, side in enumerate(align) if side == "<"]
    excess = sum(widths) + 2 * len(widths) - 1 - _columns(sys.stdout)
    while excess > 0 and texts:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= NARROWEST:
            break
        widths[widest] -= 1
        excess -= 1
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        for pieces in zip_longest(*map(_fitted, row, widths), fillvalue=""):
            lines.append("  ".join(map(_padded, pieces, widths, align)).rstrip())
    return "\n".join(lines)


class ClassRow(NamedTuple):
    size: int
    name: str
    meaning: str


def classes_table(classes: Iterable[ClassRow]) -> str:
    rows = [(f"{size:,}", name, meaning) for size, name, meaning in classes]
    return table(("count", "class", "meaning"), rows, "><<")


def checks_columns(checks: Sequence[CheckRow]) -> tuple[list[str], list[list[str]]]:
    """Return a header and rows. Unless every check passed, they also count the other cases."""
    all_passed = all(row.passed == row.total for row in checks)
    rows = []
    for row in checks:
        others = [] if all_passed else [f"{row.failed:,}", f"{row.not_run:,}"]
        rows.append([row.check, f"{row.passed:,} of {row.total:,}", *others, row.method])
    others = [] if all_passed else ["failed", "not run"]
    return ["check", "passed", *others, "method"], rows


def checks_table(checks: Sequence[CheckRow]) -> str:
    header, rows = checks_columns(checks)
    return table(header, rows, "<" + ">" * (len(header) - 2) + "<")


def _fitted(text: str, width: int) -> list[str]:
    """Break between words, and a word that is too long only after a slash or an underscore.

    rich would cut a long name at any character, or drop its end.
    """
    if _width(text) <= width:
        return [text]
    lines = [""]
    for word in re.findall(r"\S+ *", text):
        pieces = [word]
        if _width(word.strip()) > width:
            pieces = re.split(r"(?<=[/_])", word)
        for piece in pieces:
            if lines[-1] and _width(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return [line.rstrip() for line in lines]


def _padded(text: str, width: int, side: str) -> str:
    padding = " " * (width - _width(text))
    return text + padding if side == "<" else padding + text


def power_text(weight: int) -> str:
    """Write the cost of a step without building a large power."""
    if weight > 40:
        return f"2^{readable(weight)}"
    return str(step_cost(weight))


def labels_text(labels: Sequence[str]) -> str:
    if len(labels) <= MAX_LABELS:
        return ", ".join(labels) or "(nothing)"
    return f"{labels[0]}, {labels[1]}, ... {labels[-1]} ({len(labels)} labels)"


def steps_table(steps: Sequence[Step], *, whole: bool = False) -> str:
    """Show a covering step by step: all of it, or of a long one the costliest steps."""
    shown = list(enumerate(steps, 1))
    cut = not whole and len(steps) > MAX_STEPS
    if cut:
        costliest_first = sorted(shown, key=lambda pair: -pair[1].weight)
        shown = sorted(costliest_first[: MAX_STEPS // 2])
    rows = []
    for place, step in shown:
        covered = labels_text(step.residual)
        rows.append((place, step.edge, covered, readable(step.weight), power_text(step.weight)))
    text = table(("step", "edge", "newly covered", "weight", "cost"), rows, "><<>>")
    if cut:
        text += (
            f"\n(the {len(shown)} costliest of {len(steps):,} steps; --all-steps lists them all)"
        )
    return text


def duration(seconds: float) -> str:
    units = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60), ("s", 1))
    unit, size = next(((u, size) for u, size in units if seconds >= size), ("ms", 0.001))
    amount = seconds / size
    return f"{amount:,.0f} {unit}" if amount >= 10 else f"{amount:.2g} {unit}"


def prose(text: str, stream: TextIO | None = None) -> str:
    """Fit a sentence to a terminal, breaking no word."""
    width = _columns(stream or sys.stdout) - 1
    shown = printable(text)
    return shown if len(shown) <= width else wrapped(shown, width)


def wrapped(text: str, width: int, indent: str = "") -> str:
    return textwrap.fill(
        printable(text),
        max(width, NARROWEST),
        initial_indent=indent,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
