"""Put the bit-vector encoding to Z3, adding each layer only once a model shows the need for it."""

import re
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any

import z3

from ocp_verify.engines.protocol import Bounds, Work, descend
from ocp_verify.engines.smt.census import Census
from ocp_verify.engines.smt.encoding import Script
from ocp_verify.engines.smt.excess import Excess
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order

CENSUS_CONFLICTS = 20_000
_COUNTED = re.compile(r"\(define-fun\s+steps_(\d+)\s+\(\)\s+\(_ BitVec \d+\)\s+#(\w+)\)")
_OWNED = re.compile(r"\(define-fun\s+owns_(\d+)_(\d+)\s+\(\)\s+Bool\s+true\)")


class SmtEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph, self._raw = graph, raw
        self._census: Census | None = None
        self._counter: Any = None
        self._switches = (f"budget_{number}" for number in count())

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        """Z3 takes no turns with others, so its work is not counted."""
        self._census = self._census or Census(self._graph, bounds.target)
        if self._census.helps:
            self._count(self._census, bounds)
        yield 0
        yield from descend(self._within, bounds)

    def _count(self, census: Census, bounds: Bounds) -> None:
        """Lower the cost of the census until it cannot fall, or its steps can be found."""
        if self._counter is None:
            self._counter = z3.SolverFor("QF_FD")
            self._counter.set("max_conflicts", CENSUS_CONFLICTS)
            self._counter.from_string("\n".join(census.counts()))
        budget = bounds.target
        while not bounds.settled and budget >= bounds.lower:
            switch = next(self._switches)
            self._counter.from_string("\n".join(census.within(budget, switch)))
            verdict = self._counter.check(z3.Bool(switch))
            if verdict == z3.unsat:
                bounds.prove(budget + 1, "counting")
            if verdict != z3.sat:
                return
            found = _COUNTED.findall(self._counter.model().sexpr())
            steps = {int(kind): int("0" + value, 0) for kind, value in found}
            if (order := census.covering(steps)) is not None:
                bounds.offer(order, "counting")
            budget = min(census.cost(steps), budget, bounds.upper) - 1

    def _within(self, budget: int) -> Work[Order | None]:
        yield 0
        script = self._start(budget)
        while (verdict := self._solver.check()) == z3.sat:
            order = self._decode()
            if order is None:
                self._add("order", script.order())
                continue
            if order_cost(self._graph, order) <= budget:
                return order
            if "top digits" not in self._layers:
                self._add("top digits", script.top_digits(budget))
            else:
                self._add("total", [*script.total(), *script.bound(budget)])
        if verdict != z3.unsat:
            raise EngineError(f"Z3 gave up: {self._solver.reason_unknown()}")
        return None

    def _start(self, budget: int) -> Script:
        script = Script(self._graph, budget)
        self._solver = z3.SolverFor("QF_FD")
        self._solver.set("phase", "always_false")  # start from using no edge
        self._layers: set[str] = set()
        self._assert([*script.owners(), *script.one_owner(), *script.weights()])
        if not self._raw:
            self._assert(script.symmetry())
        if (excess := Excess(script, budget)).helps:
            self._assert([*excess.define(), *excess.precedence(), *excess.bound()])
        return script

    def _add(self, layer: str, lines: Iterable[str]) -> None:
        if layer in self._layers:
            raise EngineError(f"a model from Z3 breaks the {layer} constraints")
        self._layers.add(layer)
        self._assert(lines)

    def _assert(self, lines: Iterable[str]) -> None:
        self._solver.from_string("\n".join(lines))

    def _decode(self) -> Order | None:
        """Put each label's owner before the other used edges that hold it, if that can be done."""
        owner = {int(s): int(e) for s, e in _OWNED.findall(self._solver.model().sexpr())}
        edges = self._graph.edges
        earlier = {e: sorted({owner[s] for s in edges[e]} - {e}) for e in sorted({*owner.values()})}
        try:
            return list(TopologicalSorter(earlier).static_order())
        except CycleError:
            return None
