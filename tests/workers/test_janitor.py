"""No process and no temporary folder outlives a command, however that ends."""

import os
import signal
import subprocess

import psutil
import pytest
from conftest import COMMAND, ROOT, TEST_B
from processes import is_gone, wait_for

SAMPLE = ROOT / "tests" / "samples" / "sweep-5"


def sleeper(tmp_path):
    """A command that ignores the usual signals, and writes down its process number."""
    return f"sh -c 'trap \"\" TERM INT HUP; echo $$ > {tmp_path}/pid; exec sleep 60'"


def ended_by(number, tmp_path, *arguments):
    """Run a command until its sleeper has started, end it, and wait until nothing is left."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    command = subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        env=os.environ | {"TMPDIR": str(scratch)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    pid = tmp_path / "pid"
    wait_for(lambda: pid.exists() and pid.read_text().strip())
    sleeping = psutil.Process(int(pid.read_text()))
    assert list(scratch.iterdir())
    if number:
        command.send_signal(number)
    status = command.wait(30)
    wait_for(lambda: is_gone(sleeping), 10)
    wait_for(lambda: not list(scratch.iterdir()), 10)
    return status


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_the_solver_ends_with_crosscheck(tmp_path, number):
    solver = f"{sleeper(tmp_path)} {{}}"
    status = ended_by(number, tmp_path, "crosscheck", "--solver", solver, TEST_B, "--timeout", 60)
    assert status in (-number, 128 + number)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, None])
def test_an_outside_checker_leaves_nothing(tmp_path, number):
    checker = ["--checker", f"{sleeper(tmp_path)} {{formula}} {{lrat}}"]
    limit = [] if number else ["--timeout", 1.5]
    status = ended_by(number, tmp_path, "check", SAMPLE, *checker, "--jobs", 1, *limit)
    assert status in ((-number, 128 + number) if number else (3,))
