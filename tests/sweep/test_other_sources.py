"""The same sweep, store, certificates and report on Exact Cover by 3-Sets and Set Cover."""

import json
import shlex
import shutil

import pytest
from conftest import ROOT
from examining import counterexample

from ocp_verify import ExactCover, SetCover, reduce, verify
from ocp_verify.reductions.choice import PROBLEMS, built_in_reductions, choose
from ocp_verify.sweep.plan import Plan

RANGES = {"exact-cover": (9, 4), "set-cover": (2, 3)}
FAN = ExactCover([(0, 1, 2), (0, 3, 4), (0, 5, 6), (0, 7, 8)])
TWO = SetCover([(0,), (1,)], 1)
FIRST_FAILURE = {
    ("exact-cover", "opener-weight-2"): (FAN, "soundness"),
    ("exact-cover", "budget-minus-1"): (ExactCover([(0, 1, 2)]), "completeness"),
    ("exact-cover", "no-opening-edges"): (ExactCover([(0, 1, 2)]), "completeness"),
    ("exact-cover", "budget-plus-8"): (ExactCover([(0, 1, 2), (0, 1, 3), (0, 4, 5)]), "soundness"),
    ("set-cover", "one-copy"): (TWO, "soundness"),
    ("set-cover", "budget-minus-1"): (SetCover([(0,)], 1), "completeness"),
    ("set-cover", "budget-plus-8"): (TWO, "soundness"),
    ("set-cover", "no-finishing-edges"): (SetCover([(0, 1), (0,)], 1), "completeness"),
}
MINE = """
def exact(n, sets):
    edges = [[f"o{j}"] for j in range(len(sets))] + [[*s, f"o{j}"] for j, s in enumerate(sets)]
    weights = dict.fromkeys(range(n), 1) | {f"o{j}": 2 for j in range(len(sets))}
    return {"weights": weights, "edges": edges, "required": [*range(n)], "budget": 4 * n}

def cover(n, sets, k):
    edges, labels = [], [*range(n)]
    for j, held in enumerate(sets):
        labels += (pair := [f"a{j}", f"b{j}"])
        edges += [pair, [pair[0], *range(n)], *([*pair, x] for x in held)]
    return {"weights": dict.fromkeys(labels, 2), "edges": edges, "budget": 4 * len(labels) + 8 * k}
"""


def options(source):
    elements, sets = RANGES[source]
    return ["--source", source, "--max-elements", elements, "--max-sets", sets]


@pytest.mark.parametrize(
    ("source", "name"), [(s, name) for s in RANGES for name in built_in_reductions(PROBLEMS[s])]
)
def test_each_reduction_fails_first_where_documented(source, name):
    plan = Plan(("sat",), choose(name, PROBLEMS[source]))
    outcomes = [counterexample(s, plan) for s in PROBLEMS[source].sources(RANGES[source])]
    found = sorted(one for one in outcomes if one is not None)
    assert next(((f.source, f.broken) for f in found), None) == FIRST_FAILURE.get((source, name))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("source", "sets", "instances", "yes"),
    [("exact-cover", None, 162, 50), ("set-cover", 5, 1470, 1244)],
)
def test_the_census_by_both_solvers(source, sets, instances, yes):
    result = verify(source=source, max_sets=sets)
    assert result.ok is True
    assert result.instances == instances
    assert result.yes == yes


@pytest.mark.parametrize(
    ("source", "name", "first"), [("exact-cover", "exact", FAN), ("set-cover", "cover", TWO)]
)
@pytest.mark.slow
def test_a_users_mutant_is_explained_drawn_and_replayed(cli, tmp_path, source, name, first):
    (tmp_path / "mine.py").write_text(MINE)
    spec, out = f"{tmp_path / 'mine.py'}:{name}", tmp_path / "out"
    run = cli(
        "verify", *options(source), "--reduction", spec, "--engine", "sat", "--out", out, "--json"
    )
    found = run.json["counterexamples"][0]
    assert run.status == 1
    assert {key: found[key] for key in first.fields} == json.loads(json.dumps(first.fields))
    assert "m" not in found
    assert cli(*shlex.split(found["replay"])[1:], "--json").json["failed"] == 1
    assert "<img" in (out / "report.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("source", RANGES)
def test_certify_check_and_resume(cli, tmp_path, source):
    first = cli("verify", *options(source), "--certify", "--out", tmp_path, "--json").json
    again = cli("verify", *options(source), "--certify", "--out", tmp_path, "--json").json
    assert first["ok"] is True
    assert again["reused"] == first["instances"]
    assert cli("check", tmp_path, "--json").json["certificates"] == first["instances"]
    assert cli("check", tmp_path, "--reduction", "budget-minus-1").status == 1
    assert (
        first.keys()
        == cli("verify", "--max-m", 1, "--max-b", 3, "--engine", "dp", "--json").json.keys()
    )


def test_the_stored_sample_still_resumes(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "samples" / "sweep-2", tmp_path / "sweep")
    bounds = {"source": "set-cover", "max_elements": 2, "max_sets": 2}
    assert verify(**bounds, engine="sat", certify=True, out=folder).reused == 6


def test_a_range_with_no_no_says_so(cli):
    run = cli("verify", "--source", "exact-cover", "--max-sets", 2, "--engine", "dp")
    assert "not contain a hard no-instance" in run.out


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["verify", "--source", "set-cover", "--max-m", 3], "--max-m is not a bound for set-cover"),
        (["verify", "--max-sets", 3], "--max-sets is not a bound for 3-partition"),
        (["verify", "--source", "setcover"], 'did you mean "set-cover"'),
        (["verify", "--source", "set-cover", "--reduction", "paper"], "a built-in reduction from"),
        (["verify", "--source", "set-cover", "--lemmas"], "--lemmas is for"),
        (["verify", "--source", "exact-cover", "--max-elements", 2], "the range is empty"),
        (["reduce", "--source", "set-cover", "0,1"], "--k is needed"),
        (["reduce", "--source", "exact-cover", "0,1,2", "-t", 2], "t is for"),
    ],
)
def test_bad_usage(cli, arguments, cause):
    run = cli(*arguments)
    assert run.status == 2
    assert cause in run.err


def test_reduce_takes_a_family(cli):
    assert cli("reduce", "--source", "set-cover", "--k", 1, 0, 1).json == reduce(TWO).to_dict()
    words = ["0,1,2", "0,3,4", "0, 5, 6", "0 7 8"]
    assert cli("reduce", "--source", "exact-cover", *words).json == reduce(FAN).to_dict()
