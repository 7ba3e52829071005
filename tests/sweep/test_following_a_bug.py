"""Bugs that a small range misses, and the way from a failure to its repair."""

import re
import shlex
import signal
import sqlite3
import subprocess
import time
from contextlib import closing
from itertools import combinations, permutations
from pathlib import Path

import pytest
from conftest import COMMAND, edit, rows
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from oracle import INSTANCES
from processes import wait_for

import ocp_verify as ocp
from ocp_verify.sweep.examining.coverings import other_orders
from ocp_verify.sweep.running import run as running
from ocp_verify.testing import assert_reduces

QUICK = ["--engine", "dp", "--jobs", 1]


def test_a_lemma_that_fails_only_for_another_order(cli, slips):
    options = [*slips("ends_in_a_link"), "--max-size", 3, *QUICK, "--coverings", 1000, "--json"]
    found = cli("verify", *options).json["counterexamples"]
    assert [3, [[0, 1]], 2] in [one["arguments"] for one in found]
    assert all(one["order"][-1].startswith("open") for one in found)


@given(INSTANCES, st.data())
def test_other_orders_keep_the_residuals_and_reach_each_extreme(instance, data):
    def residuals(order):
        return {step.edge: step.residual for step in ocp.check(instance, order).steps}

    shuffled = data.draw(st.permutations(instance.edge_names))
    order = tuple(edge for edge, new in residuals(shuffled).items() if new)
    alike = [other for other in permutations(order) if residuals(other) == residuals(order)]
    listed = [order, *other_orders(instance, order)]
    assert len(listed) == len(set(listed))
    assert set(listed) <= set(alike)
    for edge in order:
        for extreme in (min, max):
            wanted = extreme(other.index(edge) for other in alike)
            assert extreme(other.index(edge) for other in listed) == wanted


@st.composite
def graphs_with_k(draw):
    n = draw(st.integers(2, 14))
    links = draw(st.sets(st.sampled_from(list(combinations(range(n), 2))), max_size=6))
    return n, tuple(sorted(links)), draw(st.integers(0, min(n, 4)))


@pytest.mark.slow
def test_hypothesis_finds_and_shrinks_a_bug_that_starts_at_11_vertices(slips, monkeypatch):
    monkeypatch.syspath_prepend(".")
    from slips import one_digit, vc

    tried = []

    @settings(max_examples=300, phases=[Phase.generate, Phase.shrink])
    @given(graphs_with_k())
    def check(source):
        tried.append(source)
        # With one covering only, the engine's choice may hide the bug on a smaller graph.
        assert_reduces(vc.problem, one_digit, source, engine="dp", coverings=20)

    with pytest.raises(AssertionError, match="not a valid witness"):
        check()
    n, links, _ = tried[-1]
    assert n >= 11
    assert len(links) <= 2


def test_assert_reduces_passes_fails_and_never_passes_undecided():
    source = ((4, 5, 6), 15)
    assert_reduces("3-partition", None, source, engine="sat", coverings=3)
    with pytest.raises(AssertionError, match=r"(?s)items 4 5 6.*Completeness fails.*Replay"):
        assert_reduces("3-partition", "budget-minus-1", source, engine="sat")
    with pytest.raises(ocp.LimitError, match="undecided: the time limit"):
        assert_reduces("3-partition", None, source, engine="sat", timeout=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("written", ["(3, ((0, 1),), 2)", "[3, [[0, 1]], 2]"])
def test_single_sources_never_read_as_a_range(cli, slips, written):
    options = [*slips("from_a_set"), *QUICK, "--only", written, "--only", "(0, (), 0)"]
    verified = cli("verify", *options, "--certify", "--out", "a")
    checked = cli("check", "a")
    assert (verified.status, checked.status) == (0, 0)
    for text in (verified.out, checked.out, Path("a/report.html").read_text()):
        assert "the 2 given sources of vertex-cover" in text
        assert "No range was checked" in text
        assert "VERIFIED" not in text
    found = cli("verify", *options, "--json").json
    assert (found["only"], found["max_size"]) == ([[3, [[0, 1]], 2], [0, [], 0]], None)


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
    assert (run.status, cause in run.err) == (2, True)


def test_an_empty_list_of_sources_is_no_pass():
    with pytest.raises(ocp.InputError, match="nothing would be checked"):
        ocp.verify(only=[])


@pytest.mark.slow
def test_size_0_can_be_swept(cli, slips):
    options = [*slips("wrong_when_empty"), "--max-size", 2, "--min-size", 0, *QUICK, "--json"]
    [found] = cli("verify", *options).json["counterexamples"]
    assert (found["size"], found["arguments"]) == (0, [0, [], 0])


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
    }
    said = cli("verify", *options, "--out", "a").out
    for text in (said, Path("a/report.html").read_text()):
        assert "The largest images" in text
        assert "Assumed: that the reduction runs in polynomial time" in text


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
    assert (run.status, "KeyError: 3" in run.err) == (2, True)
    for text in (run.out, Path("a/report.html").read_text()):
        assert "Smallest counterexample: (2, ((0, 1),), 0)" in text
        assert "stopped at an error in your code" in text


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
    assert (run.status, advice in run.err) == (2, True)


def test_a_time_out_names_what_was_running():
    reduction = ocp.Reduction(lambda items, b: ocp.reduce(items), backward=lambda *_: time.sleep(9))
    result = ocp.verify(max_m=1, max_b=3, engine="dp", reduction=reduction, timeout=0.5)
    assert "passed in `backward`" in result.undecided_sources[0].reason


@pytest.mark.slow
def test_fail_fast_stops_at_the_first_counterexample(cli, tmp_path):
    options = ["--reduction", "budget-minus-1", *QUICK, "--fail-fast", "--out", tmp_path, "--json"]
    for _ in range(2):  # the second time, it is a stored one
        run = cli("verify", *options)
        assert (run.status, run.json["failed"], run.json["not_reached"]) == (1, 1, 162)
        assert run.json["stopped"] == "counterexample"


@pytest.mark.slow
def test_a_long_run_logs_even_while_no_source_ends(monkeypatch):
    def slow(items, b):
        time.sleep(0.8)
        return ocp.reduce(items)

    monkeypatch.setattr(running, "LOG_SECONDS", 0.1)
    lines = []
    assert ocp.verify(max_m=1, max_b=3, engine="dp", reduction=slow, log=lines.append)
    assert lines[0].endswith(": 0 of 1 instances, 0 counterexamples, 0 undecided")


@pytest.mark.slow
def test_sigterm_gives_the_summary(tmp_path):
    options = ["--max-m", "7", "--max-b", "40", "--reduction", "budget-minus-1", "--out", tmp_path]
    with subprocess.Popen([*COMMAND, "verify", *options], stdout=subprocess.PIPE) as process:
        wait_for(lambda: rows(tmp_path))
        process.send_signal(signal.SIGTERM)
        process.send_signal(signal.SIGTERM)
        said = process.stdout.read().decode()
    assert (process.returncode, "INTERRUPTED: " in said) == (143, True)
    assert "Smallest counterexample: m = 1" in said


@pytest.mark.slow
def test_it_runs_with_standard_error_closed():
    command = shlex.join([*COMMAND, "verify", "--max-m", "1", "--engine", "sat"])
    assert b"VERIFIED" in subprocess.check_output(["sh", "-c", f"{command} 2>&-"])


@pytest.mark.slow
def test_a_store_that_another_program_reads_says_to_close_it(cli, tmp_path):
    command = ["verify", "--max-m", 1, *QUICK, "--out", tmp_path]
    cli(*command)
    with closing(sqlite3.connect(tmp_path / "results.sqlite")) as db:
        cursor = db.execute("SELECT * FROM results")
        cursor.fetchone()
        run = cli(*command)
        cursor.close()
    assert (run.status, "Close that program" in run.err) == (2, True)
    assert cli(*command).status == 0
