"""A larger instance as a matrix: a row for each edge, and a column for each label."""

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import BLUE, NAMED, Selection, costs_beside

_COLOURS = {"newly covered": BLUE, "covered before": "#9aa3ad", "in an unused edge": "#ecd9bf"}
_CORNERS = ((-0.42, -0.42), (0.42, -0.42), (0.42, 0.42), (-0.42, 0.42))


def matrix(instance: Instance, shown: Selection) -> Figure:
    """What each step newly covers forms a staircase, with what was covered before to its left."""
    column = {label: place for place, label in enumerate(shown.labels, 1)}
    residuals = {step.edge: set(step.residual) for step in shown.steps}
    cells: dict[str, list[tuple[int, int]]] = {kind: [] for kind in _COLOURS}
    for row, edge in enumerate(shown.edges, 1):
        for label in instance.edges[edge]:
            kind = "in an unused edge"
            if edge in residuals:
                kind = "newly covered" if label in residuals[edge] else "covered before"
            cells[kind].append((column[label], row))

    rows, columns = max(len(shown.edges), 1), max(len(column), 1)
    width, height = (min(max(0.17 * count, 2), 8) for count in (columns, rows))
    figure = Figure(figsize=(width + 3, height + 2.2), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(width, 1.5))
    for kind, places in cells.items():
        if places:
            squares = [[(x + dx, y + dy) for dx, dy in _CORNERS] for x, y in places]
            drawn = PolyCollection(squares, label=kind, color=_COLOURS[kind], lw=0.4)
            drawn.set_rasterized(len(places) > 5000)
            left.add_collection(drawn)
    left.set(xlim=(0.4, columns + 0.6), ylim=(rows + 0.6, 0.4), ylabel="step")
    left.set_xlabel(f"labels, as they are covered\n{shown.note}".strip())
    _name_the_axes(left, instance, shown)
    costs_beside(right, shown.steps, min(50 * height / rows, 9))
    if any(cells.values()):
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _name_the_axes(axes: Axes, instance: Instance, shown: Selection) -> None:
    if len(shown.edges) <= NAMED:
        names = [*short_names(shown.edges).values()]
        for row in range(len(shown.steps)):
            names[row] = f"{row + 1}. {names[row]}"
        axes.set_yticks(range(1, len(names) + 1), names, size=9)
    if len(shown.labels) <= NAMED:
        names = [*short_names(shown.labels).values()]
        axes.set_xticks(range(1, len(names) + 1), names, size=9, rotation=90)
        for label, tick in zip(shown.labels, axes.get_xticklabels(), strict=True):
            tick.set_fontstyle("normal" if label in instance.required else "italic")
        if not instance.required.issuperset(shown.labels):
            axes.set_xlabel(axes.get_xlabel().replace("covered", "covered; optional in italics"))
