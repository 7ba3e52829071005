"""A fast construction of Φ, which also enforces the limits on size.

It gives the same instance as `phi.phi`, and a test compares the two. It builds the numbered
hypergraph directly, and reuses the names and tokens that all images have in common.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb
from operator import add

from ocp_verify.model.costs import LIMIT_BITS
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph, as_edge
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.phi import primary_labels
from ocp_verify.reductions.three_partition.problem import ThreePartition, Triplet

MAX_EDGES = 4_000_000
_KEPT = 2000
"""The names and tokens of this many triplets, in 8 bins, are cached for all images to share."""


def opening_weight(m: int, b: int, t: int) -> int:
    """Return w = t + B + ⌈log2 m⌉ + 1."""
    return t + b + (m - 1).bit_length() + 1


def canonical_cost(m: int, b: int, t: int, w: int) -> int:
    """Return C = m(2^w + 2^(t+B))."""
    if max(w, t + b) + m.bit_length() >= LIMIT_BITS:
        raise LimitError(f"the budget would reach the limit of 2^{LIMIT_BITS}; lower B or t")
    return m * ((1 << w) + (1 << (t + b)))


def fast_phi(source: ThreePartition, t: int = 1) -> Instance:
    """Build Φ(A, B), with closing tokens of weight `t`."""
    w = opening_weight(source.m, source.b, t)
    return construct(source, triplets_for(source, source.m), bins=source.m, t=t, w=w)


def triplets_for(source: ThreePartition, bins: int) -> list[Triplet]:
    """List the triplets, or raise if an image with this many bins would be too large."""
    most = MAX_EDGES // (2 * bins)
    if comb(len(source.items), 3) > most:
        check_edges(2 * bins * source.count_triplets(most))
    return source.triplets()


def check_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise LimitError(
            f"the reduced instance would have at least {count:,} edges, "
            f"and the limit is {MAX_EDGES:,}"
        )


def least_file_size(source: ThreePartition) -> int:
    """Bound from below the bytes of Φ as an instance file, without building it."""
    bins = source.m
    triplets = source.count_triplets(MAX_EDGES)
    check_edges(2 * bins * triplets)
    weights = f'"omega__": {source.b % 10**9}, "tau__": 1, '
    edges = '\n    "A__": ["omega__"],\n    "E__": ["omega__", "tau__"],' + 3 * '"alpha_1", '
    digits = bins * _digits_up_to(triplets) + triplets * _digits_up_to(bins)
    return bins * triplets * len(weights + edges) + 7 * digits  # seven names carry i and j


def _digits_up_to(last: int) -> int:
    """Count the digits of all the numbers from 1 to `last`."""
    return sum(last + 1 - 10**power for power in range(len(str(last))))


def construct(
    source: ThreePartition, triplets: Sequence[Triplet], *, bins: int, t: int, w: int
) -> Instance:
    """Build Φ's labels, edges and budget from its parameters.

    The items are numbered first, and then omega and tau for each bin and triplet in turn.
    """
    budget = canonical_cost(source.m, source.b, t, w)
    size = len(source.items)
    pairs = bins * len(triplets)
    if pairs <= 8 * _KEPT:
        openings, tokens = _kept_tokens(size, 8 * _KEPT)
    else:
        openings, tokens = _tokens(size, pairs)
    # Opening and assignment edges alternate. One of the latter is a triplet and its two tokens.
    edges: list[Sequence[int]] = [()] * (2 * pairs)
    edges[0::2] = openings[:pairs]
    edges[1::2] = map(add, [*triplets] * bins, tokens)
    edges[1:2] = map(as_edge, edges[1:2])  # only the first can be a run of consecutive labels
    required = (True,) * size + (False, False) * pairs
    graph = Hypergraph(source.items + (w, t) * pairs, required, tuple(edges))
    labels = (*primary_labels(source), *_names(("omega", "tau"), bins, len(triplets)))
    names = tuple(_names(("A", "E"), bins, len(triplets)))
    return Instance.from_graph(graph, labels, names, budget=budget, name=f"Phi({source})")


def _tokens(first: int, pairs: int) -> tuple[list[range], list[tuple[int, int]]]:
    """For each bin and triplet: omega alone, and omega with tau."""
    omegas = range(first, first + 2 * pairs, 2)
    return [range(omega, omega + 1) for omega in omegas], [(omega, omega + 1) for omega in omegas]


def _names(kinds: tuple[str, str], bins: int, triplets: int) -> list[str]:
    """List both names for each bin i and triplet j."""
    names = []
    for i in range(1, bins + 1):
        if triplets <= _KEPT:
            names += _kept_names(kinds, i, _KEPT)[: 2 * triplets]
        else:
            names += _bin_names(kinds, i, triplets)
    return names


def _bin_names(kinds: tuple[str, str], i: int, triplets: int) -> list[str]:
    return [f"{kind}_{i}_{j}" for j in range(1, triplets + 1) for kind in kinds]


_kept_tokens = lru_cache(2)(_tokens)
_kept_names = lru_cache(32)(_bin_names)
