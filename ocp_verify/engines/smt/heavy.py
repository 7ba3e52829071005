"""At most budget >> k optional labels of weight k or more are covered.

A step costs at least the sum of 2^weight over its labels, so the total implies this. But this count
acts as soon as an edge is used, before it is known which edge will pay.

The labels are counted along a trie of the required labels that share an edge with them. Labels
that serve the same purpose then share a counter, and Z3 learns each fact once for all of them.
"""

from collections.abc import Iterator
from itertools import count, groupby

from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.terms import any_of

MAX_COUNT = 16
"""A count that may go higher than this costs more to write down than it saves."""
TRIE_DEPTH = 6

Unary = list[str]
"""A count, whose Boolean at place j is forced if the count is more than j."""
_Keyed = list[tuple[tuple[int, ...], str]]
"""For each label: the required labels that it serves, and the test that it is covered."""


def heavy_labels(steps: Steps, budget: int) -> Iterator[str]:
    graph = steps.graph
    optional = [s for s, edges in enumerate(graph.holders) if edges and not graph.required[s]]
    for k in sorted({graph.weights[s] for s in optional}):
        most = budget >> k
        heavy = [s for s in optional if graph.weights[s] >= k]
        if 0 < most <= MAX_COUNT and most < len(heavy):
            counter = _Counter(f"heavy_{k}", most)
            counter.along_trie(sorted((_served(steps, s), steps.is_covered(s)) for s in heavy), 0)
            yield from counter.lines


def _served(steps: Steps, s: int) -> tuple[int, ...]:
    graph = steps.graph
    beside = {t for e in graph.holders[s] for t in graph.edges[e] if graph.required[t]}
    return tuple(sorted(beside)[:TRIE_DEPTH])


class _Counter:
    """A tree of unary counts, none of which may be above `most`."""

    def __init__(self, prefix: str, most: int) -> None:
        self.lines: list[str] = []
        self._most = most
        self._names = (f"{prefix}_{number}" for number in count())

    def along_trie(self, keyed: _Keyed, depth: int) -> Unary:
        if all(len(key) <= depth for key, _ in keyed):
            return self._total([[test] for _, test in keyed])
        branches = groupby(keyed, key=lambda item: item[0][depth : depth + 1])
        return self._total([self.along_trie(list(some), depth + 1) for _, some in branches])

    def _total(self, counts: list[Unary]) -> Unary:
        if len(counts) == 1:
            return counts[0]
        half = len(counts) // 2
        return self._add(self._total(counts[:half]), self._total(counts[half:]))

    def _add(self, left: Unary, right: Unary) -> Unary:
        total = [next(self._names) for _ in range(min(len(left) + len(right), self._most))]
        self.lines += [f"(declare-const {name} Bool)" for name in total]
        for i in range(len(left) + 1):
            for j in range(len(right) + 1):
                if 0 < i + j <= self._most + 1:
                    # If i hold on the left and j on the right, then i + j hold in all.
                    literals = [f"(not {left[i - 1]})"] if i else []
                    literals += [f"(not {right[j - 1]})"] if j else []
                    literals += [total[i + j - 1]] if i + j <= self._most else []
                    self.lines.append(f"(assert {any_of(literals)})")
        return total
