import csv
import io
import json
import random
import subprocess
import sys

import pytest
from conftest import CASES, TEST_A, TEST_B
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import INSTANCES, WIDE, cost_of, interval_systems, optimum, set_systems

from ocp_verify import InputError, Instance, LimitError, load, reduce, solve
from ocp_verify.engines.dp import limits
from ocp_verify.engines.dp.branching import Branching
from ocp_verify.engines.dp.states import States
from ocp_verify.engines.heuristics import greedy
from ocp_verify.engines.protocol import finish
from ocp_verify.formats import instance_json, nmr
from ocp_verify.model.covering import check_covering
from ocp_verify.solving.answers import solve_here
from ocp_verify.solving.simplify.general import simplify_general
from ocp_verify.solving.simplify.intervals import simplify_intervals

HELIX = CASES / "helix.nmr"
LARGER = interval_systems(st.sampled_from([1, 1, 1, 2, 3]), max_labels=24, max_edges=14)


@settings(max_examples=3 * settings().max_examples)
@given(LARGER)
def test_the_recurrence_matches_the_search_over_sets(instance):
    states = States(instance.graph, 2**99)
    best = states.floor + finish(Branching(states, 99).least(states.start(), 2**99))
    assert solve_here(instance, "dp").cost == solve_here(instance, "dp", raw=True).cost == best


@settings(max_examples=settings().max_examples // 2)
@given(LARGER | set_systems(max_labels=9, max_edges=10) | interval_systems(WIDE))
def test_three_engines_agree_beyond_the_naive_search(instance):
    assert len({solve_here(instance, engine).cost for engine in ("dp", "sat", "smt")}) == 1


@given(LARGER)
def test_interval_rules_leave_nothing_for_the_general_ones(instance):
    graph = instance.graph
    for part in simplify_intervals(graph.weights, graph.intervals).parts:
        again = simplify_general(part.graph)
        assert again.forced == []
        assert [p.graph for p in again.parts] == [part.graph]


@settings(max_examples=3 * settings().max_examples)
@given(LARGER | set_systems())
def test_greedy_follows_its_definition(instance):
    if instance.graph.uncoverable is not None:
        return
    covered, expected = set(), []
    while not instance.required <= covered:
        new = {name: set(labels) - covered for name, labels in instance.edges.items()}
        useful = [name for name in new if new[name] & instance.required]
        expected.append(min(useful, key=lambda e: sum(instance.weights[s] for s in new[e])))
        covered |= new[expected[-1]]
    assert [instance.edge_names[edge] for edge in greedy(instance.graph)] == expected


@given(INSTANCES)
def test_a_heuristic_is_optimal_only_at_its_lower_bound(instance):
    best = optimum(instance)
    for engine in ["greedy"] if instance.graph.intervals is None else ["greedy", "sbbu"]:
        found = solve_here(instance, engine)
        if best is None:
            assert found.status == "infeasible"
        else:
            assert found.lower_bound <= best <= found.cost == cost_of(instance, found.order)
            assert (found.status == "optimal") == (found.cost == found.lower_bound)


def test_sbbu_needs_intervals():
    with pytest.raises(InputError, match="intervals"):
        solve(reduce([1] * 6), engine="sbbu")


@pytest.mark.parametrize("instance", [load(TEST_B), reduce([1] * 6)], ids=["intervals", "sets"])
def test_the_memory_limit_keeps_the_best_covering(monkeypatch, instance):
    monkeypatch.setattr(limits, "MAX_BYTES", 300)
    found = solve(instance, engine="dp")
    assert found.status == "feasible"
    assert "memory limit" in found.reason


@pytest.mark.slow
def test_long_intervals_are_never_spelt_out():
    rng = random.Random(0)
    pairs = [(i, i + 4) for i in range(1, 8997)]
    pairs += [(rng.randint(1, 3000), rng.randint(6000, 9000)) for _ in range(71_000)]
    instance = nmr.instance_of(pairs)
    for engine in ("auto", "greedy", "sbbu"):
        assert solve(instance, engine=engine).cost == 4 + 2 * 8995
    assert check_covering(instance, instance.edge_names).cost == 4 + 2 * 8995
    with pytest.raises(LimitError, match="pairs"):
        instance_json.dumps(instance)
    assert "pairs" in solve(instance, engine="sat", raw=True).reason


def test_json_intervals_are_recognised():
    assert load(TEST_A).graph.required_intervals
    assert Instance({"a": 1, "b": 1, "c": 1}, {"E": ["c", "a"], "F": ["b"]}).graph.intervals is None


def test_dp_imports_no_solver():
    code = (
        "import sys, ocp_verify.cli, ocp_verify as o\n"
        f"assert o.solve(o.load({str(HELIX)!r})).cost == 284\n"
        "print({'pysat', 'z3', 'numpy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_compare(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "=1+1.nmr").write_text(HELIX.read_text())
    run = cli("solve", "--compare", "--csv", "=1+1.nmr", CASES / "smallest-hard-no.json")
    helix, hard = csv.DictReader(io.StringIO(run.out))
    assert list(helix.values())[:5] == ["'=1+1.nmr", "282", "328", "580", "284"]
    assert hard["sbbu"] == ""
    assert hard["optimum"] == "2168832"
    assert cli("solve", "--compare", "--json", TEST_B).json["greedy"] == "336"


@pytest.mark.parametrize("name", ["ordered.nmr", "ordered.nmr.gz"])
def test_solve_writes_the_same_rows_in_the_best_order(cli, tmp_path, name):
    source = tmp_path / "source.nmr"
    source.write_text("1 20 1 1 N CA A A\n" + HELIX.read_text() + "9 1 2 2 N CA A A\n")
    order = cli("solve", source, "-o", tmp_path / name, "--json").json["order"]
    written = load(tmp_path / name)
    assert written.edge_names == (*order, "1-20")
    assert cost_of(written, written.edge_names) == 284
    lines = cli("solve", source, "-o", "-").out.splitlines()
    assert sorted(lines) == sorted(source.read_text().splitlines())


def test_solve_reorders_json_too(cli):
    assert list(json.loads(cli("solve", TEST_B, "-o", "-").out)["edges"]) == [
        "E4",
        "E3",
        "E2",
        "E1",
    ]


def test_a_certificate_keeps_the_rows(cli, tmp_path):
    assert cli("solve", HELIX, "--certificate", tmp_path).status == 0
    assert load(tmp_path / "instance.nmr") == load(HELIX)
    assert cli("check", tmp_path, "--json").json["cost"] == "284"
