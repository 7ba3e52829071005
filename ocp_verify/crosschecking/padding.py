"""Larger cases, which expose a solver that keeps its edges or labels in one machine word.

Each is a small deceptive *core* with padding, which adds few states for a solver to search:

    unions   edges that are unions or repeats of the core's edges
    wide     one edge with many labels of its own
    ladder   nested edges, each with all of the core and one more label than the last
"""

from collections.abc import Callable, Iterator
from random import Random
from typing import NamedTuple

from ocp_verify.crosschecking.deceptive import Shape, deception, deceptive_shape
from ocp_verify.crosschecking.families import build
from ocp_verify.model.instance import Instance

SIZES = (20, 40, 75, 145)
"""Just past words of 16, 32, 64 and 128 bits."""
_CORE_EDGES = 6
_CORES_DRAWN = 3


class _Padding(NamedTuple):
    labels: int
    """How many labels it adds after those of the core. Each is required, and weighs 1."""
    edges: list[list[int]]


def _unions(rng: Random, core: Shape, size: int) -> _Padding:
    edges = []
    for _ in range(size - len(core.edges)):
        union = 0
        for edge in rng.sample(core.edges, min(rng.randint(2, 3), len(core.edges))):
            union |= edge
        edges.append(core.labels(union))
    return _Padding(0, edges)


def _wide(rng: Random, core: Shape, size: int) -> _Padding:
    first = len(core.weights)
    return _Padding(size - first, [list(range(first, size))])


def _ladder(rng: Random, core: Shape, size: int) -> _Padding:
    first = len(core.weights)
    rungs = size - len(core.edges)
    return _Padding(rungs, [list(range(first + rung)) for rung in range(1, rungs + 1)])


Pad = Callable[[Random, Shape, int], _Padding]

_FOR_SETS: tuple[tuple[Pad, str], ...] = (
    (_wide, "first"),
    (_wide, "last"),
    (_wide, "anywhere"),
    (_wide, "anywhere"),
    (_unions, "first"),
    (_unions, "anywhere"),
    (_ladder, "first"),
)
_FOR_INTERVALS: tuple[tuple[Pad, str], ...] = (
    (_wide, "first"),
    (_wide, "last"),
    (_wide, "first"),
    (_wide, "last"),
    (_ladder, "first"),
)
"""The cases of each size: the padding, and where it is listed."""
_MOST_LABELS: dict[Pad, int] = {_wide: 5000, _ladder: 300}
"""How far `at_the_limit` goes. The size of a ladder grows with the square of its labels."""
_TRIES_TO_FIT = 20


def padded_cases(rng: Random, *, intervals: bool) -> Iterator[Instance]:
    """Yield the cases of each size in turn."""
    layouts = _FOR_INTERVALS if intervals else _FOR_SETS
    for size in SIZES:
        for pad, where in layouts:
            drawn = [
                deceptive_shape(rng, _CORE_EDGES, intervals=intervals) for _ in range(_CORES_DRAWN)
            ]
            core = max(drawn, key=deception)
            yield _combined(rng, core, pad(rng, core, size), where)


def at_the_limit(rng: Random, labels: int, *, intervals: bool) -> Iterator[Instance]:
    """Yield cases with exactly this many labels or, for intervals, with exactly this many atoms."""
    for pad, where in ((_wide, "first"), (_wide, "last"), (_ladder, "first"), (_ladder, "last")):
        if labels > _MOST_LABELS[pad]:
            continue
        for _ in range(_TRIES_TO_FIT):
            core = deceptive_shape(rng, _CORE_EDGES, intervals=intervals)
            held = set().union(*map(core.labels, core.edges))
            # A ladder holds the core's unused labels too.
            counted = range(len(core.weights)) if pad is _ladder else held
            room = labels - sum(core.weights[label] if intervals else 1 for label in counted)
            if room >= 2:
                listed = len(core.edges if pad is _ladder else core.weights)
                yield _combined(rng, core, pad(rng, core, listed + room), where)
                break


def _combined(rng: Random, core: Shape, padding: _Padding, where: str) -> Instance:
    """List the edges and labels of the padding before those of the core, after, or among them."""
    weights = [*core.weights, *[1] * padding.labels]
    edges = [*map(core.labels, core.edges), *padding.edges]
    required = set().union(*edges).difference(core.labels(core.optional))
    places = list(range(len(weights)))
    if where == "first":  # a mirror image, in which intervals stay intervals
        places.reverse()
        edges.reverse()
    elif where == "anywhere":
        rng.shuffle(places)
        rng.shuffle(edges)
    weight_at = dict(zip(places, weights, strict=True))
    return build(
        [weight_at[place] for place in sorted(places)],
        [sorted(places[label] for label in edge) for edge in edges],
        [places[label] for label in sorted(required)],
    )
