"""A summary hides nothing, and blames only what failed."""

import re
import resource
import runpy
import shutil
from pathlib import Path

import pytest
from conftest import CASES, DATA, apart, edit

import ocp_verify as ocp
from ocp_verify import InputError, Problem, Reduction, verify
from ocp_verify.reductions.images import digest
from ocp_verify.reductions.three_partition.definition import THREE_PARTITION

MAPS = ["verify", "--source", "maps.py:problem", "--reduction", "maps.py:reduction"]
MAPS += ["--engine", "dp", "--jobs", 1, "--certify"]


@pytest.fixture
def in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "sweeps", tmp_path / "sweeps"))


def test_passed_failed_and_not_run_are_told_apart(cli, in_a_copy):
    run = cli(*MAPS, "--max-size", 2)
    assert "check passed failed not run method" in run.words
    assert "forward map: witness to covering 38 of 38 0 0" in run.words
    assert "backward map: covering to witness 8 of 38 30 0" in run.words
    assert "the checker accepts the certificate 36 of 66 0 30" in run.words
    assert "30 of a witness map (`backward` on 30)" in run.words


@pytest.mark.slow
def test_a_run_that_stopped_says_how_many_it_checked(cli, in_a_copy):
    found = cli(*MAPS, "--max-size", 2, "--fail-fast", "--json").json
    assert 0 < found["checked"] < found["instances"] == 66
    run = cli(*MAPS, "--max-size", 2, "--fail-fast")
    assert f"1 counterexample among the {found['checked']} instances checked, of 66" in run.out


@pytest.mark.slow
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


QUICK = ["--engine", "dp", "--jobs", 1]


@pytest.mark.slow
def test_the_growth_of_the_images_is_shown(cli, slips):
    options = [*slips("exponential"), "--max-size", 4, *QUICK]
    largest = cli("verify", *options, "--json").json["largest_images"]
    assert [row["edges"] for row in largest] == [1, 2, 3, 6]
    assert largest[-1] == {
        "size": 4,
        "labels": 1,
        "edges": 6,
        "edge_size": 1,
        "weight": 1,
        "budget_bits": 2,
        "label_degree": 6,
    }
    said = cli("verify", *options, "--out", "a").out
    for text in (said, Path("a/report.html").read_text()):
        assert "The largest images" in text
        assert "Assumed: that the reduction runs in polynomial time" in text


@pytest.mark.slow
def test_a_pass_states_its_sizes_and_limits(cli, slips):
    options = slips("wrong_when_empty")
    verified = cli("verify", *options, "--max-size", 2, *QUICK, "--certify", "--out", "c")
    for run in (verified, cli("check", "c", *options), cli("check", "c")):
        assert run.status == 0
        assert (
            "the 8 sources that `instances` gives for vertex-cover at the sizes 1 to 2" in run.out
        )
        assert "Assumed: that the reduction runs in polynomial time" in run.out


@pytest.mark.slow
def test_samples_are_not_called_every_instance(cli, slips):
    options = ["--source", "slips.py:sampled", "--reduction", "vc.py:build"]
    verified = cli("verify", *options, "--max-size", 4, *QUICK, "--certify", "--out", "c")
    for run in (verified, cli("check", "c", *options)):
        assert "the 17 sources that `instances` gives" in run.out
        assert "that `instances` leaves no source out" in run.out
        assert "every" not in run.out
        assert "none is missing" not in run.out


def test_the_limits_of_the_maps_are_stated(cli):
    said = cli("verify", "--max-m", 1, "--max-b", 6, *QUICK).out
    assert "the forward map on other witnesses; the backward map on other coverings" in said
    assert "or on steps that cover nothing new" in said


slow = pytest.mark.slow
PAPER = ["verify", "--max-m", 2, "--max-b", 12, "--engine", "sat"]


def test_uncoverable_images_do_not_test_the_budget(impure):
    run = impure("misleading.py:matching", "misleading.py:any_budget", "--max-size", 2, "--json")
    counts = [run.json[key] for key in ("no_uncoverable", "no_hard", "budget_tested")]
    assert counts == [20, 0, False]
    run = impure("misleading.py:matching", "misleading.py:any_budget", "--max-size", 1)
    assert "the budget was never tested" in run.out


def test_a_hard_source_with_an_uncoverable_image_does_not_test_it_either():
    def no_edges(items, b):
        return {"weights": {"a": 1}, "edges": [], "budget": 9}

    result = verify(reduction=no_edges, only=[((4, 4, 4, 4, 5, 6, 6, 6, 6), 15)], engine="dp")
    assert result.ok is True
    assert result.no_hard == 1
    assert result.budget_tested is False


@slow
def test_failures_are_counted_by_kind_and_a_changed_answer_comes_first(impure):
    options = ["--max-size", 4, "--coverings", 20, "--engine", "sat,smt"]
    run = impure("vc.py:problem", "misleading.py:too_generous", *options)
    # How often the map fails depends on which 20 coverings the solver finds.
    assert re.search(r"42 of soundness \(a no-instance [^)]*\), 1\d\d of a witness map", run.out)
    assert run.out.index("Soundness fails") < run.out.index("A witness map fails")
    assert "has a covering within the budget" in run.out


def test_the_first_counterexample_is_not_called_the_smallest(cli):
    run = cli(*PAPER, "--reduction", "budget-minus-1", "--fail-fast")
    assert "First counterexample" in run.out
    assert "Smallest" not in run.out


def test_the_covering_is_shown_if_is_witness_raises_on_the_result_of_backward():
    problem = Problem("p", lambda n: [(n,)], lambda n: [1], lambda n, witness: len(witness) == 1)
    image = {"weights": {"a": 1}, "edges": {"only": ["a"]}, "budget": 2}
    reduction = Reduction(lambda n: image, backward=lambda n, steps: 7)
    with pytest.raises(InputError, match=r"the witness 7.*for the covering \('only',\)"):
        verify(source=problem, reduction=reduction, max_size=1, engine="dp")
