"""A fractional solution of the relaxation, by its steps that are not zero."""

from functools import cached_property

import numpy as np

from ocp_verify.engines.lp.highs import Floats
from ocp_verify.engines.lp.steps import Steps

EPSILON = 1e-6


class Entering(dict[int, float]):
    """For the part of one edge that lies in a set, the value of its steps that cover all of it."""

    def __init__(self) -> None:
        super().__init__({0: 0.0})
        self.steps: list[tuple[int, float]] = []

    def __missing__(self, within: int) -> float:
        total = 0.0
        for mask, value in self.steps:
            if mask & within == within:
                total += value
        self[within] = total
        return total


class EnteringWide(Entering):
    """The same for a wide edge, where all that is known is how much it owns of each label."""

    @cached_property
    def _owned(self) -> int:
        return sum(bit for bit, _ in self.steps)

    def least_owned(self, within: int) -> tuple[int, float]:
        """Give the bit and the value of the label in `within` that the edge owns least."""
        unowned = within & ~self._owned
        if unowned:
            return unowned & -unowned, 0.0
        return min((step for step in self.steps if step[0] & within), key=lambda step: step[1])

    def __missing__(self, within: int) -> float:
        _, self[within] = self.least_owned(within)
        return self[within]


class Support:
    def __init__(self, steps: Steps, values: Floats) -> None:
        self.graph = steps.graph
        self.wide = steps.wide
        self.covered: list[float] = values[len(steps) :][: len(self.graph.weights)].tolist()
        self.edges: dict[int, Entering] = {}
        used = np.flatnonzero(values[: len(steps)] > EPSILON)
        for step, value in zip(used.tolist(), values[used].tolist(), strict=True):
            edge = steps.edge[step]
            if edge not in self.edges:
                self.edges[edge] = EnteringWide() if edge in steps.wide else Entering()
            self.edges[edge].steps.append((steps.mask[step], value))
        self.places: dict[int, list[tuple[int, int, Entering]]] = {}
        """For each label of a used edge: those edges, its bit in each, and their steps."""
        for edge, entering in self.edges.items():
            for place, label in enumerate(self.graph.edges[edge]):
                self.places.setdefault(label, []).append((edge, 1 << place, entering))
