"""Variants of Φ. The broken ones show that a sweep can fail; the correct ones, that it is fair."""

from itertools import combinations
from math import comb

from ocp_verify.model.instance import Instance
from ocp_verify.reductions.protocol import Construction
from ocp_verify.reductions.three_partition.phi import (
    check_edges,
    construct,
    is_assignment,
    opening_weight,
    phi,
    triplets_for,
)
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.reductions.variants import budget_plus, only_edges


def _w(source: ThreePartition) -> int:
    return opening_weight(source.m, source.b, 1)


def _with_w(source: ThreePartition, w: int) -> Instance:
    return construct(source, triplets_for(source, source.m), bins=source.m, t=1, w=max(w, 1))


def _all_triples(source: ThreePartition) -> Instance:
    check_edges(2 * source.m * comb(len(source.items), 3))
    triples = list(combinations(range(len(source.items)), 3))
    return construct(source, triples, bins=source.m, t=1, w=_w(source))


def _one_bin(source: ThreePartition) -> Instance:
    return construct(source, triplets_for(source, 1), bins=1, t=1, w=_w(source))


def _last_item_optional(source: ThreePartition) -> Instance:
    whole = phi(source)
    required = whole.required - {f"alpha_{len(source.items)}"}
    return Instance(whole.weights, whole.edges, required, whole.budget)


MUTANTS = {
    "budget-minus-1": Construction("budget C - 1", lambda s: budget_plus(phi(s), -1)),
    "budget-plus-1": Construction("budget C + 1", lambda s: budget_plus(phi(s), 1)),
    "budget-plus-opening": Construction(
        "budget C + 2^w", lambda s: budget_plus(phi(s), 1 << _w(s))
    ),
    "w-b-minus-3": Construction("w = B - 3, at least 1", lambda s: _with_w(s, s.b - 3)),
    "w-b-plus-1": Construction("w = B + 1", lambda s: _with_w(s, s.b + 1)),
    "w-b-plus-2": Construction("w = B + 2", lambda s: _with_w(s, s.b + 2)),
    "t-3": Construction("t = 3", lambda s: phi(s, 3)),
    "all-triples": Construction("T holds all triples, whatever their sum", _all_triples),
    "one-bin": Construction("one copy of each triplet's edges, not m", _one_bin),
    "no-opening-edges": Construction(
        "the opening edges are left out", lambda s: only_edges(phi(s), is_assignment)
    ),
    "last-item-optional": Construction("the largest item need not be covered", _last_item_optional),
}
