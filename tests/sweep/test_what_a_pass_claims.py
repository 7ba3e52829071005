"""A pass must be about the user's own code, as it is now, and must say no more than was run."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import CASES, apart, dask_cluster, edit, run_sql

import ocp_verify as ocp
from ocp_verify.engines.sat.solver import Solver
from ocp_verify.sweep.storage import evidence

QUICK = ["--engine", "dp", "--jobs", 1]


def manifest(folder):
    return json.loads(Path(folder, "sweep.json").read_text())


def test_functions_that_no_copy_would_keep_are_tested_as_they_are(slips):
    assert subprocess.check_output([sys.executable, "copied.py"]).split() == [b"False"] * 3


@pytest.mark.slow
def test_a_proof_that_reads_a_file_is_run_again(cli, slips):
    command = ["verify", *slips("reads_a_file"), "--max-size", 2, *QUICK, "--out", "a", "--json"]
    assert cli(*command).json["ok"]
    for slack, failed in (("-5", 7), ("0", 0)):
        Path("slack.txt").write_text(slack)
        found = cli(*command).json
        assert (found["failed"], found["reused"], found["ok"]) == (failed, 8, not failed)
        [copy] = Path("a").glob("code/*/slack.txt")
        assert copy.read_text() == slack
    assert sorted(Path(name).name for name in manifest("a")["files"]) == [
        "slack.txt",
        "slips.py",
        "vc.py",
    ]


@pytest.mark.slow
def test_the_evidence_names_what_it_leaves_out_and_the_libraries(cli, slips, tmp_path, monkeypatch):
    (tmp_path / "outside.txt").write_text("0")
    Path(".token").write_text("secret")
    Path("large.txt").write_text("x" * 9000)
    Path("mine.py").write_text(
        "import sympy, vc\n"
        "def build(*source):\n"
        "    for name in ('../outside.txt', '.token', 'large.txt'):\n"
        "        open(name).read()\n"
        "    return vc.build(*source)\n"
    )
    monkeypatch.setattr(evidence, "MAX_DATA_BYTES", 8000)
    options = ["--source", "vc.py:problem", "--reduction", "mine.py:build", "--max-size", 1]
    assert cli("verify", *options, *QUICK, "--out", "a").status == 0
    left_out = [name.partition(",")[0] for name in manifest("a")["files_left_out"]]
    assert sorted(left_out) == [".token", "large.txt", "outside.txt"]
    assert sorted(path.name for path in Path("a").glob("code/*/*")) == ["mine.py", "vc.py"]
    assert manifest("a")["libraries"]["sympy"][0].isdigit()
    page = Path("a/report.html").read_text()
    assert "Read, but not copied: outside.txt" in page
    assert str(tmp_path) not in page + json.dumps(manifest("a"))


def test_what_the_environment_loads_is_no_library_of_the_users():
    assert evidence._versions_of({"ocp_verify", "_distutils_hack", "__editable___x_finder"}) == {}


@pytest.mark.slow
def test_a_helper_from_another_folder_is_copied_and_the_run_repeats(cli, slips, tmp_path):
    (tmp_path / "lib" / "far").mkdir(parents=True)
    (tmp_path / "lib" / "far" / "__init__.py").write_text("")
    (tmp_path / "lib" / "far" / "away.py").write_text("EXTRA = 0\n")
    Path("mine.py").write_text(
        "import sys, vc\n"
        "sys.path.append('../lib')\n"
        "from far.away import EXTRA\n"
        "def build(n, links, k):\n"
        "    return vc.build(n, links, k + EXTRA)\n"
    )
    options = ["--source", "vc.py:problem", "--reduction", "mine.py:build", "--max-size", 2]
    assert cli("verify", *options, *QUICK, "--out", "a").status == 0
    (tmp_path / "lib" / "far" / "away.py").write_text("EXTRA = 1  # now wrong\n")
    assert apart(*shlex.split(manifest("a")["command"])[1:], cwd="a").status == 0
    assert cli("verify", *options, *QUICK, "--out", "a").status == 1


@pytest.mark.slow
def test_a_worker_that_skips_asserts_is_refused(cli, slips, tmp_path):
    with dask_cluster(tmp_path, workers=1, PYTHONOPTIMIZE=1) as (address, _):
        run = cli("verify", *slips("false_lemma"), "--max-size", 1, "--scheduler", address)
    assert (run.status, "skip the asserts" in run.err) == (2, True)


@pytest.mark.slow
def test_a_worker_whose_file_differs_is_refused(slips, tmp_path):
    for side in ("ours", "theirs"):
        (tmp_path / side).mkdir()
        (tmp_path / side / "extra.py").write_text(f"EXTRA = 0  # {side}\n")
    Path("mine.py").write_text(
        "import extra, vc\n"
        "def build(n, links, k):\n"
        "    return vc.build(n, links, k + extra.EXTRA)\n"
    )
    options = ["--source", "vc.py:problem", "--reduction", "mine.py:build", "--max-size", 2]
    with dask_cluster(tmp_path, workers=1, PYTHONPATH=tmp_path / "theirs") as (address, _):
        command = ["verify", *options, *QUICK, "--scheduler", address, "--out", "a"]
        run = apart(*command, PYTHONPATH=tmp_path / "ours")
        assert (run.status, "extra.py, which differs from" in run.err) == (2, True)
        assert "VERIFIED" not in Path("a/report.html").read_text()
        edit(tmp_path / "theirs" / "extra.py", "theirs", "ours")
        run = apart(*command, PYTHONPATH=tmp_path / "ours")
    assert (run.status, "the cluster's copies of `solve`" in run.out) == (0, True)
    assert "a sample of 8 sources" in run.out
    assert any(name.endswith("extra.py") for name in manifest("a")["files"])


@pytest.mark.slow
def test_a_copy_that_behaves_differently_does_not_pass(slips, cluster):
    edit(
        Path("copied.py"),
        "print(ocp.verify(source=vc.problem, reduction=wrong, max_size=2).ok)",
        "try:\n"
        f"        print(ocp.verify(source=vc.problem, reduction=wrong, max_size=2, scheduler={cluster[0]!r}).ok)\n"  # noqa: E501
        "    except ocp.InputError as error:\n"
        "        print(error)",
    )
    lines = subprocess.check_output([sys.executable, "copied.py"], text=True).splitlines()
    assert lines == ["False"] * 3


@pytest.mark.slow
def test_the_order_of_labels_does_not_matter(slips):
    options = [*slips("from_a_set"), "--jobs", 1]
    command = ["verify", *options, "--max-size", 3, "--engine", "dp", "--certify", "--out", "b"]
    assert apart(*command, PYTHONHASHSEED=1).status == 0
    assert apart("check", "b", *options, PYTHONHASHSEED=2).status == 0
    assert apart(*command, "--json", PYTHONHASHSEED=3).json["reused"] == 40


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


@pytest.mark.slow
@pytest.mark.parametrize("also", ["", ", failure = NULL", ", failure = NULL, seal = NULL"])
def test_a_changed_class_does_not_mend_a_failed_sweep(cli, slips, also):
    options = [*slips("wrong_then_raises"), "--max-size", 2, *QUICK, "--certify", "--out", "c"]
    assert cli("verify", *options).status == 1
    run_sql("c", f"UPDATE results SET class = 'yes'{also}")
    assert cli("check", "c").status == 1


@pytest.mark.slow
def test_a_stopped_run_is_not_checked_with_the_rows_of_other_code(cli, slips):
    options = ["--source", "vc.py:problem", "--reduction", "vc.py:build", "--max-size", 2]
    options += [*QUICK, "--certify", "--out", "c"]
    assert cli("verify", *options).status == 0
    edit(Path("vc.py"), "    edges = {f", "    assert n < 2\n    edges = {f")
    assert cli("verify", *options).status == 2
    assert "did not finish" in cli("check", "c").out


def test_a_stopped_run_gives_its_real_counts_everywhere(tmp_path):
    def interrupt(counts):
        if counts.instances == 30:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as stopped:
        ocp.verify(max_m=4, max_b=30, engine="sat", out=tmp_path, progress=interrupt, jobs=1)
    result = stopped.value.result
    assert (result.ok, result.stopped, result.instances - result.undecided) == (
        False,
        "interrupted",
        30,
    )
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
    assert (run.status, run.json["stopped"]) == (3, "time")
    assert sum(row["undecided"] for row in run.json["by_m"]) == run.json["undecided"]
    assert "The run reached its time limit" in (tmp_path / "report.html").read_text()


def test_an_answer_whose_proof_is_refused_is_unknown(cli, tmp_path, monkeypatch):
    from ocp_verify.certificates import attach
    from ocp_verify.workers import once, run_here

    monkeypatch.setattr(Solver, "proof", lambda self: "999999 0 1 0\n")
    monkeypatch.setattr(attach, "call_apart", lambda f, timeout: run_here(once(lambda _: f()), 0))
    hard_no = CASES / "smallest-hard-no.json"
    run = cli("decide", hard_no, "--raw", "--certificate", tmp_path, "--json")
    assert (run.status, run.json["answer"]) == (3, "unknown")
    assert "the checker refuses the proof" in run.json["reason"]
