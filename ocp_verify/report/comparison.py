"""Greedy, SBBU and the optimum side by side, for many files."""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ocp_verify.model.costs import exact_or_none, readable
from ocp_verify.report.tables import printable, table
from ocp_verify.solving.answers import Solution


class Comparison(NamedTuple):
    """`optimum` is set only when it is proved; `best` is the cheapest covering found."""

    file: str
    lower_bound: int | None
    greedy: int | None
    sbbu: int | None
    optimum: int | None
    best: int | None
    status: str


def gaps(file: str, solution: Solution, baselines: Mapping[str, Solution]) -> list[str]:
    """Say why each missing figure of a row is missing."""
    found = {"optimum": solution, **baselines}
    return [f"{file}: {name}: {one.reason}" for name, one in found.items() if one.stopped]


def compare(file: str, solution: Solution, baselines: Mapping[str, Solution]) -> Comparison:
    greedy, sbbu = (baselines.get(name, Solution("unknown")) for name in ("greedy", "sbbu"))
    optimum = solution.cost if solution.status == "optimal" else None
    best = min((s.cost for s in (solution, greedy, sbbu) if s.cost is not None), default=None)
    return Comparison(
        file, greedy.lower_bound, greedy.cost, sbbu.cost, optimum, best, solution.status
    )


def as_json(row: Comparison) -> dict[str, str | None]:
    return {key: v if isinstance(v, str) else exact_or_none(v) for key, v in row._asdict().items()}


def as_text(rows: Iterable[Comparison]) -> str:
    cells = [
        (
            row.file,
            *("-" if cost is None else readable(cost) for cost in row[1:5]),
            row.status
            if row.best in (None, row.optimum)
            else f"best found: {readable(row.best or 0)}",
        )
        for row in rows
    ]
    return table(("file", "lower bound", "greedy", "SBBU", "optimum", "status"), cells, "<>>>><")


def as_csv(rows: Iterable[Comparison]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Comparison._fields)
    for row in rows:
        file = printable(row.file)
        if file.lstrip().startswith(("=", "+", "-", "@")):  # or a spreadsheet would run it
            file = "'" + file
        writer.writerow(as_json(row._replace(file=file)).values())
    return text.getvalue()
