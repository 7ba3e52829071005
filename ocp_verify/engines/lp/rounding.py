"""Build a covering that follows a fractional solution wherever it can be followed."""

from heapq import heapify, heappop, heappush

from ocp_verify.engines.lp.steps import Steps
from ocp_verify.engines.lp.support import EPSILON, Support
from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Order

_VAST = 1 << 60
"""A greater excess is ranked as this, so that it can be compared with a float."""


def rounded(steps: Steps, support: Support, label_prices: list[float]) -> Order:
    """Take free steps first, then the steps with the highest value, and then the best bargains."""
    graph = steps.graph
    left = [(1 << len(labels)) - 1 for labels in graph.edges]
    weight = [sum(graph.weights[s] for s in labels) for labels in graph.edges]
    floors = [step_cost(w) if graph.required[s] else 0 for s, w in enumerate(graph.weights)]
    floor = [sum(floors[s] for s in labels) for labels in graph.edges]
    worth = [sum(label_prices[s] for s in labels) for labels in graph.edges]

    def rank(edge: int) -> tuple[float, float]:
        """Return a key that is lower for a better step. Its first part gives the four classes."""
        excess = min(step_cost(weight[edge]) - floor[edge], _VAST)
        if excess == 0:
            return -2, 0
        if edge not in support.edges:
            return 2, excess - worth[edge]
        value = support.edges[edge][left[edge]]
        if value > EPSILON:
            return -value, excess
        return 1, excess - worth[edge]

    queue = [(rank(edge), left[edge], edge) for edge in range(len(left)) if left[edge]]
    heapify(queue)
    missing = sum(graph.required)
    order = []
    while missing:
        _, residual, edge = heappop(queue)
        if residual != left[edge]:  # the entry is outdated
            continue
        order.append(edge)
        touched = set()
        for place, label in enumerate(graph.edges[edge]):
            if residual >> place & 1:
                missing -= graph.required[label]
                for other, bit in steps.places[label]:
                    left[other] ^= bit
                    weight[other] -= graph.weights[label]
                    floor[other] -= floors[label]
                    worth[other] -= label_prices[label]
                    touched.add(other)
        for other in touched:
            if left[other]:
                heappush(queue, (rank(other), left[other], other))
    return order
