"""3-Partition: valid instances, a checker for partitions, and a direct solver."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, combinations_with_replacement
from math import comb, prod

from ocp_verify.model.costs import from_decimal
from ocp_verify.model.display import ShortRepr, plural
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import whole_number

Triplet = tuple[int, ...]
"""Three positions in `items`, counted from 0."""
Values = tuple[int, ...]


@dataclass(frozen=True, init=False, repr=False)
class ThreePartition(ShortRepr):
    """An instance of 3-Partition: can the 3m `items` be split into triplets that sum to `b`?

    The items must sum to mB, and each must lie strictly between B/4 and B/2. If `b` is left out, it
    is computed. Raises `InputError` if these conditions do not hold.
    """

    items: tuple[int, ...]
    b: int

    def __init__(self, items: Iterable[int], b: int | None = None) -> None:
        if isinstance(items, str):
            raise InputError(f"the items are {quote(items)}; give them as a list")
        values = tuple(items)
        are_plain = set(map(type, values)) == {int} and min(values) >= 1  # as in every sweep
        if not are_plain:
            values = tuple(_item(place, item) for place, item in enumerate(values, 1))
        vars(self).update(items=values, b=_validated_target(values, b))

    @property
    def m(self) -> int:
        return len(self.items) // 3

    @property
    def cell(self) -> tuple[int, int]:
        return self.m, self.b

    @property
    def fields(self) -> dict[str, object]:
        return {"m": self.m, "b": self.b, "items": self.items}

    @property
    def arguments(self) -> tuple[tuple[int, ...], int]:
        return self.items, self.b

    @property
    def key(self) -> str:
        return " ".join(map(str, self.items))

    def describe(self, witness: Sequence[Triplet]) -> str:
        return ", ".join("+".join(str(self.items[p]) for p in triplet) for triplet in witness)

    def solve(self) -> list[Triplet] | None:
        return self.partition()

    def is_witness(self, witness: Sequence[Triplet]) -> bool:
        return self.is_partition(witness)

    def triplets(self) -> list[Triplet]:
        """List every three positions whose items sum to B: the paper's T."""
        return list(_triplets(self.items, self.b))

    def count_triplets(self, enough: int) -> int:
        """Count the triplets without listing them. The count may stop once it exceeds `enough`."""
        copies = Counter(self.items)
        found = 0
        for low, middle in combinations_with_replacement(sorted(copies), 2):
            high = self.b - low - middle
            if high >= middle and high in copies:
                needed = Counter((low, middle, high))
                found += prod(comb(copies[value], times) for value, times in needed.items())
                if found > enough:
                    break
        return found

    def is_partition(self, triplets: Sequence[Triplet]) -> bool:
        """Check that the triplets use each position once and each sum to B."""
        positions = sorted(position for triplet in triplets for position in triplet)
        if positions != list(range(len(self.items))):
            return False
        for triplet in triplets:
            if len(triplet) != 3 or sum(self.items[position] for position in triplet) != self.b:
                return False
        return True

    def is_coverable(self) -> bool:
        """Check that every item is in some valid triplet."""
        return len(set().union(*_triplets(self.items, self.b))) == len(self.items)

    def partition(self) -> list[Triplet] | None:
        """Return a partition, as triplets of positions, or None. This backtracks, with no solver.

        The least item that is left must be in some triplet, so try each that it could be in. Equal
        items are interchangeable, so the search is over values, and each multiset is tried once.
        """
        seen: set[Values] = set()
        stack: list[tuple[Values, Values]] = [(tuple(sorted(self.items)), ())]
        while stack:
            left, taken = stack.pop()
            if not left:
                return self._positions_of(taken)
            first = left[0]
            for second in dict.fromkeys(left[1:]):
                third = self.b - first - second
                if third < second:  # this pair has been tried the other way round
                    break
                others = list(left[1:])
                others.remove(second)
                if third not in others:
                    continue
                others.remove(third)
                rest = tuple(others)
                if rest not in seen:
                    seen.add(rest)
                    stack.append((rest, (*taken, first, second, third)))
        return None

    def _positions_of(self, values: Values) -> list[Triplet]:
        """Give each value a position of its own, and cut the list into threes."""
        places = _places(self.items)
        found = [places[value].pop() for value in values]
        return [tuple(sorted(found[start : start + 3])) for start in range(0, len(found), 3)]

    def __str__(self) -> str:
        return f"m = {self.m}, B = {self.b}, items {' '.join(map(str, self.items))}"


def _places(items: Sequence[int]) -> dict[int, list[int]]:
    places: dict[int, list[int]] = {}
    for place, item in enumerate(items):
        places.setdefault(item, []).append(place)
    return places


@lru_cache(1)  # a sweep asks several times in a row
def _triplets(items: tuple[int, ...], b: int) -> tuple[Triplet, ...]:
    places = _places(items)
    found = []
    for (x, first), (y, second) in combinations(enumerate(items), 2):
        for z in places.get(b - first - second, ()):
            if z > y:
                found.append((x, y, z))
    return tuple(found)


def _item(place: int, given: object) -> int:
    """Take an integer of any type, or its digits."""
    item = whole_number(given)
    if isinstance(given, str) and re.fullmatch("-?[0-9]+", given):
        item = from_decimal(given)
    if item is None or item < 1:
        shown = quote(given if item is None else item)
        raise InputError(f"item {place} is {shown}; items are positive whole numbers")
    return item


def _validated_target(items: tuple[int, ...], b: int | None) -> int:
    if not items or len(items) % 3:
        raise InputError(
            f"you gave {plural(len(items), 'item')}; 3-Partition needs a positive multiple of 3"
        )
    m = len(items) // 3
    total = sum(items)
    if b is None:
        if total % m:
            raise InputError(f"the items sum to {quote(total)}, which is not a multiple of m = {m}")
        b = total // m
    if total % m or whole_number(b) != total // m:
        raise InputError(f"the items sum to {quote(total)}, not to m = {m} times B = {quote(b)}")
    b = total // m
    for place, item in enumerate(items, 1):
        if not 2 * item < b < 4 * item:
            raise InputError(
                f"item {place} is {quote(item)}; with B = {quote(b)}, "
                "every item must lie strictly between B/4 and B/2"
            )
    return b
