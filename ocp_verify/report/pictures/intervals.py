"""Intervals along their line, one row for each step.

In a protein of thousands of atoms, a step is thinner than a line. So of a long covering only the
costliest steps are drawn, below an overview of all.
"""

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import (
    BLUE,
    GREY,
    NAMED,
    NumberedSteps,
    costliest_first,
    costs_beside,
    overview,
)
from ocp_verify.report.tables import power_text

_COSTLIEST = 16
_THICKNESS = 9


def interval_chart(instance: Instance, steps: Sequence[Step]) -> Figure:
    if len(steps) <= NAMED:
        figure = Figure(figsize=(10, 1.8 + 0.26 * len(steps)), layout="constrained")
        _draw(figure, instance, dict(enumerate(steps, 1)))
        return figure
    places = costliest_first(steps)[:_COSTLIEST]
    shown = {place: steps[place - 1] for place in sorted(places)}
    figure = Figure(figsize=(10, 8), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=(1, 2.6))
    overview(figure.add_subfigure(grid[0]).subplots(), steps, shown)
    below = figure.add_subfigure(grid[1])
    costliest = shown[places[0]]
    name = short_names([costliest.edge])[costliest.edge]
    cost = power_text(costliest.weight)
    below.suptitle(f"The most expensive step is {places[0]:,}: edge {name}, cost {cost}")
    _draw(below, instance, shown)
    return figure


def _draw(figure: Figure | SubFigure, instance: Instance, steps: NumberedSteps) -> None:
    atoms = _atoms(instance.labels)
    x = dict(zip(instance.labels, atoms or range(1, len(instance.labels) + 1), strict=True))
    spans = []
    residuals = []
    for row, step in enumerate(steps.values(), 1):
        labels = instance.edges[step.edge]
        spans.append([(x[labels[0]] - 0.5, row), (x[labels[-1]] + 0.5, row)])
        for first, last in _runs(step.residual, x):
            residuals.append([(first - 0.5, row), (last + 0.5, row)])

    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    left.add_collection(LineCollection(spans, colors=GREY, lw=_THICKNESS, label="edge"))
    left.add_collection(
        LineCollection(residuals, colors=BLUE, lw=_THICKNESS, label="newly covered")
    )
    # The view ends a little beyond what these steps cover. A long edge may run out of it.
    ends = [end for line in residuals for end, _ in line] or list(x.values())
    margin = 0.5 + (max(ends) - min(ends)) // 20
    left.set(xlim=(min(ends) - margin, max(ends) + margin), ylim=(len(steps) + 0.6, 0.4))
    left.set(xlabel="atom" if atoms else "label, by position", ylabel="step")
    left.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    left.spines[["top", "right"]].set_visible(False)
    names = short_names(step.edge for step in steps.values())
    ticks = [f"{place}. {names[step.edge]}" for place, step in steps.items()]
    left.set_yticks(range(1, len(steps) + 1), ticks)
    costs_beside(right, list(steps.values()), _THICKNESS)
    legend = figure.legend(loc="outside lower center", ncols=2, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(6)


def _atoms(names: Sequence[str]) -> list[int] | None:
    """Read the labels as the numbers of atoms, if they are rising numbers."""
    if not all(name.isascii() and name.isdigit() and len(name) < 9 for name in names):
        return None
    numbers = [int(name) for name in names]
    return numbers if all(a < b for a, b in pairwise(numbers)) else None


def _runs(labels: Sequence[str], x: Mapping[str, int]) -> list[tuple[int, int]]:
    """Give the first and last place of each run of neighbours."""
    found = []
    places = enumerate(x[label] for label in labels)
    for _, pairs in groupby(places, lambda pair: pair[1] - pair[0]):
        run = [place for _, place in pairs]
        found.append((run[0], run[-1]))
    return found
