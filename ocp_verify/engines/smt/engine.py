"""The SMT engine. Z3 gets the full encoding, or with shortcuts only the families that it needs.

With shortcuts, it first tries the census. It then starts with the owners, the weights and the
slack, and decodes each model. A cycle among the owners adds the order, and a cost above the budget
adds the total and its bound. A formula that lacks a family is a relaxation, so if it is
unsatisfiable there is no covering.
"""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any

import z3

from ocp_verify.engines.protocol import Bounds, Work, descend
from ocp_verify.engines.smt import library
from ocp_verify.engines.smt.census import Census
from ocp_verify.engines.smt.encoding import encode, families
from ocp_verify.engines.smt.lex_leader import lex_leader
from ocp_verify.engines.smt.steps import Steps, is_near_the_floor
from ocp_verify.engines.smt.terms import bits_for
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order

CENSUS_CONFLICTS = 20_000
CENSUS_CONFLICTS_NEAR_THE_FLOOR = 1000
"""There the family `slack` counts well too, so a census that is not easy is not worth its time."""


class SmtEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._raw = raw
        self._census: Census | None = None
        self._counter: Any = None
        self._switches = (f"budget_{number}" for number in count())

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        """Improve the bounds. Z3 never takes turns with another engine, so no work is counted."""
        with library.default_settings():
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
            is_near = is_near_the_floor(self._graph, bounds.target)
            conflicts = CENSUS_CONFLICTS_NEAR_THE_FLOOR if is_near else CENSUS_CONFLICTS
            self._counter = library.incremental_solver(conflicts)
            self._counter.from_string("\n".join(census.counts()))
        budget = bounds.target
        while not bounds.settled and budget >= bounds.lower:
            switch = next(self._switches)
            self._counter.from_string("\n".join(census.within(budget, switch)))
            verdict = self._counter.check(z3.Bool(switch, library.context()))
            if verdict == z3.unsat:
                bounds.prove(budget + 1, "counting")
            if verdict != z3.sat:
                return
            model = self._counter.model()
            steps = {}
            for number, most in enumerate(census.profiles.values()):
                steps[number] = library.value_of(model, f"steps_{number}", bits_for(most))
            order = census.covering(steps)
            if order is not None:
                bounds.offer(order, "counting")
            budget = min(census.cost(steps), budget, bounds.upper) - 1

    def _by_full_encoding(self, budget: int) -> Work[Order | None]:
        yield 0
        solver = library.single_use_solver()
        solver.from_string(encode(self._graph, budget))
        if not library.is_satisfiable(solver):
            return None
        order = _decode(solver.model(), Steps(self._graph, budget))
        if order is None:
            raise EngineError("a model from Z3 breaks the order constraints")
        if order_cost(self._graph, order) > budget:
            raise EngineError("a model from Z3 breaks the total constraints")
        return order

    def _by_layers(self, budget: int) -> Work[Order | None]:
        """Search for a covering, and add the order or the total when a model violates it.

        A formula that lacks a family is a relaxation, so if it is unsatisfiable there is no
        covering.
        """
        yield 0
        steps = Steps(self._graph, budget)
        missing = families(steps)
        solver = library.incremental_solver()
        solver.set("phase", "always_false")  # start from using no edge

        def add(*names: str) -> None:
            lines: list[str] = []
            for name in names:
                if name not in missing:
                    raise EngineError(f"a model from Z3 breaks the {name} constraints")
                lines += missing.pop(name).lines
            solver.from_string("\n".join(lines))

        add("owners", "one owner", "weights", "slack")
        solver.from_string("\n".join(lex_leader(self._graph)))
        while library.is_satisfiable(solver):
            order = _decode(solver.model(), steps)
            if order is None:
                add("order")
            elif order_cost(self._graph, order) > budget:
                add("total", "bound")
            else:
                return order
        return None


def _decode(model: Any, steps: Steps) -> Order | None:
    """Put each label's owner before the other used edges that hold it, if that can be done."""
    edges = steps.graph.edges
    used = [e for e in range(len(edges)) if library.is_true(model, f"used_{e}")]
    owner = {}
    for e in used:
        for s in edges[e]:
            if library.is_true(model, steps.owns(s, e)):
                owner[s] = e
    earlier = {e: sorted({owner[s] for s in edges[e]} - {e}) for e in used}
    try:
        return list(TopologicalSorter(earlier).static_order())
    except CycleError:
        return None
