"""The peer: the CP-SAT model that a user would write instead, on one worker.

It has owners, time stamps and one literal for each residual weight, like our SAT encoding, and
keeps CP-SAT's own presolve, symmetry detection and linear relaxation.
"""

from ortools.sat.python import cp_model

from ocp_verify.model.hypergraph import Hypergraph, Order


class CpSatEngine:
    def __init__(self, graph: Hypergraph) -> None:
        self._graph = graph

    def within(self, budget: int) -> Order | None:
        graph, model = self._graph, cp_model.CpModel()
        used = [model.new_bool_var("") for _ in graph.edges]
        time = [model.new_int_var(0, len(graph.edges), "") for _ in graph.edges]
        owns = [{s: model.new_bool_var("") for s in labels} for labels in graph.edges]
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
        costs = []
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
        model.add(sum(costs) <= budget)

        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            return None
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
        chosen = [edge for edge, literal in enumerate(used) if solver.value(literal)]
        return sorted(chosen, key=lambda edge: solver.value(time[edge]))
