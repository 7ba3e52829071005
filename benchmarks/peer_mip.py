"""A peer: the mixed-integer program that a user would write, on HiGHS with one thread.

A binary variable for each edge and affordable residual says that the edge newly covers just those
labels. Time stamps order the edges. The arithmetic is floating point, so its proofs are not exact.
"""

from collections.abc import Iterator
from math import ceil
from time import monotonic
from typing import NamedTuple

import highspy

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_RESIDUALS = 200_000


class Solved(NamedTuple):
    order: list[int] | None
    bound: float
    is_finished: bool


def solve_mip(graph: Hypergraph, budget: int, **options: float) -> Solved:
    """Find the cheapest covering whose steps each cost at most `budget`."""
    model = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        model.setOptionValue(name, value)
    horizon = len(graph.edges)
    steps = _steps(model, graph, budget)
    used = [model.qsum(chosen.values()) for chosen in steps]
    stamps = [model.addVariable(0, horizon) for _ in graph.edges]
    for edge_is_used in used:
        model.addConstr(edge_is_used <= 1)
    for label, edges in enumerate(graph.holders):
        covered = model.addVariable(int(graph.required[label]), 1)
        covered_at = model.addVariable(0, horizon)
        owns = {}
        for edge in edges:
            owns[edge] = model.qsum(x for residual, x in steps[edge].items() if label in residual)
        model.addConstr(model.qsum(owns.values()) - covered == 0)
        rivals = edges if len(edges) > 1 else ()
        for edge in rivals:
            is_later = used[edge] - owns[edge]
            model.addConstr(covered_at - stamps[edge] - horizon * owns[edge] >= -horizon)
            model.addConstr(stamps[edge] - covered_at - (horizon + 1) * is_later >= -horizon)
        for edge in edges:
            model.addConstr(used[edge] - covered <= 0)
    model.run()

    info = model.getInfo()
    is_finished = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if info.primal_solution_status != 2:  # no feasible solution
        return Solved(None, info.mip_dual_bound, is_finished=False)
    values = model.getSolution().col_value
    order = []
    for edge, chosen in enumerate(steps):
        if sum(values[x.index] for x in chosen.values()) > 0.5:
            order.append(edge)
    order.sort(key=lambda edge: values[stamps[edge].index])
    return Solved(order, info.mip_dual_bound, is_finished)


def _steps(model: highspy.Highs, graph: Hypergraph, budget: int) -> list[dict]:
    """For each edge, make a variable for each residual, with its cost."""
    steps = []
    for labels in graph.edges:
        weights = {(): 0}
        for label in labels:
            for residual, weight in list(weights.items()):
                if weight + graph.weights[label] < budget.bit_length():
                    weights[(*residual, label)] = weight + graph.weights[label]
            if len(weights) + model.numVariables > MAX_RESIDUALS:
                raise LimitError("too many residuals")
        del weights[()]
        chosen = {}
        for residual, weight in weights.items():
            chosen[residual] = model.addVariable(
                0, 1, obj=float(1 << weight), type=highspy.HighsVarType.kInteger
            )
        steps.append(chosen)
    return steps


class Mip:
    """The model with no relative gap, as an engine. Every cost is even, so a gap of 1 is closed."""

    def __init__(self, graph: Hypergraph, until: float) -> None:
        self.graph = graph
        self.until = until

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        seconds = max(self.until - monotonic(), 0.001)
        budget = min(bounds.upper, bounds.ceiling)
        solved = solve_mip(self.graph, budget, mip_rel_gap=0.0, mip_abs_gap=1.0, time_limit=seconds)
        if solved.order is not None:
            bounds.offer(solved.order, "formula")
        if solved.is_finished:
            bounds.prove(bounds.target + 1, "formula")
        elif solved.bound > 0:
            bounds.prove(ceil(min(solved.bound, bounds.target) - 1e-6), "formula")
        yield 0
        if not bounds.settled:
            raise LimitError("HiGHS ran out of time")


MODELS = {"highs mip": Mip}
