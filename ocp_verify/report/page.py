"""The self-contained report.html of a sweep folder."""

import base64
import warnings
from collections.abc import Sequence
from importlib.resources import files
from itertools import pairwise
from pathlib import Path

import jinja2

from ocp_verify.formats.files import write_file
from ocp_verify.model.covering import Step, check_covering
from ocp_verify.model.errors import LimitError
from ocp_verify.report import sweep_text, tables
from ocp_verify.report.drawing import Subject, picture
from ocp_verify.sweep.folder import REPORT
from ocp_verify.sweep.results import TIME_BOUNDS, Counterexample, Counts, SweepResult

MAP_M, MAP_B = 40, 400
"""The map shows no more than this; the tables cover the whole range."""


def write_report(result: SweepResult, folder: Path) -> None:
    write_file(folder / REPORT, render(result).encode(errors="replace"))


def render(result: SweepResult) -> str:
    environment = jinja2.Environment(
        finalize=lambda value: tables.printable(value) if isinstance(value, str) else value,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(n="{:,}".format, duration=tables.duration, power=tables.power_text)
    template = environment.from_string(
        (files("ocp_verify.report") / "page.html").read_text("utf-8")
    )
    last_m, last_b = (max((cell[axis] for cell in result.cells), default=0) for axis in (0, 1))
    rows, columns = result.plan.problem.axes
    bs = range(columns.least, min(last_b, MAP_B) + 1)
    smallest = next(iter(result.counterexamples), None)
    bounds = [tables.duration(bound) for bound in TIME_BOUNDS]
    return template.render(
        result=result,
        state="failed" if result.failed else "ok" if result.ok else "open",
        verdict=sweep_text.verdict(result),
        scope=sweep_text.scope(result),
        remarks=sweep_text.remarks(result),
        problem=result.plan.problem,
        bs=bs,
        grid={
            m: [_cell(result, m, b) for b in bs] for m in range(rows.least, min(last_m, MAP_M) + 1)
        },
        buckets=[
            f"under {bounds[0]}",
            *(f"{low} to {high}" for low, high in pairwise(bounds)),
            f"{bounds[-1]} or more",
        ],
        smallest=smallest and _counterexample(smallest, result),
    )


def _cell(result: SweepResult, m: int, b: int) -> dict[str, object]:
    counts = result.cells.get((m, b), Counts())
    problem = result.plan.problem
    rows, columns = problem.axes
    size = problem.count_at(m, b) if result.not_reached else counts.instances
    unfinished = size - counts.instances + counts.undecided
    kinds = (
        ("failed", counts.failed),
        ("open", unfinished),
        ("hard", counts.no_hard),
        ("plain", size),
    )
    kind, number = next(((kind, number) for kind, number in kinds if number), ("none", 0))
    title = (
        f"{rows.symbol} = {m}, {columns.symbol} = {b}: "
        f"{counts.yes} yes, {counts.no_uncoverable} uncoverable, "
        f"{counts.no_hard} hard no, {unfinished} undecided, {counts.failed} counterexamples"
    )
    text = f"{number // 1000}k" if number >= 10_000 else str(number)
    return {"kind": kind, "text": "" if kind in ("plain", "none") else text, "title": title}


def _counterexample(found: Counterexample, result: SweepResult) -> dict[str, object]:
    steps: Sequence[Step] = ()
    drawn = no_picture = total = None
    if found.instance:
        if found.order is not None:
            checked = check_covering(found.instance, found.order, found.instance.budget)
            steps, total = checked.steps, sweep_text.total(checked)
        title = str(found.source)
        try:
            with warnings.catch_warnings(action="ignore"):  # the table has the names
                svg = picture(Subject(found.instance, found.order or (), title, "svg"))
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
        "replay": found.file and sweep_text.replay(found, result.plan, Path(found.file).name),
    }
