"""A peer: domain-independent dynamic programming (Kuroiwa and Beck, 2023), on one thread.

The state is the set of uncovered labels, and costs are counted as excess. A step without excess is
forced. The search starts from greedy's cost, as ours does.
"""

import time
from collections.abc import Iterator
from functools import partial

import didppy as dp

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

HEAVIEST = 28
"""Its costs are 32-bit and wrap silently, so no step may weigh more than this."""


class Didp:
    def __init__(self, solver: type, graph: Hypergraph, until: float, **options: object) -> None:
        self.graph, self.solver, self.until, self.options = graph, solver, until, options

    def model(self, heaviest: int) -> tuple[dp.Model, int]:
        graph, model = self.graph, dp.Model()
        labels = range(len(graph.weights))
        label = model.add_object_type(number=len(labels))
        left = model.add_set_var(object_type=label, target=list(labels))
        floors = [must << w for w, must in zip(graph.weights, graph.required, strict=True)]
        weight, floor = model.add_int_table(list(graph.weights)), model.add_int_table(floors)
        power = model.add_int_table([1 << w for w in graph.weights])
        required = model.create_set_const(label, [s for s in labels if graph.required[s]])
        model.add_base_case([left.isdisjoint(required)])
        for edge, held in enumerate(graph.edges):
            members = model.create_set_const(label, list(held))
            residual = left & members
            paid = power.product(residual) - floor[residual]
            excess, useful = model.add_int_state_fun(paid), [~left.isdisjoint(members)]
            if sum(graph.weights[s] for s in held) > heaviest:
                useful.append(weight[residual] <= heaviest)
            step = partial(dp.Transition, name=str(edge), effects=[(left, left - members)])
            free = step(cost=dp.IntExpr.state_cost(), preconditions=[*useful, excess == 0])
            model.add_transition(free, forced=True)
            model.add_transition(step(cost=excess + dp.IntExpr.state_cost(), preconditions=useful))
        model.add_dual_bound(0)
        return model, sum(floors)

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        if (heaviest := bounds.target.bit_length() + 1) > HEAVIEST:
            raise LimitError("the costs do not fit in 32 bits")
        model, floor = self.model(heaviest)
        limit = max(self.until - time.monotonic(), 0.001)
        options = {"primal_bound": bounds.target + 1 - floor, "time_limit": limit, **self.options}
        solver, ended = self.solver(model, quiet=True, **options), False
        while not ended:
            solution, ended = solver.search_next()
            if solution.transitions:
                bounds.offer([int(step.name) for step in solution.transitions], "search")
            if solution.is_optimal or solution.is_infeasible:
                bounds.prove(bounds.target + 1, "search")
            yield 0
            if bounds.settled:
                return
        raise LimitError("DIDP ran out of time")


MODELS = {
    "didp cabs": partial(Didp, dp.CABS),
    "didp cabs, all layers": partial(Didp, dp.CABS, keep_all_layers=True),
    "didp a*": partial(Didp, dp.CAASDy),
    "didp lnbs": partial(Didp, dp.LNBS),
}
