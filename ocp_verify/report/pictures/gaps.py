"""How far each heuristic is above the best covering, over many files.

Gaps run from far below a millionth to a factor of millions, so the axis is logarithmic. One that
is off either end gets the shortest or the longest bar, and its label says so.
"""

from collections.abc import Sequence
from decimal import Decimal

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ocp_verify.report.comparison import Comparison, gap, gap_text, short_files
from ocp_verify.report.pictures.parts import BLUE, FAINT, INK, NAMED, ORANGE

_TICKS = {-4: "+0.01%", -2: "+1%", 0: "+100%", 2: "x100", 4: "x10,000"}
"""By the logarithm of the gap, to base 10."""
_START = -5
_SHORTEST = -4.6
_LONGEST = 6
_TINY = Decimal("0.0001")


def gap_chart(rows: Sequence[Comparison]) -> Figure:
    figure = Figure(figsize=(10, 1.6 + 0.27 * min(len(rows), NAMED)), layout="constrained")
    greedy, sbbu = figure.subplots(1, 2, sharey=True, sharex=True)
    _panel(greedy, rows, [row.greedy for row in rows], BLUE)
    _panel(sbbu, rows, [row.sbbu for row in rows], ORANGE)
    greedy.set_title("greedy")
    sbbu.set_title("SBBU")
    greedy.set(xlim=(_START, _LONGEST + 2.5), ylim=(len(rows) + 0.6, 0.4))
    if len(rows) > NAMED:
        greedy.set_ylabel("file, by position")
        return figure
    names = []
    for name, row in zip(short_files(rows), rows, strict=True):
        names.append(name[-40:] if row.optimum is not None else f"{name[-40:]} (not proved)")
    greedy.set_yticks(range(1, len(rows) + 1), names, size=9)
    return figure


def _panel(axes: Axes, rows: Sequence[Comparison], costs: list[int | None], colour: str) -> None:
    for place, (row, cost) in enumerate(zip(rows, costs, strict=True), 1):
        found = gap(cost, row.best)
        end: float = _START
        if found:
            end = min(max(float(found.log10()), _SHORTEST), _LONGEST)
            axes.barh(place, end - _START, left=_START, color=colour)
        if len(rows) <= NAMED:
            ink = INK if found else FAINT
            axes.text(end, place, f" {_label(row, cost)}", va="center", size=9, color=ink)
    axes.set_xticks(list(_TICKS), list(_TICKS.values()), size=9)
    axes.set_xlabel("above the optimum")
    axes.spines[["top", "right"]].set_visible(False)


def _label(row: Comparison, cost: int | None) -> str:
    found = gap(cost, row.best)
    if found is None:
        return "not intervals" if row.greedy is not None and not row.reasons else "no covering"
    if found == 0:
        return "optimal" if row.optimum is not None else "the best found"
    if found < _TINY:
        return "under +0.01%"
    return gap_text(cost, row.best)
