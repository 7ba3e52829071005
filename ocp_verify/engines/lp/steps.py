"""The columns of the relaxation: every step that a cheap enough covering could take.

A *step* (e, P) says that edge e newly covers exactly the labels P. It costs its excess, which is
what it pays beyond 2^weight for each required label in P. P is a bit mask over the edge's own
labels, so bit i stands for the label `graph.edges[e][i]`.

A *wide* edge has too many subsets for that. It gets one column for each label, which says that the
edge owns it. These stand among the steps, each with a mask of one bit. wide.py adds their cost.
"""

from collections import Counter
from math import gcd

from ocp_verify.model.costs import step_cost
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_NARROW = 12
"""An edge of k labels has up to 2^k steps."""
MAX_WIDTH = 5000
MAX_STEPS = 300_000
_BESIDE_WIDE = 15_000
"""Once some edge is wide, more steps than this slow the solver and hardly raise the bound."""
MAX_COST_BITS = 40
"""The solver computes with doubles, and its tolerances need the rest of their 53 bits."""


def widest_narrow(graph: Hypergraph) -> int:
    """Give the greatest width up to which an edge has its subsets listed."""
    widths = Counter(map(len, graph.edges))

    def steps_up_to(widest: int) -> int:
        return sum(widths[width] << width for width in range(widest + 1))

    if max(widths, default=0) <= MAX_NARROW and steps_up_to(MAX_NARROW) <= MAX_STEPS:
        return MAX_NARROW
    affordable = [width for width in range(MAX_NARROW + 1) if steps_up_to(width) <= _BESIDE_WIDE]
    return max(affordable, default=0)


def require_within_limits(graph: Hypergraph, target: int) -> None:
    """Raise `LimitError` for what this engine cannot handle. This needs no solver."""
    width = max(map(len, graph.edges), default=0)
    if width > MAX_WIDTH:
        raise LimitError(
            f"an edge has {width:,} labels, and the lp engine's limit is {MAX_WIDTH:,}"
        )
    if sum(map(len, graph.edges)) > MAX_STEPS:
        raise LimitError(f"the lp engine would need more than {MAX_STEPS:,} variables")
    narrow = widest_narrow(graph)
    room = target + 1 - sum(map(step_cost, graph.required_weights))
    for labels in graph.edges:
        most = room if len(labels) <= narrow else target
        if min(sum(graph.weights[s] for s in labels), most.bit_length()) > MAX_COST_BITS:
            raise LimitError(f"a step may cost more than 2^{MAX_COST_BITS}, the lp engine's limit")


class Steps:
    """The steps whose excess is below `room`, numbered from 0 in the order of their edges."""

    def __init__(self, graph: Hypergraph, room: int) -> None:
        self.graph = graph
        self.edge: list[int] = []
        self.mask: list[int] = []
        self.excess: list[int] = []
        self.of_edge: list[range] = []
        self.places: list[list[tuple[int, int]]] = [[] for _ in graph.weights]
        """For each label, the edges that hold it, each with the bit that stands for it there."""
        narrow = widest_narrow(graph)
        self.wide = {edge for edge, labels in enumerate(graph.edges) if len(labels) > narrow}
        self._containing: dict[tuple[int, int], list[int]] = {}
        for edge, labels in enumerate(graph.edges):
            first = len(self.mask)
            steps = self._owned(edge) if edge in self.wide else self._affordable(edge, room)
            for mask, excess in steps:
                self.edge.append(edge)
                self.mask.append(mask)
                self.excess.append(excess)
            self.of_edge.append(range(first, len(self.mask)))
            for place, label in enumerate(labels):
                self.places[label].append((edge, 1 << place))
        self.unit = gcd(*self.excess, 2 if self.wide else 0) or 1
        """The excess of every covering is a multiple of this."""

    def __len__(self) -> int:
        return len(self.mask)

    def _owned(self, edge: int) -> list[tuple[int, int]]:
        return [(1 << place, 0) for place in range(len(self.graph.edges[edge]))]

    def _affordable(self, edge: int, room: int) -> list[tuple[int, int]]:
        """List the steps of an edge. One more label never lowers the excess of a step."""
        graph = self.graph
        subsets = [(0, 0, 0)]  # the mask, the weight and the floor
        for place, label in enumerate(graph.edges[edge]):
            weight = graph.weights[label]
            if weight >= room.bit_length() and not graph.required[label]:
                continue  # too dear even alone, and perhaps too vast to compute
            floor = graph.required[label] << weight
            for mask, total, floors in list(subsets):
                if (1 << total + weight) - floors - floor < room:
                    subsets.append((mask | 1 << place, total + weight, floors + floor))
        return [(mask, (1 << total) - floors) for mask, total, floors in subsets[1:]]

    def containing(self, edge: int, mask: int) -> list[int]:
        """Return the steps of an edge that cover all the labels in `mask`.

        For a wide edge, return the column of only the first of those labels.
        """
        if edge in self.wide:
            return [self.of_edge[edge][(mask & -mask).bit_length() - 1]]
        if (edge, mask) not in self._containing:
            found = [step for step in self.of_edge[edge] if self.mask[step] & mask == mask]
            self._containing[edge, mask] = found
        return self._containing[edge, mask]
