"""Pictures of an instance and a covering: a graph of edges and labels, or an interval chart."""

import io
import re
import warnings
from collections.abc import Sequence
from itertools import groupby, pairwise

from matplotlib import colormaps, style
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.costs import readable
from ocp_verify.model.covering import Step, check_covering
from ocp_verify.model.errors import LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.report.names import short_names
from ocp_verify.report.tables import power_text, printable

ALL_NODES = 24
"""A graph with more edges than this shows only those of the covering."""
MAX_NODES = 150
GRAPH_LABELS = 12
"""Intervals over more labels than this get the interval chart."""
NAMED_STEPS = 40

_NO_STAMPS: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}
_GREY, _INK, _BLUE, _ORANGE, _RED = "#c3c8cf", "#1c2128", "#1f6fb2", "#d9730d", "#c21f2e"


def draw(
    instance: Instance, order: Sequence[str], title: str, format: str
) -> tuple[bytes, list[int]]:
    """Return the picture, and the characters that the font lacks.

    The user's settings for matplotlib are not used, and names are never read as mathematics.
    """
    steps = check_covering(instance, order, 0).steps
    settings = {"text.parse_math": False, "svg.hashsalt": "ocp", "font.size": 10}
    with style.context(["default", settings]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        chart = instance.graph.required_intervals and len(instance.labels) > GRAPH_LABELS
        figure = _interval_chart(instance, steps) if chart else _graph(instance, steps)
        figure.suptitle(printable(title), color=_INK, wrap=False)
        picture = io.BytesIO()
        figure.savefig(
            picture, format=format, dpi=130, metadata=_NO_STAMPS[format], bbox_inches="tight"
        )
    codes = (re.match(r"Glyph (\d+)", str(warning.message)) for warning in caught)
    return picture.getvalue(), sorted({int(code[1]) for code in codes if code})


def _graph(instance: Instance, steps: Sequence[Step]) -> Figure:
    """Edges stand in the order of their steps, and each label below the step that covers it."""
    taken = {step.edge: (place, step) for place, step in enumerate(steps) if step.residual}
    whole = len(instance.edge_names) <= ALL_NODES
    edges = [*taken, *(name for name in instance.edge_names if whole and name not in taken)]
    owner = {label: edge for edge, (_, step) in taken.items() for label in step.residual}
    others = (s for s in instance.labels if s not in owner and (whole or s in instance.required))
    labels = [*owner, *others]
    if (nodes := max(len(edges), len(labels), 1)) > MAX_NODES:
        raise LimitError(f"a graph can show {MAX_NODES} edges and labels, and this needs {nodes:,}")
    label_x = {label: (place + 0.5) / len(labels) for place, label in enumerate(labels)}
    edge_text, label_text = short_names(edges), short_names(labels)
    palette = colormaps["tab10"]
    colour = {edge: palette(place % 10) for edge, (place, _) in taken.items()}
    longest = max(map(len, [*edge_text.values(), *label_text.values()]), default=0)
    degrees = dict(zip(instance.labels, instance.graph.degrees, strict=True))

    figure = Figure(
        figsize=(max(7.0, nodes * max(0.85, longest * 0.095)), 4.4), layout="constrained"
    )
    axes = figure.subplots()
    axes.set(xlim=(0, 1), ylim=(-0.6, 1.55))
    axes.set_axis_off()
    for place, edge in enumerate(edges):
        x, tint = (place + 0.5) / len(edges), colour.get(edge, _GREY)
        for label in instance.edges[edge]:
            first = owner.get(label) == edge
            axes.plot(  # it slants only between the two rows, so it passes behind nothing
                [x, x, label_x[label], label_x[label]],
                [1, 0.83, 0.17, 0],
                c=tint if first else _GREY,
                lw=2.6 if first else 1,
                zorder=1 + first,
            )
        axes.scatter([x], [1], s=700, color=tint, zorder=3)
        note = "unused"
        if edge in taken:
            number, step = taken[edge]
            note = f"cost {power_text(step.weight)}"
            axes.text(x, 1, str(number + 1), ha="center", va="center", color="white", weight="bold")
        axes.text(x, 1.16, f"{edge_text[edge]}\n{note}", ha="center", va="bottom", color=_INK)
    for label, x in label_x.items():
        lost = label in instance.required and not degrees[label]
        outline = colour[owner[label]] if label in owner else _RED if lost else _GREY
        dashes = "-" if label in instance.required else ":"
        axes.scatter(
            [x], [0], s=650, marker="s", c="white", edgecolors=[outline], lw=2, ls=dashes, zorder=3
        )
        axes.text(x, 0, readable(instance.weights[label]), ha="center", va="center", color=_INK)
        axes.text(
            x, -0.17, label_text[label] + "\nin no edge" * lost, ha="center", va="top", color=_INK
        )
    key = "Circles: edges, numbered by step. Squares: labels, with their weights."
    key += " Bold lines: newly covered."
    if not instance.required.issuperset(labels):
        key += " Dotted: optional."
    if not whole:
        key += f"\n{len(instance.edge_names) - len(edges):,} unused edges are not shown."
    axes.text(0.5, -0.48, key, ha="center", va="top", size=8.5, color="#57606a")
    return figure


def _interval_chart(instance: Instance, steps: Sequence[Step]) -> Figure:
    names = instance.labels
    atoms = [int(name) for name in names if name.isascii() and name.isdigit() and len(name) < 9]
    are_atoms = len(atoms) == len(names) and all(a < b for a, b in pairwise(atoms))
    x = dict(zip(names, atoms if are_atoms else range(1, len(names) + 1), strict=True))
    spans, residuals = [], []
    for row, step in enumerate(steps, 1):
        span = instance.graph.edges[instance.edge_numbers[step.edge]]
        if span:
            spans.append([(x[names[span[0]]] - 0.5, row), (x[names[span[-1]]] + 0.5, row)])
        for _, run in groupby(enumerate(x[s] for s in step.residual), lambda p: p[1] - p[0]):
            places = [place for _, place in run]
            residuals.append([(places[0] - 0.5, row), (places[-1] + 0.5, row)])

    named = len(steps) <= NAMED_STEPS
    height = 1.8 + 0.26 * len(steps) if named else 7
    figure = Figure(figsize=(10, height), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    width = 9 if named else max(300 / len(steps), 0.6)
    left.add_collection(LineCollection(spans, colors=_GREY, lw=width, label="edge"))
    cap = "butt" if named else "projecting"
    left.add_collection(
        LineCollection(
            residuals, colors=_BLUE, lw=max(width, 1.5), capstyle=cap, label="newly covered"
        )
    )
    margin = 0.6 + len(steps) // 40
    left.set(xlim=(x[names[0]] - 1, x[names[-1]] + 1), ylim=(len(steps) + margin, 1 - margin))
    left.set_ylabel("step")
    left.set_xlabel("atom" if are_atoms else "label, by position")
    rows = range(1, len(steps) + 1)
    weights = [min(step.weight, 10**9) for step in steps]
    right.hlines(rows, 0, weights, color=_ORANGE, lw=max(width, 1))
    right.set(xlim=(0, 1.6 * max(weights, default=1)), xlabel="log2 of the step's cost")
    dearest = max(rows, key=lambda row: weights[row - 1], default=0)
    for row, step, weight in zip(rows, steps, weights, strict=True):
        if named or row == dearest:
            right.text(weight, row, f" {power_text(step.weight)}", va="center", size=9)
    if named:
        text = short_names(step.edge for step in steps)
        left.set_yticks(rows, [f"{row}. {text[step.edge]}" for row, step in enumerate(steps, 1)])
    for axes in (left, right):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
        axes.spines[["top", "right"]].set_visible(False)
    legend = figure.legend(loc="outside lower center", ncols=2, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(6)
    return figure
