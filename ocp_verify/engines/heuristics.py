"""Quick coverings and a lower bound: where an exact search starts."""

import heapq
from collections import defaultdict

from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Hypergraph, Order


def lower_bound(graph: Hypergraph) -> int:
    """Sum 2^weight over the classes of labels in the same edges that hold a required label."""
    classes = defaultdict(list)
    for label, edges in enumerate(graph.holders):
        classes[tuple(edges)].append(label)
    return sum(
        step_cost(sum(graph.weights[label] for label in labels))
        for labels in classes.values()
        if any(graph.required[label] for label in labels)
    )


def greedy(graph: Hypergraph) -> Order:
    """Take the lightest residual that holds a required label; ties go to the earlier edge."""
    weight = [sum(graph.weights[label] for label in labels) for labels in graph.edges]
    needed = [sum(graph.required[label] for label in labels) for labels in graph.edges]
    queue = sorted((value, edge) for edge, value in enumerate(weight))
    covered = bytearray(len(graph.weights))
    order = []
    while queue:
        _, edge = heapq.heappop(queue)  # an outdated entry is heavier, so it comes too late
        if not needed[edge]:
            continue
        order.append(edge)
        touched = set()
        for label in graph.edges[edge]:
            if not covered[label]:
                covered[label] = True
                for other in graph.holders[label]:
                    weight[other] -= graph.weights[label]
                    needed[other] -= graph.required[label]
                    touched.add(other)
        for other in touched:
            if needed[other]:
                heapq.heappush(queue, (weight[other], other))
    return order
