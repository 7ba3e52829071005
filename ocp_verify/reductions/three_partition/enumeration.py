"""Every 3-Partition instance in a range, as multisets, streamed in the order (m, B, items)."""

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
    stack: list[tuple[tuple[int, ...], int]] = [((), m * b)]
    while stack:
        items, total = stack.pop()
        slots = 3 * m - len(items)
        if not slots:
            yield ThreePartition(items, b)
            continue
        least = max(items[-1] if items else low, total - (slots - 1) * high)
        most = min(high, total // slots)
        stack.extend(((*items, item), total - item) for item in range(most, least - 1, -1))


def source_at(m: int, b: int, place: int) -> ThreePartition:
    """Jump to a place in `sources_at`, by counting the instances that begin in each way."""
    item, high = _item_bounds(b)
    items: list[int] = []
    while slots := 3 * m - len(items):
        if place < (ways := _multisets(slots - 1, item, high, m * b - sum(items) - item)):
            items.append(item)
        else:
            place, item = place - ways, item + 1
    return ThreePartition(items, b)


def count_at(m: int, b: int) -> int:
    return _multisets(3 * m, *_item_bounds(b), m * b)


def _multisets(size: int, low: int, high: int, total: int) -> int:
    """Count those of numbers from low to high, by a coefficient of a Gaussian binomial."""
    spare = total - size * low
    if spare < 0 or high < low:
        return 0
    series = [1] + [0] * spare
    for part in range(1, size + 1):  # multiply by (1 - q^(high-low+part)) / (1 - q^part)
        for power in range(spare, high - low + part - 1, -1):
            series[power] -= series[power - (high - low + part)]
        for power in range(part, spare + 1):
            series[power] += series[power - part]
    return series[spare]


def _item_bounds(b: int) -> tuple[int, int]:
    return b // 4 + 1, (b - 1) // 2
