"""What the simplifications leave of an instance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from ocp_verify.model.hypergraph import Hypergraph, Order


@dataclass(frozen=True)
class Part:
    """A piece that can be solved alone. `origin` and `labels` give its numbers in the instance."""

    graph: Hypergraph
    origin: Sequence[int]
    labels: Sequence[int]


@dataclass(frozen=True)
class Shifted:
    """Pairs each of some edges with the edge at its place in the first block, if asked to."""

    edges: range

    def __iter__(self) -> Iterator[tuple[int, int]]:
        return zip(self.edges, range(len(self.edges)), strict=True)


class Applied(NamedTuple):
    """A rule with the cases it was applied to, as docs/certificates.md lists them."""

    rule: Literal["twins", "forced", "unions", "copies"]
    cases: Sequence[object]


@dataclass
class Simplified:
    """The forced steps, their cost, and the parts that are left."""

    forced: Order
    forced_cost: int
    parts: list[Part]
    steps: list[Applied] = field(default_factory=list)
    """What was done, in order, for a certificate to list."""

    def lift(self, orders: Iterable[Order]) -> Order:
        """Map one covering of each part back to a covering of the instance, at the same cost."""
        pairs = zip(self.parts, orders, strict=True)
        return self.forced + [part.origin[edge] for part, order in pairs for edge in order]
