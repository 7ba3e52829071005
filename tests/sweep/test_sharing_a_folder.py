"""A folder keeps every sweep that is run into it, and serves whoever it is sent to."""

import html
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import CASES, ROOT, edit, rows

import ocp_verify as ocp

SMALL = {"max_m": 1, "max_b": 6, "engine": "dp", "jobs": 1, "shuffles": 0, "out": "o"}
RIGHT = "import ocp_verify as ocp\ndef build(items, b):\n    return ocp.reduce(items)\n"
WRONG = RIGHT.replace("(items)\n", "(items).with_budget(1)\n")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def sweep(file, text=None):
    if text:
        Path(file).parent.mkdir(exist_ok=True)
        Path(file).write_text(text)
    return ocp.verify(reduction=f"{file}:build", **SMALL)


def stored_failures():
    return sum(failure is not None for _, _, failure in rows("o"))


@pytest.mark.parametrize("second", ["right.py", "copy/wrong.py"])
@pytest.mark.slow
def test_another_file_does_not_replace_a_counterexample(second):
    saved = sweep("wrong.py", WRONG).counterexamples[0].file
    assert sweep(second, RIGHT).ok
    assert Path(saved).exists()
    assert stored_failures() == 2
    assert sweep("wrong.py").reused == 2
    assert sweep("wrong.py", RIGHT).ok
    assert not Path(saved).exists()
    assert stored_failures() == 0


@pytest.mark.slow
def test_a_copy_that_is_mended_leaves_the_original_its_counterexample():
    sweep("wrong.py", WRONG)
    sweep("copy.py", WRONG)
    assert sweep("copy.py", RIGHT).ok
    assert stored_failures() == 2


def test_a_file_that_has_moved_keeps_its_results():
    sweep("first.py", RIGHT)
    os.rename("first.py", "second.py")
    assert sweep("second.py").reused == 2


def test_a_folder_without_owners_goes_by_the_names_of_its_copies():
    sweep("wrong.py", WRONG)
    edit(Path("o/sweep.json"), '"owners"', '"none"')
    assert sweep("right.py", RIGHT).ok
    assert stored_failures() == 2


@pytest.mark.parametrize("certify", [True, False])
@pytest.mark.slow
def test_the_report_gives_commands_that_work_beside_the_folder_elsewhere(certify):
    shutil.copy(CASES / "vertex_cover.py", "mine.py")
    code = {"source": "mine.py:problem", "reduction": "mine.py:reduction"}
    ocp.verify(**code, max_size=2, engine="sat", certify=certify, coverings=2, out="my o", jobs=1)
    os.remove("mine.py")
    page = Path("my o/report.html").read_text()
    assert "The smallest hard no-instances</h2>" in page
    assert "<li>(2, ((0, 1),), 0)</li>" in page
    times = page.partition("<h2>Times</h2>")[2]
    assert "backward map, on more coverings</td>" in times
    assert "a second build gives the same image</td>" in times

    shutil.move("my o", "sent/my o")
    commands = re.search(r"Check it yourself.*?<pre>(.*?)</pre>", page, re.DOTALL)[1]
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-e", "-c", html.unescape(commands)],
        cwd="sent",
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "taken as stored" not in done.stdout


def test_the_bare_checker_sends_a_sweep_to_check():
    folder = ROOT / "tests" / "samples" / "sweep-6"
    command = [sys.executable, "-m", "ocp_verify.certificates.checker", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert "ocp-verify check" in done.stderr


def test_an_error_in_the_users_code_comes_first_and_without_empty_tables():
    Path("bad.py").write_text("def build(items, b):\n    return 1 / 0\n")
    command = [sys.executable, "-m", "ocp_verify", "verify", "--reduction", "bad.py:build"]
    done = subprocess.run(
        [*command, "--out", "o"], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    assert done.returncode == 2
    assert "ZeroDivisionError" in done.stdout.splitlines()[0]
    assert "-----" not in done.stdout
    page = Path("o/report.html").read_text()
    assert "ZeroDivisionError" in page.partition("</header>")[0]
    assert "<table" not in page
