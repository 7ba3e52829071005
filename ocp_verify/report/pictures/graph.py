"""A small instance as a graph of edges and labels."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ocp_verify.model.costs import readable
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import FAINT, GREY, INK, RED, Selection
from ocp_verify.report.tables import power_text


def graph(instance: Instance, shown: Selection) -> Figure:
    """Draw the edges in the order of their steps, and each label below the step that covers it."""
    names = [*short_names(shown.edges).values(), *short_names(shown.labels).values()]
    inches_each = max(0.85, 0.095 * max(map(len, names), default=0))
    nodes = max(len(shown.edges), len(shown.labels))
    figure = Figure(figsize=(max(7.0, nodes * inches_each), 4.4), layout="constrained")
    axes = figure.subplots()
    axes.set(xlim=(0, 1), ylim=(-0.6, 1.55))
    axes.set_axis_off()
    _draw_edges(axes, instance, shown)
    _draw_labels(axes, instance, shown)
    key = "Circles: edges, numbered by step. Squares: labels, with their weights."
    key += " Bold lines: newly covered."
    if not instance.required.issuperset(shown.labels):
        key += " Dotted: optional."
    axes.text(0.5, -0.48, f"{key}\n{shown.note}", ha="center", va="top", size=8.5, color=FAINT)
    return figure


def _spread(names: list[str]) -> dict[str, float]:
    return {name: (place + 0.5) / len(names) for place, name in enumerate(names)}


def _colour(step_number: int) -> str:
    return f"C{(step_number - 1) % 10}"


def _draw_edges(axes: Axes, instance: Instance, shown: Selection) -> None:
    names = short_names(shown.edges)
    label_x = _spread(shown.labels)
    number_of = {step.edge: number for number, step in shown.steps.items()}
    for edge, x in _spread(shown.edges).items():
        colour = GREY
        note = "unused"
        residual: tuple[str, ...] = ()
        if edge in number_of:
            number = number_of[edge]
            colour = _colour(number)
            note = f"cost {power_text(shown.steps[number].weight)}"
            residual = shown.steps[number].residual
            axes.text(
                x, 1, str(number), ha="center", va="center", color="w", weight="bold", zorder=4
            )
        for label in instance.edges[edge]:
            # A line slants only between the two rows, so it passes behind nothing.
            path = [x, x, label_x[label], label_x[label]], [1, 0.83, 0.17, 0]
            if label in residual:
                axes.plot(*path, c=colour, lw=2.6, zorder=2)
            else:
                axes.plot(*path, c=GREY, lw=1, zorder=1)
        axes.scatter([x], [1], s=700, color=colour, zorder=3)
        axes.text(x, 1.16, f"{names[edge]}\n{note}", ha="center", va="bottom", color=INK)


def _draw_labels(axes: Axes, instance: Instance, shown: Selection) -> None:
    names = short_names(shown.labels)
    degrees = dict(zip(instance.labels, instance.graph.degrees, strict=True))
    covered_by = {label: n for n, step in shown.steps.items() for label in step.residual}
    for label, x in _spread(shown.labels).items():
        is_required = label in instance.required
        name = names[label]
        outline = GREY
        if label in covered_by:
            outline = _colour(covered_by[label])
        elif is_required and degrees[label] == 0:
            outline = RED
            name += "\nin no edge"
        dashes = "-" if is_required else ":"
        axes.scatter(
            [x], [0], s=650, marker="s", c="white", edgecolors=[outline], lw=2, ls=dashes, zorder=3
        )
        axes.text(x, 0, readable(instance.weights[label]), ha="center", va="center", color=INK)
        axes.text(x, -0.17, name, ha="center", va="top", color=INK)
