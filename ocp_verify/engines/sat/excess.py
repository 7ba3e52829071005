"""The SAT encoding that counts excess, as a MaxSAT problem.

Take a of weight 1 and b of weight 2, and the edges X = {a, b} and Y = {b}. The floor is 2 + 4. If X
owned both labels, it would pay 8, which is an excess of 2. So a literal with the *penalty* 2 is
forced if X owns both. Beside the owners of the full encoding, there are three families:

    optional labels    an optional label in a used edge forces a penalty of 2^weight
    joining            an edge that owns the weight u, and then a label of weight w,
                       pays 2^(u+w) − 2^u − 2^w
    precedence         as in order.py; past 1,500,000 clauses, time stamps are used instead

For joining, the labels of an edge are added up one by one, heaviest first, and `reaches(u)` is
forced if some of those owned so far weigh u. The payment grows with u, so it is split into
increments. If it is 2 for u = 1 and 6 for u = 3, then one literal with the penalty 2 is forced in
both cases, and another with the penalty 4 only in the second. Any payment above the budget less the
floor is forbidden.

The payments of one edge add up to 2^(weight of its residual), less 2^weight for each label in that
residual. So the model of a covering pays exactly its excess, and any model pays at least the excess
of its covering.
"""

from collections import Counter
from collections.abc import Iterator

from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.order import (
    add_time_stamps,
    adding_precedence,
    fewest_neighbours_first,
    neighbours_among,
)
from ocp_verify.engines.sat.owners import add_owners
from ocp_verify.engines.size import require_room
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_TRIANGLES = 1_500_000
"""Past this many clauses for precedence, time stamps are used instead."""
MAX_CLAUSES = 5_000_000
"""This formula shares the memory with other engines, so it stops well below the general limit."""


class ExcessEncoding:
    """A covering costs the floor, plus the `penalty` of each literal that it forces."""

    def __init__(self, graph: Hypergraph, slack: int) -> None:
        """`build` allows at least the coverings whose excess is at most `slack`."""
        require_room(graph, slack, "steps")
        self.graph = graph
        self.formula = Formula()
        self.owners = add_owners(self.formula, graph)
        self.penalty: Counter[int] = Counter()
        self._slack = slack

    def build(self) -> Iterator[int]:
        """Add the clauses, and yield the work now and then."""
        clauses = self.formula.clauses
        counted = 0
        for _ in self._families():
            if len(clauses) > MAX_CLAUSES:
                raise LimitError(f"the SAT formula would have more than {MAX_CLAUSES:,} clauses")
            yield 10 + 4 * (len(clauses) - counted)
            counted = len(clauses)

    def _families(self) -> Iterator[None]:
        self._penalise_optional_labels()
        for edge in range(len(self.graph.edges)):
            yield from self._penalise_joining(edge)
        yield from self._order_labels()

    def _penalise_optional_labels(self) -> None:
        """An optional label costs 2^weight once it is covered."""
        graph = self.graph
        formula = self.formula
        for label, edges in enumerate(graph.holders):
            if not graph.required[label]:
                covered = formula.new()
                formula.clauses += [(-self.owners.used[edge], covered) for edge in edges]
                if graph.weights[label] < self._slack.bit_length():
                    self.penalty[covered] = 1 << graph.weights[label]
                else:
                    formula.add(-covered)

    def _penalise_joining(self, edge: int) -> Iterator[None]:
        """A label of weight w that joins others of weight u adds 2^(u+w) − 2^u − 2^w."""
        formula = self.formula
        weights = self.graph.weights
        reaches: dict[int, int] = {}  # forced if some of the labels so far are owned and weigh u
        for label in sorted(self.owners.owns[edge], key=lambda s: -weights[s]):
            owned = self.owners.owns[edge][label]
            w = weights[label]
            grown = {w: formula.new()}
            formula.add(-owned, grown[w])
            # Each of these literals implies the one before, and pays only the increment.
            last_rung = None
            paid = 0
            for u in sorted(reaches):
                extra = self._affordable_extra(u, w)
                if extra is None:
                    formula.add(-reaches[u], -owned)
                    continue
                grown[u + w] = formula.new()
                formula.add(-reaches[u], -owned, grown[u + w])
                if extra > paid:
                    rung = formula.new()
                    if last_rung is not None:
                        formula.add(-rung, last_rung)
                    formula.add(-reaches[u], -owned, rung)
                    self.penalty[rung] = extra - paid
                    paid = extra
                    last_rung = rung
            formula.clauses += [(-reaches[u], x) for u, x in grown.items() if u in reaches]
            reaches |= grown
            yield

    def _affordable_extra(self, u: int, w: int) -> int | None:
        """The extra is at least 2^(u+w−2), unless it is 0. So a vast one need not be built."""
        if u + w > self._slack.bit_length() + 2:
            return None
        extra = (1 << (u + w)) - (1 << u) - (1 << w)
        return extra if extra <= self._slack else None

    def _order_labels(self) -> Iterator[None]:
        """Use precedence between the shared labels, unless it would be too large."""
        graph = self.graph
        shared = [label for label, degree in enumerate(graph.degrees) if degree > 1]
        size = sum(sum(graph.degrees[s] > 1 for s in labels) ** 2 for labels in graph.edges)
        elimination = []
        if size <= MAX_TRIANGLES:
            for label, others in fewest_neighbours_first(neighbours_among(graph, shared)):
                elimination.append(label)
                size += len(others) ** 2
                if size > MAX_TRIANGLES:
                    break
                yield
        if size <= MAX_TRIANGLES:
            yield from adding_precedence(self.owners, elimination)
        else:
            add_time_stamps(self.owners)
        yield
