"""A user's own sources and witnesses, in other orders than those that the user lists."""

import shlex
import shutil

import pytest
from conftest import CASES, DATA

import ocp_verify as ocp
from ocp_verify.reductions.rearranging import sorted_places


@pytest.fixture
def matching(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DATA / "reductions" / "matching.py", tmp_path)
    common = ["--source", "matching.py:problem", "--max-size", 2, "--engine", "sat"]
    return lambda name, *more: cli("verify", *common, "--reduction", f"matching.py:{name}", *more)


def test_arguments_that_were_always_sorted_are_named(matching):
    run = matching("needs_sorted_source")
    assert "VERIFIED" in run.out
    assert "the tuples of `xs`, `ys` and `zs` are in ascending order" in run.out
    assert "--shuffles 3" in run.out


@pytest.mark.slow
def test_shuffles_expose_a_reduction_that_needs_them_sorted(matching, cli):
    run = matching("needs_sorted_source", "--shuffles", 3, "--certify", "--out", "o", "--json")
    assert run.status == 1
    assert run.json["always_sorted"] == [0, 1, 2]
    assert run.json["answers_agree"] is False
    assert cli(*shlex.split(run.json["counterexamples"][0]["replay"])[1:]).status == 1
    assert "a rearranged source" in cli("check", "o").out
    # A run without them must not forget what they showed.
    again = matching("needs_sorted_source", "--certify", "--out", "o", "--json")
    assert again.json["known_counterexamples"] == run.json["failed"]


@pytest.mark.slow
def test_a_right_reduction_passes_them_and_its_folder_checks(matching, cli):
    run = matching("right", "--shuffles", 3, "--certify", "--out", "o")
    assert run.status == 0
    assert "rearranged sources pass too" in run.out
    assert "WARNING" not in run.out
    assert "ascending order" not in run.out
    assert cli("check", "o", "--source", "matching.py:problem").status == 0


def test_a_forward_map_that_needs_a_sorted_witness_gets_a_warning(matching):
    run = matching("needs_sorted_witness")
    assert run.status == 0
    assert "WARNING: `forward` fails on a valid witness" in run.out
    assert "from the witness [(1, " in run.out


@pytest.mark.slow
def test_the_headline_says_if_only_the_proof_fails(matching):
    assert (
        "Every answer agreed, and only the backward map fails."
        in matching("only_the_proof_fails").out
    )
    found = matching("only_the_proof_fails", "--json").json
    assert found["answers_agree"] is True
    assert [row["label_degree"] for row in found["largest_images"]] == [2, 4]


def test_undecided_sources_do_not_agree():
    assert not ocp.verify(max_m=1, max_b=3, timeout=1e-9).answers_agree


@pytest.mark.parametrize(
    ("sources", "places"),
    [
        ([(1, (1, 2)), (2, (3, 3))], [(1, 0)]),
        ([((1, 2),), ((2, 1),)], []),
        ([((1, 1),), ((5,),)], []),
        ([(((2, 1), (3, 0)),)], [(0, 0)]),
        ([((("a", 1), ("b", 0)),)], [(0, 0)]),
    ],
)
def test_the_places_of_sorted_tuples(sources, places):
    assert list(sorted_places(sources)) == places


@pytest.mark.parametrize(
    "words",
    [
        "--source vertex_cover.py:problem --reduction vertex_cover.py:reduction --max-size 3",
        "--reduction paper_reduction.py:reduction --max-m 2 --max-b 13",
        "--reduction my_reduction.py:reduction --max-m 2 --max-b 10",
    ],
)
def test_the_correct_reductions_get_no_warning(cli, monkeypatch, words):
    monkeypatch.chdir(CASES)
    run = cli("verify", *words.split(), "--engine", "sat")
    assert run.status == 0
    assert "WARNING" not in run.out


def test_a_users_own_highs_is_not_disturbed_by_ours(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(CASES / "vertex_cover.py", tmp_path)
    shutil.copy(DATA / "reductions" / "own_highs.py", tmp_path)
    code = ["--source", "own_highs.py:problem", "--reduction", "own_highs.py:reduction"]
    sources = ["--only", "(3, ((0, 1), (0, 2), (1, 2)), 1)", "--only", "(4, ((0, 1), (2, 3)), 2)"]
    assert cli("verify", *code, *sources, "--engine", "lp", "--jobs", 1).status == 0
