"""The family `sum`: the cost is at most the budget. This is the pseudo-Boolean constraint.

    paid(e, k)    the edge e takes a light step of weight k, and owns no hub
    paid(s, k)    the owner of the hub s takes a light step of weight k, and s is its first hub

Each of these is a *term* that is worth 2^k. Heavy steps need no new variable, since the outputs of
their counters are the terms. An adder network adds up the terms, and a comparator bounds the sum.

With the edges X = {a, b} and Y = {b}, and the budget 200, every step is light. X may weigh 3 or 1,
and Y weighs 2:

>>> from ocp_verify.engines.sat.owners import add_owners
>>> from ocp_verify.engines.sat.weights import add_weights
>>> from ocp_verify.model.hypergraph import Hypergraph
>>> graph = Hypergraph(weights=(1, 2), required=(True, True), edges=((0, 1), (1,)))
>>> owners = add_owners(Formula(), graph)
>>> add_terms(owners.formula, add_weights(owners, 200, hubs=[]), {}, 200)
[(3, 5), (1, 6), (2, 7)]

Suppose instead that the heavy weights are 10 and 12. Each step that the first counter counts pays
2^10. Each step that the second counts pays the *rise* 2^12 − 2^10 as well, which is 2^11 + 2^10. A
step of weight 12 is in both counters, and so pays 2^12.

A *hub* is a label that lies in many edges. It has only one owner, so all those edges can share
their terms. Only columns that contain a term get adders, so a cost of 2^20000 takes no more clauses
than one of 2^20.
"""

from ocp_verify.engines.sat.counters import Counters
from ocp_verify.engines.sat.formula import Formula, Term
from ocp_verify.engines.sat.weights import Cases


def add_sum(formula: Formula, cases: Cases, counters: Counters, budget: int) -> list[Term]:
    """Add the family, and return the binary digits of the sum."""
    digits = formula.add_up(add_terms(formula, cases, counters, budget))
    formula.at_most_constant(digits, budget)
    return digits


def add_terms(formula: Formula, cases: Cases, counters: Counters, budget: int) -> list[Term]:
    """Add literals that are together worth at least the cost, and return them."""
    return [*_light_terms(formula, cases), *_heavy_terms(counters, budget)]


def _light_terms(formula: Formula, cases: Cases) -> list[Term]:
    """Charge each light step to the first hub that it owns, or else to its own edge.

    A label has one owner, so one literal for each weight serves all the edges through a hub.
    """
    paid: dict[tuple[str, int, int], int] = {}
    for edge, light in enumerate(cases.light):
        for weight, holds, fails, hub in light:
            account = ("edge", edge, weight) if hub is None else ("hub", hub, weight)
            if account not in paid:
                paid[account] = formula.new()
            formula.clauses.append((*[-x for x in holds], *fails, paid[account]))
    return [(weight, literal) for (_, _, weight), literal in paid.items()]


def _heavy_terms(counters: Counters, budget: int) -> list[Term]:
    """Charge each heavy step for the lowest heavy weight, and for each rise up to its own."""
    terms = []
    below = None
    for k, more_than in counters.items():
        columns = [k] if below is None else range(below, k)  # 2^k − 2^below, in binary
        steps = more_than[: budget >> k]
        terms += [(column, step) for column in columns for step in steps]
        below = k
    return terms
