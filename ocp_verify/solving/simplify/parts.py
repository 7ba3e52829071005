"""What the simplifications leave of an instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ocp_verify.model.hypergraph import Hypergraph, Order


@dataclass(frozen=True)
class Part:
    """A piece that can be solved alone. `origin` gives each edge's number in the instance."""

    graph: Hypergraph
    origin: Sequence[int]


@dataclass
class Simplified:
    """The forced steps, their cost, and the parts that are left."""

    forced: Order
    forced_cost: int
    parts: list[Part]

    def lift(self, orders: Iterable[Order]) -> Order:
        """Map one covering of each part back to a covering of the instance, at the same cost."""
        pairs = zip(self.parts, orders, strict=True)
        return self.forced + [part.origin[edge] for part, order in pairs for edge in order]
