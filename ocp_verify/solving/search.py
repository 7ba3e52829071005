"""Decide or optimise a whole instance by putting questions about its parts to an engine."""

from collections.abc import Iterator
from functools import cached_property

from ocp_verify.engines.heuristics import greedy, lower_bound
from ocp_verify.engines.protocol import Engine
from ocp_verify.model.costs import LIMIT
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order
from ocp_verify.solving.registry import start_engine
from ocp_verify.solving.simplify import Simplified


class PartSearch:
    """What is known of one part: no covering costs less than `lower`, and `order` costs `upper`."""

    def __init__(self, graph: Hypergraph, engine: str, raw: bool) -> None:
        self.graph = graph
        self.lower = 0
        self.upper = 2 * LIMIT
        self.order: Order = []
        self._name, self._raw = engine, raw
        self._engine: Engine | None = None
        self._asked = -1

    @cached_property
    def floor(self) -> int:
        """A bound that needs no engine. It is reported, but never spares the engine a proof."""
        return lower_bound(self.graph)

    def start_greedily(self) -> None:
        order = greedy(self.graph)
        if (cost := order_cost(self.graph, order)) < self.upper:
            self.order, self.upper = order, cost

    def ask(self, budget: int) -> bool:
        """Have the engine decide the part within `budget`, unless that is known already."""
        if budget < self.lower or self.upper <= budget:
            return self.upper <= budget
        if self._engine is None or budget > self._asked:
            self._engine = start_engine(self._name, self.graph, raw=self._raw)
        self._asked = budget
        order = self._engine.within(budget)
        if order is None:
            self.lower, self._engine = budget + 1, None
            return False
        cost = order_cost(self.graph, order)
        if cost > budget:
            raise EngineError(f"the {self._name} engine returned a covering above its budget")
        self.order, self.upper = order, cost
        return True

    def descend(self, ceiling: int) -> Iterator[None]:
        """Yield at each improvement, until the optimum or until none is within `ceiling`."""
        while self.ask(min(self.upper - 1, ceiling)):
            yield


class Search:
    """One engine at work on one simplified instance. Later questions reuse earlier ones."""

    def __init__(self, simplified: Simplified, engine: str, *, raw: bool) -> None:
        self._simplified = simplified
        self.parts = [PartSearch(part.graph, engine, raw) for part in simplified.parts]

    def order(self) -> Order:
        return self._simplified.lift(part.order for part in self.parts)

    def upper(self) -> int:
        return self._simplified.forced_cost + sum(part.upper for part in self.parts)

    def lower(self) -> int:
        known = sum(max(part.lower, part.floor) for part in self.parts)
        return self._simplified.forced_cost + known

    def decide(self, budget: int) -> Order | None:
        """Find a covering within `budget`: optimise the small parts, then ask about the largest."""
        *small, largest = self.parts
        if small:
            for part in self.parts:
                part.start_greedily()
        left, excess = budget - self._simplified.forced_cost, self.upper() - budget
        for part in small:
            if excess <= 0:
                return self.order()
            before = part.upper
            for _ in part.descend(left):
                pass
            if part.upper > left:
                return None
            left -= part.upper
            excess -= before - part.upper
        return self.order() if largest.ask(left) else None

    def minimise(self) -> Iterator[None]:
        """Close the gap between `lower` and `upper`, or show that it lies beyond the limit.

        Yields whenever either may have moved. Every required label must be in some edge.
        """
        for part in self.parts:
            part.start_greedily()
        yield
        if self.lower() >= LIMIT:
            return
        for part in self.parts:
            yield from part.descend(LIMIT - 1)
            yield
