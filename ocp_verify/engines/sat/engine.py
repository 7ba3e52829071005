"""Put the SAT encoding to CaDiCaL, adding each layer only once a model shows the need for it."""

from collections.abc import Sequence

from ocp_verify.engines.sat.encoding import Encoding, Layer
from ocp_verify.engines.sat.library import Cadical195
from ocp_verify.engines.sat.pricing import Prices
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import EngineError
from ocp_verify.model.hypergraph import Hypergraph, Order

EASY_CONFLICTS = 200
"""A search that ends within this many conflicts is over before symmetries could be found."""


class Session:
    """One formula in one solver. Clauses added to `encoding` count from the next `find`.

    A formula that lacks a layer is a relaxation: its no is final, and its models are checked.
    """

    def __init__(self, encoding: Encoding, *, symmetry: bool = False, proof: bool = False) -> None:
        self.encoding = encoding
        self._symmetry, self._proof = symmetry, proof
        self._restart()

    def _restart(self) -> None:
        self._solver = Cadical195(with_proof=self._proof)
        # Start from using no edge, and stay in the mode that suits unsatisfiable formulas.
        self._solver.configure({"phase": 0, "lucky": 0, "stabilize": 0})
        self._sent = 0

    def find(self, assumptions: Sequence[int] = ()) -> Order | None:
        """Find a covering within the budget in which the assumed literals hold."""
        encoding = self.encoding
        while (satisfiable := self._solve(list(assumptions))) is not False:
            wanted: Sequence[Layer]
            if satisfiable is None:
                wanted = ["symmetry"]
            elif (order := encoding.decode(set(self._solver.get_model()))) is None:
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
                self._restart()
        return None

    def _solve(self, assumptions: list[int]) -> bool | None:
        clauses, add = self.encoding.formula.clauses, self._solver.add_clause
        for clause in clauses[self._sent :]:
            add(clause)
        self._sent = len(clauses)
        if self._symmetry and "symmetry" not in self.encoding.layers:
            self._solver.conf_budget(EASY_CONFLICTS)
            verdict = self._solver.solve_limited(assumptions)
            return None if verdict is None else bool(verdict)
        if (verdict := self._solver.solve(assumptions)) is None:
            raise EngineError("CaDiCaL stopped without an answer")
        return bool(verdict)

    def proof(self) -> str:
        """Return the DRAT proof, once `find` has found nothing under no assumptions.

        It passes through a temporary file, which a full disk cuts short without an error. CaDiCaL
        also leaves the empty clause out of some whole proofs, so only a replay can tell.
        """
        lines = [line.strip() for line in self._solver.get_proof()]
        if "0" in lines:
            del lines[lines.index("0") :]
        return "\n".join([*lines, "0\n"])


class SatEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph, self._raw = graph, raw
        self._prices: Prices | None = None
        self._session: Session | None = None
        self._built_for = 0

    def within(self, budget: int) -> Order | None:
        priced = None
        if not self._raw:
            self._prices = self._prices or Prices(self._graph, budget)
            if (priced := self._prices.at(budget)).impossible:
                return None
        if self._session and 2 * budget > self._built_for:
            self._session.encoding.tighten(budget, priced)
        else:  # a much lower budget rules weights out, and a new formula is much smaller
            self._session = Session(Encoding(self._graph, budget, priced), symmetry=not self._raw)
            self._built_for = budget
        return self._session.find()
