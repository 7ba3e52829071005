"""Write the question "is there a covering within the budget?" for other solvers.

Exports encode the instance as it is. A user's text appears only in comments, as ASCII JSON
strings, so it can neither end a comment nor become a command.
"""

import json
from collections.abc import Iterator

from ocp_verify.engines.sat import encoding as sat
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.model.costs import exact, to_decimal
from ocp_verify.model.instance import Instance
from ocp_verify.solving.run import budget_of


def dimacs(instance: Instance, origin: str) -> str:
    encoding = sat.encode(instance.graph, budget_of(instance))
    comments = [*_header(instance, origin), *_sat_names(instance, encoding)]
    return "".join(f"c {line}\n" for line in comments) + encoding.formula.dimacs()


def opb(instance: Instance, origin: str) -> str:
    """The same clauses, with one pseudo-Boolean constraint in place of the adder."""
    budget = budget_of(instance)
    encoding = sat.encode(instance.graph, budget, ["order"])
    columns = encoding.terms()
    formula = encoding.formula
    rows = []
    for clause in formula.clauses:
        terms = " ".join(f"{'+1' if literal > 0 else '-1'} x{abs(literal)}" for literal in clause)
        rows.append(f"{terms} >= {1 - sum(literal < 0 for literal in clause)} ;")
    if budget < sum(len(literals) << k for k, literals in columns.items()):
        costs = " ".join(f"-{to_decimal(1 << k)} x{x}" for k in sorted(columns) for x in columns[k])
        rows.append(f"{costs} >= {'-' * bool(budget)}{to_decimal(budget)} ;")
    size = f"#variable= {formula.variables} #constraint= {len(rows)}"
    comments = [size, *_header(instance, origin), *_sat_names(instance, encoding, "x")]
    return "".join([*(f"* {line}\n" for line in comments), *(f"{row}\n" for row in rows)])


def smtlib(instance: Instance, origin: str) -> str:
    comments = [
        *_header(instance, origin),
        "used_E: edge E is a step. owns_S_E: it is the first to cover label S.",
        "Sorting the used edges by time_E gives the covering.",
        *(f"label {s} is {json.dumps(name)}" for s, name in enumerate(instance.labels)),
        *(f"edge {e} is {json.dumps(name)}" for e, name in enumerate(instance.edge_names)),
    ]
    lines = [
        *(f"; {line}" for line in comments),
        "(set-option :produce-models true)",
        "(set-logic QF_BV)",
        smt.encode(instance.graph, budget_of(instance)),
        "(check-sat)\n",
    ]
    return "\n".join(lines)


FORMULAS = {"dimacs": dimacs, "opb": opb, "smtlib": smtlib}


def _header(instance: Instance, origin: str) -> list[str]:
    return [
        f"Ordered Covering Problem, exported by ocp-verify from {json.dumps(origin)}",
        f"Satisfiable exactly if a covering costs at most {exact(budget_of(instance))}",
    ]


def _sat_names(instance: Instance, encoding: sat.Encoding, prefix: str = "") -> Iterator[str]:
    yield "used(e): edge e is a step. owns(s, e): it is the first to cover label s."
    yield "weighs(e, k): set if its residual weighs k or more. Other variables are auxiliary."
    for edge, name in enumerate(map(json.dumps, instance.edge_names)):
        yield f"{prefix}{encoding.used[edge]} used({name})"
        for label, literal in encoding.owns[edge].items():
            yield f"{prefix}{literal} owns({json.dumps(instance.labels[label])}, {name})"
        for weight, literal in encoding.weighs[edge].items():
            yield f"{prefix}{literal} weighs({name}, {weight})"
