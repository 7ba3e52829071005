"""A sweep that is stopped, or meets a limit, says so."""

import shlex
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest
from conftest import COMMAND, rows
from processes import wait_for

import ocp_verify as ocp
from ocp_verify.sweep.running import run as running

QUICK = ["--engine", "dp", "--jobs", 1]


def test_a_time_out_names_what_was_running():
    reduction = ocp.Reduction(lambda items, b: ocp.reduce(items), backward=lambda *_: time.sleep(9))
    result = ocp.verify(max_m=1, max_b=3, engine="dp", reduction=reduction, timeout=0.5)
    assert "passed in `backward`" in result.undecided_sources[0].reason


@pytest.mark.slow
def test_fail_fast_stops_at_the_first_counterexample(cli, tmp_path):
    options = ["--reduction", "budget-minus-1", *QUICK, "--fail-fast", "--out", tmp_path, "--json"]
    for _ in range(2):  # the second time, it is a stored one
        run = cli("verify", *options)
        assert run.status == 1
        assert run.json["failed"] == 1
        assert run.json["not_reached"] == 162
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
    assert process.returncode == 143
    assert "INTERRUPTED: " in said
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
    assert run.status == 2
    assert "Close that program" in run.err
    assert cli(*command).status == 0


def test_a_stopped_run_gives_its_real_counts_everywhere(tmp_path):
    def interrupt(counts):
        if counts.instances == 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        ocp.verify(max_m=4, max_b=30, engine="sat", out=tmp_path, progress=interrupt, jobs=1)
    result = stopped.value.result
    assert result.ok is False
    assert result.stopped == "interrupted"
    assert result.instances - result.undecided == 30
    assert sum(counts.undecided for counts in result.by_m.values()) == result.undecided
    assert result.by_m[4].undecided == result.by_m[4].instances > 0
    assert sum(result.settled_by["sat"].values()) == 30
    page = (tmp_path / "report.html").read_text()
    assert f"agrees</td><td>30 of {result.instances:,}<" in page
    assert f"INTERRUPTED: 30 of {result.instances:,} instances decided" in page
    assert "Assumed" not in page


@pytest.mark.slow
def test_a_run_that_meets_its_time_limit_says_so(cli, tmp_path):
    run = cli("verify", "--max-m", 6, "--max-b", 40, "--max-time", 1, "--out", tmp_path, "--json")
    assert run.status == 3
    assert run.json["stopped"] == "time"
    assert sum(row["undecided"] for row in run.json["by_m"]) == run.json["undecided"]
    assert "The run reached its time limit" in (tmp_path / "report.html").read_text()
