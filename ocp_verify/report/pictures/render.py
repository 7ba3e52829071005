"""Choose the kind of picture for a subject, and render it."""

import io
import re
import warnings

from matplotlib import style
from matplotlib.figure import Figure

from ocp_verify.model.covering import check_covering
from ocp_verify.report.pictures import Covering, Subject
from ocp_verify.report.pictures.gaps import gap_chart
from ocp_verify.report.pictures.graph import graph
from ocp_verify.report.pictures.intervals import interval_chart
from ocp_verify.report.pictures.matrix import matrix
from ocp_verify.report.pictures.parts import INK, Selection
from ocp_verify.report.tables import wrapped

GRAPH_NODES = 12
"""A graph has room for so many edges, and as many labels."""

_NO_STAMPS: dict[str, dict[str, None]] = {
    "svg": {"Date": None, "Creator": None},
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
}


def render(subject: Subject) -> tuple[bytes, list[int]]:
    """Return the picture, and the characters that the font lacks.

    The user's settings for matplotlib are not used, and names are never read as mathematics.
    """
    content, title, format = subject
    settings = {"text.parse_math": False, "svg.hashsalt": "ocp", "font.size": 10}
    with style.context(["default", settings]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = _of_covering(content) if isinstance(content, Covering) else gap_chart(content)
        width = int(10 * figure.get_figwidth())
        figure.suptitle("\n".join(wrapped(line, width) for line in title), color=INK, wrap=False)
        picture = io.BytesIO()
        figure.savefig(
            picture, format=format, dpi=130, metadata=_NO_STAMPS[format], bbox_inches="tight"
        )
    codes = (re.match(r"Glyph (\d+)", str(warning.message)) for warning in caught)
    return picture.getvalue(), sorted({int(code[1]) for code in codes if code})


def _of_covering(covering: Covering) -> Figure:
    instance, order = covering
    # Only the steps are wanted. With a budget of 0, no cost is built.
    steps = [step for step in check_covering(instance, order, 0).steps if step.residual]
    if instance.graph.required_intervals and len(instance.labels) > GRAPH_NODES:
        return interval_chart(instance, steps)
    shown = Selection.of(instance, steps, GRAPH_NODES)
    if len(shown.labels) <= GRAPH_NODES:
        return graph(instance, shown)
    return matrix(instance, steps)
