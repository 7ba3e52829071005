"""A larger instance as a matrix: a row for each edge, and a column for each label.

A matrix of hundreds of rows could not be read, so of a long covering only the costliest steps are
drawn, below an overview of all.
"""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import (
    BLUE,
    FAINT,
    LONGEST_BAR,
    NAMED,
    Selection,
    costliest_first,
    costs_beside,
    overview,
)

_COLOURS = {"newly covered": BLUE, "covered before": "#9aa3ad", "in an unused edge": "#ecd9bf"}
_CORNERS = ((-0.42, -0.42), (0.42, -0.42), (0.42, 0.42), (-0.42, 0.42))
_COSTLIEST = 20


def matrix(instance: Instance, steps: Sequence[Step]) -> Figure:
    is_long = len(steps) > NAMED
    shown = _costliest(instance, steps) if is_long else Selection.of(instance, steps, NAMED)
    width = _inches(len(shown.labels))
    height = _inches(len(shown.edges))
    if not is_long:
        figure = Figure(figsize=(width + 3, height + 3), layout="constrained")
        _draw(figure, instance, shown, width, height)
        return figure
    figure = Figure(figsize=(max(width + 3, 8), height + 5), layout="constrained")
    grid = figure.add_gridspec(2, 1, height_ratios=(1.9, height + 2.6))
    overview(figure.add_subfigure(grid[0]).subplots(), steps, shown.steps)
    _draw(figure.add_subfigure(grid[1]), instance, shown, width, height)
    return figure


def _inches(cells: int) -> float:
    return min(max(0.17 * cells, 2), 8)


def _costliest(instance: Instance, steps: Sequence[Step]) -> Selection:
    """Take the costliest steps, for as long as their labels can all be named."""
    places: list[int] = []
    held: set[str] = set()
    for place in costliest_first(steps)[:_COSTLIEST]:
        more = held.union(instance.edges[steps[place - 1].edge])
        if places and len(more) > NAMED:
            break
        places.append(place)
        held = more
    chosen = {place: steps[place - 1] for place in sorted(places)}
    labels = [label for step in steps for label in step.residual if label in held]
    return Selection(chosen, [step.edge for step in chosen.values()], labels, "")


def _draw(
    figure: Figure | SubFigure, instance: Instance, shown: Selection, width: float, height: float
) -> None:
    """Draw the matrix. The newly covered labels form a staircase, with earlier ones to its left."""
    grid = figure.add_gridspec(2, 2, width_ratios=(width, 1.5), height_ratios=(0.6, height))
    cells = figure.add_subplot(grid[1, 0])
    weights = figure.add_subplot(grid[0, 0], sharex=cells)
    costs = figure.add_subplot(grid[1, 1], sharey=cells)
    costs.tick_params(labelleft=False)

    rows = max(len(shown.edges), 1)
    columns = max(len(shown.labels), 1)
    has_cells = _fill(cells, instance, shown)
    cells.set(xlim=(0.4, columns + 0.6), ylim=(rows + 0.6, 0.4), ylabel="step")
    _name_the_axes(cells, instance, shown)
    _weights_above(weights, instance, shown)
    costs_beside(costs, list(shown.steps.values()), min(50 * height / rows, 9))
    if has_cells:
        figure.legend(loc="outside lower center", ncols=3, frameon=False)


def _fill(axes: Axes, instance: Instance, shown: Selection) -> bool:
    """Draw a square for each label of each edge, and say whether there was any."""
    column = {label: place for place, label in enumerate(shown.labels, 1)}
    residuals = {step.edge: set(step.residual) for step in shown.steps.values()}
    cells: dict[str, list[tuple[int, int]]] = {kind: [] for kind in _COLOURS}
    for row, edge in enumerate(shown.edges, 1):
        for label in instance.edges[edge]:
            if edge not in residuals:
                kind = "in an unused edge"
            elif label in residuals[edge]:
                kind = "newly covered"
            else:
                kind = "covered before"
            cells[kind].append((column[label], row))
    for kind, places in cells.items():
        if places:
            squares = [[(x + dx, y + dy) for dx, dy in _CORNERS] for x, y in places]
            drawn = PolyCollection(squares, label=kind, color=_COLOURS[kind], lw=0.4)
            drawn.set_rasterized(len(places) > 5000)
            axes.add_collection(drawn)
    return any(cells.values())


def _weights_above(axes: Axes, instance: Instance, shown: Selection) -> None:
    weights = [min(instance.weights[label], LONGEST_BAR) for label in shown.labels]
    columns = range(1, len(weights) + 1)
    axes.bar(columns, weights, color="#9aa3ad", width=0.84)
    axes.set(ylabel="weight", ylim=(0, 1.5 * max(weights, default=1)))
    axes.tick_params(labelbottom=False, bottom=False)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=2))
    axes.spines[["top", "right"]].set_visible(False)
    if len(weights) <= NAMED and max(weights, default=0) < 100:  # the numbers fit above the bars
        for column, weight in zip(columns, weights, strict=True):
            axes.text(column, weight, str(weight), ha="center", va="bottom", size=7.5, color=FAINT)


def _name_the_axes(axes: Axes, instance: Instance, shown: Selection) -> None:
    names = list(short_names(shown.edges).values())
    for row, place in enumerate(shown.steps):
        names[row] = f"{place}. {names[row]}"
    axes.set_yticks(range(1, len(names) + 1), names, size=9)

    caption = "labels, as they are covered"
    if len(shown.labels) <= NAMED:
        names = list(short_names(shown.labels).values())
        axes.set_xticks(range(1, len(names) + 1), names, size=9, rotation=90)
        for label, tick in zip(shown.labels, axes.get_xticklabels(), strict=True):
            tick.set_fontstyle("normal" if label in instance.required else "italic")
        if not instance.required.issuperset(shown.labels):
            caption += "; optional in italics"
    axes.set_xlabel(f"{caption}\n{shown.note}".strip())
