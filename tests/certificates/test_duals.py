"""The rule `duals` accepts what the LP engine proves, and no bound that is false."""

import copy
import json
from unittest.mock import patch

import families
import pytest
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st
from oracle import optimum, set_systems
from tiny import graph

import ocp_verify as ocp
from ocp_verify.certificates.checker import duals
from ocp_verify.certificates.duals import by_duals
from ocp_verify.engines.lp import steps
from ocp_verify.engines.lp.search import BranchAndCut
from ocp_verify.engines.protocol import Bounds, finish
from ocp_verify.solving.answers import solve_here

TWICE = graph("ab ab", 2)
"""Its optimum is 16: the floor 8, and the excess 8 of covering both labels at once."""
BOTH = {"kind": "landmark", "label": 0, "labels": [0, 1]}


def proof(rows, *nodes, scale=1):
    """A leaf is written as its prices, one for each row."""
    listed = [{"prices": [*map(list, enumerate(n))]} if isinstance(n, list) else n for n in nodes]
    return {"scale": scale, "rows": rows, "nodes": listed}


def label(number):
    return {"kind": "label", "label": number}


def edge(label, number):
    return {"kind": "edge", "label": label, "edge": number}


def covered(number):
    return {"label": number, "edge": None}


OPENED = graph("A Ab", 3)
"""Its optimum is 16: the floor 8, and 8 for the optional label."""
OPENED_ROWS = [label(1), edge(0, 1), label(0)]


@pytest.mark.parametrize(
    ("part", "written", "most"),
    [
        (TWICE, proof([], []), 8),
        (TWICE, proof([BOTH], [8]), 16),
        (graph("ab ab abc", 2), proof([BOTH], [800], scale=100), 20),
        (TWICE, proof([BOTH], [9]), 16),
        (OPENED, proof(OPENED_ROWS, [8, 8, 8]), 16),
        (OPENED, proof(OPENED_ROWS, covered(0), [99, 99, 0], [0, 0, 8]), 16),
        (graph("Ab b", 3), proof([label(0)], [8]), 8),  # the optional label may stay uncovered
        (graph("ab", 2), proof([label(0), label(1), edge(0, 0)], [8, 8, 8]), 16),
        (graph("ab ab b", 2), proof([label(0), BOTH], {"label": 0, "edge": 0}, [], []), 8),
    ],
)
def test_prices_prove_so_much_and_no_more(part, written, most):
    duals.check(part, most, written)
    with pytest.raises(ocp.InputError, match="do not reach the bound"):
        duals.check(part, most + 1, written)


def wide(edges, written):
    return written | {"wide": edges}


THROUGH_B = BOTH | {"through": [[0, 1]]}
FIVE = [label(number) for number in range(5)]


@pytest.mark.parametrize(
    ("part", "written", "most"),
    [
        # Two edges share five labels of weight 1, so one of them takes three.
        (graph("abcde abcde"), wide([0, 1], proof(FIVE, [2] * 5)), 12),
        (graph("abcde abcde"), wide([0], proof(FIVE, [3] * 5, scale=2)), 12),
        (graph("abcde abcde"), wide([0, 1], proof(FIVE, [9] * 5)), 10),
        # A wide edge counts by one label, so this landmark is no more than the row of a.
        (TWICE, wide([0, 1], proof([BOTH], [8])), 8),
        (graph("ab", 2), wide([0], proof([THROUGH_B, label(0), edge(0, 0)], [8, 8, 8])), 16),
        (graph("ab", 2), wide([0], proof([BOTH, label(0), edge(0, 0)], [8, 8, 8])), 8),
        (graph("ab", 2), proof([THROUGH_B], [8]), 16),
        (graph("ab"), wide([0], proof([label(0)], {"label": 0, "edge": 0}, [9], [])), 4),
    ],
)
def test_prices_on_wide_edges_prove_so_much_and_no_more(part, written, most):
    duals.check(part, most, written)
    with pytest.raises(ocp.InputError, match="do not reach the bound"):
        duals.check(part, most + 1, written)


def test_the_subsets_of_an_edge_are_counted_only_if_it_is_narrow():
    part = ocp.Instance(dict.fromkeys(range(40), 1), [range(40)] * 2).graph
    written = proof([label(number) for number in range(40)], [2] * 40)
    duals.check(part, 82, wide([0, 1], written))
    with pytest.raises(ocp.LimitError):
        duals.check(part, 82, wide([0], written))


def test_a_wide_edge_takes_no_step_that_alone_reaches_the_bound():
    part = graph("aB", B=4)  # the only covering costs 32
    written = wide([0], proof([label(0), label(1), edge(1, 0)], [99, 99, 99]))
    duals.check(part, 16, written)
    with pytest.raises(ocp.InputError, match="do not reach the bound"):
        duals.check(part, 33, written)


def test_a_label_that_a_wide_edge_may_not_own_is_left_out_of_its_knapsack():
    rows = [label(0), label(1), edge(0, 0)]
    owns_a = {"label": 0, "edge": 0}
    duals.check(graph("ab", 2), 16, wide([0], proof(rows, owns_a, [8, 0, 0], [8, 8, 8])))
    with pytest.raises(ocp.InputError, match="node 2"):
        duals.check(graph("ab", 2), 16, wide([0], proof(rows, owns_a, [8, 0, 0], [8, 0, 0])))


@pytest.mark.parametrize(
    ("through", "cause"),
    [
        ([[0, 2]], "not in both"),
        ([[1, 0]], "not in both"),
        ([[2, 0]], "distinct numbers"),
        ([[0, -1]], "distinct numbers"),
        ([[0]], r"not \[edge, label\]"),
        (["01"], r"not \[edge, label\]"),
    ],
)
def test_a_chosen_label_must_be_in_the_edge_and_in_the_landmark(through, cause):
    with pytest.raises(ocp.InputError, match=cause):
        duals.check(graph("abc bc", 2), 20, wide([0], proof([BOTH | {"through": through}], [8])))


def test_the_floor_needs_no_prices():
    duals.check(TWICE, 8, {})
    with pytest.raises(ocp.InputError, match="scale"):
        duals.check(TWICE, 9, {})


def test_a_bound_rounds_up_to_a_multiple_of_every_excess():
    two_pairs = graph("ab ab cd cd", 2)
    rows = [BOTH, {"kind": "landmark", "label": 2, "labels": [2, 3]}]
    duals.check(two_pairs, 32, proof(rows, [8, 1]))
    with pytest.raises(ocp.InputError, match="do not reach the bound"):
        duals.check(two_pairs, 32, proof(rows, [8, 0]))


def test_a_decision_on_the_owner_leaves_each_side_its_own_steps():
    part = graph("aX aY", X=1, Y=3)  # by the first edge a costs 4, and by the second 16
    rows = [label(0), label(1), label(2), edge(1, 0), edge(2, 1)]
    by_second = [14, 0, 14, 0, 14]
    by_first = [2, 2, 0, 2, 0]
    duals.check(part, 4, proof(rows, {"label": 0, "edge": 0}, by_second, by_first))
    duals.check(part, 4, proof(rows, {"label": 0, "edge": 1}, by_first, by_second))
    with pytest.raises(ocp.InputError, match="node 1"):
        duals.check(part, 4, proof(rows, {"label": 0, "edge": 0}, by_first, by_second))
    with pytest.raises(ocp.InputError, match="node 2"):
        duals.check(part, 4, proof(rows, {"label": 0, "edge": 0}, by_second, by_second))


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (proof([BOTH], [8], scale=0), "scale"),
        (proof([BOTH], [8], scale=-1), "scale"),
        (proof([BOTH], [-8]), "negative price"),
        (proof([edge(0, 0)], [-1]), "negative price"),
        (proof([BOTH], [8.0]), "whole number"),
        (proof([BOTH], [True]), "whole number"),
        (proof([BOTH], [0]), "do not reach"),
        (proof([BOTH | {"labels": [1]}], [8]), "not in its landmark"),
        (proof([BOTH | {"labels": [0, 2]}], [8]), "distinct numbers"),
        (proof([BOTH | {"kind": "cut"}], [8]), "no known kind"),
        (proof([label(-1)], [8]), "distinct numbers"),
        (proof([edge(2, 0)], [8]), "not in edge"),
        (proof([edge(0, 2)], [8]), "distinct numbers"),
        (proof([BOTH]), "leaves a case open"),
        (proof([BOTH], covered(0), [8], [8]), "do not reach"),
        (proof([BOTH], {"label": 0, "edge": 0}, [8]), "leaves a case open"),
        (proof([BOTH], [8], [8]), "after the end"),
        (proof([BOTH], covered(2), [8], [8]), "distinct numbers"),
        (proof([BOTH], {"prices": [[1, 8]]}), "distinct numbers"),
        (proof([BOTH], {"prices": [[0, 8, 8]]}), r"not \[row, price\]"),
        (proof([BOTH], {"prices": ["08"]}), r"not \[row, price\]"),
        (proof([BOTH], 7), "prices"),
    ],
)
def test_a_malformed_proof(written, cause):
    with pytest.raises(ocp.InputError, match=cause):
        duals.check(TWICE, 16, written)


def test_a_vast_weight_or_edge_is_not_computed():
    duals.check(graph("a", 10**18), 1000, {})
    duals.check(graph("aB", B=10**18), 1000, proof([label(0), edge(1, 0), label(1)], [999] * 3))


def written_by_the_engine(part, least):
    return json.loads(json.dumps(finish(by_duals(Bounds(part), least))))


@pytest.mark.parametrize("narrow", [0, 2, steps.MAX_NARROW])
@given(set_systems(), st.randoms())
def test_the_optimum_is_proved_and_no_forgery_proves_more(narrow, instance, rng):
    with patch.object(steps, "MAX_NARROW", narrow):
        prove_and_forge(instance, rng)


def prove_and_forge(instance, rng):
    best = optimum(instance)
    if not best or best > 2**30:
        return
    written = written_by_the_engine(instance.graph, best)
    duals.check(instance.graph, best, written)
    assert written_by_the_engine(instance.graph, best + 1) is None
    for _ in range(20):
        forged = copy.deepcopy(written)
        if rng.random() < 0.5:
            forged["wide"] = [e for e in range(len(instance.edges)) if rng.random() < 0.5]
        for node in forged["nodes"]:
            for entry in node.get("prices", ()):
                entry[1] = entry[1] * rng.choice([1, 1, 2, 100, -1]) + rng.randint(0, 1 << 21)
        with pytest.raises(ocp.InputError):
            duals.check(instance.graph, best + 1, forged)


@pytest.mark.parametrize("narrow", [pytest.param(3, marks=pytest.mark.slow), steps.MAX_NARROW])
def test_a_proof_with_both_kinds_of_decision(monkeypatch, narrow):
    monkeypatch.setattr(steps, "MAX_NARROW", narrow)
    monkeypatch.setattr(BranchAndCut, "_has_stalled", lambda *_: True)  # so that it branches
    kinds = set()
    for family, size in (("mostly_optional", 15), ("sparse", 8 if narrow > 3 else 5)):
        for seed in range(6):
            instance = families.make(family, size, seed)
            best = solve_here(instance, "dp").cost
            written = written_by_the_engine(instance.graph, best)
            duals.check(instance.graph, best, written)
            with pytest.raises(ocp.InputError):
                duals.check(instance.graph, best + 1, written)
            kinds |= {type(node["edge"]) for node in written["nodes"] if "edge" in node}
    assert kinds == {int, type(None)}


def test_the_stored_sample_is_accepted():
    folder = ROOT / "tests" / "samples" / "certificate-5-duals"
    assert ocp.check_certificate(folder).ok
    assert '"rule":"duals"' in (folder / "certificate.json").read_text()


@pytest.mark.slow
def test_solve_writes_this_rule_where_no_other_can_count(tmp_path):
    solution = ocp.solve(families.make("triples", 300, 0), certificate=tmp_path)
    assert '"rule":"duals"' in (tmp_path / "certificate.json").read_text()
    assert ocp.check_certificate(tmp_path).cost == solution.cost


def test_the_stored_sample_with_wide_edges_is_accepted():
    folder = ROOT / "tests" / "samples" / "certificate-6-wide"
    assert ocp.check_certificate(folder).ok
    assert '"wide":[' in (folder / "certificate.json").read_text()


@pytest.mark.slow
def test_a_graph_with_hubs_is_certified_to_within_two_percent(tmp_path):
    instance = families.make("graph", 300, 0)
    budget = ocp.solve(instance, engine="greedy").cost * 98 // 100
    assert ocp.decide(instance, budget=budget, certificate=tmp_path).answer == "no"
    assert ocp.check_certificate(tmp_path).ok
