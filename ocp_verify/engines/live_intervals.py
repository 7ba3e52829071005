"""Track the residuals of intervals as labels are covered, without listing an edge's labels."""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush


class LiveIntervals:
    """The intervals, each stored under its first uncovered label. Label `size` marks the end."""

    def __init__(self, size: int, spans: Iterable[tuple[int, int, int]]) -> None:
        """`spans` holds (start, stop, edge) for each non-empty edge."""
        self.size = size
        self.before = list(range(-1, size))
        """For an uncovered label, the previous uncovered one, or -1."""
        self._next = list(range(size + 1))
        """For an uncovered label, itself. For a covered one, some later label."""
        self._filed: list[list[tuple[int, int]]] = [[] for _ in range(size + 1)]
        """For each label, a heap of (stop, edge)."""
        for start, stop, edge in spans:
            self._filed[start].append((stop, edge))
        for heap in self._filed:
            heapify(heap)

    def first_from(self, label: int) -> int:
        """Find the first uncovered label at or after this one."""
        following = self._next
        while following[label] != label:
            following[label] = following[following[label]]  # halve the path for the next search
            label = following[label]
        return label

    def shortest(self, start: int) -> tuple[int, int] | None:
        """Return (stop, edge) for the shortest residual from `start`; the first edge, if tied."""
        heap = self._filed[start]
        if not heap:
            return None
        stop, edge = heappop(heap)
        stop = self.first_from(stop)
        while heap and heap[0][0] <= stop:  # the same residual now, and so for good
            edge = min(edge, heappop(heap)[1])
        heappush(heap, (stop, edge))
        return stop, edge

    def cover(self, start: int, stop: int) -> list[int]:
        """Cover from one uncovered label up to another, and return the labels that were new."""
        covered = []
        self.before[stop] = self.before[start]
        # The edges filed under these labels move to `stop`, but for those that end by then.
        merged = self._filed[stop]
        label = start
        while label < stop:
            heap = self._filed[label]
            self._filed[label] = []
            while heap and heap[0][0] <= stop:
                heappop(heap)
            if len(heap) > len(merged):  # move the smaller into the larger
                heap, merged = merged, heap
            for entry in heap:
                heappush(merged, entry)
            covered.append(label)
            self._next[label] = label + 1
            label = self.first_from(label)
        self._filed[stop] = merged
        return covered
