"""A bound by counting, where some steps pay exactly the price of `prices.py`.

A cheaper covering would have only such steps, so the required weights would be a sum of their
kinds. The proof lists multisets of weights that are no such sum, and ends with the whole.
"""

from collections import Counter

from ocp_verify.certificates.checker.prices import Kind, tight_kinds
from ocp_verify.formats.certificate import field, require
from ocp_verify.model.hypergraph import Hypergraph

Counts = tuple[int, ...]
"""A multiset: how often it has each of the required weights, lightest first."""


def check(graph: Hypergraph, least: int, part: object) -> None:
    whole, kinds = as_counts(graph, tight_kinds(graph, least, part))
    refuted: set[Counts] = set()
    for record in field(part, "multisets", list):
        numbers = isinstance(record, list) and all(type(number) is int for number in record)
        require(numbers and len(record) == 1 + len(whole), "a multiset is not a place and counts")
        place, counts = record[0], tuple(record[1:])
        require(0 <= place < len(counts) and counts[place] > 0, "a multiset lacks its own weight")
        # Some step covers a label of that weight, and the other steps cover what it leaves.
        follows = refuted.issuperset(rests(counts, place, kinds))
        require(follows, f"multiset {len(refuted)} may be a sum of kinds")
        refuted.add(counts)
    require(whole in refuted, "the required weights are not among the multisets")


def as_counts(graph: Hypergraph, kinds: set[Kind]) -> tuple[Counts, list[Counts]]:
    """Write all the required weights, and each kind, as counts."""
    whole = Counter(w for w, must in zip(graph.weights, graph.required, strict=True) if must)
    weights = sorted(whole)
    each = [tuple(map(kind.count, weights)) for kind in sorted(kinds)]
    return tuple(whole[weight] for weight in weights), each


def rests(counts: Counts, place: int, kinds: list[Counts]) -> list[Counts]:
    """List what is left by each kind that fits, and that holds the weight at this place."""
    left = (tuple(map(int.__sub__, counts, kind)) for kind in kinds if kind[place])
    return [rest for rest in left if min(rest) >= 0]
