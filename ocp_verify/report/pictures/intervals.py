"""Intervals along their line, one row for each step."""

from collections.abc import Sequence
from itertools import groupby, pairwise

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import (
    BLUE,
    GREY,
    NAMED,
    costs_beside,
)


def interval_chart(instance: Instance, steps: Sequence[Step]) -> Figure:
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

    named = len(steps) <= NAMED
    height = 1.8 + 0.26 * len(steps) if named else 7
    figure = Figure(figsize=(10, height), layout="constrained")
    left, right = figure.subplots(1, 2, sharey=True, width_ratios=(4, 1))
    width = 9 if named else max(300 / len(steps), 0.6)
    left.add_collection(LineCollection(spans, colors=GREY, lw=width, label="edge"))
    cap = "butt" if named else "projecting"
    left.add_collection(
        LineCollection(
            residuals, colors=BLUE, lw=max(width, 1.5), capstyle=cap, label="newly covered"
        )
    )
    margin = 0.6 + len(steps) // 40
    left.set(xlim=(x[names[0]] - 1, x[names[-1]] + 1), ylim=(len(steps) + margin, 1 - margin))
    left.set_ylabel("step")
    left.set_xlabel("atom" if are_atoms else "label, by position")
    left.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    left.spines[["top", "right"]].set_visible(False)
    costs_beside(right, steps, width)
    if named:
        text = short_names(step.edge for step in steps)
        ticks = {row: f"{row}. {text[step.edge]}" for row, step in enumerate(steps, 1)}
        left.set_yticks([*ticks], [*ticks.values()])
    legend = figure.legend(loc="outside lower center", ncols=2, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(6)
    return figure
