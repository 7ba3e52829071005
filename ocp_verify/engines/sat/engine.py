"""Choose between the two SAT encodings, by which of two lower bounds is the greater."""

from collections.abc import Iterator

from ocp_verify.engines.protocol import Bounds, Work, descend
from ocp_verify.engines.sat import cores
from ocp_verify.engines.sat.encoding import Encoding
from ocp_verify.engines.sat.pricing import Prices
from ocp_verify.engines.sat.session import Session
from ocp_verify.model.hypergraph import Hypergraph, Order


class SatEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph, self._raw = graph, raw
        self._prices: Prices | None = None
        self._session: Session | None = None
        self._built_for = 0

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        if not self._raw:
            self._prices = self._prices or Prices(self._graph, bounds.target)
            if not self._prices.beat_the_floor:
                return cores.minimise(bounds)
        return descend(self._within, bounds)

    def _within(self, budget: int) -> Work[Order | None]:
        priced = self._prices.at(budget) if self._prices else None
        if priced and priced.impossible:
            return None
        if self._session and 2 * budget > self._built_for:
            self._session.encoding.tighten(budget, priced)
        else:  # a much lower budget rules weights out, and a new formula is much smaller
            self._session = Session(Encoding(self._graph, budget, priced), symmetry=not self._raw)
            self._built_for = budget
            yield 3 * len(self._session.encoding.formula.clauses)
        return (yield from self._session.search())
