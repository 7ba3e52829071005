"""Leave each family of constraints out of each formula, and see that something notices.

| family                                | what notices                                     |
| ------------------------------------- | ------------------------------------------------ |
| owners, weights, order, the exact sum | a raw sweep of Vertex Cover                      |
| one owner; each kind of CNF clause    | the comparison of models with coverings          |
| counters, slack                       | each must refute a budget without the sum's help |

The last two rows change no answer: those families are there for speed. A family that is too tight
loses coverings, which the comparison of models notices too.
"""

import re
import sys
from functools import cache
from pathlib import Path
from random import Random

import pytest
import z3
from conftest import CASES
from examining import last_outcome
from hypothesis import given
from hypothesis import strategies as st
from oracle import cost_of, optimum, orders, set_systems
from pysat.solvers import Minisat22

from ocp_verify import Instance, ThreePartition, reduce
from ocp_verify.engines.sat import encoding as sat
from ocp_verify.engines.sat import engine as sat_engine
from ocp_verify.engines.sat import session
from ocp_verify.engines.sat import slack as sat_slack
from ocp_verify.engines.sat import weights as sat_weights
from ocp_verify.engines.sat.choices import choose as choose_for_speed
from ocp_verify.engines.sat.formula import Formula
from ocp_verify.engines.smt import encoding as smt
from ocp_verify.engines.smt import engine as smt_engine
from ocp_verify.engines.smt import order as smt_order
from ocp_verify.engines.smt import slack as smt_slack
from ocp_verify.engines.smt import steps as smt_steps
from ocp_verify.engines.smt import total as smt_total
from ocp_verify.engines.smt.steps import Steps
from ocp_verify.model.covering import residuals
from ocp_verify.model.errors import EngineError
from ocp_verify.reductions.choice import choose, problem_named
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here
from ocp_verify.sweep.plan import Plan

DEFINITION = re.compile(r"\(define-fun (\w+) \(\) (\(_ BitVec \d+\)).*")


def leave_out(monkeypatch, engine, family):
    """The family's variables stay, as others use them, but nothing constrains them."""
    if engine == "sat":
        add = sat.Encoding.add

        def without_clauses(self, name, *arguments):
            before = len(self.formula.clauses)
            add(self, name, *arguments)
            if name == family:
                del self.formula.clauses[before:]

        monkeypatch.setattr(sat.Encoding, "add", without_clauses)
        return
    whole = smt.families

    def without_assertions(steps):
        families = whole(steps)
        kept = [line for line in families[family].lines if not line.startswith("(assert")]
        lines = [DEFINITION.sub(r"(declare-const \1 \2)", line) for line in kept]
        return families | {family: smt.Family("", lines)}

    monkeypatch.setattr(smt, "families", without_assertions)


def is_noticed(sources, plan):
    """A fault shows as a counterexample, or as a model that the engine or the checker refuses."""
    try:
        return any(last_outcome(source, plan).failure for source in sources)
    except (EngineError, KeyError):  # a sweep records either as undecided
        return True


def test_every_family_is_named_here():
    graph = reduce([1, 1, 1]).graph
    tested = {"owners", "weights", "total", "bound", "order", "one owner", "slack"}
    assert set(smt.families(Steps(graph, 9))) == tested
    full = {*sat.FIRST_FAMILIES, *sat.FULL_LAYERS}
    assert full == {"owners", "weights", "counters", "sum", "order", "slack"}


@pytest.mark.parametrize(
    ("engine", "family"),
    [
        *(("sat", family) for family in ("owners", "sum", "order")),
        *(("smt", family) for family in ("owners", "weights", "total", "bound", "order")),
    ],
)
def test_a_raw_sweep_of_vertex_cover_notices(monkeypatch, engine, family):
    problem = problem_named(f"{CASES}/vertex_cover.py:problem")
    plan = Plan((engine,), choose(f"{CASES}/vertex_cover.py:reduction", problem), raw=True)
    sources = list(problem.sources((3,)))
    assert not is_noticed(sources, plan)
    leave_out(monkeypatch, engine, "slack")  # which would do the work of the sum here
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


def owners_in_cnf_models(graph, budget, choices=None):
    encoding = sat.encode(graph, budget, choices or choose_for_speed(graph, budget))
    owns = {(s, edge): x for edge, row in enumerate(encoding.owners.owns) for s, x in row.items()}
    found = set()
    with Minisat22(bootstrap_with=encoding.formula.clauses) as solver:
        while solver.solve():
            true = set(solver.get_model())
            owned = frozenset(pair for pair, x in owns.items() if x in true)
            used = {edge for edge, x in enumerate(encoding.owners.used) if x in true}
            found.add(owned if used == {edge for _, edge in owned} else "an edge is used wrongly")
            shown = (*owns.values(), *encoding.owners.used)
            solver.add_clause([-x if x in true else x for x in shown])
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


@st.composite
def any_choices(draw, graph):
    tree = list(draw(st.permutations(range(len(graph.edges)))))
    for _ in range(draw(st.integers(0, 3))):
        start = draw(st.integers(0, len(tree)))
        tree[start : start + 2] = [tree[start : start + 2]]
    labels = draw(st.permutations(range(len(graph.weights))))
    hubs = labels[: draw(st.integers(0, len(labels)))]
    count = sat_slack.SlackCount(draw(st.integers(0, 8)), draw(st.permutations(labels)))
    return sat.Choices(tree, hubs, draw(st.sampled_from([labels, None])), count)


@given(set_systems(max_edges=4), st.integers(0, 3000), st.sampled_from([0, 4]), st.data())
def test_that_holds_for_any_choices_and_with_partial_sums(instance, budget, table_labels, data):
    choices = data.draw(any_choices(instance.graph))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sat_weights, "TABLE_LABELS", table_labels)
        models = owners_in_cnf_models(instance.graph, budget, choices)
    assert models == owners_in_coverings(instance, budget)


@given(set_systems(max_edges=4), st.integers(0, 3000), st.integers(0, 4), st.integers(1, 3))
def test_that_holds_in_bit_vectors_for_any_mix_of_wide_edges_and_hubs(
    instance, budget, max_choices, hub_degree
):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(smt_steps, "MAX_CHOICES", max_choices)
        patch.setattr(smt_total, "HUB_DEGREE", hub_degree)
        models = owners_in_bit_vector_models(instance.graph, budget)
    assert models == owners_in_coverings(instance, budget)


def test_an_edge_with_many_cases_of_one_weight_is_counted_once():
    instance = Instance(dict.fromkeys("abcd", 4), [[*"abcd"], [*"abcd"]])
    assert decide_here(instance, 2**16, "smt", raw=True).answer == "yes"
    assert decide_here(instance, 2**16 - 1, "smt", raw=True).answer == "no"


def clause_sites():
    """List each line of the encoder that adds clauses, by its file and its number."""
    sites = []
    for name in ("owners", "weights", "counters", "total", "order", "formula"):
        path = Path(sat.__file__).with_name(f"{name}.py")
        for number, line in enumerate(path.read_text().splitlines(), 1):
            if re.search(r"clauses \+=|clauses\.append|formula\.add\(|self\.add\(", line):
                sites.append(pytest.param(path, number, id=f"{name}: {line.strip()}"))
    return sites


ONLY_FOR_SPEED = "(less, -more)"


class Sieve(list):
    """A list of clauses that drops those which one line of the encoder adds."""

    def __init__(self, clauses, site):
        super().__init__(clauses)
        self._site = site

    def _is_dropped(self):
        callers = [sys._getframe(2), sys._getframe(3)]  # directly, or through `Formula.add`
        return any((Path(f.f_code.co_filename), f.f_lineno) == self._site for f in callers)

    def append(self, clause):
        if not self._is_dropped():
            super().append(clause)

    def __iadd__(self, clauses):
        return self if self._is_dropped() else super().__iadd__(clauses)


@cache
def small_questions():
    rng = Random(0)
    questions = []
    for _ in range(150):
        weights = {label: rng.choice([1, 1, 1, 2, 3]) for label in range(rng.choice([3, 6]))}
        sizes = [rng.randint(0, len(weights)) for _ in range(rng.randint(2, 4))]
        edges = [rng.sample(list(weights), size) for size in sizes]
        required = [label for label in sorted(set().union(*edges)) if rng.random() < 0.7]
        instance = Instance(weights, edges, required)
        budget = max(rng.randint(1, 2 ** rng.randint(2, 9)), 1)
        questions.append((instance.graph, budget, owners_in_coverings(instance, budget)))
    triangle = Instance(dict.fromkeys("abc", 1), [["a", "b"], ["b", "c"], ["c", "a"]])
    pair = Instance({"a": 3, "b": 3, "c": 3}, [["a"], ["b"], ["c"]])
    light = Instance({"a": 1, "b": 1, "c": 1, "d": 9}, [["a"], ["b"], ["c"], ["d"]])
    for instance, budget in ((triangle, 99), (pair, 23), (light, 517)):
        questions.append((instance.graph, budget, owners_in_coverings(instance, budget)))
    return questions


@pytest.mark.slow
@pytest.mark.parametrize(("path", "number"), clause_sites())
def test_the_comparison_notices_each_kind_of_clause_that_is_left_out(monkeypatch, path, number):
    plain_start = Formula.__init__

    def start(self):
        plain_start(self)
        self.clauses = Sieve(self.clauses, (path, number))

    monkeypatch.setattr(Formula, "__init__", start)

    def has_other_models(graph, budget, wanted):
        usual = choose_for_speed(graph, budget)._replace(slack=None)
        for choices in (usual, usual._replace(elimination=None)):
            if owners_in_cnf_models(graph, budget, choices) != wanted:
                return True
        return False

    is_noticed = any(has_other_models(*question) for question in reversed(small_questions()))
    line = path.read_text().splitlines()[number - 1]
    assert is_noticed != (ONLY_FOR_SPEED in line)


def test_that_comparison_notices_a_second_owner(monkeypatch):
    instance = Instance({"a": 1}, {"E": ["a"], "F": ["a"]})
    leave_out(monkeypatch, "smt", "one owner")
    assert owners_in_bit_vector_models(instance.graph, 4) > owners_in_coverings(instance, 4)


def tolls(*weights):
    """Required labels of weight 1, each behind an optional label of its own in three edges."""
    labels = {}
    edges = []
    for n, weight in enumerate(weights):
        labels |= {f"r{n}": 1, f"t{n}": weight}
        edges += [[f"t{n}"], [f"t{n}"], [f"t{n}", f"r{n}"]]
    return Instance(labels, edges, required=[f"r{n}" for n in range(len(weights))])


PAIRS = Instance(dict.fromkeys("abcd", 2), [["a", "b"], ["c", "d"]])
WIDE = Instance(dict.fromkeys("abcde", 1), [[*"abcde"], [*"abcde"], ["a"]])
TOLL_AND_PAIR = Instance({"a": 2, "b": 2, "r": 1, "t": 1}, [[*"ab"], ["t"], [*"rt"]], [*"abr"])


@pytest.mark.parametrize(
    ("engine", "family", "instance", "budget"),
    [
        ("sat", "counters", Instance(dict.fromkeys("abc", 5), [["a"], ["b"], ["c"]]), 95),
        ("sat", "slack", tolls(1, 1, 1), 11),
        ("sat", "slack", tolls(1, 2, 3), 19),
        ("smt", "slack", tolls(1, 1, 1), 11),
        ("smt", "slack", tolls(1, 2, 3), 19),
        ("smt", "slack", tolls(1, 1, 8), 265),
        ("smt", "slack", PAIRS, 31),
        ("smt", "slack", WIDE, 17),
        ("smt", "slack", TOLL_AND_PAIR, 19),
    ],
)
def test_a_count_refutes_a_budget_by_itself(monkeypatch, engine, family, instance, budget):
    leave_out(monkeypatch, engine, "sum" if engine == "sat" else "bound")
    assert decide_here(instance, budget, engine, raw=True).answer == "no"
    leave_out(monkeypatch, engine, family)
    with pytest.raises(EngineError, match="breaks the"):
        decide_here(instance, budget, engine, raw=True)


@pytest.mark.parametrize(
    ("instance", "budget"), [(tolls(1, 1, 1), 12), (tolls(1, 2, 3), 20)], ids=["equal", "mixed"]
)
def test_the_comparison_notices_a_slack_that_is_one_too_small_in_the_cnf(
    monkeypatch, instance, budget
):
    coverings = owners_in_cnf_models(instance.graph, budget)
    assert coverings
    slack_of = sat_slack.slack_of
    monkeypatch.setattr(sat_slack, "slack_of", lambda *question: slack_of(*question) - 1)
    assert owners_in_cnf_models(instance.graph, budget) < coverings


@pytest.mark.parametrize(
    ("counter", "instance", "budget"),
    [
        ("optional", tolls(1, 2), 10),
        ("lighter", tolls(1, 7), 134),
        ("surplus", PAIRS, 32),
        ("surplus", WIDE, 18),
        ("surplus", TOLL_AND_PAIR, 20),
    ],
)
def test_the_comparison_notices_each_bit_vector_counter_that_is_one_too_tight(
    monkeypatch, counter, instance, budget
):
    coverings = owners_in_coverings(instance, budget)
    assert owners_in_bit_vector_models(instance.graph, budget) == coverings
    start = smt_slack._Counter.__init__

    def too_tight(self, prefix, subject, room):
        start(self, prefix, subject, room - (prefix == counter))

    monkeypatch.setattr(smt_slack._Counter, "__init__", too_tight)
    assert owners_in_bit_vector_models(instance.graph, budget) < coverings


@given(set_systems(max_edges=4), st.integers(0, 40), st.sampled_from([0, 1, 50]), st.booleans())
def test_that_holds_in_bit_vectors_for_any_unit_and_either_order(instance, extra, size, is_near):
    """The budget is just above the optimum, where the counters bind."""
    budget = (optimum(instance) or 0) + extra
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(smt_slack, "CLAUSES_PER_PAIR", size)
        patch.setattr(smt_steps, "NEAR", 10**9)
        patch.setattr(smt_order, "MAX_LABELS", 64 * is_near)
        models = owners_in_bit_vector_models(instance.graph, budget)
    assert models == owners_in_coverings(instance, budget)


@given(set_systems(max_edges=4), st.integers(0, 9), st.data())
def test_that_holds_in_the_cnf_where_the_slack_binds(instance, extra, data):
    budget = (optimum(instance) or 0) + extra
    models = owners_in_cnf_models(instance.graph, budget, data.draw(any_choices(instance.graph)))
    assert models == owners_in_coverings(instance, budget)


@pytest.mark.parametrize("engine", ["sat", "smt"])
def test_raw_takes_no_shortcut(monkeypatch, engine):
    monkeypatch.setattr(search, "greedy", None)
    monkeypatch.setattr(session, "swaps", None)
    for name in ("Prices", "cores", "tallies"):
        monkeypatch.setattr(sat_engine, name, None)
    for name in ("Census", "lex_leader"):
        monkeypatch.setattr(smt_engine, name, None)
    for source, answer in ((ThreePartition([1] * 6), "yes"), (SMALLEST_HARD_NO, "no")):
        image = reduce(source)
        assert decide_here(image, image.budget, engine, raw=True).answer == answer
