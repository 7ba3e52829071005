"""3-Partition: valid instances, a checker for partitions, and a direct solver."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, combinations_with_replacement
from math import comb, prod

from ocp_verify.model.costs import from_decimal
from ocp_verify.model.display import Shown, plural
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.values import whole_number

Triplet = tuple[int, ...]
"""Three positions in `items`, counted from 0."""


@dataclass(frozen=True, init=False, repr=False)
class ThreePartition(Shown):
    """3m items that sum to mB, each strictly between B/4 and B/2. `b` may be left out."""

    items: tuple[int, ...]
    b: int

    def __init__(self, items: Iterable[int], b: int | None = None) -> None:
        if isinstance(items, str):
            raise InputError(f"the items are {quote(items)}; give them as a list")
        values = tuple(items)
        if set(map(type, values)) != {int} or min(values) < 1:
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
        """Count them without listing them. The count may stop once it is above `enough`."""
        copies, found = Counter(self.items), 0
        for low, middle in combinations_with_replacement(sorted(copies), 2):
            if middle <= (high := self.b - low - middle) and high in copies:
                found += prod(comb(copies[a], k) for a, k in Counter((low, middle, high)).items())
                if found > enough:
                    break
        return found

    def is_partition(self, triplets: Sequence[Triplet]) -> bool:
        """Check that the triplets use each position once and each sum to B."""
        positions = sorted(position for triplet in triplets for position in triplet)
        return positions == list(range(len(self.items))) and all(
            len(triplet) == 3 and sum(self.items[p] for p in triplet) == self.b
            for triplet in triplets
        )

    def is_coverable(self) -> bool:
        """Check that every item is in some valid triplet."""
        return len(set().union(*_triplets(self.items, self.b))) == len(self.items)

    def partition(self) -> list[Triplet] | None:
        """Find a partition by backtracking, with no solver and no OCP."""
        seen: set[tuple[int, ...]] = set()
        stack: list[tuple[tuple[int, ...], tuple[int, ...]]] = [(tuple(sorted(self.items)), ())]
        while stack:
            left, taken = stack.pop()  # values, as equal items are interchangeable
            if not left:
                places = _places(self.items)
                found = [places[value].pop() for value in taken]
                return [tuple(sorted(found[i : i + 3])) for i in range(0, len(found), 3)]
            first = left[0]
            for second in dict.fromkeys(left[1:]):
                if (third := self.b - first - second) < second:
                    break
                rest = list(left[1:])
                rest.remove(second)
                if third in rest:
                    rest.remove(third)
                    if (values := tuple(rest)) not in seen:
                        seen.add(values)
                        stack.append((values, (*taken, first, second, third)))
        return None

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
    return tuple(
        [
            (x, y, z)
            for (x, first), (y, second) in combinations(enumerate(items), 2)
            for z in places.get(b - first - second, ())
            if z > y
        ]
    )


def _item(place: int, given: object) -> int:
    """Take an integer of any type, or its digits."""
    digits = isinstance(given, str) and re.fullmatch("-?[0-9]+", given)
    item = from_decimal(digits[0]) if digits else whole_number(given)
    if item is None or item < 1:
        shown = quote(given if item is None else item)
        raise InputError(f"item {place} is {shown}; items are positive whole numbers")
    return item


def _validated_target(items: tuple[int, ...], b: int | None) -> int:
    if not items or len(items) % 3:
        raise InputError(
            f"you gave {plural(len(items), 'item')}; 3-Partition needs a positive multiple of 3"
        )
    m, total = len(items) // 3, sum(items)
    if b is None:
        if total % m:
            raise InputError(f"the items sum to {quote(total)}, which is no multiple of m = {m}")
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
