"""Ask the SAT solver for a covering of the raw Φ that breaks one of the paper's three lemmas."""

from collections.abc import Iterator, Sequence

from ocp_verify.engines.sat.choices import choose
from ocp_verify.engines.sat.encoding import encode
from ocp_verify.engines.sat.library import CardEnc
from ocp_verify.engines.sat.session import Session
from ocp_verify.model.covering import check_covering
from ocp_verify.model.errors import EngineError, known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.reductions.three_partition.fast_phi import opening_weight
from ocp_verify.reductions.three_partition.phi import is_assignment, opening_of
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.solving.answers import recost

LEMMAS = {
    1: "every active assignment edge comes after its opening edge",
    2: "exactly m assignment edges are active",
    3: "each active assignment edge is the first to cover three items",
}


def broken_by(instance: Instance, m: int, order: Sequence[str]) -> set[int]:
    """Name the lemmas that an order breaks, from their statements alone."""
    steps = check_covering(instance, order, 0).steps
    active = [(i, s) for i, s in enumerate(steps) if s.residual and is_assignment(s.edge)]
    holds = {
        1: all(opening_of(step.edge) in order[:place] for place, step in active),
        2: len(active) == m,
        3: all(len(instance.required.intersection(step.residual)) == 3 for _, step in active),
    }
    return {lemma for lemma in LEMMAS if not holds[lemma]}


def violations(instance: Instance, m: int, budget: int) -> Iterator[tuple[int, tuple[str, ...]]]:
    """Yield each lemma that some covering within `budget` breaks, with such a covering."""
    session = Session(
        encode(instance.graph, budget, choose(instance.graph, budget), layers=["slack"])
    )
    for lemma, selector in _negations(session, instance, m).items():
        found = session.find([selector])
        if found is not None:
            order, _ = recost(instance, found, budget)
            if lemma not in broken_by(instance, m, order):
                raise EngineError(f"the solver's covering does not break Lemma {lemma}")
            yield lemma, order


def confirm_queries_can_fail(instance: Instance, source: ThreePartition) -> None:
    """Require that the queries find violations once the budget allows an unopened edge.

    With m = 1 there is a single assignment edge, so only Lemma 1 can be broken.
    """
    t = 1  # the weight of a closing token
    slack = 1 << (opening_weight(source.m, source.b, t) + t + source.b)
    budget = known_to_exist(instance.budget, "the budget") + slack
    broken = {lemma for lemma, _ in violations(instance, source.m, budget)}
    breakable = set(LEMMAS) if source.m > 1 else {1}
    missed = breakable - broken
    if missed:
        raise EngineError(f"the query for Lemma {min(missed)} finds nothing under a loose budget")


def _negations(session: Session, instance: Instance, m: int) -> dict[int, int]:
    """For each lemma, add a literal that holds only if the covering breaks it."""
    owners = session.encoding.owners
    graph = instance.graph
    formula = owners.formula
    assignments = {e: name for e, name in enumerate(instance.edge_names) if is_assignment(name)}

    # An opening token is in two edges, so the assignment edge owns it just when it comes first.
    unopened = []
    for edge, name in assignments.items():
        (token,) = graph.edges[instance.edge_numbers[opening_of(name)]]
        unopened.append(owners.owns[edge][token])

    # Lemma 2 breaks if fewer than m assignment edges are used, or more.
    active = [owners.used[edge] for edge in assignments]
    too_few, too_many = formula.block(2)
    if len(active) >= m:
        formula.add(-too_few, -formula.count(active, m)[m - 1])
    if len(active) > m:
        at_least = CardEnc.atleast(active, bound=m + 1, top_id=formula.variables)
        formula.variables = max(formula.variables, at_least.nv)
        formula.clauses += [(-too_many, *clause) for clause in at_least.clauses]
    else:
        formula.add(-too_many)

    # Lemma 3 breaks if one of them is used, and does not own all its items.
    short = formula.block(len(assignments))
    for literal, edge in zip(short, assignments, strict=True):
        formula.add(-literal, owners.used[edge])
        formula.add(-literal, *(-x for s, x in owners.owns[edge].items() if graph.required[s]))

    selectors = dict(zip(LEMMAS, formula.block(3), strict=True))
    for lemma, ways in ((1, unopened), (2, [too_few, too_many]), (3, [*short])):
        formula.add(-selectors[lemma], *ways)
    return selectors
