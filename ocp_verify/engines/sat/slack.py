"""The family `slack`: the optional labels fit into what the required ones leave of the budget.

    optional_count(j)    the covered optional labels are worth more than j units

A step costs at least the sum of 2^weight over its labels. So the required labels cost at least the
*floor*, and the covered optional ones at most the *slack*, which is the budget less the floor. One
totalizer counts them in units of 2^unit, so that a label of weight w counts 2^(w − unit) times.

The sum implies this. But there, the cost of an optional label is spread over all the edges that
might own it, and a solver can collect it only by a pigeonhole argument.

Take a required label of weight 1, and three optional ones of weights 2, 2 and 3. The budget 13
leaves a slack of 11, which is two units of 4. So a third unit is forbidden:

>>> from ocp_verify.engines.sat.formula import Formula
>>> from ocp_verify.engines.sat.owners import add_owners
>>> graph = Hypergraph((1, 2, 2, 3), (True, False, False, False), ((0, 1), (0, 2), (0, 3)))
>>> owners = add_owners(Formula(), graph)
>>> add_slack(owners, 13, SlackCount(unit=2, tree=[1, 2, 3]))
[11, 12, 13]
>>> owners.formula.clauses[-1]
(-13,)
"""

from collections.abc import Iterable
from typing import NamedTuple

from ocp_verify.engines.sat.formula import Tree
from ocp_verify.engines.sat.owners import Owners
from ocp_verify.model.hypergraph import Hypergraph

MAX_SLACK_CLAUSES = 500_000
"""We choose no larger totalizer, and the checker builds none."""


class SlackCount(NamedTuple):
    unit: int
    tree: Tree
    """The shape of the totalizer. Its leaves are labels, and none may be in it twice."""


def least_cost(weight: int, budget: int) -> int:
    """Return what a label of this weight costs at least, but never a number far over the budget."""
    return 1 << min(weight, max(budget.bit_length(), 1))


def slack_of(graph: Hypergraph, budget: int) -> int:
    floor = sum(least_cost(weight, budget) for weight in graph.required_weights)
    return max(budget - floor, 0)


def size_of_count(graph: Hypergraph, budget: int, unit: int, labels: Iterable[int]) -> int:
    """Estimate the clauses of the totalizer, as its inputs times its outputs."""
    cap = (slack_of(graph, budget) >> unit) + 1
    if cap > MAX_SLACK_CLAUSES:
        return cap
    inputs = sum(min(least_cost(graph.weights[s], budget) >> unit, cap) for s in labels)
    return inputs * cap


def add_slack(owners: Owners, budget: int, count: SlackCount | None) -> list[int]:
    """Add the family, and return the variables optional_count(0), optional_count(1), …"""
    if count is None:
        return []
    graph = owners.graph
    cap = (slack_of(graph, budget) >> count.unit) + 1

    def leaf(label: int) -> list[int]:
        if label not in owners.covered:
            return []
        units = least_cost(graph.weights[label], budget) >> count.unit
        return [owners.covered[label]] * min(units, cap)

    optional_count = owners.formula.count_along(count.tree, leaf, cap)
    bound_slack(owners, optional_count, budget, count.unit)
    return optional_count


def bound_slack(owners: Owners, optional_count: list[int], budget: int, unit: int) -> None:
    owners.formula.at_most(optional_count, slack_of(owners.graph, budget) >> unit)
