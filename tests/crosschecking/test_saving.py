"""A fault is shown and saved when it is found, and nothing later loses it."""

import signal
import subprocess
from pathlib import Path

import pytest
from conftest import COMMAND, TEST_B
from processes import wait_for
from wrong_solvers import greedy, right

from ocp_verify import crosscheck, load
from ocp_verify.report.crosscheck_text import summary

SOME = {"families": "deceptive", "count": 4, "max_edges": 4}
STALLS_WHILE_SHRINKING = """
import time

def solve(instance):
    if len(instance.edges) < 3:
        open("stalled", "w").close()
        time.sleep(60)
    return 1
"""


def test_a_fault_is_saved_by_the_time_that_it_is_announced(tmp_path):
    saved = []

    def announce(sentence):
        saved.append(load(sentence.split("Saved as ")[1]))

    [fault] = crosscheck(lambda _: 1, TEST_B, out=tmp_path, announce=announce).faults
    assert [len(instance.edges) for instance in saved] == [4]
    assert fault.edges == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_keeps_the_smallest_case_so_far(tmp_path, number):
    (tmp_path / "solver.py").write_text(STALLS_WHILE_SHRINKING)
    words = [*COMMAND, "crosscheck", "--solver", "solver.py:solve", "--out", "o", TEST_B]
    with subprocess.Popen(
        [*words, "--timeout", "60"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        assert "found below_optimum" in process.stderr.readline()
        wait_for((tmp_path / "stalled").exists)
        process.send_signal(number)
        out, _ = process.communicate()
    assert process.returncode == 128 + number
    assert out.startswith("FAILED")
    assert "perhaps not minimal" in out
    assert load(tmp_path / "o/below_optimum/shrunk.json").edges


def test_a_second_run_names_the_earlier_fault_as_earlier(tmp_path):
    [fault] = crosscheck(greedy, out=tmp_path, **SOME).faults
    fixed = crosscheck(right, out=tmp_path, **SOME)
    assert fixed.ok
    assert fixed.earlier_faults == (str(Path(fault.file).parent),)
    assert "From an earlier run" in summary(fixed)
    assert [path.name for path in tmp_path.iterdir()] == [fault.kind]


def test_another_fault_of_the_same_kind_does_not_overwrite_the_first(tmp_path):
    crosscheck(lambda _: 1, TEST_B, out=tmp_path)
    [earlier] = crosscheck(lambda _: 0, TEST_B, out=tmp_path).earlier_faults
    assert "1" in Path(earlier, "original.stdout").read_text()
    assert "0" in (tmp_path / "below_optimum/original.stdout").read_text()
