"""Prove a bound by branch and cut, with the rule `duals`."""

from typing import TYPE_CHECKING

from ocp_verify.engines.lp.engine import is_weak, paced, start_search
from ocp_verify.engines.protocol import Bounds, Work
from ocp_verify.model.costs import step_cost

if TYPE_CHECKING:
    from ocp_verify.engines.lp.relaxation import Row
    from ocp_verify.engines.lp.search import Node


def by_duals(shared: Bounds, least: int) -> Work[dict[str, object] | None]:
    """Give a proof that every covering costs `least` or more, or None if one costs less.

    Raising the `shared` lower bound claims most of the work for this search.
    """
    graph = shared.graph
    floor = sum(map(step_cost, graph.required_weights))
    bounds = Bounds(graph, ceiling=least - 1, enough=least - 1)
    search = start_search(bounds, floor, for_a_proof=True)
    for work in paced(search):
        if not is_weak(search):
            shared.prove(bounds.lower, "search")
        yield work
    if bounds.upper < least:
        return None
    wide = {"wide": sorted(search.steps.wide)} if search.steps.wide else {}
    return {**_written(search.root), **wide}


def _written(root: "Node") -> dict[str, object]:
    """List the nodes in depth-first order. The leaves refer to the rows by their positions."""
    from ocp_verify.engines.lp.relaxation import SCALE

    places: dict[Row, int] = {}
    nodes: list[dict[str, object]] = []
    pending = [root]
    while pending:
        node = pending.pop()
        if node.children:
            label, edge, _ = node.children[0].decisions[-1]
            nodes.append({"label": label, "edge": edge})
            pending += reversed(node.children)
        else:
            prices = [[places.setdefault(row, len(places)), price] for row, price in node.prices]
            nodes.append({"prices": prices})
    return {"rule": "duals", "scale": SCALE, "rows": [*map(_written_row, places)], "nodes": nodes}


def _written_row(row: "Row") -> dict[str, object]:
    written: dict[str, object] = {"kind": row.kind, "label": row.label}
    if isinstance(row.about, int):
        written["edge"] = row.about
    elif row.about:
        written["labels"] = list(row.about)
    if row.through:
        written["through"] = [list(pair) for pair in row.through]
    return written
