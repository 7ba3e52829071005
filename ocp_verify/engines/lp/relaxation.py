"""The linear relaxation, and the exact bound that any dual values give.

The columns are x(e, P) for each step, and then y(s), which says that label s is covered. The rows:

    label s             the steps that cover s add up to y(s)
    edge e, s           the steps of e add up to at most y(s), where s is in e
    landmark C, s       the steps that can be the first to touch the set C add up to at least y(s)

The first step to touch C covers all of its edge within C, so only such steps count in a landmark.
Of a wide edge, it counts the column of one label within C.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from ocp_verify.engines.lp.highs import Constraint, Floats, Highs, Suggestion
from ocp_verify.engines.lp.steps import Steps
from ocp_verify.engines.lp.wide import WideEdge

SCALE = 1 << 20
"""Dual values are rounded to integer *prices*, in units of 1 / SCALE."""


class Row(NamedTuple):
    kind: Literal["label", "edge", "landmark"]
    label: int
    about: int | tuple[int, ...] | None = None
    """The edge, or the labels of the landmark."""
    through: tuple[tuple[int, int], ...] = ()
    """For some wide edges of a landmark, the label that counts. By default it is the least one."""


Prices = list[tuple[Row, int]]


class Decision(NamedTuple):
    """That a label is covered or, with an edge, that no other edge owns it. Or the opposite."""

    label: int
    edge: int | None
    holds: bool


class Relaxation:
    def __init__(self, steps: Steps, target: int) -> None:
        self.steps = steps
        graph = steps.graph
        self._costs = [*steps.excess, *[0] * len(graph.weights)]
        self._wide: dict[int, WideEdge] = {}
        for edge in sorted(steps.wide):
            wide = self._wide[edge] = WideEdge(steps, edge, target, first_column=len(self._costs))
            self._costs += [0] * len(wide.columns)
            for column, cost in wide.costs():
                self._costs[column] = cost
        self._highs = Highs(self._costs)
        self._rows: dict[Row, Constraint] = {}
        self._fixed: dict[int, int] = {}
        """The columns whose value is set, by a decision or as their label is required."""
        self._work = 3 * len(steps)
        unpriced = [row for wide in self._wide.values() for row in wide.constraints()]
        self._unpriced = len(unpriced)
        if unpriced:
            self._highs.add(unpriced)
        rows = [Row("label", label) for label in range(len(graph.weights))]
        for edge, labels in enumerate(graph.edges):
            optional = [label for label in labels if not graph.required[label]]
            rows += [Row("edge", label, edge) for label in optional or labels[:1]]
        self.add(rows)
        self.decide(())

    def covered(self, label: int) -> int:
        """Return the column y(label)."""
        return len(self.steps) + label

    def add(self, rows: Iterable[Row]) -> int:
        """Add those of the rows that are new, and return their number."""
        new = {row: self._constraint(row) for row in rows if row not in self._rows}
        if new:
            self._highs.add(list(new.values()))
            self._rows |= new
            self._work += sum(20 + len(row.plus) // 3 for row in new.values())
        return len(new)

    def _constraint(self, row: Row) -> Constraint:
        steps = self.steps
        covered = [self.covered(row.label)]
        if isinstance(row.about, int):
            wide = self._wide.get(row.about)
            return Constraint(covered, [wide.used] if wide else steps.of_edge[row.about])
        within: dict[int, int] = {}
        for label in row.about or [row.label]:
            for edge, bit in steps.places[label]:
                within[edge] = within.get(edge, 0) | bit
        for edge, label in row.through:
            within[edge] = dict(steps.places[label])[edge]
        first: list[int] = []
        for edge, mask in within.items():
            first += steps.containing(edge, mask)
        return Constraint(first, covered, is_equation=row.kind == "label")

    def decide(self, decisions: Iterable[Decision]) -> None:
        """Set the bounds of the columns for a node of the search."""
        steps = self.steps
        required = steps.graph.required
        fixed = {self.covered(label): 1 for label in range(len(required)) if required[label]}
        for label, edge, holds in decisions:
            if edge is None:
                fixed[self.covered(label)] = int(holds)
                continue
            for holder, bit in steps.places[label]:
                if (holder == edge) != holds:
                    fixed |= dict.fromkeys(steps.containing(holder, bit), 0)
        changes = dict.fromkeys(self._fixed.keys() - fixed.keys(), (0, 1))
        for column, value in fixed.items() - self._fixed.items():
            changes[column] = (value, value)
        if changes:
            self._highs.set_bounds(dict(sorted(changes.items())))
        self._fixed = fixed
        self._work += 30 + len(fixed) // 2

    def solve(self) -> Suggestion:
        self._work += len(self._costs) // 10
        suggestion = self._highs.solve()
        return suggestion._replace(duals=suggestion.duals[self._unpriced :])

    def spent(self) -> int:
        """Return the work done since the last call."""
        work = self._work + self._highs.work
        self._work = self._highs.work = 0
        return work

    def prices(self, duals: Floats, multiple: int = 1) -> Prices:
        """Round dual values. Only an equation may have a negative price."""
        rows = list(self._rows)
        prices = []
        for place in np.flatnonzero(duals).tolist():
            row = rows[place]
            price = round(float(duals[place]) * SCALE) * multiple
            if price > 0 or (price < 0 and row.kind == "label"):
                prices.append((row, price))
        return prices

    def bound(self, prices: Prices) -> int:
        """Return a lower bound on the excess at the present node, in exact arithmetic.

        A covering satisfies every row, so its excess is at least its excess less the priced rows.
        That is a sum over the columns of their *reduced costs*, and each column is at its least at
        one of its bounds. This holds for any prices, so a bad one can only weaken the bound.
        """
        reduced = [SCALE * cost for cost in self._costs]
        for row, price in prices:
            plus, minus, *_ = self._rows[row]
            for column in plus:
                reduced[column] -= price
            for column in minus:
                reduced[column] += price
            self._work += 2 + (len(plus) + len(minus)) // 16
        total = 0
        for wide in self._wide.values():
            total += wide.least_term(reduced, barred=self._fixed)
            for column in (*wide.owns, *wide.columns):
                reduced[column] = 0
            self._work += wide.work
        for column, value in self._fixed.items():
            total += reduced[column] * value
            reduced[column] = 0
        total += sum(cost for cost in reduced if cost < 0)
        self._work += len(reduced) // 12
        unit = self.steps.unit
        return -(-total // (SCALE * unit)) * unit
