"""Put the bit-vector encoding to Z3."""

import z3

from ocp_verify.engines.smt.encoding import encode
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order


class SmtEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph

    def within(self, budget: int) -> Order | None:
        solver = z3.SolverFor("QF_BV")
        solver.from_string(encode(self._graph, budget))
        verdict = solver.check()
        if verdict == z3.unsat:
            return None
        if verdict != z3.sat:
            raise EngineError(f"Z3 gave up: {solver.reason_unknown()}")
        model = solver.model()
        edges = range(len(self._graph.edges))
        width = max(len(edges), 1).bit_length()
        used = [e for e in edges if z3.is_true(model.eval(z3.Bool(f"used_{e}")))]
        return sorted(used, key=lambda e: model.eval(z3.BitVec(f"time_{e}", width), True).as_long())
