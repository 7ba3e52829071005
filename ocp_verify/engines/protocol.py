"""What an exact engine must do. It sees one hypergraph and bounds on its cost, and nothing else."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, Protocol, TypeVar

from ocp_verify.model.costs import LIMIT
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import InternalError
from ocp_verify.model.hypergraph import Hypergraph, Order

Result = TypeVar("Result")
Work = Generator[int, None, Result]
"""A computation that pauses now and then, and says how much work it did since the last pause.

Work is counted, never timed, so that every run is the same. The unit is about a microsecond.
"""

Method = Literal["formula", "search", "counting", "no_solver"]
"""The method that improved a bound.

It is a solver on an encoding, a search through coverings, a counting
argument, or a trivial one such as the floor or the greedy covering.
"""


class Proof(NamedTuple):
    """The proof of a lower bound, as the fields that a certificate stores for it."""

    fields: dict[str, object]
    dimacs: Callable[[], str] | None = None
    """For a clausal proof, this writes its formula."""
    lrat: str | None = None


@dataclass
class Bounds:
    """What is known of a hypergraph: no covering costs below `lower`, and `order` costs `upper`.

    The question is to find the cheapest covering that costs at most `ceiling`, except that any
    covering that costs at most `enough` will do.
    """

    graph: Hypergraph
    lower: int = 0
    upper: int = 2 * LIMIT
    order: Order = field(default_factory=list)
    ceiling: int = LIMIT - 1
    enough: int = -1
    lower_by: Method = "no_solver"
    upper_by: Method = "no_solver"
    wants_proof: bool = False
    proof: Proof | None = None
    """If it is wanted, the raw SAT engine leaves its proof of `lower` here."""

    @property
    def target(self) -> int:
        """The greatest cost at which a new covering would still be useful."""
        return self.ceiling if self.ceiling < self.upper else self.upper - 1

    @property
    def settled(self) -> bool:
        return self.lower > self.target or self.upper <= self.enough

    def offer(self, order: Order, by: Method) -> None:
        """Keep a covering if it is the cheapest so far."""
        cost = order_cost(self.graph, order)
        if cost < self.lower:
            raise InternalError("the engines disagree: a covering costs less than a proven bound")
        if cost < self.upper:
            self.order = order
            self.upper = cost
            self.upper_by = by

    def prove(self, lower: int, by: Method) -> None:
        """Record that no covering within `target` costs less than this."""
        lower = min(lower, self.target + 1)
        if lower > self.lower:
            self.lower = lower
            self.lower_by = by


class Engine(Protocol):
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        """Set up the engine. With `raw` it takes no shortcut, and solves its full encoding."""

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        """Improve the bounds until they answer the question. Others may do so during its pauses.

        The target never rises, even from one call to the next, so an engine may keep what it has
        learnt. An engine that cannot go on raises.
        """


def descend(within: Callable[[int], Work[Order | None]], bounds: Bounds) -> Iterator[int]:
    """Improve the bounds by asking repeatedly for a covering within the target.

    If the answer is None, there is proved to be no such covering.
    """
    while not bounds.settled:
        budget = bounds.target
        order = yield from within(budget)
        if order is None:
            bounds.prove(budget + 1, "formula")
        elif order_cost(bounds.graph, order) > budget:
            raise InternalError("the engine returned a covering above its budget")
        else:
            bounds.offer(order, "formula")
        yield 0


def finish(work: Work[Result]) -> Result:
    """Run a computation to its end."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            result: Result = stop.value
            return result
