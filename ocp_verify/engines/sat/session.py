"""Put the encoding of the cost to CaDiCaL, adding each layer once a model shows the need for it."""

from collections.abc import Sequence

from ocp_verify.engines.protocol import Work, finish
from ocp_verify.engines.sat.encoding import Encoding, Layer
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Order

EASY_CONFLICTS = 200
"""A search that ends within this many conflicts is over before symmetries could be found."""


class Session:
    """One formula in one solver. Clauses added to `encoding` count from the next search.

    A formula that lacks a layer is a relaxation: its no is final, and its models are checked.
    """

    def __init__(self, encoding: Encoding, *, symmetry: bool = False, proof: bool = False) -> None:
        self.encoding = encoding
        self._symmetry, self._proof = symmetry, proof
        self.solver = Solver(encoding.formula, proof=proof)

    def find(self, assumptions: Sequence[int] = ()) -> Order | None:
        """Find a covering within the budget in which the assumed literals hold."""
        return finish(self.search(assumptions))

    def search(self, assumptions: Sequence[int] = ()) -> Work[Order | None]:
        encoding = self.encoding
        while (satisfiable := (yield from self._solve(assumptions))) is not False:
            wanted: Sequence[Layer]
            if satisfiable is None:
                wanted, encoding.swaps = ["symmetry"], swaps(encoding.graph)
            elif (order := encoding.decode(self.solver.model())) is None:
                wanted = ["counts", "order"]
            elif order_cost(encoding.graph, order) > encoding.budget:
                wanted = ["counts", "sum"]
            else:
                return order
            missing = [layer for layer in wanted if layer not in encoding.layers]
            if not missing:
                raise EngineError(f"a SAT model breaks the {wanted[-1]} constraints")
            encoding.add(missing[0])
            if self._proof:  # DRAT cannot say that clauses came late
                self.solver = Solver(encoding.formula, proof=True)
        return None

    def _solve(self, assumptions: Sequence[int]) -> Work[bool | None]:
        if self._symmetry and "symmetry" not in self.encoding.layers:
            return self.solver.attempt(assumptions, EASY_CONFLICTS)
        return self.solver.solve(assumptions)
