"""The rule `kinds`: a bound by counting, where some steps pay exactly the price of prices.py.

A cheaper covering would have only such steps. It covers each required label once, so the required
weights would be a sum of their kinds. The proof shows that they are not.

Say that the required weights are 1, 1, 2, 2, and the only kind is (1, 1). Some step must cover a
2, and no kind holds one: so the multiset {2, 2} is not a sum of kinds. In {1, 1, 2, 2}, some step
must cover a 1. That leaves {2, 2}, which has been refuted, and so the whole is refuted too.
"""

from collections import Counter
from operator import sub

from ocp_verify.certificates.checker.effort import Effort, require_memory
from ocp_verify.certificates.checker.prices import Kind, tight_kinds
from ocp_verify.formats.certificate import field, require
from ocp_verify.model.hypergraph import Hypergraph

Multiset = tuple[int, ...]
"""The multiplicity of each required weight, lightest first."""


def check(graph: Hypergraph, least: int, part: object) -> None:
    whole, kinds = as_counts(graph, tight_kinds(graph, least, part))
    refuted: set[Multiset] = set()
    records = field(part, "multisets", list)
    effort = Effort()
    effort.allow(len(records))
    effort.spend(len(records) * len(kinds) * len(whole))
    for record in records:
        are_numbers = isinstance(record, list) and all(type(number) is int for number in record)
        require(
            are_numbers and len(record) == 1 + len(whole),
            "a multiset is not given as a position and a list of counts",
        )
        place = record[0]
        counts = tuple(record[1:])
        require(
            0 <= place < len(counts) and counts[place] > 0,
            "a multiset does not contain the weight at its position",
        )
        # Some step covers a label of the weight at that place, and the others cover what it leaves.
        follows = refuted.issuperset(rests(counts, place, kinds))
        require(follows, f"multiset {len(refuted)} may be a sum of kinds")
        refuted.add(counts)
    require(whole in refuted, "the required weights are not among the multisets")


def as_counts(graph: Hypergraph, kinds: set[Kind]) -> tuple[Multiset, list[Multiset]]:
    """Write all the required weights, and each kind, as counts."""
    supply = Counter(graph.required_weights)
    weights = sorted(supply)
    require_memory(len(kinds) * len(weights), bits=0, overhead=16)
    whole = tuple(supply[weight] for weight in weights)
    each_kind = [tuple(map(kind.count, weights)) for kind in sorted(kinds)]
    return whole, each_kind


def rests(counts: Multiset, place: int, kinds: list[Multiset]) -> list[Multiset]:
    """List what remains after taking away each kind that contains this weight and fits."""
    found = []
    for kind in kinds:
        if kind[place] > 0:
            rest = tuple(map(sub, counts, kind))
            if min(rest) >= 0:
                found.append(rest)
    return found
