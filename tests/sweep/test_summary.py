"""A summary hides nothing, and blames only what failed."""

import resource
import runpy
import shutil
from pathlib import Path

import pytest
from conftest import CASES, FAILING, apart, edit

import ocp_verify as ocp
from ocp_verify.reductions.images import digest
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION

MAPS = ["verify", "--source", "maps.py:problem", "--reduction", "maps.py:reduction"]
MAPS += ["--engine", "dp", "--jobs", 1, "--certify"]


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FAILING / "sweeps", tmp_path / "sweeps"))


def test_passed_failed_and_not_run_are_told_apart(cli, in_a_copy):
    run = cli(*MAPS, "--max-size", 2)
    assert "check passed failed not run method" in run.words
    assert "forward map: witness to covering 38 of 38 0 0" in run.words
    assert "backward map: covering to witness 8 of 38 30 0" in run.words
    assert "the checker accepts the certificate 36 of 66 0 30" in run.words
    assert "30 of a witness map (`backward` on 30)" in run.words


def test_a_run_that_stopped_says_how_many_it_checked(cli, in_a_copy):
    found = cli(*MAPS, "--max-size", 2, "--fail-fast", "--json").json
    assert 0 < found["checked"] < found["instances"] == 66
    run = cli(*MAPS, "--max-size", 2, "--fail-fast")
    assert f"1 counterexample among the {found['checked']} instances checked, of 66" in run.out


def test_counterexamples_outside_the_range_are_not_forgotten(cli, in_a_copy):
    larger = cli(*MAPS, "--max-size", 2, "--out", "o", "--json").json
    assert larger["known_counterexamples"] == 0
    warning = "the folder holds 30 counterexamples outside this range"
    smaller = cli(*MAPS, "--max-size", 1, "--out", "o")
    assert smaller.status == 0
    assert warning in smaller.out
    assert warning in Path("o/report.html").read_text()
    assert warning in cli("check", "o").out
    assert ocp.check_certificate("o").known_counterexamples == 30

    mended = 'tuple(tuple(map(int, s.edge.split()[1:])) for s in steps if s.edge[0] == "E")'
    edit(Path("maps.py"), "edges[: n // 2]", mended)
    assert cli(*MAPS, "--max-size", 2, "--out", "o", "--json").json["known_counterexamples"] == 0
    assert "the folder holds" not in cli(*MAPS, "--max-size", 1, "--out", "o").out


def test_check_says_what_an_outside_checker_did_not_see(cli, tmp_path):
    ocp.verify(max_m=1, max_b=6, engine="dp", certify=True, out=tmp_path, jobs=1)
    remark = "The outside checker saw no source and no claim of optimality"
    assert remark in cli("check", tmp_path, "--checker", "sh -c 'echo s VERIFIED' {folder}").out
    plain = cli("check", tmp_path)
    assert remark not in plain.out
    assert "other orders of the sources, each of which is listed" in plain.out


def test_a_full_temporary_folder_is_named(in_a_copy, tmp_path):
    code = ["--source", "many.py:problem", "--reduction", "many.py:build"]
    options = ["--max-size", 1, "--engine", "dp", "--jobs", 1]
    limits = [(resource.RLIMIT_FSIZE, 40_000)]
    run = apart("verify", *code, *options, limits=limits, TMPDIR=tmp_path)
    assert f"{tmp_path}: cannot write" in run.err
    assert "Traceback" not in run.err


def test_the_papers_reduction_to_copy_is_the_built_in_one():
    names = runpy.run_path(str(CASES / "paper_reduction.py"))
    for source in THREE_PARTITION.sources((3, 16)):
        assert digest(names["build"](*source.arguments)) == digest(ocp.reduce(source))
    given = f"{CASES / 'paper_reduction.py'}:reduction"
    result = ocp.verify(reduction=given, max_m=2, max_b=12, coverings=3, engine="sat")
    assert result.ok
    assert result.checks["forward"] == result.checks["coverings"] == result.yes
