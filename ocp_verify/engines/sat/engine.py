"""The SAT engine. It uses the encoding of the cost or of the excess, whichever bounds better."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from ocp_verify.engines.protocol import Bounds, Work, descend
from ocp_verify.engines.sat import cores, tallies
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import Encoding, encode
from ocp_verify.engines.sat.pricing import Priced, Prices
from ocp_verify.engines.sat.session import Session
from ocp_verify.model.hypergraph import Hypergraph, Order


class SatEngine:
    def __init__(self, graph: Hypergraph, *, raw: bool) -> None:
        self._graph = graph
        self._raw = raw
        self._prices: Prices | None = None
        self._session: Session | None = None

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        if self._raw:
            yield from descend(partial(self._by_full_encoding, bounds), bounds)
            return
        self._prices = self._prices or Prices(self._graph, bounds.target)
        if not self._prices.beat_the_floor:
            yield from cores.minimise(bounds)
            return
        least = self._prices.least
        bounds.prove(least, "counting")
        yield 0
        if bounds.lower == least and not bounds.settled:
            yield from self._try_exact_cover(self._prices, bounds)
        yield from descend(partial(self._by_layers, self._prices), bounds)

    def _by_full_encoding(self, bounds: Bounds, budget: int) -> Work[Order | None]:
        """Solve the full encoding. Every raw question comes here, with a certificate or without."""
        if self._session and not bounds.wants_proof:  # a proof cannot follow a falling budget
            self._session.encoding.tighten(budget)
        else:
            encoding = encode(self._graph, budget, choose(self._graph, budget))
            self._session = Session(encoding, proof=bounds.wants_proof)
            yield encoding.formula.work
        order = yield from self._session.search()
        if order is None and bounds.wants_proof:
            bounds.proof = self._session.proof()
        return order

    def _by_layers(self, prices: Prices, budget: int) -> Work[Order | None]:
        """Start from the owners and the weights, less what pricing rules out."""
        priced = prices.at(budget)
        if self._session:
            self._session.encoding.tighten(budget)
        else:
            encoding = Encoding(self._graph, budget, choose(self._graph, budget), priced.whole)
            encoding.add("owners")
            encoding.add("weights")
            self._session = Session(encoding, symmetry=True)
            yield encoding.formula.work
        priced.impose(self._session.encoding.owners)
        return (yield from self._session.search())

    def _try_exact_cover(self, prices: Prices, bounds: Bounds) -> Iterator[int]:
        """Try to solve the instance as an exact cover, if pricing leaves no slack."""
        kinds = self._exact_cover(prices, prices.at(prices.least))
        if not kinds:
            return
        times = yield from tallies.multiplicities(tallies.supply(self._graph), list(kinds))
        if times is None:
            bounds.prove(prices.least + 1, "counting")
            return
        order = tallies.realise(self._graph, kinds, times)
        if order is not None:
            bounds.offer(order, "counting")

    def _exact_cover(
        self, prices: Prices, priced: Priced
    ) -> dict[tallies.Weights, list[int]] | None:
        """Group the usable edges by their required weights, if each must own all of those."""
        kinds: dict[tallies.Weights, list[int]] = defaultdict(list)
        for sort, edges in prices.sorts.items():
            if edges[0] in priced.whole:
                kinds[sort.required] += edges
            elif edges[0] not in priced.unused:
                return None
        alike = max(tallies.supply(self._graph).values(), default=0)
        return kinds if alike <= tallies.MOST_ALIKE else None
