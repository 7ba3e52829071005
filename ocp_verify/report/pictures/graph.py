"""A small instance as a graph of edges and labels."""

from matplotlib import colormaps
from matplotlib.figure import Figure

from ocp_verify.model.costs import readable
from ocp_verify.model.instance import Instance
from ocp_verify.report.pictures.names import short_names
from ocp_verify.report.pictures.parts import GREY, INK, RED, Selection
from ocp_verify.report.tables import power_text


def graph(instance: Instance, shown: Selection) -> Figure:
    """Edges stand in the order of their steps, and each label below the step that covers it."""
    edges, labels = shown.edges, shown.labels
    taken = {step.edge: (place, step) for place, step in enumerate(shown.steps)}
    owner = {label: step.edge for step in shown.steps for label in step.residual}
    nodes = max(len(edges), len(labels))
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
        x, tint = (place + 0.5) / len(edges), colour.get(edge, GREY)
        for label in instance.edges[edge]:
            first = owner.get(label) == edge
            axes.plot(  # it slants only between the two rows, so it passes behind nothing
                [x, x, label_x[label], label_x[label]],
                [1, 0.83, 0.17, 0],
                c=tint if first else GREY,
                lw=2.6 if first else 1,
                zorder=1 + first,
            )
        axes.scatter([x], [1], s=700, color=tint, zorder=3)
        note = "unused"
        if edge in taken:
            number, step = taken[edge]
            note = f"cost {power_text(step.weight)}"
            axes.text(x, 1, str(number + 1), ha="center", va="center", color="white", weight="bold")
        axes.text(x, 1.16, f"{edge_text[edge]}\n{note}", ha="center", va="bottom", color=INK)
    for label, x in label_x.items():
        lost = label in instance.required and not degrees[label]
        outline = colour[owner[label]] if label in owner else RED if lost else GREY
        dashes = "-" if label in instance.required else ":"
        axes.scatter(
            [x], [0], s=650, marker="s", c="white", edgecolors=[outline], lw=2, ls=dashes, zorder=3
        )
        axes.text(x, 0, readable(instance.weights[label]), ha="center", va="center", color=INK)
        axes.text(
            x, -0.17, label_text[label] + "\nin no edge" * lost, ha="center", va="top", color=INK
        )
    key = "Circles: edges, numbered by step. Squares: labels, with their weights."
    key += " Bold lines: newly covered."
    if not instance.required.issuperset(labels):
        key += " Dotted: optional."
    axes.text(0.5, -0.48, f"{key}\n{shown.note}", ha="center", va="top", size=8.5, color="#57606a")
    return figure
