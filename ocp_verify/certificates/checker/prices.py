"""A bound by counting: no step covers required labels for less than a certain price each."""

from itertools import accumulate, combinations

from ocp_verify.formats.certificate import field, require
from ocp_verify.model.hypergraph import Hypergraph


def check(graph: Hypergraph, least: int, part: object) -> None:
    """An edge pays for its *own* labels: optional, and in no other edge with a required one.

    Those in no other edge at all are in its step. The others cost 2^weight wherever they are
    covered. No label is the own of two edges, so no cost is counted twice.
    """
    measure = field(part, "measure", str)
    require(measure in ("labels", "weight"), 'the measure is neither "labels" nor "weight"')
    by_weight = measure == "weight"  # the price is for a unit of that
    count = sum(
        w if by_weight else 1 for w, s in zip(graph.weights, graph.required, strict=True) if s
    )
    require(count, "nothing is required, so nothing need be paid")
    cap = least.bit_length() + count.bit_length()
    serves = [any(graph.required[label] for label in labels) for labels in graph.edges]
    servers = [sum(serves[edge] for edge in edges) for edges in graph.holders]
    for edge, labels in enumerate(graph.edges):
        own = [s for s in labels if not graph.required[s] and servers[s] == 1]
        apart = sum(1 << min(graph.weights[s], cap) for s in own if len(graph.holders[s]) > 1)
        along = sum(graph.weights[s] for s in own if len(graph.holders[s]) == 1)
        needed = sorted(graph.weights[s] for s in labels if graph.required[s])
        owned = list(enumerate(accumulate(needed), 1))  # k labels weigh at least the k lightest
        if by_weight:
            require(len(needed) <= 8, f"edge {edge} has too many required labels to be weighed")
            owned = [(sum(s), sum(s)) for k, _ in owned for s in combinations(needed, k)]
        for k, weight in owned:
            charge = apart + (1 << min(along + weight, cap))
            # If every step pays more than (least - 1) / count for each unit, all pay `least`.
            require(charge * count > (least - 1) * k, f"edge {edge} covers {k} units for less")
