"""What several kinds of picture share."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.report.tables import plural, power_text

GREY = "#c3c8cf"
FAINT = "#57606a"
INK = "#1c2128"
BLUE = "#1f6fb2"
ORANGE = "#d9730d"
RED = "#c21f2e"
NAMED = 48
"""More rows or columns than this go without their names."""
LONGEST_BAR = 10**9
"""Bars are cut off here, since a weight may be too large for a float."""

NumberedSteps = dict[int, Step]
"""Some steps of a covering, by their places in it, from 1."""


class Selection(NamedTuple):
    """Edges in the order of their steps, and labels in the order in which they are covered."""

    steps: NumberedSteps
    edges: list[str]
    labels: list[str]
    note: str
    """What is left out."""

    @classmethod
    def of(cls, instance: Instance, steps: Sequence[Step], room: int) -> Self:
        """Show what is unused too, if all the edges and all the labels fit in `room`."""
        edges = [step.edge for step in steps]
        labels = [label for step in steps for label in step.residual]
        if max(len(instance.edge_names), len(instance.labels)) <= room:
            edges += instance.edge_names
            labels += instance.labels
        else:
            labels += [label for label in instance.labels if label in instance.required]
        edges = list(dict.fromkeys(edges))
        hidden = len(instance.edge_names) - len(edges)
        note = f"Not shown: {plural(hidden, 'unused edge')}." if hidden else ""
        return cls(dict(enumerate(steps, 1)), edges, list(dict.fromkeys(labels)), note)


def costliest_first(steps: Sequence[Step]) -> list[int]:
    """List the places of the steps. Of equal ones, the earlier comes first."""
    return sorted(range(1, len(steps) + 1), key=lambda place: -steps[place - 1].weight)


def costs_beside(axes: Axes, steps: Sequence[Step], thickness: float) -> None:
    """Give each row, from 1, a bar for its weight, with its cost."""
    rows = range(1, len(steps) + 1)
    weights = [min(step.weight, LONGEST_BAR) for step in steps]
    axes.hlines(rows, 0, weights, color=ORANGE, lw=max(thickness, 1))
    axes.set(xlim=(0, 1.8 * max(weights, default=1)), xlabel="log2 of the step's cost")
    for row, step, weight in zip(rows, steps, weights, strict=True):
        axes.text(weight, row, f" {power_text(step.weight)}", va="center", size=9)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    axes.spines[["top", "right"]].set_visible(False)


def overview(axes: Axes, steps: Sequence[Step], shown: NumberedSteps) -> None:
    """Draw the cost of every step of a long covering, and mark those that are shown in full."""
    weights = [min(step.weight, LONGEST_BAR) for step in steps]
    axes.vlines(range(1, len(steps) + 1), 0, weights, color=GREY, lw=1.2, rasterized=True)
    marked = [weights[place - 1] for place in shown]
    axes.vlines(list(shown), 0, marked, color=ORANGE, lw=1.6)
    axes.scatter(list(shown), marked, color=ORANGE, s=14, zorder=3)
    axes.set(ylabel="log2 of cost", ylim=(0, 1.15 * max(weights)))
    axes.set_xlabel(
        f"all {len(steps):,} steps; the {len(shown)} costliest, in orange, are drawn below"
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=4))
    axes.spines[["top", "right"]].set_visible(False)
