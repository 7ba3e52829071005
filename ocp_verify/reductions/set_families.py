"""Families of distinct sets in which every element appears, up to renaming the elements.

Over three elements, {0,1} {0,2} and {0,1} {1,2} are one family, as renaming turns each into the
other. A set is written as a bit mask with element 0 at the top, and a family as a falling sequence
of masks: here 110 101, and 110 011. The lexicographically greatest, 110 101, stands for all.

The first few sets of a greatest family are a greatest family too: a renaming that raised them
would raise the whole. So families are grown one set at a time, and one that is not the greatest
is dropped with all that would grow from it (Read, 1978). `count_families` counts them another
way, and a sweep compares the two.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations, product
from math import factorial, prod

from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import at_least

Sets = tuple[tuple[int, ...], ...]

MAX_SETS = 10
MAX_ELEMENT = 1_000_000


Mask = int

Classes = list[Mask]
"""The elements, in order, split into those that the sets so far do not tell apart."""


def families(n: int, count: int, size: int | None = None) -> Iterator[Sets]:
    """Yield the families of `count` sets over n elements. With `size`, every set has that many."""
    everything = (1 << n) - 1
    largest_set = size or n

    def grow(family: tuple[Mask, ...], classes: Classes, covered: Mask) -> Iterator[Sets]:
        sets_to_come = count - len(family)
        if n - covered.bit_count() > sets_to_come * largest_set:
            return  # some element would be in no set
        if sets_to_come == 0:
            yield tuple(_elements(mask, n) for mask in family)
            return
        for mask in _packed_sets(classes, size):
            if family and mask >= family[-1]:  # the masks must fall
                continue
            grown = (*family, mask)
            if not _can_be_beaten(grown, grown, [everything], n):
                yield from grow(grown, _split(classes, mask), covered | mask)

    return grow((), [everything], 0)


def _elements(mask: Mask, n: int) -> tuple[int, ...]:
    return tuple(element for element, bit in enumerate(f"{mask:0{n}b}") if bit == "1")


def _split(classes: Classes, mask: Mask) -> Classes:
    """Split each class into its elements inside the set, and then those outside it."""
    halves = []
    for whole in classes:
        halves += [whole & mask, whole & ~mask]
    return [half for half in halves if half]


def _packed_sets(classes: Classes, size: int | None) -> list[Mask]:
    """List, greatest first, the sets that take the first few elements of each class.

    Any other set could be raised by a renaming within a class, which keeps the earlier sets.
    """
    found = [0]
    for whole in classes:
        # A class is a run of ones, such as 01110. Shifted right by 2, it uncovers its first two.
        starts = [whole & ~(whole >> taken) for taken in range(whole.bit_count(), -1, -1)]
        found = [mask | start for mask, start in product(found, starts)]
        if size is not None:
            found = [mask for mask in found if mask.bit_count() <= size]
    if size is None:
        return [mask for mask in found if mask]
    return [mask for mask in found if mask.bit_count() == size]


def _can_be_beaten(rival: Sequence[Mask], sets: Sequence[Mask], classes: Classes, n: int) -> bool:
    """Tell whether a renaming that keeps the classes in their order puts `sets` above `rival`."""
    for mask in sets:  # try each as the next in the sequence
        best = _highest_renaming(mask, classes, n)
        if best > rival[0]:
            return True
        if best == rival[0]:  # a tie, so the other sets decide
            others = [other for other in sets if other != mask]
            if _can_be_beaten(rival[1:], others, _split(classes, mask), n):
                return True
    return False


def _highest_renaming(mask: Mask, classes: Classes, n: int) -> Mask:
    """Give each class the next places from the top, and in it put the set's elements first."""
    renamed = 0
    top = n
    for whole in classes:
        taken = (whole & mask).bit_count()
        ones = (1 << taken) - 1
        renamed |= ones << (top - taken)
        top -= whole.bit_count()
    return renamed


def count_families(n: int, count: int, size: int | None = None) -> int:
    """Count what `families` yields. Those with an element in no set are the families over n − 1."""
    return _orbits(n, size)[count] - _orbits(n - 1, size)[count]


@cache
def _orbits(n: int, size: int | None) -> list[int]:
    """For each number of sets, count the families up to renaming, whether or not they cover.

    By Burnside's lemma that is the mean, over all renamings, of the families that a renaming
    leaves as they are. Renamings with the same lengths of cycles leave equally many.
    """
    sizes = range(1, n + 1) if size is None else [size]
    sets = [frozenset(held) for k in sizes for held in combinations(range(n), k)]
    total = [0] * (MAX_SETS + 1)
    for lengths in _partitions(n, n):
        symmetries = prod(k**times * factorial(times) for k, times in Counter(lengths).items())
        renamings = factorial(n) // symmetries
        for count, fixed in enumerate(_fixed_families(sets, _with_cycles(lengths))):
            total[count] += renamings * fixed
    return [value // factorial(n) for value in total]


def _with_cycles(lengths: Sequence[int]) -> list[int]:
    """Give a renaming whose cycles have these lengths. For (3, 1) that is [1, 2, 0, 3]."""
    renaming: list[int] = []
    for length in lengths:
        start = len(renaming)
        renaming += range(start + 1, start + length)
        renaming.append(start)
    return renaming


def _fixed_families(sets: list[frozenset[int]], renaming: list[int]) -> list[int]:
    """For each number of sets, count the families that this renaming leaves as they are.

    The renaming moves the sets in cycles. Such a family has all of each cycle, or none of it.
    """
    fixed = [1] + [0] * MAX_SETS
    unseen = set(sets)
    while unseen:
        length = 0
        held = next(iter(unseen))
        while held in unseen:
            unseen.remove(held)
            held = frozenset(renaming[element] for element in held)
            length += 1
        for count in range(MAX_SETS, length - 1, -1):  # downwards, to take the cycle at most once
            fixed[count] += fixed[count - length]
    return fixed


def _partitions(n: int, largest: int) -> Iterator[tuple[int, ...]]:
    """Yield the ways to write n as a falling sum of numbers up to `largest`."""
    if n == 0:
        yield ()
    for first in range(min(n, largest), 0, -1):
        for rest in _partitions(n - first, first):
            yield (first, *rest)


def validated(sets: Iterable[Iterable[int]], n: int | None) -> tuple[int, Sets]:
    """Check a user's family. By default the elements run from 0 to the greatest one named."""
    found = []
    for place, held in enumerate(sets, 1):
        if not isinstance(held, Iterable) or isinstance(held, str):
            raise InputError(f"set {place} is {quote(held)}; it must be a list of elements")
        elements = sorted(at_least(0, x, f"an element of set {place}") for x in held)
        if not elements or len(set(elements)) < len(elements):
            raise InputError(f"set {place} is empty, or repeats an element")
        found.append(tuple(elements))
    if not found:
        raise InputError("there is no set")
    needed = max(held[-1] for held in found) + 1
    n = at_least(needed, needed if n is None else n, "the number of elements")
    if n > MAX_ELEMENT:
        raise InputError(f"there are {quote(n)} elements, and the limit is {MAX_ELEMENT:,}")
    return n, tuple(found)


def as_text(sets: Iterable[Sequence[int]]) -> str:
    """Write sets as the command line takes them."""
    return " ".join(",".join(map(str, held)) for held in sets)


def from_text(text: str) -> list[list[int]]:
    return [[int(x) for x in word.split(",")] for word in text.split()]


def are_places(witness: Iterable[int], sets: Sets) -> bool:
    """Tell whether all are valid positions. Python itself would accept a negative one."""
    return all(0 <= place < len(sets) for place in witness)


def in_braces(sets: Iterable[Sequence[int]]) -> str:
    return " ".join("{" + as_text([held]) + "}" for held in sets)
