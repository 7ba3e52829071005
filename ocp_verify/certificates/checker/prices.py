"""A bound by counting: no step covers required labels for less than a certain price each."""

from itertools import combinations

from ocp_verify.formats.certificate import InvalidError, field, require
from ocp_verify.model.hypergraph import Hypergraph

MOST_WEIGHED = 8

Kind = tuple[int, ...]
"""The weights of the required labels that a step covers, in ascending order."""


def check(graph: Hypergraph, least: int, part: object) -> None:
    require(not tight_kinds(graph, least, part), "a step covers labels at the price, and no more")


def tight_kinds(graph: Hypergraph, least: int, part: object) -> set[Kind]:
    """Require that no step pays less than the *price*, and list those that pay exactly that.

    The price is `least` - 1 divided by all that is required, so a covering that costs less than
    `least` can only have steps that pay exactly that.
    """
    measure = field(part, "measure", str)
    require(measure in ("labels", "weight"), 'the measure is neither "labels" nor "weight"')
    units = len if measure == "labels" else sum
    total = units([w for w, must in zip(graph.weights, graph.required, strict=True) if must])
    require(total, "nothing is required, so nothing need be paid")
    cap = least.bit_length() + total.bit_length()  # a charge cut off here is still above the price
    tight = set()
    for (apart, along, needed), edge in _charges(graph, cap).items():
        sizes = range(1, len(needed) + 1)
        if measure == "labels":  # any other labels of that number are heavier, so they pay more
            kinds = [needed[:size] for size in sizes]
        else:
            require(len(needed) <= MOST_WEIGHED, f"edge {edge} has too many labels to be weighed")
            kinds = [kind for size in sizes for kind in combinations(needed, size)]
        for kind in kinds:
            charge = apart + (1 << min(along + sum(kind), cap))
            above = charge * total - (least - 1) * units(kind)
            if above < 0:
                raise InvalidError(f"edge {edge} covers labels for less than the price")
            if above == 0:
                tight.add(kind)
    return tight


def _charges(graph: Hypergraph, cap: int) -> dict[tuple[int, int, Kind], int]:
    """An edge pays for its *own* labels: optional, and in no other edge with a required one.

    Those in no other edge at all go `along` in its step. The others cost 2^weight wherever they
    are covered, so they are paid `apart`. No label is the own of two edges.
    """
    weights, required, holders = graph.weights, graph.required, graph.holders
    serving = {edge for label, must in enumerate(required) if must for edge in holders[label]}
    found = {}
    for edge in serving:
        apart, along, needed = 0, 0, []
        for label in graph.edges[edge]:
            if required[label]:
                needed.append(weights[label])
            elif len(holders[label]) == 1:
                along += weights[label]
            elif len(serving.intersection(holders[label])) == 1:
                apart += 1 << min(weights[label], cap)
        found[apart, along, tuple(sorted(needed))] = edge
    return found
