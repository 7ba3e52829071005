"""A bound for a part whose edges are intervals, and whose labels are all required.

Take a, b and c in a line, each of weight 1, and the edges {a, b} and {b, c}. Choose one label as
the *pivot*, say c. The edges that avoid it cover a and b, for 4. Its *gap* is what only the edges
through it hold, here c alone, for 2. The pivot a gives 6 too, and b gives 2^3. So the bound is 6.

This is sound, as the last step of some optimal covering covers exactly the gap of some pivot;
docs/intervals.md has the proof. The steps before it use only edges that avoid the pivot, and those
lie wholly to its left or wholly to its right. Every pivot is tried, so that one is among them.
"""

from ocp_verify.certificates.checker.effort import require_memory
from ocp_verify.formats.certificate import field, require, runs
from ocp_verify.model.errors import TooLargeError
from ocp_verify.model.hypergraph import Hypergraph, as_edge

MAX_LABELS = 2000

ByRange = list[list[int]]
"""`table[low][high]` is about the edges that lie within the places low to high − 1."""


def require_within_limits(graph: Hypergraph, least: int) -> None:
    labels = len(graph.weights)
    if labels > MAX_LABELS:  # as the time is cubic
        raise TooLargeError(
            f"intervals over {labels:,} labels are more than can be checked; "
            f"the limit is {MAX_LABELS:,}"
        )
    bits_of_a_cost = min(least.bit_length(), sum(graph.weights))
    require_memory(labels * labels // 2, bits=bits_of_a_cost)


def check(graph: Hypergraph, least: int, part: object) -> None:
    size = len(graph.weights)
    line = runs(field(part, "line", list), below=size, length=size)
    require_within_limits(graph, least)
    stops = _stops_by_start(graph, line)
    require(all(graph.required), "the recurrence needs every label to be required")
    weights = [graph.weights[label] for label in line]
    # A step that is cut off at this cap still costs more than `least` by itself.
    cost = _least_cost(weights, stops, cap=least.bit_length())
    require(cost >= least, "the recurrence gives less than the bound")


def _stops_by_start(graph: Hypergraph, line: list[int]) -> list[list[int]]:
    """For each place on the line, list where the edges that start there stop."""
    place_of = {label: place for place, label in enumerate(line)}
    stops: list[list[int]] = [[] for _ in line]
    for labels in graph.edges:
        if labels:
            span = as_edge(place_of[label] for label in labels)
            require(isinstance(span, range), "an edge is not an interval on that line")
            stops[span[0]].append(span[-1] + 1)
    return stops


def _least_cost(weights: list[int], stops: list[list[int]], cap: int) -> int:
    """For each range, find the weight of all that its edges cover, and the least cost of that."""
    size = len(weights)
    weight: ByRange = [[0] * (size + 1) for _ in range(size + 1)]
    cost: ByRange = [[0] * (size + 1) for _ in range(size + 1)]
    for high in range(1, size + 1):
        covered = bytearray(size)
        an_edge_ends_at_high = False
        for low in reversed(range(high)):
            # The range has grown by one place, and so by the edges that start there and fit.
            reach = max((stop for stop in stops[low] if stop <= high), default=low)
            gained = sum(weights[place] for place in range(low, reach) if not covered[place])
            covered[low:reach] = b"\1" * (reach - low)
            weight[low][high] = weight[low + 1][high] + gained
            if reach == high:
                an_edge_ends_at_high = True

            # Where no edge touches an end, the range without that end has the same edges.
            if reach == low:
                cost[low][high] = cost[low + 1][high]
            elif not an_edge_ends_at_high:
                cost[low][high] = cost[low][high - 1]
            else:
                cost[low][high] = _by_the_best_pivot(cost, weight, low, high, cap)
    return cost[0][size]


def _by_the_best_pivot(cost: ByRange, weight: ByRange, low: int, high: int, cap: int) -> int:
    totals = []
    for pivot in range(low, high):
        gap = weight[low][high] - weight[low][pivot] - weight[pivot + 1][high]
        total = cost[low][pivot] + cost[pivot + 1][high]
        if gap:  # a step that covers nothing is free
            total += 1 << min(gap, cap)
        totals.append(total)
    return min(totals)
