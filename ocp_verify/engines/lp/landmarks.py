"""Find landmarks that a fractional solution violates (Haslum, Slaney and Thiébaux, 2012).

Let the edges X and Y both hold a and b. The rows of the labels allow X to cover only a, and Y only
b, although one of them must come first and cover both. The landmark {a, b} rules that out. The
*flow* into a set is the value of the steps that can be the first to touch it. Finding a set of
least flow is hard, so small sets are grown from each label.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ocp_verify.engines.lp.relaxation import Row
from ocp_verify.engines.lp.support import EPSILON, EnteringWide, Support

_MOST_GROWN = 7
"""A set that is not violated by the time it has so many labels is given up."""
_VIOLATION = 0.02
"""A row that is violated by less would hardly move the bound."""
_GROWN_VIOLATION = 0.1
"""Grown sets are many, so only those that are clearly violated are worth a row."""


class _Set:
    """A set of labels, with the part of each used edge that lies in it."""

    def __init__(self, support: Support, labels: Iterable[int] = ()) -> None:
        self._places = support.places
        self.labels: set[int] = set()
        self._within: dict[int, int] = defaultdict(int)
        self.flow = 0.0
        for label in labels:
            self.toggle(label)

    def change(self, label: int) -> float:
        """Return what the flow would gain if the label were put in, or taken out."""
        total = 0.0
        for edge, bit, entering in self._places[label]:
            within = self._within[edge]
            total += entering[within ^ bit] - entering[within]
        return total

    def toggle(self, label: int) -> None:
        for edge, bit, entering in self._places[label]:
            within = self._within[edge]
            self.flow += entering[within ^ bit] - entering[within]
            self._within[edge] = within ^ bit
        self.labels ^= {label}


class Separator:
    def __init__(self, support: Support) -> None:
        self._support = support
        self._near: dict[int, set[int]] = {}
        """The labels by which a set may grow. Those of a wide edge are too many to try."""
        edges = support.graph.edges
        for label, places in support.places.items():
            narrow = [edge for edge, _, _ in places if edge not in support.wide]
            self._near[label] = {other for edge in narrow for other in edges[edge]} - {label}
        self.work = 4 * len(self._near)

    def unreachable(self) -> list[Row]:
        """Take the used steps while one can be taken. No step is the first to touch the rest.

        This finds a violated landmark for every integral solution that is not a covering.
        """
        support = self._support
        left = _Set(support, support.places)
        pending = list(support.edges)
        while pending:
            edge = pending.pop()
            labels = support.graph.edges[edge]
            within = sum(1 << place for place, label in enumerate(labels) if label in left.labels)
            if support.edges[edge][within] > EPSILON:
                for label in left.labels.intersection(labels):
                    left.toggle(label)
                    pending += [other for other, _, _ in support.places[label]]
        self.work += 12 * len(support.places)
        return list(self._violated_pieces(left.labels))

    def grown(self) -> list[Row]:
        rows = []
        covered = self._support.covered
        for start in self._near:
            wanted = covered[start] - _GROWN_VIOLATION
            grown = _Set(self._support, [start])
            options = {label: grown.change(label) for label in self._near[start]}
            while options and grown.flow >= wanted > 0 and len(grown.labels) < _MOST_GROWN:
                label = min(options, key=options.__getitem__)
                del options[label]
                grown.toggle(label)
                for other in self._near[label] - grown.labels:
                    options[other] = grown.change(other)
                self.work += 3 + len(self._near[label])
            if grown.flow < wanted:
                rows.append(self._row(grown.labels))
        return rows

    def _violated_pieces(self, labels: set[int]) -> Iterator[Row]:
        """Try each connected piece of a set by itself, as their flows add up."""
        self.work += 3 * len(labels)
        left = set(labels)
        followed = set()
        while left:
            piece = [left.pop()]
            for label in piece:
                for edge, _, _ in self._support.places[label]:
                    if edge not in followed:
                        followed.add(edge)
                        reached = left.intersection(self._support.graph.edges[edge])
                        left -= reached
                        piece += reached
            row = self._row(piece)
            if _Set(self._support, piece).flow < self._support.covered[row.label] - _VIOLATION:
                yield row

    def _row(self, labels: Iterable[int]) -> Row:
        """Make the row of a set, for its label that is covered most, a required one if it can."""
        members = tuple(sorted(labels))
        covered = self._support.covered
        required = self._support.graph.required
        label = max(members, key=lambda s: covered[s] + required[s])
        return Row("landmark", label, members, tuple(self._through(members)))

    def _through(self, labels: Iterable[int]) -> Iterator[tuple[int, int]]:
        """For each wide edge that is used, choose the label of the set that it owns least."""
        support = self._support
        within: dict[int, int] = defaultdict(int)
        for label in labels:
            for edge, bit, _ in support.places[label]:
                within[edge] |= bit
        for edge, mask in within.items():
            entering = support.edges[edge]
            if isinstance(entering, EnteringWide):
                bit, _ = entering.least_owned(mask)
                yield edge, support.graph.edges[edge][bit.bit_length() - 1]
