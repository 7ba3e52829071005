"""A peer: the two CP-SAT models that a user would write instead, on one worker.

Both keep CP-SAT's own presolve, symmetry detection and linear relaxation.
"""

from collections.abc import Iterator
from itertools import combinations
from math import ceil
from time import monotonic

from ortools.sat.python import cp_model

from ocp_verify.engines.protocol import Bounds
from ocp_verify.model.errors import LimitError
from ocp_verify.model.hypergraph import Hypergraph

MAX_RESIDUALS = 200_000


class Owners:
    """Owners, time stamps and one literal for each residual weight, like our encoding of cost."""

    linearization_level = 1

    def __init__(self, graph: Hypergraph, until: float) -> None:
        self.graph, self.until = graph, until

    def narrow(self, bounds: Bounds) -> Iterator[int]:
        graph, model, budget = self.graph, cp_model.CpModel(), bounds.target
        if monotonic() > self.until:
            raise LimitError("CP-SAT ran out of time")
        used = [model.new_bool_var("") for _ in graph.edges]
        time = [model.new_int_var(0, len(graph.edges), "") for _ in graph.edges]
        owns, cost = self.residuals(model, used, budget)
        for label, edges in enumerate(graph.holders):
            covered = model.new_constant(1) if graph.required[label] else model.new_bool_var("")
            model.add_exactly_one([~covered, *(owns[edge][label] for edge in edges)])
            at = model.new_int_var(0, len(graph.edges), "")
            for edge in edges:
                model.add_implication(used[edge], covered)
                model.add_implication(owns[edge][label], used[edge])
                if len(edges) > 1:
                    model.add(at == time[edge]).only_enforce_if(owns[edge][label])
                    model.add(at < time[edge]).only_enforce_if([used[edge], ~owns[edge][label]])
        model.add(cost <= budget)
        if bounds.enough < budget:
            model.minimize(cost)

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = self.linearization_level
        solver.parameters.max_time_in_seconds = max(self.until - monotonic(), 0.001)
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            chosen = [edge for edge, literal in enumerate(used) if solver.value(literal)]
            bounds.offer(sorted(chosen, key=lambda edge: solver.value(time[edge])), "formula")
        if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not bounds.settled:
            bounds.prove(ceil(solver.best_objective_bound - 1e-6), "formula")
            yield 0
            raise LimitError(f"CP-SAT ended with {solver.status_name(status)}")
        if not bounds.settled:
            bounds.prove(bounds.target + 1, "formula")
        yield 0

    def residuals(
        self, model: cp_model.CpModel, used: list[cp_model.IntVar], budget: int
    ) -> tuple[list[dict[int, cp_model.IntVar]], cp_model.LinearExpr]:
        graph, costs = self.graph, []
        owns = [{s: model.new_bool_var("") for s in labels} for labels in graph.edges]
        for edge, labels in enumerate(graph.edges):
            reachable = {0}
            for label in labels:
                reachable |= {weight + graph.weights[label] for weight in reachable}
            pays = {
                k: model.new_bool_var("") for k in sorted(reachable) if 0 < k < budget.bit_length()
            }
            model.add_exactly_one([~used[edge], *pays.values()])
            weight = sum(graph.weights[s] * owned for s, owned in owns[edge].items())
            model.add(weight == sum(k * literal for k, literal in pays.items()))
            costs += [(1 << k) * literal for k, literal in pays.items()]
        return owns, cp_model.LinearExpr.sum(costs)


class Partition(Owners):
    """One variable for each edge and affordable residual: a set partition, with time stamps."""

    linearization_level = 2

    def residuals(
        self, model: cp_model.CpModel, used: list[cp_model.IntVar], budget: int
    ) -> tuple[list[dict[int, cp_model.IntVar]], cp_model.LinearExpr]:
        graph, costs, owns = self.graph, [], []
        for edge, labels in enumerate(graph.edges):
            chosen = {}
            for size in range(1, len(labels) + 1):
                if sum(sorted(graph.weights[s] for s in labels)[:size]) >= budget.bit_length():
                    break
                for residual in combinations(labels, size):
                    if (weight := sum(graph.weights[s] for s in residual)) < budget.bit_length():
                        chosen[residual] = model.new_bool_var("")
                        costs.append((1 << weight) * chosen[residual])
                    if len(costs) > MAX_RESIDUALS:
                        raise LimitError("too many residuals")
            model.add_exactly_one([~used[edge], *chosen.values()])
            owns.append({s: model.new_bool_var("") for s in labels})
            for label, owned in owns[-1].items():
                model.add(owned == sum(x for residual, x in chosen.items() if label in residual))
        return owns, cp_model.LinearExpr.sum(costs)


MODELS = {"cp-sat owners": Owners, "cp-sat partition": Partition}
