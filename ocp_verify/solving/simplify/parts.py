"""What the simplifications leave of an instance."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from ocp_verify.model.hypergraph import Hypergraph, Order
from ocp_verify.solving.simplify.repeats import Block


@dataclass(frozen=True)
class Part:
    """A piece that can be solved alone. `origin` and `labels` give its numbers in the instance."""

    graph: Hypergraph
    origin: Sequence[int]
    labels: Sequence[int]


class Applied(NamedTuple):
    """A rule with its cases, as docs/certificate-format.md lists them."""

    rule: Literal["twins", "forced", "unions", "copies", "repeats"]
    cases: Sequence[Any]


@dataclass
class Simplified:
    """The forced steps, their cost, and the parts that are left."""

    forced: Order
    forced_cost: int
    parts: list[Part]
    steps: list[Applied] = field(default_factory=list)
    """What was done, in order, for a certificate to list."""

    @property
    def block(self) -> Block | None:
        """The first block, if the instance repeats it."""
        cases = [step.cases[0] for step in self.steps if step.rule == "repeats"]
        return Block(**cases[0]) if cases else None

    def lift(self, orders: Iterable[Order]) -> Order:
        """Map one covering of each part back to a covering of the instance, at the same cost."""
        lifted = list(self.forced)
        for part, order in zip(self.parts, orders, strict=True):
            lifted += [part.origin[edge] for edge in order]
        return lifted
