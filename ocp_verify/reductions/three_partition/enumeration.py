"""Every 3-Partition instance in a range, as multisets, streamed in the order (m, B, items).

With m = 1 and B = 15, each item lies strictly between 15/4 and 15/2, so from 4 to 7. The instances
are 4 4 7, 4 5 6 and 5 5 5. `count_at` finds that there are three without listing them, and a sweep
compares the list with that count.
"""

from collections.abc import Iterator

from ocp_verify.reductions.three_partition.problem import ThreePartition

SMALLEST_HARD_NO = ThreePartition((4, 4, 4, 4, 5, 6, 6, 6, 6))


def sources(max_m: int, max_b: int) -> Iterator[ThreePartition]:
    for m in range(1, max_m + 1):
        for b in range(3, max_b + 1):
            yield from sources_at(m, b)


def sources_at(m: int, b: int) -> Iterator[ThreePartition]:
    """Yield the instances with exactly this m and B, in lexicographic order of sorted items."""
    low, high = _item_bounds(b)
    # Each entry is the first few items, and what the others must sum to.
    stack: list[tuple[tuple[int, ...], int]] = [((), m * b)]
    while stack:
        items, total = stack.pop()
        slots = 3 * m - len(items)
        if slots == 0:
            yield ThreePartition(items, b)
            continue
        previous = items[-1] if items else low
        # The later items are at most `high`, and at least this one. So no branch is a dead end.
        least = max(previous, total - (slots - 1) * high)
        most = min(high, total // slots)
        for item in range(most, least - 1, -1):  # so that the least is popped first
            stack.append(((*items, item), total - item))


def source_at(m: int, b: int, place: int) -> ThreePartition:
    """Jump to a place in `sources_at`, by counting the instances that begin in each way."""
    item, high = _item_bounds(b)
    items: list[int] = []
    while len(items) < 3 * m:
        later_slots = 3 * m - len(items) - 1
        later_total = m * b - sum(items) - item
        ways = _multisets(later_slots, item, high, later_total)
        if place < ways:
            items.append(item)
        else:  # skip all those that have this item next
            place -= ways
            item += 1
    return ThreePartition(items, b)


def count_at(m: int, b: int) -> int:
    low, high = _item_bounds(b)
    return _multisets(3 * m, low, high, m * b)


def _multisets(size: int, low: int, high: int, total: int) -> int:
    """Count the multisets of `size` numbers from `low` to `high` that sum to `total`.

    Take `low` from each. They are then the partitions of what is spare into at most `size` parts,
    none above the width. Their number is the coefficient of q^spare in a Gaussian binomial: the
    product, for k from 1 to `size`, of (1 − q^(width + k)) / (1 − q^k).
    """
    spare = total - size * low
    width = high - low
    if spare < 0 or width < 0:
        return 0
    series = [1] + [0] * spare  # higher powers never affect lower ones, so they are left out
    for k in range(1, size + 1):
        for power in range(spare, width + k - 1, -1):  # multiply by 1 − q^(width + k)
            series[power] -= series[power - (width + k)]
        for power in range(k, spare + 1):  # divide by 1 − q^k
            series[power] += series[power - k]
    return series[spare]


def _item_bounds(b: int) -> tuple[int, int]:
    """Give the least and the greatest whole number strictly between B/4 and B/2."""
    return b // 4 + 1, (b - 1) // 2
