"""Variants of Φ. The broken ones show that a sweep can fail; the correct ones, that it is fair."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.phi import (
    canonical_cost,
    construct,
    is_assignment,
    opening_weight,
    phi,
)
from ocp_verify.reductions.three_partition.problem import ThreePartition


@dataclass(frozen=True)
class Mutant:
    change: str
    build: Callable[[ThreePartition], Instance]


def _w(source: ThreePartition) -> int:
    return opening_weight(source.m, source.b, 1)


def _budget_plus(source: ThreePartition, extra: int) -> Instance:
    return phi(source).with_budget(canonical_cost(source.m, source.b, 1, _w(source)) + extra)


def _with_w(source: ThreePartition, w: int) -> Instance:
    return construct(source, source.triplets(), bins=source.m, t=1, w=max(w, 1))


def _all_triples(source: ThreePartition) -> Instance:
    triples = list(combinations(range(len(source.items)), 3))
    return construct(source, triples, bins=source.m, t=1, w=_w(source))


def _one_bin(source: ThreePartition) -> Instance:
    return construct(source, source.triplets(), bins=1, t=1, w=_w(source))


def _no_opening_edges(source: ThreePartition) -> Instance:
    whole = phi(source)
    edges = {name: labels for name, labels in whole.edges.items() if is_assignment(name)}
    return Instance(whole.weights, edges, whole.required, whole.budget)


def _last_item_optional(source: ThreePartition) -> Instance:
    whole = phi(source)
    required = whole.required - {f"alpha_{len(source.items)}"}
    return Instance(whole.weights, whole.edges, required, whole.budget)


MUTANTS = {
    "budget-minus-1": Mutant("budget C - 1", lambda s: _budget_plus(s, -1)),
    "budget-plus-1": Mutant("budget C + 1", lambda s: _budget_plus(s, 1)),
    "budget-plus-opening": Mutant("budget C + 2^w", lambda s: _budget_plus(s, 1 << _w(s))),
    "w-b-minus-3": Mutant("w = B - 3, at least 1", lambda s: _with_w(s, s.b - 3)),
    "w-b-plus-1": Mutant("w = B + 1", lambda s: _with_w(s, s.b + 1)),
    "w-b-plus-2": Mutant("w = B + 2", lambda s: _with_w(s, s.b + 2)),
    "t-3": Mutant("t = 3", lambda s: phi(s, 3)),
    "all-triples": Mutant("T holds all triples, whatever their sum", _all_triples),
    "one-bin": Mutant("one copy of each triplet's edges, not m", _one_bin),
    "no-opening-edges": Mutant("the opening edges are left out", _no_opening_edges),
    "last-item-optional": Mutant("the largest item need not be covered", _last_item_optional),
}
