"""Write a source in another order.

A range lists each source in one canonical form, such as the items 4 5 6. A reduction may depend on
that form by mistake, and be wrong on 6 4 5. An *arrangement* has one permutation for each thing
that can be reordered: the items of 3-Partition, or the sets and the elements of a family.

For a user's problem, those things are the tuples that are in order in every source. Here the links
of a graph are in order, and so are the two ends of each. Their *places* are argument 1, at the
depths 0 and 1:

>>> places = sorted_places([(3, ((0, 1), (1, 2))), (2, ((0, 1),))])
>>> places
((1, 0), (1, 1))
>>> next(rearrangements(OwnSource(None, 3, (3, ((0, 1), (1, 2)))), places))[1].arguments
(3, ((2, 1), (1, 0)))
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from random import Random
from typing import Any

from ocp_verify.reductions.exact_cover import ExactCover
from ocp_verify.reductions.own_problem import OwnSource
from ocp_verify.reductions.protocol import Source
from ocp_verify.reductions.set_cover import SetCover
from ocp_verify.reductions.three_partition.problem import ThreePartition

Permutation = tuple[int, ...]
Arrangement = tuple[Permutation, ...]
Place = tuple[int, int]
"""The position of an argument in a user's source, and a depth of nesting within that argument."""
Places = tuple[Place, ...]

_MOST_REPEATS = 20
"""After this many draws in a row that give nothing new, a source has few other forms left."""


def sorted_places(sources: Iterable[Sequence[Any]]) -> Places:
    """Find the places at which every tuple is in ascending order, and some could be in another."""
    rising = set()
    unsorted = set()
    for arguments in sources:
        for place, parts in _tuples(arguments):
            if place in unsorted:
                continue
            try:
                is_sorted = all(first <= second for first, second in pairwise(parts))
            except TypeError:  # a record, whose parts have different types
                is_sorted = False
            if not is_sorted:
                unsorted.add(place)
            elif parts and parts[0] != parts[-1]:
                rising.add(place)
    return tuple(sorted(rising - unsorted))


def _tuples(arguments: Sequence[Any]) -> Iterator[tuple[Place, Sequence[Any]]]:
    """Yield each tuple within a source, with its place. An outer one comes before its parts."""
    stack = [(position, 0, part) for position, part in enumerate(arguments)][::-1]
    while stack:
        position, depth, value = stack.pop()
        if isinstance(value, tuple | list):
            yield (position, depth), value
            stack += [(position, depth + 1, part) for part in reversed(value)]


def _lengths(source: Source, places: Places) -> tuple[int, ...]:
    if isinstance(source, ThreePartition):
        return (len(source.items),)
    if isinstance(source, ExactCover | SetCover):
        return len(source.sets), source.n
    return tuple(len(parts) for place, parts in _tuples(source.arguments) if place in places)


def arranged(source: Source, arrangement: Arrangement, places: Places = ()) -> Source:
    """Apply an arrangement. In a built-in family, the elements of each set stay in order."""
    if isinstance(source, OwnSource):
        return _own_arranged(source, iter(arrangement), places)
    if isinstance(source, ThreePartition):
        [order] = arrangement
        return ThreePartition(source.items[index] for index in order)
    if not isinstance(source, ExactCover | SetCover):
        raise TypeError(f"{source} is of a problem that has no other orders")
    order, names = arrangement
    sets = []
    for index in order:
        sets.append([names[element] for element in source.sets[index]])
    if isinstance(source, SetCover):
        return SetCover(sets, source.k, source.n)
    return ExactCover(sets, source.n)


def _own_arranged(source: OwnSource, orders: Iterator[Permutation], places: Places) -> Source:
    def rebuilt(value: Any, position: int, depth: int) -> Any:
        if not isinstance(value, tuple):
            return value
        order = next(orders) if (position, depth) in places else range(len(value))
        parts = [rebuilt(part, position, depth + 1) for part in value]
        return tuple(parts[index] for index in order)

    arguments = [rebuilt(part, position, 0) for position, part in enumerate(source.arguments)]
    return replace(source, arguments=tuple(arguments))


def rearrangements(source: Source, places: Places = ()) -> Iterator[tuple[Arrangement, Source]]:
    """Yield distinct other forms of a source: the reverse, and then random ones.

    The source itself is the seed, so the sequence is the same in every run and on every machine.
    """
    lengths = _lengths(source, places)
    rng = Random(source.key)
    seen = {source.key}
    arrangement = tuple(tuple(reversed(range(length))) for length in lengths)
    repeats = 0
    while repeats < _MOST_REPEATS:
        other = arranged(source, arrangement, places)
        if other.key in seen:
            repeats += 1
        else:
            repeats = 0
            seen.add(other.key)
            yield arrangement, other
        arrangement = tuple(_shuffled(length, rng) for length in lengths)


def _shuffled(length: int, rng: Random) -> Permutation:
    """Draw a permutation with `random` alone, the one method that Python keeps stable."""
    return tuple(sorted(range(length), key=lambda _: rng.random()))


def nearer_arrangements(arrangement: Arrangement) -> Iterator[Arrangement]:
    """Yield arrangements with fewer inversions: a whole permutation undone, or one swap undone."""
    for index, permutation in enumerate(arrangement):
        for nearer in _nearer_permutations(permutation):
            yield (*arrangement[:index], nearer, *arrangement[index + 1 :])


def _nearer_permutations(permutation: Permutation) -> Iterator[Permutation]:
    identity = tuple(sorted(permutation))
    if permutation != identity:
        yield identity
    for first, second in combinations(range(len(permutation)), 2):
        if permutation[first] > permutation[second]:
            swapped = list(permutation)
            swapped[first], swapped[second] = swapped[second], swapped[first]
            yield tuple(swapped)
