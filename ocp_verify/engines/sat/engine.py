"""Put the SAT encoding to CaDiCaL."""

from pysat.solvers import Cadical195

from ocp_verify.engines.sat.encoding import encode
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order


class SatEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph

    def within(self, budget: int) -> Order | None:
        encoding = encode(self._graph, budget)
        with Cadical195(bootstrap_with=encoding.formula.clauses) as solver:
            if not solver.solve():
                return None
            order = encoding.decode(set(solver.get_model()))
        if order is None:
            raise EngineError("the SAT model orders its edges in a cycle")
        return order
