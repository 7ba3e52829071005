"""Greedy, SBBU and the optimum side by side, for many files."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from math import log2

from ocp_verify.model.costs import exact_or_none
from ocp_verify.model.display import ShortRepr
from ocp_verify.report.tables import printable, prose, table
from ocp_verify.solving.answers import Solution

_COSTS = ("lower_bound", "greedy", "sbbu", "optimum", "best")
_GAPS = ("greedy_gap", "sbbu_gap")


@dataclass(frozen=True, repr=False)
class Comparison(ShortRepr):
    """`optimum` is set only when it is proved; `best` is the cheapest covering found."""

    file: str
    lower_bound: int | None
    greedy: int | None
    sbbu: int | None
    """None unless every edge is an interval, in the order in which the labels are listed."""
    optimum: int | None
    best: int | None
    status: str
    reasons: tuple[str, ...] = ()
    """For each figure that a limit kept from being found, why."""
    paper_greedy: int | None = None
    """The cost of `paper-greedy`. None if every label is required, as it is then `greedy`."""

    @property
    def greedy_gap(self) -> Decimal | None:
        return gap(self.greedy, self.best)

    @property
    def sbbu_gap(self) -> Decimal | None:
        return gap(self.sbbu, self.best)


def of(file: str, solution: Solution, baselines: Mapping[str, Solution]) -> Comparison:
    greedy = baselines.get("greedy", Solution("unknown"))
    sbbu = baselines.get("sbbu", Solution("unknown"))
    costs = [one.cost for one in (solution, *baselines.values()) if one.cost is not None]
    reasons = []
    for name, one in {"optimum": solution, **baselines}.items():
        if one.stopped:
            reasons.append(f"{file}: {name}: {one.reason}")
    return Comparison(
        file=file,
        lower_bound=greedy.lower_bound,
        greedy=greedy.cost,
        sbbu=sbbu.cost,
        optimum=solution.cost if solution.status == "optimal" else None,
        best=min(costs, default=None),
        status=solution.status,
        reasons=tuple(reasons),
        paper_greedy=baselines.get("paper-greedy", Solution("unknown")).cost,
    )


def gap(cost: int | None, best: int | None) -> Decimal | None:
    """Give (cost − best) / best to six digits. It can be too large or too small for a float."""
    if cost is None or best is None:
        return None
    if cost == best:
        return Decimal(0)
    if best == 0:  # nothing is required, yet a heuristic pays for an optional label
        return Decimal("Infinity")
    return Context(prec=6, Emax=MAX_EMAX, Emin=MIN_EMIN).divide(cost - best, best)


def gap_text(cost: int | None, best: int | None) -> str:
    """Write a small gap as a percentage, and a large one as a factor."""
    found = gap(cost, best)
    if found is None:
        return "-"
    if found.is_infinite():
        return "infinite"
    if found >= 10**5:
        return f"x{found + 1:.1e}"
    if found >= 9:
        return f"x{found + 1:,.0f}"
    if found >= Decimal("0.01"):
        return f"{found:+.1%}"
    if found > 0:
        return f"{found.scaleb(2):+.2g}%"
    return "0"


def as_json(row: Comparison) -> dict[str, str | None]:
    fields: dict[str, str | None] = {"file": row.file}
    for name in _COSTS:
        fields[name] = exact_or_none(getattr(row, name))
    fields["status"] = row.status
    for name in _GAPS:
        found = getattr(row, name)
        fields[name] = None if found is None else str(found)
    return fields


def short_files(rows: Sequence[Comparison]) -> list[str]:
    """Leave out the folder, if all the files are in the same one."""
    files = [row.file for row in rows]
    if len({os.path.dirname(file) for file in files}) == 1:
        files = [os.path.basename(file) for file in files]
    return [printable(file) for file in files]


def as_text(rows: Sequence[Comparison]) -> str:
    cells = []
    for file, row in zip(short_files(rows), rows, strict=True):
        gaps = [gap_text(row.greedy, row.best), gap_text(row.sbbu, row.best)]
        cells.append([file, _brief(row.lower_bound), _best_text(row), *gaps])
    key = "A heuristic's gap is how far it is above the optimum. A gap of 0 is exact."
    if any(row.best != row.optimum for row in rows):
        key += " A cost with ? is only the best that was found."
    if any(row.sbbu is None and row.greedy is not None for row in rows):
        key += " SBBU needs every edge to be an interval, in the order of the labels in the file."
    header = ["file", "lower bound", "optimum", "greedy gap", "SBBU gap"]
    if any(row.paper_greedy is not None for row in rows):
        key += (
            " Our greedy skips edges without a required label. The paper's takes those too, and is "
            "--engine paper-greedy."
        )
        header.append("paper-greedy gap")
        for line, row in zip(cells, rows, strict=True):
            cost = row.greedy if row.paper_greedy is None else row.paper_greedy
            line.append(gap_text(cost, row.best))
    align = "<" + ">" * (len(header) - 1)
    return f"{table(header, cells, align)}\n\n{prose(key)}"


def _best_text(row: Comparison) -> str:
    if row.best is None:
        return row.status
    if row.optimum is None:
        return f"{_brief(row.best)}?"
    return _brief(row.best)


def _brief(cost: int | None) -> str:
    if cost is None:
        return "-"
    if cost < 10**12:
        return str(cost)
    return f"about 2^{log2(cost):.1f}"


def as_csv(rows: Iterable[Comparison]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, ["file", *_COSTS, "status", *_GAPS], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        file = printable(row.file)
        if file.lstrip().startswith(("=", "+", "-", "@")):  # or a spreadsheet would run it
            file = "'" + file
        writer.writerow(as_json(row) | {"file": file})
    return text.getvalue()
