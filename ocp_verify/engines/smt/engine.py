"""The SMT engine. Z3 gets the full encoding, or with shortcuts only the layers that it needs."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any

import z3

from ocp_verify.engines.protocol import Bounds, Work, descend
from ocp_verify.engines.smt import order as ordering
from ocp_verify.engines.smt.census import Census
from ocp_verify.engines.smt.encoding import encode
from ocp_verify.engines.smt.heavy import heavy_labels
from ocp_verify.engines.smt.shortcuts import ExcessBound, precedence, symmetry
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.engines.smt.total import Total
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order

CENSUS_CONFLICTS = 20_000
INPROCESSING_DELAY = 5000
"""The number of conflicts before Z3 starts inprocessing. Most searches end well before that."""
_COUNTED = re.compile(r"\(define-fun\s+steps_(\d+)\s+\(\)\s+\(_ BitVec \d+\)\s+#(\w+)\)")
_TRUE = re.compile(r"\(define-fun\s+(\w+)\s+\(\)\s+Bool\s+true\)")


class SmtEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._raw = raw
        self._census: Census | None = None
        self._counter: Any = None
        self._switches = (f"budget_{number}" for number in count())

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        """Improve the bounds. Z3 never takes turns with another engine, so no work is counted."""
        if self._raw:
            yield from descend(self._by_full_encoding, bounds)
            return
        self._census = self._census or Census(self._graph, bounds.target)
        if self._census.helps:
            self._count(self._census, bounds)
        yield 0
        yield from descend(self._by_layers, bounds)

    def _count(self, census: Census, bounds: Bounds) -> None:
        """Minimise the cost of the census, until it is optimal or its steps form a covering."""
        if self._counter is None:
            self._counter = _new_solver()
            self._counter.set("max_conflicts", CENSUS_CONFLICTS)
            self._counter.from_string("\n".join(census.counts()))
        budget = bounds.target
        while not bounds.settled and budget >= bounds.lower:
            switch = next(self._switches)
            self._counter.from_string("\n".join(census.within(budget, switch)))
            verdict = self._counter.check(z3.Bool(switch, _context()))
            if verdict == z3.unsat:
                bounds.prove(budget + 1, "counting")
            if verdict != z3.sat:
                return
            found = _COUNTED.findall(self._counter.model().sexpr())
            steps = {int(profile): int("0" + value, 0) for profile, value in found}  # b101 or x1f
            order = census.covering(steps)
            if order is not None:
                bounds.offer(order, "counting")
            budget = min(census.cost(steps), budget, bounds.upper) - 1

    def _by_full_encoding(self, budget: int) -> Work[Order | None]:
        yield 0
        # The formula is solved once, so it can go straight to clauses, with nothing kept for later.
        solver = z3.Then("simplify", "bit-blast", "sat", ctx=_context()).solver()
        solver.set("backtrack.conflicts", 2**31)  # never backtrack chronologically
        solver.set("simplify.delay", INPROCESSING_DELAY)
        solver.from_string(encode(self._graph, budget))
        if not _is_satisfiable(solver):
            return None
        order = _decode(solver, Steps(self._graph, budget))
        if order is None:
            raise EngineError("a model from Z3 breaks the order constraints")
        if order_cost(self._graph, order) > budget:
            raise EngineError("a model from Z3 breaks the total constraints")
        return order

    def _by_layers(self, budget: int) -> Work[Order | None]:
        """Search for a covering, and add a layer whenever a model violates it.

        A formula that lacks a layer is a relaxation, so if it is unsatisfiable there is no
        covering.
        """
        yield 0
        graph = self._graph
        steps = Steps(graph, budget)
        solver = _new_solver()
        solver.set("phase", "always_false")  # start from using no edge
        added = set()

        def add(layer: str, lines: Iterable[str]) -> None:
            if layer in added:
                raise EngineError(f"a model from Z3 breaks the {layer} constraints")
            added.add(layer)
            solver.from_string("\n".join(lines))

        add("steps", [*steps.owners(), *steps.one_owner(), *steps.weights()])
        add("heavy labels", heavy_labels(steps, budget))
        add("symmetry", symmetry(graph))
        excess = ExcessBound(steps, budget)
        if excess.helps:
            add("excess", [*excess.define(), *precedence(graph), *excess.bound()])
        while _is_satisfiable(solver):
            order = _decode(solver, steps)
            if order is None:
                add("order", ordering.order(steps))
            elif order_cost(graph, order) <= budget:
                return order
            else:
                total = Total(steps)
                add("total", [*total.define(), *total.bound(budget)])
        return None


@cache
def _context() -> Any:
    """Create a Z3 context. The default one follows global settings that a caller may change."""
    return z3.Context(proof=False, model=True, unsat_core=False)


def _new_solver() -> Any:
    return z3.SolverFor("QF_FD", ctx=_context())


def _is_satisfiable(solver: Any) -> bool:
    verdict = solver.check()
    if verdict == z3.unknown:
        raise EngineError(f"Z3 gave up: {solver.reason_unknown()}")
    return bool(verdict == z3.sat)


def _decode(solver: Any, steps: Steps) -> Order | None:
    """Put each label's owner before the other used edges that hold it, if that can be done."""
    true = set(_TRUE.findall(solver.model().sexpr()))
    used = {e: labels for e, labels in enumerate(steps.graph.edges) if f"used_{e}" in true}
    owner = {}
    for e, labels in used.items():
        for s in labels:
            if steps.owns(s, e) in true:
                owner[s] = e
    earlier = {e: sorted({owner[s] for s in labels} - {e}) for e, labels in used.items()}
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:
        return None
