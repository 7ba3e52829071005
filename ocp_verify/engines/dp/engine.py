"""Choose the dynamic program by the shape of the instance."""

from ocp_verify.engines.dp import covered_sets, recurrence
from ocp_verify.engines.heuristics import lower_bound
from ocp_verify.model.covering import order_cost
from ocp_verify.model.hypergraph import Hypergraph, Order


class DpEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._least = 0 if raw else lower_bound(graph)

    def within(self, budget: int) -> Order | None:
        graph = self._graph
        if graph.uncoverable is not None or budget < self._least:
            return None
        if (spans := graph.required_intervals) is not None:
            order = recurrence.cheapest_order(graph.weights, spans, budget)
        else:
            order = covered_sets.cheapest_order(graph, budget)
        if order is not None:
            self._least = order_cost(graph, order)
        return order
