"""Write a source of a built-in problem in another order, which does not change its answer.

A range lists each source in one canonical form, such as the items 4 5 6. A reduction may depend on
that form by mistake, and be wrong on 6 4 5. An *arrangement* has one permutation for each thing
that can be reordered: the items of 3-Partition, or the sets and the elements of a family.
"""

from collections.abc import Iterator
from itertools import combinations
from random import Random

from ocp_verify.reductions.exact_cover import ExactCover
from ocp_verify.reductions.protocol import Source
from ocp_verify.reductions.set_cover import SetCover
from ocp_verify.reductions.three_partition.problem import ThreePartition

Permutation = tuple[int, ...]
Arrangement = tuple[Permutation, ...]

_MOST_REPEATS = 20
"""After this many draws in a row that give nothing new, a source has few other forms left."""


def _lengths(source: Source) -> tuple[int, ...]:
    if isinstance(source, ThreePartition):
        return (len(source.items),)
    if isinstance(source, ExactCover | SetCover):
        return len(source.sets), source.n
    raise TypeError(f"{source} is not a source of a built-in problem")


def arranged(source: Source, arrangement: Arrangement) -> Source:
    """Apply an arrangement. The elements within each set stay in ascending order."""
    if isinstance(source, ThreePartition):
        [places] = arrangement
        return ThreePartition(source.items[place] for place in places)
    if not isinstance(source, ExactCover | SetCover):
        raise TypeError(f"{source} is not a source of a built-in problem")
    places, names = arrangement
    sets = []
    for place in places:
        sets.append([names[element] for element in source.sets[place]])
    if isinstance(source, SetCover):
        return SetCover(sets, source.k, source.n)
    return ExactCover(sets, source.n)


def rearrangements(source: Source) -> Iterator[tuple[Arrangement, Source]]:
    """Yield distinct other forms of a source: the reverse, and then random ones.

    The source itself is the seed, so the sequence is the same in every run and on every machine.
    """
    lengths = _lengths(source)
    rng = Random(source.key)
    seen = {source.key}
    arrangement = tuple(tuple(reversed(range(length))) for length in lengths)
    repeats = 0
    while repeats < _MOST_REPEATS:
        other = arranged(source, arrangement)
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
