"""The SAT encoding that counts excess, under the names and in the order of encodings/sat.md."""

from collections import Counter
from collections.abc import Generator, Iterator
from heapq import heappop, heappush

from ocp_verify.engines.sat.owners import Owners
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_TRIANGLES = 1_500_000
"""Past this many clauses for precedence, time stamps are used instead."""
MAX_CLAUSES = 5_000_000


class Excess(Owners):
    """A covering costs the floor, plus the `price` of each literal that it forces."""

    def __init__(self, graph: Hypergraph, slack: int) -> None:
        """`build` allows at least the coverings whose excess is at most `slack`."""
        super().__init__(graph)
        self.price: Counter[int] = Counter()
        self._slack = slack

    def build(self) -> Iterator[int]:
        """Add the clauses, and yield the work now and then."""
        clauses, counted = self.formula.clauses, 0
        for _ in self._families():
            if len(clauses) > MAX_CLAUSES:
                raise LimitError(f"the SAT formula would have more than {MAX_CLAUSES:,} clauses")
            yield 10 + 4 * (len(clauses) - counted)
            counted = len(clauses)

    def _families(self) -> Iterator[None]:
        self._price_optional_labels()
        for edge in range(len(self.graph.edges)):
            yield from self._price_joining(edge)
        yield from self._order_labels()

    def _price_optional_labels(self) -> None:
        """An optional label costs 2^weight once it is covered."""
        graph, formula = self.graph, self.formula
        for label, edges in enumerate(graph.holders):
            if not graph.required[label]:
                covered = formula.new()
                formula.clauses += [(-self.used[edge], covered) for edge in edges]
                if graph.weights[label] < self._slack.bit_length():
                    self.price[covered] = 1 << graph.weights[label]
                else:
                    formula.add(-covered)

    def _price_joining(self, edge: int) -> Iterator[None]:
        """A label of weight w that joins others of weight u adds 2^(u+w) − 2^u − 2^w."""
        formula, weights, slack = self.formula, self.graph.weights, self._slack
        reaches: dict[int, int] = {}  # forced if some of the labels so far are owned and weigh u
        for label in sorted(self.owns[edge], key=lambda s: -weights[s]):
            owned, w = self.owns[edge][label], weights[label]
            grown, paid, pays = {w: formula.new()}, 0, None
            formula.add(-owned, grown[w])
            for u in sorted(reaches):
                vast = u + w > slack.bit_length() + 2
                if vast or (extra := (1 << u + w) - (1 << u) - (1 << w)) > slack:
                    formula.add(-reaches[u], -owned)
                    continue
                grown[u + w] = formula.new()
                formula.add(-reaches[u], -owned, grown[u + w])
                if extra > paid:  # a rung of a ladder, priced at its rise above the last
                    rung = formula.new()
                    formula.clauses += [(-rung, pays)] if pays else []
                    formula.add(-reaches[u], -owned, rung)
                    self.price[rung], paid, pays = extra - paid, extra, rung
            formula.clauses += [(-reaches[u], x) for u, x in grown.items() if u in reaches]
            reaches |= grown
            yield

    def _order_labels(self) -> Iterator[None]:
        """`before(t, s)` has no cycle, by vertex elimination (Rankooh and Rintanen, 2022)."""
        graph, formula = self.graph, self.formula
        shared = [[s for s in labels if graph.degrees[s] > 1] for labels in graph.edges]
        if (plan := (yield from _elimination(len(graph.weights), shared))) is None:
            self.order_edges()
            return
        before = {
            pair: formula.new() for s, others in plan for t in others for pair in ((s, t), (t, s))
        }
        for owns, labels in zip(self.owns, shared, strict=True):
            # An edge's other labels are covered before those that it owns.
            pairs = ((s, t) for s in labels for t in labels if s != t)
            formula.clauses += [(-owns[s], owns[t], before[t, s]) for s, t in pairs]
        for middle, others in plan:
            for s in others:
                into = -before[s, middle]
                formula.add(into, -before[middle, s])
                formula.clauses += [
                    (into, -before[middle, t], before[s, t]) for t in others if t != s
                ]
            yield


def _elimination(
    size: int, cliques: list[list[int]]
) -> Generator[None, None, list[tuple[int, list[int]]] | None]:
    """Remove labels, fewest neighbours first, joining those. List each with its neighbours then."""
    if (triangles := sum(len(clique) ** 2 for clique in cliques)) > MAX_TRIANGLES:
        return None
    neighbours: dict[int, set[int]] = {label: set() for label in range(size)}
    for clique in cliques:
        for label in clique:
            neighbours[label].update(other for other in clique if other != label)
    queue = sorted((len(others), label) for label, others in neighbours.items())
    plan = []
    while queue:
        degree, label = heappop(queue)
        if label not in neighbours or degree != len(neighbours[label]):
            continue
        others = neighbours.pop(label)
        if (triangles := triangles + degree**2) > MAX_TRIANGLES:
            return None
        for other in others:
            neighbours[other] |= others
            neighbours[other] -= {label, other}
            heappush(queue, (len(neighbours[other]), other))
        plan.append((label, sorted(others)))
        yield
    return plan
