"""The family `weights`: what each step weighs, as a list of cases for each edge.

Take an edge that may own a, of weight 2, and b, of weight 1. Its cases are "a and b: 3", "a, but
not b: 2" and "b, but not a: 1". The other families refer to these directly, so no variable stands
for a weight. An edge with many labels has too many subsets. It adds them up one by one instead, and
has one case for each total:

    reaches(e, i, u)    the labels that e owns among its first i weigh u or more

A step that costs more than the budget by itself is forbidden. With the edges X = {a, b} and
Y = {b}, and the budget 6, X may not own b. That leaves each edge one case:

>>> from ocp_verify.engines.sat.formula import Formula
>>> from ocp_verify.engines.sat.owners import add_owners
>>> from ocp_verify.model.hypergraph import Hypergraph
>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> owners = add_owners(Formula(), graph)
>>> for cases in add_weights(owners, 6, hubs=[]).heavy:
...     print(cases)
[WeightCase(weight=1, holds=(2,), fails=(), hub=None)]
[WeightCase(weight=2, holds=(3,), fails=(), hub=None)]
>>> owners.formula.clauses[-1] == (-owners.owns[0][1],)
True
"""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from ocp_verify.engines.sat.owners import Owners
from ocp_verify.engines.size import TABLE_LABELS

MAX_COUNT = 16
"""A step is *heavy* if the budget has room for no more than this many of its weight."""


class WeightCase(NamedTuple):
    """If all of `holds` are true, the step weighs `weight` or more. It weighs exactly that if all
    of `fails` are false too.
    """

    weight: int
    holds: tuple[int, ...]
    fails: tuple[int, ...]
    hub: int | None
    """The first hub that the edge owns in this case, if any."""


class Cases(NamedTuple):
    """For each edge, the cases in which its step is light, and those in which it is heavy."""

    light: list[list[WeightCase]]
    heavy: list[list[WeightCase]]


def add_weights(owners: Owners, budget: int, hubs: Collection[int]) -> Cases:
    limit = max(budget.bit_length(), 1)  # a step of this weight is over the budget
    least_heavy = (budget // (MAX_COUNT + 1)).bit_length()
    hubs = set(hubs)
    light = []
    heavy = []
    for edge in range(len(owners.graph.edges)):
        cases = _cases_of(owners, edge, limit, hubs)
        light.append([case for case in cases if case.weight < least_heavy])
        heavy.append([case for case in cases if case.weight >= least_heavy])
    return Cases(light, heavy)


def _cases_of(owners: Owners, edge: int, limit: int, hubs: Collection[int]) -> list[WeightCase]:
    """List the cases of an edge, and forbid every step that weighs `limit` or more."""
    weights = owners.graph.weights
    used = owners.used[edge]
    certain = 0  # the weight that the edge owns whenever it is used
    choices = []
    for label, owned in owners.owns[edge].items():
        if owned == used:
            certain += weights[label]
        else:
            choices.append(label)
    if certain >= limit:
        owners.formula.add(-used)
        return []
    # With the heaviest first, a forbidden subset is found early, and its supersets are skipped.
    choices.sort(key=lambda label: -weights[label])
    if len(choices) <= TABLE_LABELS:
        cases = _by_subsets(owners, edge, certain, choices, limit, hubs)
    else:
        cases = _by_partial_sums(owners, edge, certain, choices, limit)
    return [case for case in cases if case.weight > 0]


def _by_subsets(
    owners: Owners, edge: int, certain: int, choices: list[int], limit: int, hubs: Collection[int]
) -> list[WeightCase]:
    cases = [WeightCase(certain, (), (), None)]
    for label in choices:
        owned = owners.owns[edge][label]
        label_weight = owners.graph.weights[label]
        longer = []
        for weight, holds, fails, hub in cases:
            if weight + label_weight >= limit:
                owners.formula.add(*(-x for x in holds), -owned)
                longer.append(WeightCase(weight, holds, fails, hub))
                continue
            first_hub = label if hub is None and label in hubs else hub
            longer.append(WeightCase(weight + label_weight, (*holds, owned), fails, first_hub))
            longer.append(WeightCase(weight, holds, (*fails, owned), hub))
        cases = longer
    # To own a label implies being used, so only the empty subset needs to say so.
    return [case if case.holds else case._replace(holds=(owners.used[edge],)) for case in cases]


def _by_partial_sums(
    owners: Owners, edge: int, certain: int, choices: list[int], limit: int
) -> list[WeightCase]:
    formula = owners.formula
    reaches = {certain: owners.used[edge]}  # forced if the labels owned so far can weigh this much
    for label in choices:
        owned = owners.owns[edge][label]
        label_weight = owners.graph.weights[label]
        heavier = [weight + label_weight for weight in reaches if weight + label_weight < limit]
        sums = sorted({*reaches, *heavier})
        following = dict(zip(sums, formula.block(len(sums)), strict=True))
        # Each sum implies the smaller ones.
        formula.clauses += [(less, -more) for less, more in pairwise(following.values())]
        for weight, reached in reaches.items():
            formula.add(-reached, following[weight])
            if weight + label_weight < limit:
                formula.add(-reached, -owned, following[weight + label_weight])
            else:
                formula.add(-reached, -owned)
        reaches = following
    literals = tuple(reaches.values())
    cases = []
    for place, weight in enumerate(reaches):
        cases.append(WeightCase(weight, (literals[place],), literals[place + 1 : place + 2], None))
    return cases
