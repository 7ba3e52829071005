"""Seeded families of small instances. Each is a stream that starts small and then grows."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import (
    combinations,
    combinations_with_replacement,
    count,
    cycle,
    permutations,
    product,
)
from random import Random

from ocp_verify.crosschecking.deceptive import Shape, deceptive_shape
from ocp_verify.model.costs import LIMIT_BITS
from ocp_verify.model.instance import Instance
from ocp_verify.reductions import exact_cover, set_cover
from ocp_verify.reductions.three_partition.enumeration import sources
from ocp_verify.reductions.three_partition.fast_phi import fast_phi
from ocp_verify.solving.answers import solve_here

Family = Callable[[Random, int], Iterator[Instance]]

BOUNDARIES = (31, 53, 63, 64)
HEAVY_WEIGHTS = (20, 26, 30, 33, 45, 56, 62, 66)
"""A step of these weights hides the rest of a cost: in a relative gap, a float or a machine word.

Each lies between two such limits, so that a solver goes wrong in the low bits before it overflows.
"""
MOST_DECEPTIVE_EDGES = 8
"""Finding a deceptive case takes a search through all its states."""
USUAL_MAX_EDGES = 8
"""Few enough for a brute force."""
MIN_EDGES = 4
"""Every family can keep to this many edges, or to any larger number."""


def build(
    weights: Sequence[int], edges: Sequence[Sequence[int]], required: Sequence[int] | None = None
) -> Instance:
    """Name labels and edges by their numbers. By default the labels in some edge are required."""
    held = sorted(set(required or ()).union(*edges))
    return Instance(
        {f"s{label + 1}": weights[label] for label in held},
        {f"E{place}": [f"s{label + 1}" for label in edge] for place, edge in enumerate(edges, 1)},
        None if required is None else [f"s{label + 1}" for label in required],
    )


def _sizes(rng: Random, max_edges: int) -> Iterator[int]:
    return (rng.randint(2, min(3 + index // 4, max_edges)) for index in count())


def tiny(rng: Random, max_edges: int) -> Iterator[Instance]:
    """Every instance of up to 3 labels of weight 1 or 2 and up to 3 edges, up to renaming."""
    for size, edge_count in sorted(product((1, 2, 3), repeat=2), key=sum):
        labels = range(size)
        subsets = [subset for k in range(size + 1) for subset in combinations(labels, k)]
        seen = set()
        for edges, weights, required in product(
            combinations_with_replacement(subsets, edge_count),
            product((1, 2), repeat=size),
            subsets,
        ):
            traits = [(weights[s], s in required) for s in labels]
            # The least of all its renamings stands for them all.
            form = min(_renamed(traits, edges, order) for order in permutations(labels))
            uses_every_label = len(set(required).union(*edges)) == size
            if uses_every_label and form not in seen:
                seen.add(form)
                yield build(weights, edges, required)


def _renamed(
    traits: Sequence[tuple[int, bool]], edges: Sequence[Sequence[int]], order: Sequence[int]
) -> tuple[tuple[object, ...], ...]:
    """Write an instance with its labels in this order, and each edge as a row of truth values."""
    rows = sorted(tuple(label in edge for label in order) for edge in edges)
    return (tuple(traits[label] for label in order), *rows)


def _sets(rng: Random, edge_count: int) -> tuple[list[int], list[list[int]]]:
    size = rng.randint(3, edge_count + 3)
    edges = [rng.sample(range(size), rng.randint(1, min(size, 4))) for _ in range(edge_count)]
    return [rng.randint(1, 6) for _ in range(size)], edges


def _spans(rng: Random, edge_count: int) -> tuple[list[int], list[range]]:
    size = rng.randint(3, edge_count + 4)
    starts = [rng.randrange(size) for _ in range(edge_count)]
    spans = [range(start, rng.randint(start + 1, min(start + 4, size))) for start in starts]
    return [rng.randint(1, 8) for _ in range(size)], spans


def random_sets(rng: Random, max_edges: int) -> Iterator[Instance]:
    return (build(*_sets(rng, size)) for size in _sizes(rng, max_edges))


def intervals(rng: Random, max_edges: int) -> Iterator[Instance]:
    return (build(*_spans(rng, size)) for size in _sizes(rng, max_edges))


def optional(rng: Random, max_edges: int) -> Iterator[Instance]:
    for size in _sizes(rng, max_edges):
        weights, edges = _sets(rng, size)
        held = sorted({label for edge in edges for label in edge})
        yield build(weights, edges, rng.sample(held, rng.randint(1, max(len(held) - 1, 1))))


def reduced(rng: Random, max_edges: int) -> Iterator[Instance]:
    """Yield small images under Φ, taking each m in turn. A hard no-instance needs 96 edges."""
    fitting = defaultdict(list)
    for source in sources(3, 24):
        edges = 2 * source.m * len(source.triplets())
        if 0 < edges <= max_edges:
            fitting[source.m].append(source)
    for choices in cycle(fitting.values()):
        yield fast_phi(rng.choice(choices), rng.randint(1, 3)).with_budget(None)


def _images(
    rng: Random, max_edges: int, make: Callable[[int], Instance], edges_per_set: int
) -> Iterator[Instance]:
    while True:
        image = make(rng.randint(1, max_edges // edges_per_set))
        if len(image.edge_names) <= max_edges:
            yield image.with_budget(None)


def exact_covers(rng: Random, max_edges: int) -> Iterator[Instance]:
    """Yield images of Exact Cover by 3-Sets. The optimum is 16q if there is an exact cover."""

    def make(count: int) -> Instance:
        n = 3 * rng.randint(1, max(count // 2, 1))
        # Plant an exact cover, perhaps drop its first set, and fill up with random sets.
        shuffled = rng.sample(range(n), n)
        sets = [shuffled[start : start + 3] for start in range(0, n, 3)]
        dropped = rng.randint(0, 1 if n > 3 else 0)
        sets = sets[dropped:]
        sets += [rng.sample(range(n), 3) for _ in range(count - len(sets))]
        source = exact_cover.ExactCover(rng.sample(sets, count), n)
        return exact_cover.image(source) if source.is_coverable() else make(count)

    return _images(rng, max_edges, make, 2)


def set_covers(rng: Random, max_edges: int) -> Iterator[Instance]:
    """Images of Set Cover. The optimum is 4N + 8τ, for N labels and a least cover of τ sets."""

    def make(count: int) -> Instance:
        sets = [rng.sample(range(count + 2), rng.randint(1, 3)) for _ in range(count)]
        held = sorted({x for chosen in sets for x in chosen})
        return set_cover.image(set_cover.SetCover([map(held.index, s) for s in sets], 1))

    return _images(rng, max_edges, make, 4)


def traps(rng: Random, max_edges: int) -> Iterator[Instance]:
    """Intervals on which greedy is not optimal, whether ties go to the first edge or the last."""
    for size in _sizes(rng, max_edges):
        while True:
            weights, spans = _spans(rng, max(size, MIN_EDGES) - rng.randint(0, 1))
            instance = build(weights, spans)
            first = solve_here(instance, "greedy")
            if first.status == "optimal":
                continue
            best = solve_here(instance, "dp").cost
            if first.cost == best:
                continue
            if solve_here(build(weights, spans[::-1]), "greedy").cost != best:
                yield instance
                break


def boundary(
    rng: Random, max_edges: int, *, boundaries: Sequence[int] = BOUNDARIES
) -> Iterator[Instance]:
    """Optima just below and just above 2^31, 2^53, 2^63 and 2^64, with low bits that matter."""
    shapes = ((0, -1), (-1, -2), (-1, -1), (0, -20), (1, 0))  # two heavy weights, less `bits`
    for (left, right), bits in cycle(product(shapes, boundaries)):
        weights = [bits + left, rng.randint(2, 3), rng.randint(1, 3), bits + right]
        weights = [max(weight, 1) for weight in weights]
        edges = [range(0, 2), range(1, 3), range(2, 4), range(1, 2)][: rng.randint(3, 4)]
        yield build(weights, rng.sample(edges, len(edges)))


def built(shape: Shape) -> Instance:
    edges = [shape.labels(edge) for edge in shape.edges]
    return build(shape.weights, edges, shape.labels(shape.required))


def _shapes(rng: Random, max_edges: int, *, intervals: bool) -> Iterator[Shape]:
    most = min(max_edges, MOST_DECEPTIVE_EDGES)
    while True:
        edge_count = max(most - rng.choice([0, 0, 1, 1, 2, 3]), 3)
        yield deceptive_shape(rng, edge_count, intervals=intervals or rng.random() < 0.1)


def deceptive(rng: Random, max_edges: int, *, intervals: bool = False) -> Iterator[Instance]:
    """Instances on which the optimal order is far from the greedy one."""
    return map(built, _shapes(rng, max_edges, intervals=intervals))


def heavy(
    rng: Random,
    max_edges: int,
    *,
    intervals: bool = False,
    choices: tuple[int, ...] = HEAVY_WEIGHTS,
) -> Iterator[Instance]:
    """Deceptive instances with one more, heavy label. The order decides only the low bits."""
    first = rng.randrange(len(choices))
    weights = cycle(choices[first:] + choices[:first])
    for shape in _shapes(rng, min(max_edges, MOST_DECEPTIVE_EDGES) - 1, intervals=intervals):
        edges = list(shape.edges)
        edges.insert(rng.randint(0, len(edges)), 1 << len(shape.weights))
        yield built(Shape((*shape.weights, next(weights)), tuple(edges), shape.optional))


FAMILIES: dict[str, Family] = {
    "tiny": tiny,
    "random": random_sets,
    "intervals": intervals,
    "optional": optional,
    "reduced": reduced,
    "traps": traps,
    "boundary": boundary,
    "exact-cover": exact_covers,
    "set-cover": set_covers,
    "deceptive": deceptive,
    "heavy": heavy,
}


def families_for(*, intervals: bool, cost_bits: int | None = None) -> dict[str, Family]:
    """Give the families in the form for intervals, or reaching up to optima of so many bits."""
    choices: tuple[int, ...] = HEAVY_WEIGHTS
    boundaries: tuple[int, ...] = BOUNDARIES
    if cost_bits is not None:
        top = min(cost_bits, LIMIT_BITS - 1)
        choices = (*(weight for weight in choices if weight < top - 1), max(top - 1, 1))
        boundaries = (*(bits for bits in boundaries if bits < top), top)
    return FAMILIES | {
        "deceptive": partial(deceptive, intervals=intervals),
        "heavy": partial(heavy, intervals=intervals, choices=choices),
        "boundary": partial(boundary, boundaries=boundaries),
    }


DEFAULT_SHARES = {"deceptive": 12, "heavy": 5, "tiny": 2, "boundary": 1}
"""The default families, and how many of every 20 cases each gets. See benchmarks/faults.py."""
