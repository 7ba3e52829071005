"""The full bit-vector encoding, in standard QF_BV. encodings/smt.md is its specification.

Take the labels 0 of weight 1 and 1 of weight 2, and the edges {0, 1} and {1}. The cheapest order
takes the second edge first, and costs 4 + 2.

>>> import z3
>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> for budget in (5, 6):
...     solver = z3.Solver()
...     solver.from_string(encode(graph, budget))
...     print(budget, solver.check())
5 unsat
6 sat
"""

from collections.abc import Iterator
from typing import NamedTuple

from ocp_verify.engines.smt.order import order
from ocp_verify.engines.smt.slack import slack
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.total import Total
from ocp_verify.model.hypergraph import Hypergraph


class Family(NamedTuple):
    meaning: str
    lines: Iterator[str]


def families(steps: Steps) -> dict[str, Family]:
    """Give each family of constraints, by its name in the specification."""
    total = Total(steps)
    return {
        "owners": Family("a label that is required or in a used edge has an owner", steps.owners()),
        "one owner": Family("no label has two owners", steps.one_owner()),
        "weights": Family("no step is over the budget by itself", steps.weights()),
        "slack": Family("what is paid above the floor fits into the budget", slack(steps)),
        "total": Family("the cost, from the number of steps of each weight", total.define()),
        "bound": Family("the cost is at most the budget", total.bound()),
        "order": Family("the labels that an edge owns come after its other labels", order(steps)),
    }


def encode(graph: Hypergraph, budget: int) -> str:
    """Write a formula whose models give the coverings that cost at most `budget`."""
    lines = []
    for name, family in families(Steps(graph, budget)).items():
        lines += ["", f"; {name.capitalize()}: {family.meaning}.", *family.lines]
    return "\n".join(lines)
