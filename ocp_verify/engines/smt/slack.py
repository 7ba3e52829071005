"""The family `slack`: what is paid above the floor must fit into what the floor leaves.

A step costs 2^weight for each of its labels, plus a *surplus* that is never negative. To own two
labels of weight 2 costs 16, which is 4 + 4 and a surplus of 8. So the covered optional labels and
the surpluses together are at most the *slack*, which is the budget less the floor.

The total implies this. But there, the cost of a label is spread over all the edges that might own
it, and a solver can collect it only by a pigeonhole argument. Here it is one input of a counter.

Take a required label of weight 1 and two optional ones of weight 2. The budget 7 leaves a slack of
5, which is enough for only one of them:

>>> from ocp_verify.model.hypergraph import Hypergraph
>>> graph = Hypergraph((1, 2, 2), (True, False, False), ((0,), (1,), (2,)))
>>> print(*slack(Steps(graph, 7)), sep="\\n")
; The slack is 5.
; The optional labels are counted in units of 4.
(declare-const optional_0 Bool)
(assert (or (not used_2) optional_0))
(assert (or (not used_1) optional_0))
(assert (or (not used_1) (not used_2)))

The counter is a tree, whose unit is the smallest cost of a label that keeps it within 50 clauses
for each (edge, label) pair. Its labels are grouped by the required labels that share an edge with
them, so that under Φ the opening tokens of one triplet share a node.

Near the floor, two more counters add up the optional labels that are lighter than that unit, and
the surpluses. The more the first counter has, the less each of these may have. Amounts are rounded
down to whole units, which only weakens the bound.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator, Sequence
from itertools import count, groupby
from typing import NamedTuple

from ocp_verify.engines.smt.steps import Steps, floor_of
from ocp_verify.engines.smt.terms import any_of, implies, named, negated
from ocp_verify.model.costs import readable

CLAUSES_PER_PAIR = 50
MAX_CLAUSES = 300_000
"""A counter has the smallest unit that keeps it within both these limits."""
TRIE_DEPTH = 6

Unary = list[str]
"""A count, whose Boolean at place j is forced if the count is more than j."""


class Payer(NamedTuple):
    """A label or an edge. It pays each amount whose test is true, and at most one is."""

    key: tuple[int, ...]
    """Payers whose keys begin alike are added up first."""
    tests: dict[int, str]


def slack(steps: Steps) -> Iterator[str]:
    room = steps.budget - floor_of(steps.graph, steps.budget)
    if room < 0:
        yield "; The floor alone is above the budget."
        yield "(assert false)"
        return
    yield f"; The slack is {readable(room)}."
    most_clauses = min(CLAUSES_PER_PAIR * sum(map(len, steps.graph.edges)), MAX_CLAUSES)
    labels = yield from _optional_labels(steps)
    optional = _Counter("optional", "optional labels", room)
    yield from optional.define(labels, most_clauses)
    if not steps.is_near_the_floor:  # a few heavy labels take the budget, and the rest is small
        return
    too_light = [label for label in labels if max(label.tests) < optional.unit]
    lighter = _Counter("lighter", "lighter optional labels", room)
    yield from lighter.define(too_light, most_clauses)
    yield from lighter.share_with(optional)
    edges = yield from _surpluses(steps)
    surplus = _Counter("surplus", "surpluses", room)
    yield from surplus.define(edges, most_clauses)
    yield from surplus.share_with(optional)


def _optional_labels(steps: Steps) -> Generator[str, None, list[Payer]]:
    """Key each label by the required labels that share an edge with it.

    Labels that serve the same purpose then share a counter, and Z3 learns each fact once for all.
    """
    graph = steps.graph
    payers = []
    for s, edges in enumerate(graph.holders):
        if edges and not graph.required[s]:
            served = {t for e in edges for t in graph.edges[e] if graph.required[t]}
            key = tuple(sorted(served)[:TRIE_DEPTH])
            test = yield from named(f"label_{s}_is_covered", steps.is_covered(s))
            payers.append(Payer(key, {steps.least_cost(s): test}))
    return sorted(payers, key=lambda payer: payer.key)


def _surpluses(steps: Steps) -> Generator[str, None, list[Payer]]:
    payers = []
    for e in range(len(steps.graph.edges)):
        ways = defaultdict(list)
        for surplus, test in _by_cases(steps, e) if e in steps.cases else _by_weights(steps, e):
            if surplus > 0:
                ways[surplus].append(test)
        tests = {}
        for number, surplus in enumerate(sorted(ways)):
            name = f"edge_{e}_has_surplus_{number}"
            tests[surplus] = yield from named(name, any_of(ways[surplus]))
            yield f"; If {tests[surplus]} holds, edge {e} has a surplus of {readable(surplus)}."
        if tests:
            payers.append(Payer((), tests))
    return payers


def _by_cases(steps: Steps, e: int) -> Iterator[tuple[int, str]]:
    """Yield the surplus and the test of each case of a narrow edge."""
    for case in steps.cases[e]:
        if case.weight < steps.limit:
            yield (1 << case.weight) - sum(map(steps.least_cost, case.owned)), case.test


def _by_weights(steps: Steps, e: int) -> Iterator[tuple[int, str]]:
    """Yield the least surplus and the test of each weight that a wide edge can own."""
    dearest = {0: 0}  # for each weight, the most that labels of that weight cost one by one
    for s in steps.graph.edges[e]:
        for weight, cost in list(dearest.items()):
            heavier = weight + steps.graph.weights[s]
            if heavier < steps.limit:
                dearest[heavier] = max(dearest.get(heavier, 0), cost + steps.least_cost(s))
    for weight in steps.reachable[e]:
        yield (1 << weight) - dearest[weight], steps.weight[e].compared("=", weight)


class _Counter:
    """A totalizer of what some payers pay, in whole units, which may not exceed `room`."""

    def __init__(self, prefix: str, subject: str, room: int) -> None:
        self.unit = room + 1
        self.outputs: Unary = []
        self._subject = subject
        self._room = room
        self._names = (f"{prefix}_{number}" for number in count())
        self._lines: list[str] = []

    def define(self, payers: Sequence[Payer], most_clauses: int) -> Iterator[str]:
        for payer in payers:
            for amount, test in payer.tests.items():
                if amount > self._room:
                    yield f"(assert {negated(test)})"
        amounts = [[a for a in payer.tests if a <= self._room] for payer in payers]
        for unit in sorted(set().union(*amounts)):
            inputs = sum(max(some, default=0) // unit for some in amounts)
            if inputs * min(inputs, self._room // unit) <= most_clauses:
                self.unit = unit
                self.outputs = self._along_trie(payers, depth=0)
                yield f"; The {self._subject} are counted in units of {readable(unit)}."
                yield from self._lines
                return

    def share_with(self, other: "_Counter") -> Iterator[str]:
        """The more the other counter has, the less room is left for this one."""
        for units, reached in enumerate(other.outputs, 1):
            most = (self._room - units * other.unit) // self.unit
            if most < len(self.outputs):
                yield f"(assert {implies([reached], negated(self.outputs[most]))})"

    def _along_trie(self, payers: Sequence[Payer], depth: int) -> Unary:
        if all(len(payer.key) <= depth for payer in payers):
            return self._total([self._units_of(payer) for payer in payers])
        branches = groupby(payers, key=lambda payer: payer.key[depth : depth + 1])
        return self._total([self._along_trie(list(some), depth + 1) for _, some in branches])

    def _units_of(self, payer: Payer) -> Unary:
        """Write what one payer pays in unary. An amount is rounded down to whole units."""
        affordable = {amount: test for amount, test in payer.tests.items() if amount <= self._room}
        units = []
        for reached in range(1, max(affordable, default=0) // self.unit + 1):
            tests = [test for amount, test in affordable.items() if amount >= reached * self.unit]
            units.append(any_of(tests))
        return units

    def _total(self, counts: list[Unary]) -> Unary:
        if len(counts) == 1:
            return counts[0]
        half = len(counts) // 2
        return self._add(self._total(counts[:half]), self._total(counts[half:]))

    def _add(self, left: Unary, right: Unary) -> Unary:
        if not left or not right:
            return left or right
        most = self._room // self.unit
        total = [next(self._names) for _ in range(min(len(left) + len(right), most))]
        self._lines += [f"(declare-const {name} Bool)" for name in total]
        for i in range(len(left) + 1):
            for j in range(min(len(right), most + 1 - i) + 1):
                # If i hold on the left and j on the right, then i + j hold in all.
                literals = [f"(not {left[i - 1]})"] if i else []
                literals += [f"(not {right[j - 1]})"] if j else []
                if literals:
                    literals += total[i + j - 1 : i + j]  # nothing, if that is too many
                    self._lines.append(f"(assert {any_of(literals)})")
        return total
