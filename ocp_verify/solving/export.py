"""Write the question "is there a covering within the budget?" for other solvers.

A user's text appears only in comments, as ASCII JSON strings, so it can neither end a comment nor
become a command.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import compress

from ocp_verify.engines.sat import encoding as sat
from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.formula import Clause
from ocp_verify.engines.sat.total import add_terms
from ocp_verify.engines.size import require_room
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.formats import instance_json
from ocp_verify.model.costs import exact, to_decimal
from ocp_verify.model.errors import InputError, LimitError, TooLargeError, quote, suggest
from ocp_verify.model.instance import Instance
from ocp_verify.solving.run import budget_of
from ocp_verify.solving.simplify import simplify
from ocp_verify.workers import call_apart

_MEANINGS = {
    "owners": (
        "used(e): edge e is a step. owns(s, e): it is the first to cover label s.",
        "A label has at most one owner, and has one if it is required or in a used edge.",
    ),
    "weights": (
        "No edge owns labels that cost more than the budget together.",
        "The variables are the partial sums of the weights of wide edges.",
    ),
    "counters": (
        "At most budget / 2^k steps weigh k or more, for each k at which that is 16 or less.",
        "The variables are the outputs of totalizers, which count in unary.",
    ),
    "sum": (
        "The cost is at most the budget. A step of weight k forces literals that are worth 2^k.",
        "The other variables are the digits and carries of the adders that add those up.",
    ),
    "terms": ("A step of weight k forces literals that are worth 2^k in the cost.",),
    "order": (
        "The owners form no cycle, so some order of the edges gives each its own labels.",
        "The variables say which of two labels is covered first, or are digits of time stamps.",
    ),
    "slack": (
        "The covered optional labels cost at most what the required ones leave of the budget.",
        "The variables are the outputs of a totalizer. The sum implies this, but less directly.",
    ),
}


def export_text(
    instance: Instance, to: str, origin: str, *, simplified: bool, timeout: float | None
) -> str:
    """Write an instance in any format. With a time limit, a worker does it."""
    known = [*FORMULAS, "json"]
    if to not in known:
        raise InputError(f"--to {quote(to)} is not a known format; {suggest(str(to), known)}")
    write = partial(_export, instance, to, origin, simplified=simplified)
    if timeout is None:
        return write()
    ended = call_apart(write, timeout=timeout)
    if ended.value is None:
        kind = TooLargeError if isinstance(ended.error, TooLargeError) else LimitError
        raise kind(f"nothing was written: {ended.reason}")
    return ended.value


def _export(instance: Instance, to: str, origin: str, *, simplified: bool) -> str:
    if simplified:
        instance = simplified_instance(instance)
    if to == "json":
        return instance_json.dumps(instance)
    return FORMULAS[to](instance, origin)


def simplified_instance(instance: Instance) -> Instance:
    """Combine the parts that simplification leaves into one instance, with the remaining budget."""
    left = simplify(instance.graph)
    comment = f"Simplified: each covering of the original costs {exact(left.forced_cost)} more."
    budget = None if instance.budget is None else instance.budget - left.forced_cost
    if budget is not None and budget < 0:
        comment = (
            "Simplified: the forced steps alone exceed the budget, so this is a fixed no-instance."
        )
        return Instance({"s": 1}, {}, budget=0, name=instance.name, comment=comment)
    weights: dict[str, int] = {}
    edges = {}
    required: list[str] = []
    for number, part in enumerate(left.parts, 1):
        labels = [f"part{number}_{label}" for label in range(1, len(part.graph.weights) + 1)]
        weights.update(zip(labels, part.graph.weights, strict=True))
        required += compress(labels, part.graph.required)
        for edge, held in zip(part.origin, part.graph.edges, strict=True):
            edges[instance.edge_names[edge]] = [labels[s] for s in held]
    return Instance(weights, edges, required, budget, name=instance.name, comment=comment)


def full_cnf(instance: Instance) -> sat.Encoding:
    """Build the formula that the DIMACS export holds."""
    budget = budget_of(instance)
    return sat.encode(instance.graph, budget, choose(instance.graph, budget))


def dimacs(instance: Instance, origin: str) -> str:
    encoding = full_cnf(instance)
    comments = [*_header(instance, origin), *_families(encoding), *_sat_names(instance, encoding)]
    return "".join(f"c {line}\n" for line in comments) + encoding.formula.dimacs()


def opb(instance: Instance, origin: str) -> str:
    """Write the OPB export: the same clauses, with one linear constraint in place of the adder."""
    graph = instance.graph
    budget = budget_of(instance)
    require_room(graph, budget, "opb")
    encoding = sat.encode(graph, budget, choose(graph, budget), ["order", "slack"])
    formula = encoding.formula
    formula.begin("terms")
    paid = add_terms(formula, encoding.cases, encoding.counters, budget)
    rows = [_inequality(clause) for clause in formula.clauses]
    # The format has only ">=", so the budget is written as: minus the cost >= minus the budget.
    costs: Counter[int] = Counter()
    for k, literal in sorted(paid):
        costs[literal] -= 1 << k
    if budget < -costs.total():  # or it could never be exceeded
        rows.append((costs, -budget))
    # The format promises a reader that every variable up to the last one occurs.
    idle = set(range(1, formula.variables + 1)).difference(*(terms for terms, _ in rows))
    rows += [({x: 1}, 0) for x in sorted(idle)]
    bits = max((abs(least) + sum(map(abs, terms.values()))).bit_length() for terms, least in rows)
    size = f"#variable= {formula.variables} #constraint= {len(rows)} #equal= 0 intsize= {bits}"
    comments = [size, *_header(instance, origin), *_families(encoding)]
    comments.append("Each clause is one constraint. The next bounds the cost, if that is needed.")
    comments += _sat_names(instance, encoding, "x")
    lines = [f"* {line}\n" for line in comments]
    for terms, least in rows:
        left_side = "".join(f"{_signed(k, '+')} x{x} " for x, k in terms.items())
        lines.append(f"{left_side}>= {_signed(least)} ;\n")
    return "".join(lines)


def _inequality(clause: Clause) -> tuple[Mapping[int, int], int]:
    """Return the coefficients and the bound of the budget's constraint, each variable once."""
    literals = dict.fromkeys(clause)
    if any(-literal in literals for literal in literals):  # it always holds
        return {abs(clause[0]): 1}, 0
    # "Not x" is 1 − x, whose 1 moves to the other side.
    coefficients = {abs(x): 1 if x > 0 else -1 for x in literals}
    negated = sum(x < 0 for x in literals)
    return coefficients, 1 - negated


def _signed(number: int, plus: str = "") -> str:
    sign = "-" if number < 0 else plus
    return sign + to_decimal(abs(number))


def smtlib(instance: Instance, origin: str) -> str:
    formula = smt.encode(instance.graph, budget_of(instance))
    comments = [
        *_header(instance, origin),
        "used_E: edge E is a step. owns_S_E: it is the first to cover label S.",
        "A label in one edge, or an edge's one label, is owned whenever that edge is used.",
        "To get the covering, put each label's owner before the other used edges that hold it.",
        *(f"label {s} is {json.dumps(name)}" for s, name in enumerate(instance.labels)),
        *(f"edge {e} is {json.dumps(name)}" for e, name in enumerate(instance.edge_names)),
    ]
    lines = [
        *(f"; {line}" for line in comments),
        "(set-option :produce-models true)",
        "(set-logic QF_BV)",
        formula,
        "",
        "(check-sat)\n",
    ]
    return "\n".join(lines)


FORMULAS = {"dimacs": dimacs, "opb": opb, "smtlib": smtlib}


def _header(instance: Instance, origin: str) -> list[str]:
    lines = [
        f"Ordered Covering Problem, exported by ocp-verify from {json.dumps(origin)}",
        f"Satisfiable exactly if a covering costs at most {exact(budget_of(instance))}",
    ]
    if instance.comment:
        lines.append(json.dumps(instance.comment))
    return lines


def _families(encoding: sat.Encoding) -> Iterator[str]:
    """Say which variables and clauses each family has, and what they mean."""
    yield "Variable 1 is true, by clause 1. The other clauses come in families:"
    for family, variables, clauses in encoding.formula.families():
        yield f"{family}: {_span('variable', variables)}, {_span('clause', clauses)}"
        if clauses:
            yield from (f"  {line}" for line in _MEANINGS[family])


def _span(noun: str, numbers: range) -> str:
    if not numbers:
        return f"no {noun}"
    if len(numbers) == 1:
        return f"{noun} {numbers[0]}"
    return f"{noun}s {numbers[0]} to {numbers[-1]}"


def _sat_names(instance: Instance, encoding: sat.Encoding, prefix: str = "") -> Iterator[str]:
    owners = encoding.owners
    yield "`ocp-verify check --model` turns a model into a covering, from these variables:"
    for edge, name in enumerate(map(json.dumps, instance.edge_names)):
        yield f"{prefix}{owners.used[edge]} used({name})"
        for label, literal in owners.owns[edge].items():
            yield f"{prefix}{literal} owns({json.dumps(instance.labels[label])}, {name})"
