"""When pricing leaves an exact cover, first ask how many edges of each kind it could use.

Labels of equal weight are not distinguished. This is a relaxation, so if it is unsatisfiable there
is no covering. It also lacks the symmetry that makes equal labels hard. A model is only a hint, and
the engine then looks for real edges that match it.

The *kind* of an edge is the multiset of the weights of its required labels, such as (4, 5, 6). For
each weight, a chain of partial sums requires it to be used exactly as often as it occurs. So the
size of the formula depends only on the number of kinds.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from ocp_verify.engines.protocol import Work
from ocp_verify.engines.sat.formula import TRUE, Formula
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.model.hypergraph import Hypergraph, Order

Weights = tuple[int, ...]
"""The weights of an edge's required labels."""

MOST_ALIKE = 200
"""The clauses for one weight grow with the square of the number of its labels."""


def supply(graph: Hypergraph) -> Counter[int]:
    return Counter(graph.required_weights)


def multiplicities(
    labels: Counter[int], kinds: Sequence[Weights]
) -> Work[dict[Weights, int] | None]:
    """Find how often to take each kind, so that each weight is used as often as it occurs."""
    formula = Formula()
    times: dict[Weights, range] = {}
    terms = defaultdict(list)
    for kind in kinds:
        each = {weight: kind.count(weight) for weight in kind}
        most_times = min(labels[weight] // k for weight, k in each.items())
        times[kind] = formula.block(1 + most_times)
        formula.add(*times[kind])  # one literal for each number of times, from 0
        for weight, k in each.items():
            terms[weight].append((k, times[kind]))
    for weight, wanted in labels.items():
        _add_up_to(formula, terms[weight], wanted)
    solver = Solver(formula)
    has_a_model = yield from solver.solve()
    if not has_a_model:
        return None
    true = solver.model()
    found = {}
    for kind, literals in times.items():
        found[kind] = next(number for number, literal in enumerate(literals) if literal in true)
    return found


def _add_up_to(formula: Formula, terms: Sequence[tuple[int, range]], wanted: int) -> None:
    """Add clauses that make the terms, each k times a number, add up to exactly `wanted`."""
    possible = [{wanted}]  # from the last term back, the partial sums that can lead there
    for k, literals in reversed(terms):
        steps = range(0, k * len(literals), k)
        possible.append({total - step for total in possible[-1] for step in steps if step <= total})
    if 0 not in possible.pop():
        formula.add()
        return
    clauses = formula.clauses
    sums = {0: TRUE}
    for k, literals in terms:
        allowed = possible.pop()
        grown = {}
        for total, reached in sums.items():
            for n, chosen in enumerate(literals):
                following = total + k * n
                if following not in allowed:
                    clauses.append((-reached, -chosen))
                    continue
                if following not in grown:
                    grown[following] = formula.new()
                clauses.append((-reached, -chosen, grown[following]))
        sums = grown


def realise(
    graph: Hypergraph, edges: Mapping[Weights, Sequence[int]], times: Mapping[Weights, int]
) -> Order | None:
    """Pick disjoint edges greedily. Before each, take its sub-edges that have no required label."""
    chosen: Order = []
    taken: set[int] = set()
    for kind, wanted in times.items():
        for edge in edges[kind]:
            if wanted == 0:
                break
            if taken.isdisjoint(graph.edges[edge]):
                chosen.append(edge)
                taken.update(filter(graph.required.__getitem__, graph.edges[edge]))
                wanted -= 1
        if wanted:
            return None
    optional = {label for edge in chosen for label in graph.edges[edge]} - taken
    inside = [edge for edge, labels in enumerate(graph.edges) if optional.issuperset(labels)]
    return inside + chosen
