"""Turn another solver's model of an export into a covering."""

import re
from collections.abc import Callable
from graphlib import CycleError, TopologicalSorter

from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.sat.owners import add_owners
from ocp_verify.engines.size import require_room
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.formats.models import read_reply
from ocp_verify.formats.solver_output import UnreadableError
from ocp_verify.model.errors import InputError, quote
from ocp_verify.model.hypergraph import Hypergraph
from ocp_verify.model.instance import Instance
from ocp_verify.solving.run import budget_of


class NoCoveringError(InputError):
    """The output holds a model, but that model describes no order of the edges."""


def order_in_model(instance: Instance, output: str) -> list[str]:
    """Read a solver's output on any export of this instance, and return the edges in order.

    Nothing here is trusted: the caller costs the order with the plain checker.
    """
    graph = instance.graph
    try:
        owns = _ownership(graph, budget_of(instance), output)
    except UnreadableError as error:
        raise InputError(str(error)) from None
    owner = {}
    for edge, labels in enumerate(graph.edges):
        for label in labels:
            if owns(edge, label):
                owner[label] = edge
    earlier = {}
    for edge in sorted(set(owner.values())):
        earlier[edge] = sorted({owner.get(label, edge) for label in graph.edges[edge]} - {edge})
    try:
        return [instance.edge_names[edge] for edge in TopologicalSorter(earlier).static_order()]
    except CycleError as cycle:
        name = quote(instance.edge_names[cycle.args[1][0]])
        raise NoCoveringError(f"in this model, the edge {name} comes before itself") from None


def _ownership(graph: Hypergraph, budget: int, output: str) -> Callable[[int, int], bool]:
    """Give a function that tells whether, in the model, an edge is the first to cover a label."""
    reply = read_reply(output)
    if reply.status == "unsat":
        raise InputError("the solver says that there is no model; --proof checks a proof of that")
    if reply.status == "unknown":
        raise InputError("the solver gives no answer, so there is no model to check")
    booleans = set(re.findall(r"\b(?:used_\d+|owns_\d+_\d+)\b", "\n".join(reply.after)))
    if booleans:
        steps = Steps(graph, budget)
        true_names = {name for name, value in reply.values(booleans, ()) if value == "true"}
        return lambda edge, label: steps.owns(label, edge) in true_names
    true_literals = reply.literals()
    if true_literals is None:
        raise InputError(
            "expected `v` lines, or a model in SMT-LIB, and found neither; have the solver print "
            "its model, as by `z3 -model` or `cvc5 --dump-models`"
        )
    require_room(graph, budget, "cnf")  # as the export does
    variables = add_owners(Formula(), graph).owns
    return lambda edge, label: variables[edge][label] in true_literals
