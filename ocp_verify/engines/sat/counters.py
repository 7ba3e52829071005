"""The family `counters`: at most budget >> k steps weigh k or more.

    more_than(k, j)    more than j steps weigh k or more

There is one totalizer for each weight k that a heavy step can have. The sum implies these bounds,
but a solver finds them far sooner here, and the sum then pays for heavy steps from these outputs.

With the edges X = {a, b} and Y = {b}, the budget 6 has room for one step of weight 2. Only Y can
weigh that, so its variable, 3, is the whole counter. Both edges can weigh 1 or more:

>>> from ocp_verify.engines.sat.owners import add_owners
>>> from ocp_verify.engines.sat.weights import add_weights
>>> from ocp_verify.model.hypergraph import Hypergraph
>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> owners = add_owners(Formula(), graph)
>>> add_counters(owners.formula, add_weights(owners, 6, hubs=[]), 6, tree=[0, 1])
{1: [5, 6], 2: [3]}

A step is *heavy* if the budget has room for at most 16 steps of its weight, and otherwise *light*.
"""

from collections.abc import Sequence
from functools import partial

from ocp_verify.engines.sat.formula import Formula, Tree
from ocp_verify.engines.sat.weights import Cases, WeightCase

Counters = dict[int, list[int]]
"""For each heavy weight k in ascending order, the variables more_than(k, 0), more_than(k, 1), …"""


def add_counters(formula: Formula, cases: Cases, budget: int, tree: Tree) -> Counters:
    counters = {}
    for k in sorted({case.weight for heavy in cases.heavy for case in heavy}):
        leaf = partial(_weighs_at_least, formula, cases.heavy, k)
        counters[k] = formula.count_along(tree, leaf, cap=(budget >> k) + 1)
    bound_counters(formula, counters, budget)
    return counters


def bound_counters(formula: Formula, counters: Counters, budget: int) -> None:
    for k, more_than in counters.items():
        formula.at_most(more_than, budget >> k)


def _weighs_at_least(
    formula: Formula, heavy: Sequence[Sequence[WeightCase]], k: int, edge: int
) -> list[int]:
    """Return a literal that is forced if this step weighs k or more, or none if it cannot."""
    conditions = [case.holds for case in heavy[edge] if case.weight >= k]
    if not conditions:
        return []
    if len(conditions) == 1 and len(conditions[0]) == 1:
        return list(conditions[0])
    is_heavy = formula.new()
    for holds in conditions:
        formula.add(*(-x for x in holds), is_heavy)
    return [is_heavy]
