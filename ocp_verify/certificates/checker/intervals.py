"""A bound on intervals with every label required, by the recurrence of docs/intervals.md."""

from ocp_verify.formats.certificate import field, require, runs
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph, as_edge

MAX_LABELS = 2000
MAX_TABLE_BITS = 1 << 33


def is_too_large(graph: Hypergraph, least: int) -> bool:
    n, bits = len(graph.weights), min(least.bit_length(), sum(graph.weights))
    return n > MAX_LABELS or n * n * bits > MAX_TABLE_BITS


def check(graph: Hypergraph, least: int, part: object) -> None:
    """Some last step covers just the labels that only the edges through one *pivot* hold."""
    n, cap = len(graph.weights), least.bit_length()
    line = runs(field(part, "line", list), n, n)
    if is_too_large(graph, least):
        raise LimitError(
            f"intervals over {n:,} labels, at such costs, are more than can be checked"
        )
    place = {label: index for index, label in enumerate(line)}
    spans = [as_edge(place[label] for label in labels) for labels in graph.edges if labels]
    require(all(isinstance(span, range) for span in spans), "an edge is no interval on that line")
    require(all(graph.required), "the recurrence needs every label to be required")
    stops: list[list[int]] = [[] for _ in line]
    for span in spans:
        stops[span[0]].append(span[-1] + 1)

    # For the edges inside [low, high): the least cost of all that they cover, and its weight.
    cost, weight = ([[0] * (n + 1) for _ in range(n + 1)] for _ in range(2))
    for high in range(1, n + 1):
        covered, ends_here = bytearray(n), False
        for low in reversed(range(high)):
            stop = max((stop for stop in stops[low] if stop <= high), default=low)
            new = [line[s] for s in range(low, stop) if not covered[s]]
            covered[low:stop] = b"\1" * (stop - low)
            total = weight[low][high] = weight[low + 1][high] + sum(graph.weights[s] for s in new)
            ends_here = ends_here or stop == high
            if stop == low or not ends_here:  # a shorter range holds the same edges
                cost[low][high] = cost[low + 1][high] if stop == low else cost[low][high - 1]
                continue
            gaps = ((p, total - weight[low][p] - weight[p + 1][high]) for p in range(low, high))
            cost[low][high] = min(
                cost[low][p] + cost[p + 1][high] + (gap and 1 << min(gap, cap)) for p, gap in gaps
            )
    require(cost[0][n] >= least, "the recurrence gives less than the bound")
