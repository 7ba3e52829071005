"""Put the SAT encoding to CaDiCaL."""

from collections.abc import Sequence

from pysat.solvers import Cadical195

from ocp_verify.engines.sat.encoding import encode
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order


class Session:
    """One formula in one solver. Clauses added to `encoding` count from the next `find`."""

    def __init__(self, graph: Hypergraph, budget: int, *, proof: bool = False) -> None:
        self.encoding = encode(graph, budget)
        self._solver = Cadical195(with_proof=proof)
        self._sent = 0

    def find(self, assumptions: Sequence[int] = ()) -> Order | None:
        """Find a covering within the budget in which the assumed literals hold."""
        clauses = self.encoding.formula.clauses
        self._solver.append_formula(clauses[self._sent :])
        self._sent = len(clauses)
        if not self._solver.solve(assumptions=list(assumptions)):
            return None
        order = self.encoding.decode(set(self._solver.get_model()))
        if order is None:
            raise EngineError("the SAT model orders its edges in a cycle")
        return order

    def proof(self) -> str:
        """Return the DRAT proof, once `find` has found nothing under no assumptions."""
        lines = [line.strip() for line in self._solver.get_proof()]
        if "0" in lines:
            del lines[lines.index("0") :]
        return "\n".join([*lines, "0\n"])


class SatEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph

    def within(self, budget: int) -> Order | None:
        return Session(self._graph, budget).find()
