"""Decide or optimise a whole instance by putting questions about its parts to an engine."""

from collections.abc import Iterator
from functools import cached_property
from typing import get_args

from ocp_verify.engines.heuristics import greedy, lower_bound
from ocp_verify.engines.protocol import Bounds, Engine, Method, Proof
from ocp_verify.model.costs import LIMIT
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order
from ocp_verify.solving.registry import start_engine
from ocp_verify.solving.simplify import Simplified


class PartSearch(Bounds):
    """The bounds of one part, with the engine that narrows them."""

    def __init__(self, graph: Hypergraph, engine: str, raw: bool, *, proof: bool = False) -> None:
        super().__init__(graph, wants_proof=proof)
        self._name = engine
        self._raw = raw
        self._engine: Engine | None = None

    @cached_property
    def floor(self) -> int:
        """A lower bound that needs no engine. It is only reported, and never used in a proof."""
        return lower_bound(self.graph)

    def start_greedily(self) -> None:
        self.offer(greedy(self.graph), "no_solver")

    def narrow(self, ceiling: int, *, enough: int = -1) -> Iterator[int]:
        """Search for the optimum, for a covering that is cheap `enough`, or up to `ceiling`."""
        ceiling = min(ceiling, self.upper)  # or each of many parts might keep a million bits
        if ceiling > self.ceiling:  # what the engine has learnt may hold only below the old one
            self._engine = None
        self.ceiling = ceiling
        self.enough = enough
        if not self.settled:
            self._engine = self._engine or start_engine(self._name, self.graph, raw=self._raw)
            yield from self._engine.narrow(self)
        if not self.settled:
            raise EngineError(f"the {self._name} engine stopped without an answer")
        if self.lower > self.target:  # there is nothing left to ask it, so free its memory
            self._engine = None

    def settle(self, ceiling: int, *, enough: int = -1) -> bool:
        """Run the search to its end, and return whether a covering is within `ceiling`."""
        for _ in self.narrow(ceiling, enough=enough):
            pass
        return self.upper <= ceiling


class Search:
    """One engine at work on one simplified instance. Later questions reuse earlier ones."""

    def __init__(
        self, simplified: Simplified, engine: str, *, raw: bool, proof: bool = False
    ) -> None:
        self._simplified = simplified
        self._raw = raw
        self.parts = [PartSearch(part.graph, engine, raw, proof=proof) for part in simplified.parts]

    @property
    def proof(self) -> Proof | None:
        """The raw SAT engine's proof of "no", if it was asked for. A raw search has one part."""
        return self.parts[0].proof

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
        left = budget - self._simplified.forced_cost
        if small:
            for part in self.parts:
                part.start_greedily()
            if self.upper() > budget:
                # By its first pause, an engine has given its cheapest bound.
                for part in self.parts:
                    next(part.narrow(left), None)
        over_budget = self.upper() - budget
        reserved = sum(part.lower for part in self.parts)  # what the parts still to come must have
        for part in small:
            if over_budget <= 0:
                return self.order()
            cost_before = part.upper
            reserved -= part.lower
            if not part.settle(left - reserved):
                return None
            left -= part.upper
            over_budget -= cost_before - part.upper
        if not largest.settle(left, enough=left):
            return None
        return self.order()

    def settled_by(self, *, is_yes: bool) -> Method:
        """Return the method that decided the last answer: the strongest that any part needed."""
        used = {"no_solver"}
        for part in self.parts:
            if part.graph.weights or self._raw:  # otherwise simplification left nothing to solve
                used.add(part.upper_by if is_yes else part.lower_by)
        strongest_first: tuple[Method, ...] = get_args(Method)
        return next(method for method in strongest_first if method in used)

    def minimise(self) -> Iterator[object]:
        """Close the gap between `lower` and `upper`, or show that it lies beyond the limit.

        Yields whenever either may have moved. Every required label must be in some edge.
        """
        for part in self.parts:
            part.start_greedily()
        yield 0
        if self.lower() >= LIMIT:
            return
        for part in self.parts:
            yield from part.narrow(LIMIT - 1)
            yield 0
