"""Variants of Φ. A sweep must refute the broken ones, and accept the correct ones."""

from collections.abc import Callable
from functools import partial
from itertools import combinations
from math import comb

from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.fast_phi import (
    check_edges,
    construct,
    fast_phi,
    opening_weight,
    triplets_for,
)
from ocp_verify.reductions.three_partition.phi import is_assignment
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.reductions.variants import budget_plus, only_edges


def _w(source: ThreePartition) -> int:
    return opening_weight(source.m, source.b, 1)


def _with_w_of_b_plus(extra: int, source: ThreePartition) -> Instance:
    w = max(source.b + extra, 1)
    return construct(source, triplets_for(source, source.m), bins=source.m, t=1, w=w)


def _with_budget_plus(extra: int, source: ThreePartition) -> Instance:
    return budget_plus(fast_phi(source), extra)


def _with_a_spare_opening(source: ThreePartition) -> Instance:
    """Raise the budget to C + 2^w."""
    return budget_plus(fast_phi(source), 1 << _w(source))


def _without_opening_edges(source: ThreePartition) -> Instance:
    return only_edges(fast_phi(source), is_assignment)


def _all_triples(source: ThreePartition) -> Instance:
    """Give edges to any three items, whatever their sum."""
    check_edges(2 * source.m * comb(len(source.items), 3))
    triples = list(combinations(range(len(source.items)), 3))
    return construct(source, triples, bins=source.m, t=1, w=_w(source))


def _one_bin(source: ThreePartition) -> Instance:
    """Give each triplet its edges only once, in place of m times."""
    return construct(source, triplets_for(source, 1), bins=1, t=1, w=_w(source))


def _last_item_optional(source: ThreePartition) -> Instance:
    whole = fast_phi(source)
    required = whole.required - {f"alpha_{len(source.items)}"}
    return Instance(whole.weights, whole.edges, required, whole.budget)


MUTANTS: dict[str, Callable[[ThreePartition], Instance]] = {
    "budget-minus-1": partial(_with_budget_plus, -1),
    "budget-plus-1": partial(_with_budget_plus, 1),
    "budget-plus-opening": _with_a_spare_opening,
    "w-b-minus-3": partial(_with_w_of_b_plus, -3),
    "w-b-plus-1": partial(_with_w_of_b_plus, 1),
    "w-b-plus-2": partial(_with_w_of_b_plus, 2),
    "t-3": partial(fast_phi, t=3),
    "all-triples": _all_triples,
    "one-bin": _one_bin,
    "no-opening-edges": _without_opening_edges,
    "last-item-optional": _last_item_optional,
}
