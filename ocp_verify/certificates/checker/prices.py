"""A bound by counting: no step covers required labels for less than a certain price each.

Take four required labels of weight 1. Each edge holds two of them, and an optional label of weight
3 that is in no other edge. A step that covers one required label costs 16, and one that covers two
costs 32: always 16 a label. To show that the part costs at least 64, take the *price* 63 / 4. Every
step pays more than that for each label, so all four cost more than 63.

In general each step gets a *charge*, such that the charges of a covering add up to at most its
cost. What a step covers is *measured* by the number of its required labels, or by their weight.
The price is `least` − 1, divided by the measure of all that is required.
"""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from ocp_verify.certificates.checker.effort import Effort, require_memory
from ocp_verify.formats.certificate import InvalidError, field, require
from ocp_verify.model.hypergraph import Hypergraph

MOST_WEIGHED = 8
"""To measure by weight, every subset of an edge's required labels is tried. This is the limit."""

Kind = tuple[int, ...]
"""The weights of the required labels that a step covers, in ascending order."""


class Terms(NamedTuple):
    """A step by an edge is charged `tolls` + 2^(`private` + the required weight that it covers).

    That counts only optional labels which no other edge with a required label holds. So no label
    is charged to two steps, and by splitting, the charges add up to at most the cost.
    """

    tolls: int
    """The sum of 2^weight over those optional labels that another edge may cover first."""
    private: int
    """The weight of those that are in no other edge at all, which this step must cover."""
    required: Kind
    """The weights of all its required labels."""


def check(graph: Hypergraph, least: int, part: object) -> None:
    require(
        not tight_kinds(graph, least, part),
        "a step costs exactly the price, so the bound is not strict",
    )


def tight_kinds(graph: Hypergraph, least: int, part: object) -> set[Kind]:
    """Require that no step pays less than the price, and list those that pay exactly that.

    A covering that costs less than `least` pays at most the price on average. So it can have only
    steps of these kinds.
    """
    measure = field(part, "measure", str)
    require(measure in ("labels", "weight"), 'the measure is neither "labels" nor "weight"')
    measure_of = len if measure == "labels" else sum
    total = measure_of(graph.required_weights)
    require(total > 0, "no label is required, so the bound is 0")

    # 2^cap is above `least`, and no step covers more than the total. So a charge that is cut off
    # here is still above the price, and is never taken for a tight one.
    cap = least.bit_length() + total.bit_length()
    require_memory(len(graph.edges), bits=cap)
    effort = Effort()
    tight = set()
    for terms, edge in _terms_of_edges(graph, cap).items():
        for kind in _kinds_to_try(terms.required, measure, edge):
            effort.spend(len(kind) + total.bit_length(), bits=cap)
            charge = terms.tolls + (1 << min(terms.private + sum(kind), cap))
            # Compare charge / measure_of(kind) with (least − 1) / total, in whole numbers.
            above = charge * total - (least - 1) * measure_of(kind)
            if above < 0:
                raise InvalidError(f"edge {edge} covers labels for less than the price")
            if above == 0:
                tight.add(kind)
    return tight


def _kinds_to_try(required: Kind, measure: str, edge: int) -> Iterable[Kind]:
    sizes = range(1, len(required) + 1)
    if measure == "labels":
        # Any other kind with as many labels is heavier than the lightest, so it pays strictly more.
        return (required[:size] for size in sizes)
    require(len(required) <= MOST_WEIGHED, f"edge {edge} has too many labels to be weighed")
    return [kind for size in sizes for kind in combinations(required, size)]


def _terms_of_edges(graph: Hypergraph, cap: int) -> dict[Terms, int]:
    """Return the terms of each edge with a required label. Equal terms are listed once."""
    weights = graph.weights
    holders = graph.holders
    charged_edges = set()
    for label, is_required in enumerate(graph.required):
        if is_required:
            charged_edges.update(holders[label])

    is_shared = [len(charged_edges.intersection(edges)) > 1 for edges in holders]

    found = {}
    for edge in charged_edges:
        tolls = 0
        private = 0
        required = []
        for label in graph.edges[edge]:
            if graph.required[label]:
                required.append(weights[label])
            elif len(holders[label]) == 1:
                private += weights[label]
            elif not is_shared[label]:
                tolls += 1 << min(weights[label], cap)
        found[tolls, private, tuple(sorted(required))] = edge
    return {Terms(*terms): edge for terms, edge in found.items()}
