"""Leave each family of constraints out of each formula, and see that something notices.

| family                                | what notices                                     |
| ------------------------------------- | ------------------------------------------------ |
| owners, weights, order, the exact sum | a raw sweep of Vertex Cover                      |
| one owner                             | the comparison of models with coverings          |
| counts, heavy labels                  | each must refute a budget without the sum's help |

The last two rows change no answer: those families are there for speed.
"""

import re

import pytest
import z3
from conftest import CASES
from examining import last_row
from hypothesis import given
from hypothesis import strategies as st
from oracle import cost_of, orders, set_systems
from pysat.solvers import Minisat22

from ocp_verify import Instance, ThreePartition, reduce
from ocp_verify.engines.sat import encoding as sat
from ocp_verify.engines.sat import engine as sat_engine
from ocp_verify.engines.sat import session
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.engines.smt import engine as smt_engine
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.model.covering import residuals
from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.choice import choose, problem_named
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here
from ocp_verify.sweep.plan import Plan

SAT_FAMILIES = {
    "owners": "_assign_owners",
    "weights": "_weigh",
    "counts": "_bound_counts",
    "sum": "_bound_sum",
    "order": "order_edges",
}
DEFINITION = re.compile(r"\(define-fun (\w+) \(\) (\(_ BitVec \d+\)).*")


def leave_out(monkeypatch, engine, family):
    """The family's variables stay, as others use them, but nothing constrains them."""
    if engine == "sat":
        method = getattr(sat.Encoding, SAT_FAMILIES[family])

        def without_clauses(self, *arguments):
            before = len(self.formula.clauses)
            result = method(self, *arguments)
            del self.formula.clauses[before:]
            return result

        monkeypatch.setattr(sat.Encoding, SAT_FAMILIES[family], without_clauses)
        return
    whole = smt.families

    def without_assertions(steps, budget):
        families = whole(steps, budget)
        kept = [line for line in families[family] if not line.startswith("(assert")]
        return families | {family: [DEFINITION.sub(r"(declare-const \1 \2)", x) for x in kept]}

    monkeypatch.setattr(smt, "families", without_assertions)


def is_noticed(sources, plan):
    """A fault shows as a counterexample, or as a model that the engine or the checker refuses."""
    try:
        return any(last_row(source, plan).failure for source in sources)
    except (EngineError, KeyError):  # a sweep records either as undecided
        return True


def test_every_family_is_named_here():
    graph = reduce([1, 1, 1]).graph
    tested = {"owners", "weights", "total", "bound", "order", "one owner", "heavy labels"}
    assert set(smt.families(Steps(graph, 9), 9)) == tested
    assert set(SAT_FAMILIES) == {"owners", "weights", *sat.EXACT_LAYERS}


@pytest.mark.parametrize(
    ("engine", "family"),
    [
        *(("sat", family) for family in ("owners", "weights", "sum", "order")),
        *(("smt", family) for family in ("owners", "weights", "total", "bound", "order")),
    ],
)
def test_a_raw_sweep_of_vertex_cover_notices(monkeypatch, engine, family):
    problem = problem_named(f"{CASES}/vertex_cover.py:problem")
    plan = Plan((engine,), choose(f"{CASES}/vertex_cover.py:reduction", problem), raw=True)
    sources = list(problem.sources((3,)))
    assert not is_noticed(sources, plan)
    leave_out(monkeypatch, engine, family)
    assert is_noticed(sources, plan)


def owners_in_coverings(instance, budget):
    found = set()
    for order in orders(instance):
        cost = cost_of(instance, order)
        if cost is not None and cost <= budget:
            edges = [instance.edge_numbers[name] for name in order]
            steps = zip(edges, residuals(instance.graph, edges), strict=True)
            found.add(frozenset((label, edge) for edge, new in steps for label in new))
    return found


def owners_in_cnf_models(graph, budget):
    encoding = sat.encode(graph, budget)
    owns = {(s, edge): x for edge, row in enumerate(encoding.owns) for s, x in row.items()}
    found = set()
    with Minisat22(bootstrap_with=encoding.formula.clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            found.add(frozenset(pair for pair, x in owns.items() if x in true))
            solver.add_clause([-x if x in true else x for x in owns.values()])
    return found


def owners_in_bit_vector_models(graph, budget):
    steps = Steps(graph, budget)
    owns = {(s, e): z3.Bool(steps.owns(s, e)) for e, held in enumerate(graph.edges) for s in held}
    solver = z3.SolverFor("QF_FD")
    solver.from_string(smt.encode(graph, budget))
    found = set()
    while solver.check() == z3.sat:
        model = solver.model()
        values = {pair: model.eval(x, model_completion=True) for pair, x in owns.items()}
        found.add(frozenset(pair for pair, value in values.items() if z3.is_true(value)))
        solver.add(z3.Or([owns[pair] != value for pair, value in values.items()]))
    return found


@pytest.mark.parametrize("models", [owners_in_cnf_models, owners_in_bit_vector_models])
@given(set_systems(max_edges=4), st.integers(0, 300))
def test_models_are_exactly_the_coverings_within_budget(models, instance, budget):
    """Compare the sets of (label, owner) maps: the lemma queries need every covering."""
    assert models(instance.graph, budget) == owners_in_coverings(instance, budget)


def test_that_comparison_notices_a_second_owner(monkeypatch):
    instance = Instance({"a": 1}, {"E": ["a"], "F": ["a"]})
    leave_out(monkeypatch, "smt", "one owner")
    assert owners_in_bit_vector_models(instance.graph, 4) > owners_in_coverings(instance, 4)


@pytest.mark.parametrize(
    ("engine", "family", "the_sum"), [("sat", "counts", "sum"), ("smt", "heavy labels", "bound")]
)
def test_a_count_refutes_a_budget_by_itself(monkeypatch, engine, family, the_sum):
    """Each of three steps costs 2^5 or more, and 95 has room for only two such."""
    weights = dict.fromkeys("abc", 1) | dict.fromkeys("xyz", 5)
    edges = [["a", "x"], ["b", "y"], ["c", "z"], ["x"], ["y"], ["z"]]
    instance = Instance(weights, edges, required=[*"abc"])
    leave_out(monkeypatch, engine, the_sum)
    assert decide_here(instance, 95, engine, raw=True).answer == "no"
    leave_out(monkeypatch, engine, family)
    with pytest.raises(EngineError, match="breaks the"):
        decide_here(instance, 95, engine, raw=True)


@pytest.mark.parametrize("engine", ["sat", "smt"])
def test_raw_takes_no_shortcut(monkeypatch, engine):
    monkeypatch.setattr(search, "greedy", None)
    monkeypatch.setattr(session, "swaps", None)
    for name in ("Prices", "cores", "tallies"):
        monkeypatch.setattr(sat_engine, name, None)
    for name in ("Census", "ExcessBound", "symmetry", "precedence"):
        monkeypatch.setattr(smt_engine, name, None)
    for source, answer in ((ThreePartition([1] * 6), "yes"), (SMALLEST_HARD_NO, "no")):
        image = reduce(source)
        assert decide_here(image, image.budget, engine, raw=True).answer == answer
