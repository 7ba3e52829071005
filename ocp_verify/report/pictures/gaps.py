"""How far each heuristic is above the best covering, over many files."""

from collections.abc import Sequence
from math import log2

from matplotlib.figure import Figure

from ocp_verify.report.comparison import Comparison, gap_text, short_files
from ocp_verify.report.pictures.parts import BLUE, NAMED, ORANGE


def gap_chart(rows: Sequence[Comparison]) -> Figure:
    named = len(rows) <= NAMED
    figure = Figure(figsize=(9, 1.6 + 0.27 * min(len(rows), NAMED)), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True, sharex=True)
    longest = 1.0
    for axes, name, colour in zip(panels, ("greedy", "SBBU"), (BLUE, ORANGE), strict=True):
        for place, row in enumerate(rows, 1):
            cost = getattr(row, name.lower())
            doublings = log2(cost) - log2(row.best) if cost and row.best else 0
            longest = max(longest, doublings)
            axes.barh(place, doublings, color=colour)
            if named:
                axes.text(doublings, place, f" {gap_text(cost, row.best)}", va="center", size=9)
        axes.set(title=name, xlabel="log2 of cost / optimum")
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].set(xlim=(0, 1.35 * longest), ylim=(len(rows) + 0.6, 0.4))
    if named:
        names = zip(short_files(rows), rows, strict=True)
        ticks = [name[-40:] + " (not proved)" * (row.optimum is None) for name, row in names]
        panels[0].set_yticks(range(1, len(rows) + 1), ticks, size=9)
    else:
        panels[0].set_ylabel("file, by position")
    return figure
