"""Put one question to an engine, or plant an engine of one's own."""

from ocp_verify.engines.protocol import Bounds, descend


def within(engine, graph, budget):
    bounds = Bounds(graph, ceiling=budget, enough=budget)
    for _ in engine.narrow(bounds):
        pass
    assert bounds.settled
    return bounds.order if bounds.upper <= budget else None


class Planted:
    """An engine that gives the same answer to everything."""

    def __init__(self, order):
        self.order = order

    def narrow(self, bounds):
        def answer(budget):
            yield 0
            return self.order

        return descend(answer, bounds)
