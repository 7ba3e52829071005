"""`--only`, and the way from a failure or an exception to its repair."""

import re
import shlex
from pathlib import Path

import pytest
from conftest import edit

import ocp_verify as ocp

QUICK = ["--engine", "dp", "--jobs", 1]


@pytest.mark.slow
@pytest.mark.parametrize("written", ["(3, ((0, 1),), 2)", "[3, [[0, 1]], 2]"])
def test_single_sources_never_read_as_a_range(cli, slips, written):
    options = [*slips("from_a_set"), *QUICK, "--only", written, "--only", "(0, (), 0)"]
    verified = cli("verify", *options, "--certify", "--out", "a")
    checked = cli("check", "a")
    assert verified.status == 0
    assert checked.status == 0
    for text in (verified.out, checked.out, Path("a/report.html").read_text()):
        assert "the 2 given sources of vertex-cover" in text
        assert "No range was checked" in text
        assert "VERIFIED" not in text
    found = cli("verify", *options, "--json").json
    assert found["only"] == [[3, [[0, 1]], 2], [0, [], 0]]
    assert found["max_size"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--only", "((4, 5, 6), 15)", "--max-m", 2], "takes no range"),
        (["--only", "(4, 5, 6)"], "has 2 parts, such as ((4, 4, 4"),
        (["--only", "(4, 15)"], "does not have the shape"),
        (["--only", "((4, 5, 7), 15)"], "the source ((4, 5, 7), 15): "),
        (["--only", "7"], "not a tuple"),
        (["--only", "__import__('os').abort()"], "neither a tuple"),
        (["--min-size", 0], "for a problem of your own"),
    ],
)
def test_a_source_that_is_badly_written_is_refused(cli, options, cause):
    run = cli("verify", *options)
    assert run.status == 2
    assert cause in run.err


def test_an_empty_list_of_sources_is_no_pass():
    with pytest.raises(ocp.InputError, match="nothing would be checked"):
        ocp.verify(only=[])


@pytest.mark.slow
def test_an_exception_shows_the_covering_that_raised_it(cli, slips):
    run = cli("verify", *slips("key_error"), "--max-size", 2, *QUICK, "--coverings", 20)
    assert run.status == 2
    # Either vertex may take the link, depending on which covering the solver finds first.
    assert re.search(r"KeyError: 'open (.)'. It was given the covering \('\1 takes ", run.err)


@pytest.mark.slow
def test_an_exception_keeps_the_counterexamples_so_far(cli, slips):
    run = cli(
        "verify", *slips("wrong_then_raises"), "--max-size", 3, "--engine", "dp", "--out", "a"
    )
    assert run.status == 2
    assert "KeyError: 3" in run.err
    for text in (run.out, Path("a/report.html").read_text()):
        assert "Smallest counterexample: (2, ((0, 1),), 0)" in text
        assert "stopped at an error in your code" in text


@pytest.mark.slow
def test_a_replay_fails_until_the_proof_is_repaired(cli, slips, monkeypatch):
    said = cli("verify", *slips("false_lemma"), "--max-size", 1, *QUICK).out
    replay = shlex.split(said.split("Replay:")[1].splitlines()[0])[1:]
    file = Path("slips.py").absolute()
    monkeypatch.chdir("..")
    assert cli(*replay).status == 1
    edit(file, 'assert len(steps) < 0, "a false lemma"', "return vc.backward(n, links, k, steps)")
    assert cli(*replay).status == 0


@pytest.mark.parametrize(
    ("problem", "advice"),
    [("with_lists", "Write this one as (1, ((0, 1),), 1)"), ("unwrapped", "write ((3, 1, 2),)")],
)
def test_a_refusal_shows_how_to_write_the_source(cli, slips, problem, advice):
    options = ["--source", f"slips.py:{problem}", "--reduction", "vc.py:build", "--max-size", 1]
    run = cli("verify", *options, *QUICK)
    assert run.status == 2
    assert advice in run.err
