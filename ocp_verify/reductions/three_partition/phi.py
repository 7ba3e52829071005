"""The reduction Φ, as section 3.2 of the paper defines it, and the witness maps of its proof.

Item l is the label `alpha_l`. Bin i and triplet j have the tokens `omega_i_j` and `tau_i_j`,
the opening edge `A_i_j` and the assignment edge `E_i_j`. All are counted from 1.

The commands use the equivalent construction in fast_phi.py.
"""

from collections.abc import Sequence
from itertools import combinations

from ocp_verify.model.covering import Step
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.problem import ThreePartition, Triplet


def phi(source: ThreePartition, t: int = 1) -> Instance:
    """Build Φ(A, B), with closing tokens of weight `t`. The names are those of the paper."""
    m = source.m
    B = source.b
    val = {f"alpha_{place}": a for place, a in enumerate(source.items, 1)}
    S = list(val)
    T = [X for X in combinations(S, 3) if sum(val[alpha] for alpha in X) == B]
    w = t + B + (m - 1).bit_length() + 1  # the bit length of m − 1 is ⌈log2 m⌉
    edges = {}
    for i in range(1, m + 1):
        for j, X in enumerate(T, 1):
            omega = f"omega_{i}_{j}"
            tau = f"tau_{i}_{j}"
            val[omega] = w
            val[tau] = t
            edges[f"A_{i}_{j}"] = [omega]
            edges[f"E_{i}_{j}"] = [*X, omega, tau]
    C = m * (2**w + 2 ** (t + B))
    return Instance(val, edges, required=S, budget=C, name=f"Phi({source})")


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
