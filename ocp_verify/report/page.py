"""The self-contained report.html of a sweep folder."""

import base64
import warnings
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from ocp_verify.formats.files import write_file
from ocp_verify.model.covering import Step, check_covering
from ocp_verify.model.errors import LimitError
from ocp_verify.reductions.protocol import Cell
from ocp_verify.report import sweep_classes, sweep_remarks, sweep_text, tables
from ocp_verify.report.drawing import picture
from ocp_verify.report.pictures import Covering, Subject
from ocp_verify.sweep.commands import checking_commands, dependable_replay
from ocp_verify.sweep.findings import Counterexample
from ocp_verify.sweep.outcomes import BUILDING
from ocp_verify.sweep.results import TIME_BOUNDS, Counts, SweepResult
from ocp_verify.sweep.storage.evidence import places_of_given_files
from ocp_verify.sweep.storage.names import REPORT

MAP_ROWS = 40
MAP_COLUMNS = 400
"""The map shows no more than this; the tables cover the whole range."""


def write_report(result: SweepResult, manifest: dict[str, Any], folder: Path, left: float) -> None:
    """Write report.html. `left` is the run's remaining time, which limits the picture."""
    write_file(folder / REPORT, _render(result, manifest, folder, left).encode(errors="replace"))


def _typeset(text: str) -> Markup:
    """Set what stands between backticks as code. All of it stays text."""
    pieces = tables.printable(text).replace(" <= ", " ≤ ").split("`")
    if len(pieces) % 2 == 0:  # a backtick has no partner
        return escape("`".join(pieces))
    for place in range(1, len(pieces), 2):
        pieces[place] = Markup("<code>{}</code>").format(pieces[place])
    return Markup().join(pieces)


def _without_controls(value: object) -> object:
    """Escape control characters in a value. Markup is skipped, as its text is escaped already."""
    if isinstance(value, str) and not isinstance(value, Markup):
        return tables.printable(value)
    return value


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        finalize=_without_controls,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        n="{:,}".format, duration=tables.duration, power=tables.power_text, typeset=_typeset
    )
    return environment.from_string((files("ocp_verify.report") / "page.html").read_text("utf-8"))


def _render(result: SweepResult, manifest: dict[str, Any], folder: Path, left: float) -> str:
    smallest = next(iter(result.explained), None)
    bounds = [tables.duration(bound) for bound in TIME_BOUNDS]
    places = places_of_given_files(result.plan, manifest["key"])
    return _template().render(
        result=result,
        manifest=manifest,
        listings={name: _lines(folder / name) for name in manifest["files"]},
        replay=smallest and dependable_replay(result, smallest, places),
        no_replay=smallest and sweep_text.why_no_replay(smallest),
        listed_order=smallest and sweep_text.listed_order(smallest),
        why_chosen=smallest and sweep_text.heading(result, smallest),
        largest_images=sweep_text.largest_images(result),
        compared=result.instances - result.undecided,
        state=_state(result),
        verdict=sweep_text.verdict(result),
        scope=sweep_text.scope(result),
        warnings=sweep_remarks.warnings(result),
        classes=sweep_classes.classes(result),
        checks=tables.checks_columns(result.rows),
        has_results=sweep_text.has_results(result),
        times=_times(result),
        checking=checking_commands(result.plan, manifest, folder, places),
        remarks=sweep_remarks.remarks(result),
        problem=result.plan.problem,
        by_size=sweep_text.by_size(result),
        map=_map(result),
        buckets=[
            f"under {bounds[0]}",
            *(f"{low} to {high}" for low, high in pairwise(bounds)),
            f"{bounds[-1]} or more",
        ],
        smallest=smallest and _counterexample(smallest, left),
    )


def _times(result: SweepResult) -> list[tuple[str, float]]:
    """List the core time of each part of the work."""
    building = result.check_seconds.get(BUILDING, 0.0)
    checks = [(row.check, row.seconds) for row in result.rows]
    return [("solving the sources and building their images", building), *checks]


def _state(result: SweepResult) -> str:
    if result.failed:
        return "failed"
    return "ok" if result.ok else "open"


def _lines(copy: Path) -> list[str]:
    """Return the lines of a copied Python file. A data file is only named in the page."""
    if copy.suffix != ".py" or not copy.is_file():
        return []
    return copy.read_bytes().decode(errors="replace").expandtabs(4).splitlines()


def _map(result: SweepResult) -> dict[str, Any] | None:
    """Return the cells of the map, if the problem has two sizes."""
    axes = result.plan.problem.axes
    if len(axes) != 2 or not result.cells or result.only:
        return None
    last_row = max(cell[0] for cell in result.cells)
    last_column = max(cell[1] for cell in result.cells)
    rows = range(axes[0].least, min(last_row, MAP_ROWS) + 1)
    columns = range(axes[1].least, min(last_column, MAP_COLUMNS) + 1)
    return {"columns": columns, "rows": {m: [_cell(result, (m, b)) for b in columns] for m in rows}}


def _cell(result: SweepResult, cell: Cell) -> dict[str, object]:
    counts = result.cells.get(cell, Counts())
    sizes = zip(result.plan.problem.axes, cell, strict=True)
    title = (
        f"{', '.join(f'{axis.symbol} = {value}' for axis, value in sizes)}: "
        f"{counts.yes} yes, {counts.no_uncoverable} uncoverable, {counts.no_hard} hard no, "
        f"{counts.undecided} undecided, {tables.plural(counts.failed, 'counterexample')}"
    )
    # A cell takes the colour of the gravest thing in it, and shows how many there are of that.
    gravest_first = {"failed": counts.failed, "open": counts.undecided, "hard": counts.no_hard}
    for kind, number in gravest_first.items():
        if number:
            text = f"{number // 1000}k" if number >= 10_000 else str(number)
            return {"kind": kind, "text": text, "title": title}
    return {"kind": "plain" if counts.instances else "none", "text": "", "title": title}


def _counterexample(found: Counterexample, left: float) -> dict[str, object]:
    steps: Sequence[Step] = ()
    drawn = no_picture = total = None
    if found.instance:
        title = [str(found.source)]
        if found.order is not None:
            checked = check_covering(found.instance, found.order, found.instance.budget)
            steps = checked.steps
            total = sweep_text.total(checked)
            title.append(total)
        try:
            with warnings.catch_warnings(action="ignore"):  # the table has the names
                order = tuple(step.edge for step in steps)
                svg = picture(Subject(Covering(found.instance, order), title, "svg"), left)
            drawn = base64.b64encode(svg).decode()
        except LimitError as error:  # the verdict and the table of steps remain
            no_picture = str(error)
    return {
        "found": found,
        "heading": sweep_text.BROKEN[found.broken],
        "picture": drawn,
        "no_picture": no_picture,
        "steps": steps,
        "total": total,
    }
