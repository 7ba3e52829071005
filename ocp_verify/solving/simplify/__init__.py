"""Simplifications that hold for every instance. `--raw` turns them all off."""

from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.solving.simplify.general import simplify_general
from ocp_verify.solving.simplify.intervals import simplify_intervals
from ocp_verify.solving.simplify.parts import Part, Simplified

__all__ = ["Part", "Simplified", "simplify"]


def simplify(graph: Hypergraph, *, raw: bool = False) -> Simplified:
    """Split an instance into forced steps and independent parts, smallest part first.

    The optimum is the cost of the forced steps plus the optima of the parts. There is always at
    least one part, perhaps an empty one, so that an engine always gives the final answer.
    """
    if raw:
        return Simplified([], 0, [Part(graph, range(len(graph.edges)), range(len(graph.weights)))])
    if graph.uncoverable is not None:  # that label, with no edge, is all that an engine need see
        return Simplified([], 0, [Part(Hypergraph((1,), (True,), ()), (), [graph.uncoverable])])
    spans = graph.required_intervals
    result = simplify_general(graph) if spans is None else simplify_intervals(graph.weights, spans)
    result.parts.sort(key=lambda part: len(part.graph.edges))
    if not result.parts:
        result.parts.append(Part(Hypergraph((), (), ()), (), ()))
    return result
