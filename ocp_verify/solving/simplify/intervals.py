"""Rules 1 to 4 for intervals with every label required, which stay intervals throughout."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from itertools import accumulate, compress
from typing import NamedTuple

from ocp_verify.engines.live_intervals import LiveIntervals
from ocp_verify.model.costs import step_cost
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.solving.simplify.parts import Applied, Part, Simplified

Span = tuple[int, int, int]
"""Start, stop, and the edge's original number. A plain tuple, as there can be a million."""


class _Piece(NamedTuple):
    """Some of the instance, with its labels numbered from 0. Every label is in an edge."""

    weights: Sequence[int]
    spans: list[Span]
    labels: Sequence[int]
    """The original number of each label."""


class _Round(NamedTuple):
    """One pass of the rules, over all the pieces that need that many."""

    twins: list[tuple[int, int]]
    forced: list[int]
    unions: list[tuple[int, ...]]


def simplify_intervals(weights: Sequence[int], edges: Sequence[range]) -> Simplified:
    result = Simplified([], 0, [])
    spans = [(span.start, span.stop, edge) for edge, span in enumerate(edges) if span]
    pending = [(_Piece(weights, spans, range(len(weights))), 0)]
    rounds: dict[int, _Round] = defaultdict(lambda: _Round([], [], []))
    while pending:
        whole, depth = pending.pop()
        done = rounds[depth]
        whole = _merge_twins(whole, done)
        whole = _take_forced(whole, result, done)
        for piece in _components(whole):
            kept = _without_unions(piece, done)
            if len(kept) < len(piece.spans):  # with fewer edges, the rules may apply again
                pending.append((piece._replace(spans=kept), depth + 1))
            else:
                kept.sort(key=lambda span: span[2])
                ranges = tuple(range(start, stop) for start, stop, _ in kept)
                graph = Hypergraph(tuple(piece.weights), (True,) * len(piece.weights), ranges)
                result.parts.append(Part(graph, [edge for _, _, edge in kept], piece.labels))
    for twins, forced, unions in rounds.values():
        result.steps += (
            Applied("twins", twins),
            Applied("forced", forced),
            Applied("unions", unions),
        )
    return result


def _compact(piece: _Piece, weights: Sequence[int]) -> _Piece:
    """Give a piece new weights, and leave out the labels whose weight is now 0."""
    rank = [0, *accumulate(int(weight > 0) for weight in weights)]
    moved = [(rank[start], rank[stop], edge) for start, stop, edge in piece.spans]
    return _Piece(list(filter(None, weights)), moved, list(compress(piece.labels, weights)))


def _merge_twins(piece: _Piece, done: _Round) -> _Piece:
    """Rule 1: merge labels that are in the same intervals.

    The intervals through a label have a common stretch, and two labels are twins if those stretches
    are equal. A stretch runs from the latest start, on top of `begun`, to the earliest stop, on top
    of `stops`.
    """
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
        latest_start = begun[-1][0]
        twin = first.setdefault((latest_start, stops[0]), label)
        weights[twin] += weight
        if twin != label:
            done.twins.append((piece.labels[twin], piece.labels[label]))
    return _compact(piece, weights)


def _take_forced(piece: _Piece, result: Simplified, done: _Round) -> _Piece:
    """Rule 2: take forced steps. A step can only force the residuals that begin next to it."""
    weights = list(piece.weights)
    live = LiveIntervals(len(weights), piece.spans)
    stack = list(reversed(range(live.size)))
    while stack:
        start = stack.pop()
        shortest = live.shortest(start)
        if shortest is None:
            continue
        stop, edge = shortest
        second = live.first_from(start + 1)
        is_one_label = second == stop
        is_two_labels = not is_one_label and live.first_from(second + 1) == stop
        if is_one_label or (is_two_labels and weights[start] + weights[second] == 2):
            covered = live.cover(start, stop)
            result.forced.append(edge)
            done.forced.append(edge)
            result.forced_cost += step_cost(sum(weights[label] for label in covered))
            for label in covered:
                weights[label] = 0
            # Look again at the next label, and at the two before.
            stack.append(stop)
            last = live.before[stop]
            if last >= 0:
                if live.before[last] >= 0:
                    stack.append(live.before[last])
                stack.append(last)
    return _without_repeats(_compact(piece, weights), done)


def _without_repeats(left: _Piece, done: _Round) -> _Piece:
    """Drop the edges that have become empty, or the same as an earlier one."""
    first: dict[tuple[int, int], int] = {}
    for start, stop, edge in sorted(span for span in left.spans if span[0] < span[1]):
        if first.setdefault((start, stop), edge) != edge:
            done.unions.append((edge, first[start, stop]))
    return left._replace(spans=[(start, stop, edge) for (start, stop), edge in first.items()])


def _components(piece: _Piece) -> Iterator[_Piece]:
    """Rule 3: split into components. One ends where no edge so far reaches the next start."""
    members: list[Span] = []
    low = high = 0
    past_the_end = (len(piece.weights), 0, 0)  # which ends the last piece
    for start, stop, edge in [*sorted(piece.spans), past_the_end]:
        if start >= high:
            if members:
                yield _Piece(piece.weights[low:high], members, piece.labels[low:high])
            members = []
            low = start
        members.append((start - low, stop - low, edge))
        high = max(high, stop)


def _without_unions(piece: _Piece, done: _Round) -> list[Span]:
    """Rule 4: drop unions. Each edge comes after those inside it, so one array is enough."""
    latest = [(-1, -1)] * len(piece.weights)  # of the edges through each label: (start, edge)
    kept = []
    for start, stop, edge in sorted(piece.spans, key=lambda span: (span[1], -span[0], span[2])):
        inside = latest[start:stop]
        if min(inside)[0] < start:  # some label is in no edge that lies within this one
            mine = (start, edge)
            latest[start:stop] = [other if other[0] > start else mine for other in inside]
            kept.append((start, stop, edge))
        else:
            done.unions.append((edge, *(other for _, other in dict.fromkeys(inside))))
    return kept
