"""Solve the encoding of the cost with CaDiCaL, adding each family only when a model violates it.

A formula that lacks a family is a relaxation, so if it is unsatisfiable there is no covering. The
search starts with the owners and the weights. The first model that is not a covering within the
budget adds the counters and `slack`. After that, a cycle among the owners adds `order`, and a cost
above the budget adds `sum`. `symmetry` is added once a search passes `EASY_CONFLICTS`. When the
budget is lowered, the solver is kept, and the counters and the adder only get new bounds.
"""

from collections.abc import Sequence

from ocp_verify.engines.protocol import Proof, Work, finish
from ocp_verify.engines.sat.encoding import LAYERS, Encoding, Family
from ocp_verify.engines.sat.lex_leader import Swap
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.engines.symmetry import swaps
from ocp_verify.model.covering import order_cost
from ocp_verify.model.errors import InternalError
from ocp_verify.model.hypergraph import Order

EASY_CONFLICTS = 200
"""Symmetries are looked for only after this many conflicts, as shorter searches do not gain."""


class Session:
    """One formula in one solver. Clauses added to `encoding` take effect in the next search.

    A formula that lacks a family is a relaxation. If it is unsatisfiable, so is the full encoding.
    If it has a model, that model is checked.
    """

    def __init__(self, encoding: Encoding, *, symmetry: bool = False, proof: bool = False) -> None:
        self.encoding = encoding
        self._symmetry = symmetry
        self._swaps: Sequence[Swap] = ()
        self._proof = proof
        self.solver = self._new_solver()

    def _new_solver(self) -> Solver:
        # On this formula, chronological backtracking doubles the number of conflicts.
        return Solver(self.encoding.formula, proof=self._proof, chrono=0)

    def find(self, assumptions: Sequence[int] = ()) -> Order | None:
        """Find a covering within the budget in which the assumed literals hold."""
        return finish(self.search(assumptions))

    def search(self, assumptions: Sequence[int] = ()) -> Work[Order | None]:
        encoding = self.encoding
        while True:
            satisfiable = yield from self._solve(assumptions)
            if satisfiable is False:
                return None
            if satisfiable is None:  # the search is not easy
                self._swaps = swaps(encoding.graph)
                self._add("symmetry")
                continue
            order = encoding.owners.decode(self.solver.model())
            if order is not None and order_cost(encoding.graph, order) <= encoding.budget:
                return order
            if not encoding.has("counters"):
                self._add("counters")
                self._add("slack")
            elif order is None:
                self._add("order")
            else:
                self._add("sum")

    def proof(self) -> Proof:
        """Give the LRAT proof of a search that found nothing, with all that fixes its formula."""
        formula = self.encoding.formula
        fields: dict[str, object] = {
            "rule": "lrat",
            "layers": [family for family in formula.starts if family in LAYERS],
            "symmetries": [list(images.items()) for images in self._swaps],
            **self.encoding.choices.as_fields(),
        }
        return Proof(fields, formula.dimacs, self.solver.proof())

    def _add(self, family: Family) -> None:
        if self.encoding.has(family):
            raise InternalError(f"a SAT model breaks the {family} constraints")
        self.encoding.add(family, self._swaps)
        if self._proof:  # a proof cannot say that clauses came late, so start again
            self.solver = self._new_solver()

    def _solve(self, assumptions: Sequence[int]) -> Work[bool | None]:
        if self._symmetry and not self.encoding.has("symmetry"):
            return self.solver.attempt(assumptions, EASY_CONFLICTS)
        return self.solver.solve(assumptions)
