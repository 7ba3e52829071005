"""The full bit-vector encoding, in standard QF_BV. encodings/smt.md is its specification."""

from collections.abc import Iterator

from ocp_verify.engines.smt.heavy import heavy_labels
from ocp_verify.engines.smt.order import order
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.total import Total
from ocp_verify.model.hypergraph import Hypergraph


def families(steps: Steps, budget: int) -> dict[str, Iterator[str]]:
    """Give the lines of each family of constraints, by its name in the specification."""
    total = Total(steps)
    return {
        "owners": steps.owners(),
        "one owner": steps.one_owner(),
        "weights": steps.weights(),
        "heavy labels": heavy_labels(steps, budget),
        "total": total.define(),
        "bound": total.bound(budget),
        "order": order(steps),
    }


def encode(graph: Hypergraph, budget: int) -> str:
    """Write a formula whose models give the coverings that cost at most `budget`."""
    lines: list[str] = []
    for family in families(Steps(graph, budget), budget).values():
        lines += family
    return "\n".join(lines)
