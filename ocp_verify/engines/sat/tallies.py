"""When pricing leaves an exact cover, ask first how many edges of each sort it could have.

Labels of one weight are not told apart. That is a relaxation, so its no is final, and it has none
of the symmetry that makes equal labels hard. A model is only a hint, for which edges are sought.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import compress

from ocp_verify.engines.protocol import Work
from ocp_verify.engines.sat.formula import TRUE, Formula
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.model.hypergraph import Hypergraph, Order

Weights = tuple[int, ...]
"""Those of an edge's required labels."""

MOST_ALIKE = 200
"""The clauses for one weight grow with the square of the number of its labels."""


def supply(graph: Hypergraph) -> Counter[int]:
    return Counter(compress(graph.weights, graph.required))


def multiplicities(
    labels: Counter[int], kinds: Sequence[Weights]
) -> Work[dict[Weights, int] | None]:
    """Take each kind some number of times, so that each weight is used as often as it occurs."""
    formula = Formula()
    times: dict[Weights, range] = {}
    terms = defaultdict(list)
    for kind in kinds:
        each = {weight: kind.count(weight) for weight in kind}
        times[kind] = formula.block(1 + min(labels[weight] // k for weight, k in each.items()))
        formula.add(*times[kind])  # one literal for each number of times, from 0
        for weight, k in each.items():
            terms[weight].append((k, times[kind]))
    for weight, wanted in labels.items():
        _add_up_to(formula, terms[weight], wanted)
    solver = Solver(formula)
    if not (yield from solver.solve()):
        return None
    true = solver.model()
    return {kind: next(n for n, x in enumerate(xs) if x in true) for kind, xs in times.items()}


def _add_up_to(formula: Formula, terms: Sequence[tuple[int, range]], wanted: int) -> None:
    """Each term is k times a number. A partial sum that cannot lead to `wanted` is forbidden."""
    possible = [{wanted}]
    for k, literals in reversed(terms):
        steps = range(0, k * len(literals), k)
        possible.append({total - step for total in possible[-1] for step in steps if step <= total})
    if 0 not in possible.pop():
        formula.add()
        return
    sums, clauses = {0: TRUE}, formula.clauses
    for k, literals in terms:
        allowed, grown = possible.pop(), {}
        for total, reached in sums.items():
            for n, chosen in enumerate(literals):
                if (following := total + k * n) not in allowed:
                    clauses.append((-reached, -chosen))
                    continue
                if following not in grown:
                    grown[following] = formula.new()
                clauses.append((-reached, -chosen, grown[following]))
        sums = grown


def realise(
    graph: Hypergraph, edges: Mapping[Weights, Sequence[int]], times: Mapping[Weights, int]
) -> Order | None:
    """Pick disjoint edges greedily, each after the edges inside it that hold nothing required."""
    chosen: Order = []
    taken: set[int] = set()
    for kind, wanted in times.items():
        for edge in edges[kind] if wanted else ():
            if taken.isdisjoint(graph.edges[edge]):
                chosen.append(edge)
                taken.update(filter(graph.required.__getitem__, graph.edges[edge]))
                if not (wanted := wanted - 1):
                    break
        if wanted:
            return None
    spare = set().union(*map(graph.edges.__getitem__, chosen)) - taken
    return [*compress(range(len(graph.edges)), map(spare.issuperset, graph.edges)), *chosen]
