"""Small set systems on which the optimal order is far from the obvious one.

On most random instances the lightest edge is the right one to take, so a wrong rule for pruning
does no harm. Two ideas make it matter, and neither knows anything of the solver under test:

1. Swarm testing (Groce and others, 2012). Each case first draws its own width of edges, range of
   weights and share of optional labels, since one fixed mixture rarely produces the extremes.
2. Hill climbing on *deception*, which measures how far every optimal order strays from greedy.
"""

from functools import cache
from random import Random
from typing import NamedTuple

MAX_LABELS = 13
_CLIMBS = (0, 10, 30, 60)
"""How many changes are tried on a case. Some stay random, in case climbing hides a fault."""

# What a step of an optimal order adds to the deception.
_PER_LIGHTER_STEP = 4
_PER_EQUAL_STEP = 1
_FOR_NO_REQUIRED_LABEL = 3


class Shape(NamedTuple):
    """A set system whose sets of labels are bit masks."""

    weights: tuple[int, ...]
    edges: tuple[int, ...]
    optional: int = 0

    @property
    def required(self) -> int:
        held = 0
        for edge in self.edges:
            held |= edge
        return held & ~self.optional

    def labels(self, mask: int) -> list[int]:
        return [label for label in range(len(self.weights)) if mask >> label & 1]


def deceptive_shape(rng: Random, edge_count: int, *, intervals: bool) -> Shape:
    """Draw a shape, and keep each random change that leaves it at least as deceptive."""
    draw, change = (_intervals, _changed_intervals) if intervals else (_sets, _changed_sets)
    best = draw(rng, edge_count)
    best_score = deception(best)
    climb = rng.choice(_CLIMBS)
    if intervals:  # these have less freedom, so fewer changes help
        climb *= 3
    for _ in range(climb):
        other = change(rng, best)
        score = deception(other)
        if score >= best_score:
            best = other
            best_score = score
    return best


def deception(shape: Shape) -> int:
    """Score the least deceptive optimal order, by a search over the sets of covered labels."""
    required = shape.required

    @cache
    def weight(labels: int) -> int:
        if not labels:
            return 0
        last = labels.bit_length() - 1
        return shape.weights[last] + weight(labels - (1 << last))

    @cache
    def rest(covered: int) -> tuple[int, int]:
        """Return the least remaining cost, and the least deception at that cost."""
        if not required & ~covered:
            return 0, 0
        residuals = {edge & ~covered for edge in shape.edges} - {0}
        weights = sorted(map(weight, residuals))
        options = []
        for residual in residuals:
            step = weight(residual)
            cost, score = rest(covered | residual)
            score += _PER_LIGHTER_STEP * weights.index(step)
            score += _PER_EQUAL_STEP * (weights.count(step) - 1)
            if not residual & required:
                score += _FOR_NO_REQUIRED_LABEL
            options.append((cost + (1 << step), score))
        return min(options)

    _, score = rest(0)
    return score


def _weights(rng: Random, least_count: int) -> tuple[int, ...]:
    heaviest = rng.choice([1, 2, 3, 5, 8])
    return tuple(rng.randint(1, heaviest) for _ in range(rng.randint(least_count, MAX_LABELS)))


def _with_another_weight(rng: Random, shape: Shape) -> Shape:
    weights = list(shape.weights)
    label = rng.randrange(len(weights))
    weights[label] = max(1, weights[label] + rng.choice([-2, -1, 1, 2]))
    return shape._replace(weights=tuple(weights))


def _with_edge(shape: Shape, place: int, edge: int) -> Shape:
    return shape._replace(edges=(*shape.edges[:place], edge, *shape.edges[place + 1 :]))


def _sets(rng: Random, edge_count: int) -> Shape:
    weights = _weights(rng, 5)
    labels = range(len(weights))
    widest = rng.randint(2, min(6, len(weights)))
    edges = []
    for _ in range(edge_count):
        members = rng.sample(labels, rng.randint(1, widest))
        edges.append(sum(1 << label for label in members))
    share = rng.choice([0, 0, 0.3, 0.6, 0.8])
    optional = sum(1 << label for label in labels if rng.random() < share)
    return Shape(weights, tuple(edges), optional)


def _changed_sets(rng: Random, shape: Shape) -> Shape:
    label = 1 << rng.randrange(len(shape.weights))
    move = rng.random()
    if move < 0.6:
        place = rng.randrange(len(shape.edges))
        return _with_edge(shape, place, shape.edges[place] ^ label)
    if move < 0.9 or not shape.optional:
        return _with_another_weight(rng, shape)
    return shape._replace(optional=shape.optional ^ label)


def _interval(rng: Random, label_count: int, widest: int) -> int:
    width = rng.randint(2, widest)
    start = rng.randint(0, label_count - width)
    return ((1 << width) - 1) << start


def _intervals(rng: Random, edge_count: int) -> Shape:
    """Draw distinct intervals of two labels or more, which a `.nmr` file can always hold."""
    weights = _weights(rng, min(edge_count + 1, MAX_LABELS))
    widest = rng.randint(2, min(6, len(weights)))
    edges = dict.fromkeys(_interval(rng, len(weights), widest) for _ in range(4 * edge_count))
    return Shape(weights, tuple(edges)[:edge_count])


def _changed_intervals(rng: Random, shape: Shape) -> Shape:
    label_count = len(shape.weights)
    edge = _interval(rng, label_count, min(6, label_count))
    if rng.random() < 0.5 or edge in shape.edges:
        return _with_another_weight(rng, shape)
    return _with_edge(shape, rng.randrange(len(shape.edges)), edge)
