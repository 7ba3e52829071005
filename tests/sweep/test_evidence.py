"""A pass is about the user's code as it is now, and its folder shows that code."""

import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import apart, edit, edit_json, run_sql

from ocp_verify import check_certificate, verify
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
        assert found["failed"] == failed
        assert found["reused"] == 8
        assert found["ok"] == (not failed)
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
def test_the_order_of_labels_does_not_matter(slips):
    options = [*slips("from_a_set"), "--jobs", 1]
    command = ["verify", *options, "--max-size", 3, "--engine", "dp", "--certify", "--out", "b"]
    assert apart(*command, PYTHONHASHSEED=1).status == 0
    assert apart("check", "b", *options, PYTHONHASHSEED=2).status == 0
    assert apart(*command, "--json", PYTHONHASHSEED=3).json["reused"] == 40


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


slow = pytest.mark.slow
PRICING = "bounds.prove(least, "


@slow
def test_a_time_out_removes_no_stored_evidence(impure, cli, monkeypatch):
    Path("sleepy.py").write_text(
        "import os, time, vc\n"
        "def build(*source):\n"
        "    time.sleep(float(os.environ.get('SLEEP', 0)))\n"
        "    return vc.build(*source)\n"
    )
    options = ["vc.py:problem", "sleepy.py:build", "--max-size", 2, "--certify", "--out", "out"]
    assert impure(*options).status == 0
    stored = run_sql("out", "SELECT * FROM certificates")
    monkeypatch.setenv("SLEEP", "9")
    assert impure(*options, "--timeout", 0.1).status == 3
    assert run_sql("out", "SELECT * FROM certificates") == stored
    assert len(stored) == 8
    assert cli("check", "out").status == 0
    edit(Path("sleepy.py"), "import os", "# other code\nimport os")
    assert impure(*options, "--timeout", 0.1).status == 3
    assert "did not finish" in cli("check", "out").out


@slow
def test_answers_of_other_engine_code_are_listed_as_taken_on_trust(edited_package, cli, tmp_path):
    edited = edited_package(PRICING, "bounds.prove(least * 2, ")
    options = ["verify", "--reduction", "budget-plus-opening", "--engine", "sat", "--json"]
    options += ["--only", "((4, 4, 4, 4, 5, 6, 6, 6, 6), 15)", "--out", tmp_path / "out"]
    assert apart(*options, cwd=edited).json["ok"]
    assert "1 reused answer that another version" in cli(*options).json["taken_on_trust"][-1]


def test_check_claims_only_what_the_folder_holds(impure):
    impure("vc.py:problem", "vc.py:build", "--max-size", 2, "--certify", "--out", "out")
    edit_json(Path("out/sweep.json"), max_size=9)
    assert "at the sizes 1 to 2." in check_certificate("out").reason
    [copy] = Path("out/code").rglob("vc.py")
    edit(copy, "budget=2", "budget=3")
    assert "that file has been changed" in check_certificate("out").reason
    copy.unlink()
    assert check_certificate("out").failed
    edit_json(Path("out/sweep.json"), files={"../vc.py": "0"})
    assert "is not a file under code/" in check_certificate("out").reason


@pytest.mark.slow
def test_a_folder_that_now_passes_keeps_no_old_counterexample(tmp_path):
    budget = 0

    def build(items, b):
        return {"weights": {"a": 1}, "edges": [["a"]], "budget": budget}

    options = {"reduction": build, "max_m": 1, "max_b": 3, "engine": "dp", "out": tmp_path}
    assert verify(**options).failed == len(list(tmp_path.glob("counterexample-*"))) == 1
    budget = 2
    assert verify(**options).ok is True
    assert list(tmp_path.glob("counterexample-*")) == []
