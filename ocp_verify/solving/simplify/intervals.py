"""Rules 1 to 4 for intervals with every label required, which stay intervals throughout."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate
from typing import NamedTuple

from ocp_verify.engines.live_intervals import LiveIntervals
from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.solving.simplify.parts import Part, Simplified

Span = tuple[int, int, int]


class _Piece(NamedTuple):
    """Weights, and (start, stop, original number) for each edge. Every label is in an edge."""

    weights: Sequence[int]
    spans: list[Span]


def simplify_intervals(weights: Sequence[int], edges: Sequence[range]) -> Simplified:
    result = Simplified([], 0, [])
    pending = [_Piece(weights, [(s.start, s.stop, edge) for edge, s in enumerate(edges) if s])]
    while pending:
        for piece in _components(_take_forced(_merge_twins(pending.pop()), result)):
            kept = _without_unions(piece)
            if len(kept) < len(piece.spans):
                pending.append(_Piece(piece.weights, kept))
            else:
                kept.sort(key=lambda span: span[2])
                ranges = tuple(range(start, stop) for start, stop, _ in kept)
                graph = Hypergraph(tuple(piece.weights), (True,) * len(piece.weights), ranges)
                result.parts.append(Part(graph, [edge for _, _, edge in kept]))
    return result


def _compact(weights: Sequence[int], spans: Iterable[Span]) -> _Piece:
    """Leave out the labels whose weight has been set to 0."""
    rank = [0, *accumulate(int(weight > 0) for weight in weights)]
    moved = [(rank[start], rank[stop], edge) for start, stop, edge in spans]
    return _Piece([weight for weight in weights if weight], moved)


def _merge_twins(piece: _Piece) -> _Piece:
    """Rule 1. Two labels are in the same edges just when the edges of each intersect alike."""
    waiting = sorted(piece.spans, reverse=True)
    begun: list[Span] = []
    stops: list[int] = []
    first: dict[tuple[int, int], int] = {}
    weights = [0] * len(piece.weights)
    for label, weight in enumerate(piece.weights):
        while waiting and waiting[-1][0] == label:
            begun.append(waiting.pop())
            heappush(stops, begun[-1][1])
        while begun[-1][1] <= label:
            begun.pop()
        while stops[0] <= label:
            heappop(stops)
        weights[first.setdefault((begun[-1][0], stops[0]), label)] += weight
    return _compact(weights, piece.spans)


def _take_forced(piece: _Piece, result: Simplified) -> _Piece:
    """Rule 2. A step can only make a forced one of the residuals that begin next to it."""
    weights = list(piece.weights)
    live = LiveIntervals(len(weights), piece.spans)
    stack = list(reversed(range(live.size)))
    while stack:
        start = stack.pop()
        if start < 0 or (shortest := live.shortest(start)) is None:
            continue
        stop, edge = shortest
        second = live.first_from(start + 1)
        if second == stop or (
            live.first_from(second + 1) == stop and weights[start] + weights[second] == 2
        ):
            covered = live.cover(start, stop)
            result.forced.append(edge)
            result.forced_cost += step_cost(sum(weights[label] for label in covered))
            for label in covered:
                weights[label] = 0
            left = live.before[stop]
            stack += [stop, live.before[left] if left >= 0 else -1, left]
    return _compact(weights, live.remaining())


def _components(piece: _Piece) -> Iterator[_Piece]:
    """Rule 3."""
    members: list[Span] = []
    low = high = 0
    for start, stop, edge in [*sorted(piece.spans), (len(piece.weights), 0, 0)]:
        if start >= high:
            if members:
                yield _Piece(piece.weights[low:high], members)
            members, low = [], start
        members.append((start - low, stop - low, edge))
        high = max(high, stop)


def _without_unions(piece: _Piece) -> list[Span]:
    """Rule 4. Edges are met after all those inside them, so one array tells what those cover."""
    latest_start = [-1] * len(piece.weights)
    kept = []
    for start, stop, edge in sorted(piece.spans, key=lambda span: (span[1], -span[0], span[2])):
        inside = latest_start[start:stop]
        if min(inside) < start:
            latest_start[start:stop] = [other if other > start else start for other in inside]
            kept.append((start, stop, edge))
    return kept
