"""Reductions that are right on every listed source, and wrong on some other order of it.

The last three are right in any order.
"""

from bisect import bisect_left
from itertools import combinations, groupby

from item_order import image

from ocp_verify import ExactCover, SetCover, reduce


def triplets_of(items, b):
    every = combinations(range(len(items)), 3)
    return [triplet for triplet in every if sum(items[place] for place in triplet) == b]


def bisects(items, b):
    """Looks for the third item by bisection."""
    triplets = []
    for i, j in combinations(range(len(items)), 2):
        wanted = b - items[i] - items[j]
        k = bisect_left(items, wanted, j + 1)
        while k < len(items) and items[k] == wanted:
            triplets.append((i, j, k))
            k += 1
    return image(items, b, triplets, range(len(items)))


def groups_equal_items(items, b):
    """Takes equal items to be adjacent, so a later run of them replaces an earlier one."""
    places = {}
    for value, run in groupby(range(len(items)), key=items.__getitem__):
        places[value] = list(run)
    triplets = []
    for i, j in combinations(range(len(items)), 2):
        triplets += [(i, j, k) for k in places.get(b - items[i] - items[j], ()) if k > j]
    return image(items, b, triplets, range(len(items)))


def prunes_by_the_last_item(items, b):
    """Drops a pair that even the last item, taken to be the largest, cannot complete."""
    triplets = [t for t in triplets_of(items, b) if items[t[0]] + items[t[1]] + items[-1] >= b]
    return image(items, b, triplets, range(len(items)))


def sorts_only_the_weights(items, b):
    """Finds the triplets by their given positions, but weighs the labels by the sorted items."""
    return image(sorted(items), b, triplets_of(items, b), range(len(items)))


def counts_elements_by_the_last_set(n, sets, k):
    """Takes the set that has the greatest element to come after all that lack it."""
    last = max(place for place, held in enumerate(sets) if n - 1 in held)
    needed = {element for held in sets[: last + 1] for element in held}
    kept = [[element for element in held if element in needed] for held in sets]
    return set_cover_image([held for held in kept if held], k)


def drops_later_subsets(n, sets, k):
    """Of two nested sets, drops the later one, taking that to be the smaller."""
    kept = []
    for held in map(set, sets):
        if not any(held <= other or other <= held for other in kept):
            kept.append(held)
    return set_cover_image(kept, k)


def set_cover_image(sets, k):
    names = sorted({element for held in sets for element in held})
    renamed = [[names.index(element) for element in held] for held in sets]
    return reduce(SetCover(renamed, k))


def stops_at_the_first_set_without_zero(n, sets):
    """Takes the sets that hold element 0 to come first, and ignores any later one."""
    kept = []
    has_passed_them = False
    for held in sets:
        has_passed_them = has_passed_them or 0 not in held
        if 0 not in held or not has_passed_them:
            kept.append(held)
    return reduce(ExactCover(kept or [(0, 1, 2)], n))


def takes_the_first_set_as_012(n, sets):
    """Writes the first set as a constant."""
    return reduce(ExactCover([(0, 1, 2), *sets[1:]], n))


def sorts_first(items, b):
    return bisects(tuple(sorted(items)), b)


def sorts_the_sets_first(n, sets, k):
    return drops_later_subsets(n, sorted(sets, key=len, reverse=True), k)


def keeps_every_triple(n, sets):
    return reduce(ExactCover(sorted(sets), n))
