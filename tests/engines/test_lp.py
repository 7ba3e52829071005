"""The LP engine agrees with the other engines, and HiGHS cannot make it wrong."""

import re
import subprocess
import sys
from contextlib import suppress
from itertools import islice
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import families
import highspy
import numpy as np
import pytest
from conftest import CASES, DATA, TEST_B
from hypothesis import given
from hypothesis import strategies as st
from oracle import optimum, set_systems

import ocp_verify as ocp
from ocp_verify.crosschecking.families import deceptive
from ocp_verify.engines.lp import engine, search, steps
from ocp_verify.engines.lp.branching import best_question
from ocp_verify.engines.lp.descent import improved
from ocp_verify.engines.lp.highs import Highs, Suggestion
from ocp_verify.engines.protocol import Bounds, finish
from ocp_verify.engines.sharing import IDLE_RATE
from ocp_verify.model.covering import order_cost
from ocp_verify.solving import registry
from ocp_verify.solving.answers import improving, solve_here

BRANCHES = families.make("mostly_optional", 40, 4)


@pytest.mark.parametrize(
    ("family", "size"),
    [("triples", 25), ("mostly_optional", 40), ("sparse", 14), ("grid", 50), ("dense", 10)],
)
def test_it_agrees_with_the_search_over_states(family, size):
    for seed in range(5):
        instance = families.make(family, size, seed)
        assert solve_here(instance, "lp").cost == solve_here(instance, "dp").cost


@given(st.integers(0, 10**6))
def test_it_is_exact_on_deceptive_cases_without_simplification(seed):
    instance = next(deceptive(Random(seed), 6))
    assert solve_here(instance, "lp", raw=True).cost == optimum(instance)


def test_it_is_exact_if_it_branches_as_soon_as_it_can(monkeypatch):
    monkeypatch.setattr(search.BranchAndCut, "_has_stalled", lambda *_: True)
    for instance in islice(deceptive(Random(0), 6), 30):
        assert solve_here(instance, "lp", raw=True).cost == solve_here(instance, "dp").cost


@given(set_systems(), st.randoms())
def test_descent_keeps_a_covering_and_never_raises_its_cost(instance, rng):
    graph = instance.graph
    order = rng.sample(range(len(graph.edges)), len(graph.edges))
    better = finish(improved(graph, order))
    assert order_cost(graph, better) <= order_cost(graph, order)
    names = [instance.edge_names[edge] for edge in better]
    assert ocp.check(instance, names).ok == (graph.uncoverable is None)


def noise(like, seed):
    return np.random.default_rng(seed).uniform(-50, 50, len(like))


LIES = {
    "doubled duals": lambda s, n: s._replace(duals=2 * s.duals, objective=2 * s.objective),
    "negated duals": lambda s, n: s._replace(duals=-s.duals),
    "random duals": lambda s, n: s._replace(duals=noise(s.duals, n), objective=1e9),
    "vast duals": lambda s, n: s._replace(duals=1e25 * s.duals, objective=1e25),
    "infeasible": lambda s, n: Suggestion("infeasible", s.values, s.duals),
    "infeasible later": lambda s, n: s._replace(state="infeasible") if n > 2 else s,
    "random values": lambda s, n: s._replace(values=noise(s.values, n) / 50),
    "all zero": lambda s, n: s._replace(values=0 * s.values, duals=0 * s.duals),
    "all one": lambda s, n: s._replace(values=0 * s.values + 1),
    "no end": lambda s, n: s._replace(state="paused"),
}


@pytest.mark.parametrize("narrow", [2, steps.MAX_NARROW])
@pytest.mark.parametrize("lie", LIES)
def test_a_lying_solver_can_only_make_it_give_up(monkeypatch, lie, narrow):
    monkeypatch.setattr(steps, "MAX_NARROW", narrow)
    honest = Highs.solve
    calls = []

    def lying(self):
        calls.append(self)
        if len(calls) > 60:
            raise ocp.LimitError("enough")
        return LIES[lie](honest(self), len(calls))

    monkeypatch.setattr(Highs, "solve", lying)
    for seed in range(4):
        calls.clear()
        instance = families.make("mostly_optional", 25, seed)
        best = solve_here(instance, "dp").cost
        with suppress(ocp.LimitError):
            for solution in improving(instance, "lp", raw=True):
                assert solution.lower_bound <= best <= solution.cost
        assert calls


def test_that_test_catches_a_bound_that_is_taken_on_trust(monkeypatch):
    def trusting(self, node, suggestion):
        node.bound = max(node.bound, round(suggestion.objective))

    monkeypatch.setattr(search.BranchAndCut, "_raise_bound", trusting)
    with pytest.raises(AssertionError):
        test_a_lying_solver_can_only_make_it_give_up(monkeypatch, "random duals", steps.MAX_NARROW)


class NotANumber:
    col_value = row_dual = (float("nan"),)


@pytest.mark.parametrize(
    ("method", "result", "reason"),
    [
        ("run", lambda: highspy.HighsStatus.kError, "reports an error"),
        ("addRows", lambda: 1 / 0, "ZeroDivisionError"),
        ("getModelStatus", lambda: highspy.HighsModelStatus.kUnknown, "kUnknown"),
        ("getSolution", NotANumber, "not a solution"),
    ],
)
def test_an_error_from_highs_is_no_answer_and_auto_goes_on(monkeypatch, method, result, reason):
    monkeypatch.setattr(highspy.Highs, method, lambda *_: result(), raising=False)
    with pytest.raises(ocp.LimitError, match=reason):
        solve_here(BRANCHES, "lp")
    monkeypatch.setattr(engine, "WAIT", 0)
    monkeypatch.setattr(registry, "HEAD_START", 0)
    assert solve_here(BRANCHES, "auto").cost == solve_here(BRANCHES, "dp").cost


@pytest.mark.parametrize(
    ("weight", "width", "reason"), [(1, 21, "an edge has 21 labels"), (30, 3, "more than 2^40")]
)
def test_past_its_limits_it_gives_its_covering_and_the_reason(monkeypatch, weight, width, reason):
    monkeypatch.setattr(steps, "MAX_WIDTH", 20)
    labels = range(width + 3)
    edges = [[(start + k) % len(labels) for k in range(width)] for start in labels]
    solutions = improving(ocp.Instance(dict.fromkeys(labels, weight), edges), "lp")
    assert next(solutions).status == "feasible"
    with pytest.raises(ocp.LimitError, match=re.escape(reason)):
        list(solutions)


def bounds_after(work, instance, name):
    """Give the bounds that an engine has after so much work."""
    bounds = Bounds(instance.graph)
    for spent in registry.start_engine(name, instance.graph, raw=False).narrow(bounds):
        work -= spent
        if work < 0:
            break
    return bounds


def test_auto_uses_it_where_the_others_cannot_count():
    assert bounds_after(2_000_000, families.make("triples", 300, 0), "auto").settled


@pytest.mark.parametrize(("family", "size", "gap"), [("graph", 300, 0.01), ("hubs", 400, 0.15)])
def test_wide_edges_get_a_close_bound(family, size, gap):
    bounds = bounds_after(500_000, families.make(family, size, 0), "lp")
    assert bounds.upper <= (1 + gap) * bounds.lower


@pytest.mark.slow
def test_beside_wide_edges_it_leaves_a_short_search_to_the_others():
    assert bounds_after(5_200_000, families.make("setcover", 16, 52), "auto").settled


@pytest.mark.slow
def test_in_auto_it_gets_enough_work_on_a_large_graph():
    bounds = bounds_after(14_000_000, families.make("graph", 2000, 0), "auto")
    assert bounds.upper <= 1.01 * bounds.lower


@pytest.mark.parametrize("narrow", [0, 2])
@given(set_systems())
def test_it_is_exact_with_wide_edges(narrow, instance):
    best = optimum(instance)
    if best is None or best < 2**30:
        with patch.object(steps, "MAX_NARROW", narrow):
            assert solve_here(instance, "lp", raw=True).cost == best


def test_it_is_exact_on_deceptive_cases_with_wide_edges(monkeypatch):
    monkeypatch.setattr(steps, "MAX_NARROW", 1)
    for instance in islice(deceptive(Random(1), 6), 20):
        assert solve_here(instance, "lp", raw=True).cost == solve_here(instance, "dp").cost


@pytest.mark.parametrize(
    "name", [pytest.param("highs-unknown", marks=pytest.mark.slow), "highs-unknown-2"]
)
def test_it_starts_again_if_highs_loses_its_way(name):
    instance = ocp.load(DATA / "limits" / f"{name}.json")
    assert solve_here(instance, "lp").cost == solve_here(instance, "dp").cost


@pytest.mark.parametrize(("bound", "rate"), [(79, IDLE_RATE), (80, 1)])
def test_after_its_grace_a_weak_bound_overstates_its_work(bound, rate):
    root = SimpleNamespace(bound=bound)
    solved = SimpleNamespace(root=root, room=100, steps=[0], has_solved_the_root=True)
    solved.run = lambda: iter([30, 30])
    assert list(engine.paced(solved)) == [30, 30 * rate]


def test_it_branches_on_a_heavy_label_that_is_half_covered():
    graph = SimpleNamespace(weights=[5, 5, 1])
    support = SimpleNamespace(graph=graph, covered=[0.9, 0.5, 0.5], places=dict.fromkeys(range(3)))
    assert best_question(support) == (1, None)


def test_descent_moves_the_small_edge_to_the_front():
    instance = ocp.Instance({"a": 3, "b": 3}, [["a", "b"], ["a"]])
    assert finish(improved(instance.graph, [0, 1])) == [1, 0]


def test_it_runs_in_a_process_that_has_used_highs_with_more_threads():
    script = f"""
import highspy, ocp_verify
from ocp_verify.solving.answers import solve_here
other = highspy.Highs()
other.setOptionValue("output_flag", False)
other.setOptionValue("threads", 2)
other.addVar(0, 1)
other.run()
print(solve_here(ocp_verify.load({str(TEST_B)!r}), "lp", raw=True).cost)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "292\n"


def test_small_instances_and_proteins_do_not_import_highs():
    script = f"""
import sys, ocp_verify
from ocp_verify.certificates.make import certify, claim_of
from ocp_verify.solving.answers import solve_here
for name in ("testB.json", "helix.nmr", "smallest-yes.json"):
    instance = ocp_verify.load({str(CASES)!r} + "/" + name)
    certify(claim_of(instance, solve_here(instance, "auto")), raw=False)
print("highspy" in sys.modules, "numpy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "False False\n"
