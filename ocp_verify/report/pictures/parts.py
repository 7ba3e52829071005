"""What several kinds of picture share."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.report.tables import plural, power_text

GREY, INK, BLUE, ORANGE, RED = "#c3c8cf", "#1c2128", "#1f6fb2", "#d9730d", "#c21f2e"
NAMED = 48
"""More rows or columns than this go without their names."""


class Selection(NamedTuple):
    """Edges in the order of their steps, and labels in the order in which they are covered."""

    steps: list[Step]
    edges: list[str]
    labels: list[str]
    hidden: int
    """How many unused edges are left out."""

    @classmethod
    def of(cls, instance: Instance, steps: Sequence[Step], room: int) -> Self:
        """Show what is unused too, if all the edges and all the labels fit in `room`."""
        whole = max(len(instance.edge_names), len(instance.labels)) <= room
        active = [step for step in steps if step.residual]
        edges = dict.fromkeys([*(step.edge for step in active), *instance.edge_names * whole])
        labels = [label for step in active for label in step.residual]
        labels += [label for label in instance.labels if whole or label in instance.required]
        return cls(active, [*edges], [*dict.fromkeys(labels)], len(instance.edges) - len(edges))

    @property
    def note(self) -> str:
        return f"Not shown: {plural(self.hidden, 'unused edge')}." if self.hidden else ""


def costs_beside(axes: Axes, steps: Sequence[Step], thickness: float) -> None:
    """Give each row, from 1, a bar for its weight. Of many, only the dearest gets its cost."""
    rows = range(1, len(steps) + 1)
    weights = [min(step.weight, 10**9) for step in steps]
    axes.hlines(rows, 0, weights, color=ORANGE, lw=max(thickness, 1))
    axes.set(xlim=(0, 1.8 * max(weights, default=1)), xlabel="log2 of the step's cost")
    dearest = max(rows, key=lambda row: weights[row - 1], default=0)
    for row, step, weight in zip(rows, steps, weights, strict=True):
        if len(steps) <= NAMED or row == dearest:
            axes.text(weight, row, f" {power_text(step.weight)}", va="center", size=9)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins="auto"))
    axes.spines[["top", "right"]].set_visible(False)
