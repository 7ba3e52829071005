"""Φ as printed in section 3.2 of the paper, and the two witness maps of its proof.

Item l is the label `alpha_l`. Bin i and triplet j have the tokens `omega_i_j` and `tau_i_j`,
the opening edge `A_i_j` and the assignment edge `E_i_j`. All count from 1.
"""

from collections.abc import Sequence
from math import comb

from ocp_verify.model.costs import LIMIT_BITS
from ocp_verify.model.covering import Step
from ocp_verify.model.errors import LimitError
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.problem import ThreePartition, Triplet

MAX_EDGES = 4_000_000


def opening_weight(m: int, b: int, t: int) -> int:
    """Return w = t + B + ⌈log2 m⌉ + 1."""
    return t + b + (m - 1).bit_length() + 1


def canonical_cost(m: int, b: int, t: int, w: int) -> int:
    """Return C = m(2^w + 2^(t+B))."""
    if max(w, t + b) + m.bit_length() >= LIMIT_BITS:
        raise LimitError(f"the budget would reach the limit of 2^{LIMIT_BITS}; lower B or t")
    return m * ((1 << w) + (1 << (t + b)))


def phi(source: ThreePartition, t: int = 1) -> Instance:
    """Build Φ(A, B), with closing tokens of weight `t`."""
    most = MAX_EDGES // (2 * source.m)
    if comb(len(source.items), 3) > most and (count := source.count_triplets(most)) > most:
        raise LimitError(
            f"the reduced instance would have at least {2 * source.m * count:,} edges, "
            f"and the limit is {MAX_EDGES:,}"
        )
    w = opening_weight(source.m, source.b, t)
    return construct(source, source.triplets(), bins=source.m, t=t, w=w)


def construct(
    source: ThreePartition, triplets: Sequence[Triplet], *, bins: int, t: int, w: int
) -> Instance:
    """Build Φ's labels, edges and budget from its parameters."""
    budget = canonical_cost(source.m, source.b, t, w)
    primary = primary_labels(source)
    weights = dict(zip(primary, source.items, strict=True))
    edges = {}
    for i in range(1, bins + 1):
        for j, triplet in enumerate(triplets, 1):
            omega, tau = f"omega_{i}_{j}", f"tau_{i}_{j}"
            weights[omega], weights[tau] = w, t
            edges[f"A_{i}_{j}"] = [omega]
            edges[f"E_{i}_{j}"] = [*(primary[position] for position in triplet), omega, tau]
    return Instance(weights, edges, primary, budget, name=f"Phi({source})")


def primary_labels(source: ThreePartition) -> list[str]:
    return [f"alpha_{place}" for place in range(1, len(source.items) + 1)]


def is_assignment(edge: str) -> bool:
    return edge.startswith("E_")


def opening_of(assignment: str) -> str:
    return "A" + assignment[1:]


def covering_of(source: ThreePartition, partition: Sequence[Triplet]) -> list[str]:
    """Map a partition forward to the canonical covering (the completeness theorem)."""
    number = {triplet: j for j, triplet in enumerate(source.triplets(), 1)}
    pairs = [(i, number[tuple(sorted(triplet))]) for i, triplet in enumerate(partition, 1)]
    return [f"{kind}_{i}_{j}" for i, j in pairs for kind in "AE"]


def partition_of(source: ThreePartition, steps: Sequence[Step]) -> list[Triplet]:
    """Map a covering back to the items that each active assignment edge is the first to cover.

    The soundness theorem says that within the budget these form a partition. The caller checks.
    """
    position = {label: place for place, label in enumerate(primary_labels(source))}
    return [
        tuple(position[label] for label in step.residual if label in position)
        for step in steps
        if step.residual and is_assignment(step.edge)
    ]
