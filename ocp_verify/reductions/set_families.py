"""Families of distinct sets in which every element appears, up to renaming the elements.

A set is a bit mask with element 0 at the top, and a family is a falling sequence of masks. Of the
families that differ by renaming, the lexicographically greatest stands for all. Its prefixes are
then greatest too, so they can be grown one set at a time with nothing remembered (Read, 1978).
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


def families(n: int, count: int, size: int | None = None) -> Iterator[Sets]:
    """Yield the families of `count` sets over n elements. With `size`, every set has that many."""
    everything = (1 << n) - 1

    def grow(family: tuple[int, ...], classes: list[int], covered: int) -> Iterator[Sets]:
        if (everything ^ covered).bit_count() > (count - len(family)) * (size or n):
            return
        if len(family) == count:
            yield tuple(tuple(x for x in range(n) if mask >> n - 1 - x & 1) for mask in family)
            return
        for mask in _packed_sets(classes, size):
            grown = (*family, mask)
            if mask < min(family, default=everything + 1) and not _beaten(
                grown, grown, [everything], n
            ):
                yield from grow(grown, _split(classes, mask), covered | mask)

    return grow((), [everything], 0)


def _split(classes: list[int], mask: int) -> list[int]:
    """Refine the classes of elements that the sets so far do not tell apart."""
    return [half for whole in classes for half in (whole & mask, whole & ~mask) if half]


def _packed_sets(classes: list[int], size: int | None) -> list[int]:
    """List, greatest first, the sets that take the first few elements of each class."""
    found = [0]
    for whole in classes:
        starts = [whole ^ whole & whole >> taken for taken in range(whole.bit_count(), -1, -1)]
        grown = (mask | start for mask, start in product(found, starts))
        found = [mask for mask in grown if size is None or mask.bit_count() <= size]
    return [mask for mask in found if mask and size in (None, mask.bit_count())]


def _beaten(wanted: Sequence[int], sets: Sequence[int], classes: list[int], n: int) -> bool:
    """Tell whether a renaming that keeps the classes in their order puts `sets` above `wanted`."""
    for mask in sets:
        best, top = 0, n
        for whole in classes:
            taken = (whole & mask).bit_count()
            best |= (1 << taken) - 1 << top - taken
            top -= whole.bit_count()
        if best > wanted[0]:
            return True
        if best == wanted[0]:
            others = [other for other in sets if other != mask]
            if _beaten(wanted[1:], others, _split(classes, mask), n):
                return True
    return False


def count_families(n: int, count: int, size: int | None = None) -> int:
    """Count what `families` yields by Burnside's lemma, less those with an idle element."""
    return _orbits(n, size)[count] - _orbits(n - 1, size)[count]


@cache
def _orbits(n: int, size: int | None) -> list[int]:
    """For each number of sets, the families up to renaming, whether or not all elements appear."""
    sizes = range(1, n + 1) if size is None else [size]
    sets = [frozenset(held) for k in sizes for held in combinations(range(n), k)]
    total = [0] * (MAX_SETS + 1)
    for lengths in _partitions(n, n):
        image: list[int] = []
        for length in lengths:
            image += [*range(len(image) + 1, len(image) + length), len(image)]
        fixed, unseen = [1] + [0] * MAX_SETS, set(sets)
        while unseen:  # a fixed family is a union of whole cycles of sets
            held, length = unseen.pop(), 1
            while (held := frozenset(map(image.__getitem__, held))) in unseen:
                unseen.remove(held)
                length += 1
            for k in range(MAX_SETS, length - 1, -1):
                fixed[k] += fixed[k - length]
        alike = factorial(n) // prod(k**c * factorial(c) for k, c in Counter(lengths).items())
        total = [so_far + alike * more for so_far, more in zip(total, fixed, strict=True)]
    return [value // factorial(n) for value in total]


def _partitions(n: int, largest: int) -> Iterator[tuple[int, ...]]:
    if not n:
        yield ()
    for first in range(min(n, largest), 0, -1):
        yield from ((first, *rest) for rest in _partitions(n - first, first))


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
    """Python would take a negative number for a place too."""
    return all(0 <= place < len(sets) for place in witness)


def in_braces(sets: Iterable[Sequence[int]]) -> str:
    return " ".join(f"{{{as_text([held])}}}" for held in sets)
