"""A counting argument that resolution is bad at, made once before the solver starts.

Whatever the order, a used edge that owns k required labels accounts for at least

    charge(k) = its tolls + 2^(its private weight + its k lightest required labels)

where a toll is 2^weight of an optional label that it shares only with edges holding nothing
required, and private labels are optional ones in no other edge. No cost is charged twice. With
`price` the least charge(k) / k over all edges, every covering costs at least

    price * (required labels) + the sum over its edges of (charge(k) - price * k)

and no term of that sum is negative, so none can exceed the slack that the budget leaves.
"""

from fractions import Fraction
from itertools import accumulate

from ocp_verify.engines.sat.encoding import Priced
from ocp_verify.model.hypergraph import Hypergraph


class Prices:
    def __init__(self, graph: Hypergraph, budget: int) -> None:
        """Later budgets must not be above this one."""
        self._count = sum(graph.required)
        self._edges: dict[tuple[int, ...], list[int]] = {}
        for edge, charges in _charges(graph, budget).items():
            self._edges.setdefault(charges, []).append(edge)
        ratios = (Fraction(c, k) for charges in self._edges for k, c in enumerate(charges) if k)
        self._price = min(ratios, default=Fraction(0))
        limit = budget.bit_length()
        pairs = zip(graph.weights, graph.required, strict=True)
        floor = sum(1 << min(weight, limit) for weight, must in pairs if must)
        self.beat_the_floor = self._price * self._count > 2 * floor
        """Whether this bound is well above that of 2^weight for each required label."""

    def at(self, budget: int) -> Priced:
        slack = budget - self._price * self._count
        if slack < 0:
            return Priced(impossible=True)
        unused, whole = [], []
        for charges, edges in self._edges.items():
            affordable = [charge - self._price * k <= slack for k, charge in enumerate(charges)]
            if not any(affordable):
                unused += edges
            elif not any(affordable[:-1]):
                whole += edges
        return Priced(False, frozenset(unused), frozenset(whole))


def _charges(graph: Hypergraph, budget: int) -> dict[int, tuple[int, ...]]:
    """For each edge with a required label, charge(0), charge(1), and so on."""
    weights, required, holders = graph.weights, graph.required, graph.holders
    limit = budget.bit_length() + len(weights).bit_length()  # a lower charge is still sound
    serves = [any(required[label] for label in labels) for labels in graph.edges]
    servers = [sum(serves[edge] for edge in edges) for edges in holders]
    found = {}
    for edge, labels in enumerate(graph.edges):
        if serves[edge]:
            own = [s for s in labels if not required[s] and servers[s] == 1]
            tolls = sum(1 << min(weights[s], limit) for s in own if len(holders[s]) > 1)
            private = sum(weights[s] for s in own if len(holders[s]) == 1)
            totals = accumulate(sorted(weights[s] for s in labels if required[s]), initial=private)
            found[edge] = tuple(tolls + (1 << min(u, limit) if u else 0) for u in totals)
    return found
