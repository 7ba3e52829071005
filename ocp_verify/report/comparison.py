"""Greedy, SBBU and the optimum side by side, for many files."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from math import log2
from typing import NamedTuple

from ocp_verify.model.costs import exact_or_none
from ocp_verify.report.tables import printable, prose, table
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


def reasons(file: str, solution: Solution, baselines: Mapping[str, Solution]) -> list[str]:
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


def gap(cost: int | None, best: int | None) -> Decimal | None:
    """Give (cost − best) / best to six digits. It can be too large or too small for a float."""
    if cost is None or best is None:
        return None
    context = Context(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN)
    return context.divide(cost - best, best) if cost != best else Decimal(0)


def gap_text(cost: int | None, best: int | None) -> str:
    """Write a small gap as a percentage, and a large one as a factor."""
    if (found := gap(cost, best)) is None:
        return "-"
    if found >= 9:
        return f"x{found + 1:,.0f}" if found < 10**5 else f"x{found + 1:.1e}"
    if found >= Decimal("0.01"):
        return f"{found:+.1%}"
    return f"{found.scaleb(2):+.2g}%" if found else "0"


def as_json(row: Comparison) -> dict[str, str | None]:
    fields = {k: v if isinstance(v, str) else exact_or_none(v) for k, v in row._asdict().items()}
    for name, cost in (("greedy_gap", row.greedy), ("sbbu_gap", row.sbbu)):
        fields[name] = None if (found := gap(cost, row.best)) is None else str(found)
    return fields


def short_files(rows: Sequence[Comparison]) -> list[str]:
    """Leave out the folder, if all the files are in the same one."""
    in_one_folder = len({os.path.dirname(row.file) for row in rows}) == 1
    return [printable(os.path.basename(row.file) if in_one_folder else row.file) for row in rows]


def as_text(rows: Sequence[Comparison]) -> str:
    cells = []
    for file, row in zip(short_files(rows), rows, strict=True):
        best = row.status if row.best is None else _brief(row.best) + "?" * (row.optimum is None)
        gaps = (gap_text(cost, row.best) for cost in (row.greedy, row.sbbu))
        cells.append((file, _brief(row.lower_bound), best, *gaps))
    key = "A heuristic's gap is how far it is above the optimum; 0 is exactly equal."
    if any(row.best != row.optimum for row in rows):
        key += " A cost with ? is only the best that was found."
    header = ("file", "lower bound", "optimum", "greedy gap", "SBBU gap")
    return f"{table(header, cells, '<>>>>')}\n\n{prose(key)}"


def _brief(cost: int | None) -> str:
    return "-" if cost is None else str(cost) if cost < 10**12 else f"about 2^{log2(cost):.1f}"


def as_csv(rows: Iterable[Comparison]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*Comparison._fields, "greedy_gap", "sbbu_gap"])
    for row in rows:
        file = printable(row.file)
        if file.lstrip().startswith(("=", "+", "-", "@")):  # or a spreadsheet would run it
            file = "'" + file
        writer.writerow(as_json(row._replace(file=file)).values())
    return text.getvalue()
