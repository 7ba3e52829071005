"""The plan lists its options once, and the rows say what ran."""

import json
import runpy
import shutil
from dataclasses import dataclass, fields, replace

import pytest
from conftest import CASES, ROOT, run_sql

import ocp_verify as ocp
from ocp_verify.reductions.choice import PROBLEMS, choose
from ocp_verify.sweep.commands import repeat
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan

SAMPLES = ROOT / "tests" / "samples"
SMALL = {"max_m": 1, "max_b": 6, "engine": "sat", "jobs": 1}
VERTEX_COVER = CASES / "vertex_cover.py"
OWN = {"source": f"{VERTEX_COVER}:problem", "reduction": f"{VERTEX_COVER}:reduction"}
OWN |= {"max_size": 2, "engine": "sat", "jobs": 1}


@dataclass(frozen=True)
class LaterPlan(Plan):
    """As if a later release had added an option, and touched nothing else."""

    skip_one_below: bool = False


def another(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + 1
    if isinstance(value, tuple):
        return (*value, "dp")
    return choose("t-3")


@pytest.mark.parametrize("name", [field.name for field in fields(LaterPlan)])
def test_every_field_of_the_plan_changes_the_key_and_the_command(name):
    plan = LaterPlan(("sat",))
    changed = replace(plan, **{name: another(getattr(plan, name))})
    sources = Range.of(plan.problem, (1, 6))
    assert plan.key == Plan(("sat",)).key != changed.key
    assert repeat(plan, sources, {}) != repeat(changed, sources, {})


def test_the_keys_of_earlier_releases_stand():
    set_cover = choose("standard", PROBLEMS["set-cover"])
    exact_cover = choose("unit-weights", PROBLEMS["exact-cover"])
    assert Plan(("sat", "smt")).key == "25b184b7c04aac07"
    assert Plan(("sat",), certify=True).key == "4e762069fb5ad19e"
    assert Plan(("dp",), choose("t-3"), raw=True, lemmas=True).key == "3d17ae6864044ce4"
    assert Plan(("smt",), set_cover, coverings=5).key == "727ee5b1cd0e58ea"
    assert Plan(("sat",), exact_cover).key == "d386f4eb989a7a1d"


def objects():
    names = runpy.run_path(str(VERTEX_COVER))
    return OWN | {"source": names["problem"], "reduction": names["reduction"]}


STORED = {
    "sweep-1": (lambda: SMALL | {"certify": True}, 2),
    "sweep-1-file": (
        lambda: SMALL | {"certify": True, "reduction": f"{CASES / 'my_reduction.py'}:reduction"},
        2,
    ),
    "sweep-3": (lambda: SMALL | {"certify": True}, 2),
    "sweep-3-own": (lambda: OWN | {"certify": True}, 8),
    "sweep-3-objects-uncertified": (objects, 8),
    "sweep-4": (lambda: SMALL | {"certify": True}, 2),
    "sweep-6": (lambda: SMALL | {"certify": True, "max_b": 7, "shuffles": 3}, 3),
    "sweep-7": (lambda: OWN | {"certify": True, "shuffles": 2}, 8),
    "sweep-4-own": (lambda: OWN | {"certify": True, "min_size": 0}, 9),
}


@pytest.mark.parametrize("sample", STORED)
def test_a_sweep_of_each_release_resumes_twice(tmp_path, sample):
    folder = shutil.copytree(SAMPLES / sample, tmp_path / "sweep")
    options, size = STORED[sample]
    for _ in range(2):
        result = ocp.verify(**options(), out=folder)
        assert result.ok is True
        assert result.reused == size
    if result.plan.certify:
        assert result.certified == ocp.check_certificate(folder).certificates == size


def test_rows_of_an_earlier_release_are_said_to_be_unrecorded(cli, tmp_path):
    folder = shutil.copytree(SAMPLES / "sweep-3", tmp_path / "sweep")
    command = ["verify", "--max-m", 1, "--max-b", 7, "--engine", "sat", "--certify"]
    run = cli(*command, "--out", folder)
    assert "agrees 3 of 3 0 0 1 by counting, 2 not recorded" in run.words
    assert "forward map: partition to covering 1 of 3" in run.words
    assert "An earlier release stored 2 of them" in run.out


@pytest.mark.parametrize("change", ["failure = NULL, seal = NULL", "failure = NULL"])
def test_a_failure_that_was_erased_is_worked_out_again(tmp_path, change):
    folder = shutil.copytree(SAMPLES / "sweep-3-failed-uncertified", tmp_path / "sweep")
    run_sql(folder, f"UPDATE results SET {change} WHERE b = 6")
    result = ocp.verify(**SMALL, reduction="budget-minus-1", out=folder)
    assert result.failed == 2
    assert result.reused == 1


@pytest.mark.parametrize("change", ["record = NULL", "record = 'sat=formula'", "image_size = '1'"])
def test_a_changed_record_is_worked_out_again(tmp_path, change):
    first = ocp.verify(**SMALL, out=tmp_path)
    run_sql(tmp_path, f"UPDATE results SET {change} WHERE b = 6")
    again = ocp.verify(**SMALL, out=tmp_path)
    assert again.reused == 1
    assert again.record == first.record


@pytest.mark.slow
def test_a_resume_asks_no_engine_about_the_same_image(tmp_path, monkeypatch):
    from ocp_verify.sweep.examining.questions import Questions

    options = objects() | {"certify": True, "out": tmp_path}
    first = ocp.verify(**options)
    monkeypatch.setattr(Questions, "_ask", None)  # the workers are forks, so this reaches them
    monkeypatch.setattr(Questions, "_certify", None)
    again = ocp.verify(**options)
    assert again.ok is True
    assert again.reused == 8
    assert again.certified == 8
    assert again.record == first.record


def test_what_settled_each_answer(cli):
    found = cli("verify", "--max-m", 2, "--max-b", 13, "--engine", "sat,smt,dp", "--json").json
    uncoverable = found["no_uncoverable"]
    coverable = found["instances"] - uncoverable
    assert found["settled_by"]["sat"] == {"counting": coverable, "uncoverable": uncoverable}
    assert found["settled_by"]["dp"] == {"search": coverable, "uncoverable": uncoverable}
    assert found["settled_by"]["smt"].keys() == {"formula", "counting", "uncoverable"}
    assert found["checks"]["forward"] == found["checks"]["optimum"] == found["yes"]


def test_an_image_that_simplification_solves_needs_no_solver():
    def one_forced_step(items, b):
        return ocp.Instance({"a": 1}, {"E": ["a"]}, budget=2)

    options = SMALL | {"engine": "sat,smt,dp", "reduction": one_forced_step}
    result = ocp.verify(**options)
    assert result.settled_by == {engine: {"no_solver": 2} for engine in ("sat", "smt", "dp")}
    assert result.settled_by["sat"]["formula"] == 0
    assert ocp.verify(**options, raw=True).settled_by["smt"] == {"formula": 2}


def test_the_manifest_holds_every_option(tmp_path):
    result = ocp.verify(**SMALL, coverings=2, lemmas=True, out=tmp_path)
    manifest = json.loads((tmp_path / "sweep.json").read_text())
    assert result.plan.options.keys() <= manifest.keys()
    assert manifest["command"].endswith("--engine sat --lemmas --coverings 2 --out repeat")
