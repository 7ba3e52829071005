"""Workers run tasks, are replaced, and end with their parent."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter
from contextlib import closing

import pytest
from conftest import COMMAND
from processes import HARD, busy_children, is_gone, wait_for

from ocp_verify import (
    workers,
)
from ocp_verify.formats.instance_json import dumps
from ocp_verify.workers import run_apart


def yield_then(fate):
    yield "first"
    if fate == "abort":
        os.kill(os.getpid(), signal.SIGKILL)
    if fate == "raise":
        raise KeyError("planted")
    time.sleep(600)


@pytest.mark.parametrize(
    ("fate", "problem"), [("abort", "signal 9"), ("raise", "KeyError"), ("hang", "time limit")]
)
def test_a_stopped_task_keeps_its_last_value(fate, problem):
    ended = run_apart(yield_then, fate, timeout=0.5 if fate == "hang" else None)
    assert ended.value == "first"
    assert problem in ended.reason


def own_pid(_):
    yield os.getpid()


@pytest.mark.slow
def test_workers_are_reused_and_then_replaced(monkeypatch):
    monkeypatch.setattr(workers.process, "_TASKS_PER_WORKER", 3)
    monkeypatch.setattr(workers.process, "_SHORTEST_LIFE", 0)
    monkeypatch.setattr(workers.batches, "MAX_BATCH", 1)
    with closing(workers.Pool()) as pool:
        pids = [ended.value for _, ended in pool.run(own_pid, range(6))]
    assert list(Counter(pids).values()) == [3, 3]


@pytest.mark.parametrize(
    ("command", "number", "status"),
    [
        ("decide hard.json --raw --engine sat", signal.SIGINT, 130),
        ("decide hard.json --raw --engine smt", signal.SIGTERM, 143),
        ("decide hard.json --raw --engine sat", signal.SIGKILL, -9),
        ("verify --raw --max-m 6", signal.SIGINT, 130),
    ],
)
@pytest.mark.slow
def test_no_process_outlives_the_command(tmp_path, command, number, status):
    (tmp_path / "hard.json").write_text(dumps(HARD))
    process = subprocess.Popen(
        [*COMMAND, *command.split()],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    children = wait_for(lambda: busy_children(process))
    process.send_signal(number)
    assert b"Traceback" not in process.communicate(timeout=30)[1]
    assert process.returncode == status
    wait_for(lambda: all(map(is_gone, children)), 10)


def fated(number):
    if number == 150:
        time.sleep(600)
    if number == 170:
        os.kill(os.getpid(), signal.SIGKILL)
    yield number


@pytest.mark.slow
def test_within_a_batch_only_the_task_at_fault_is_lost():
    with closing(workers.Pool()) as pool:
        ends = list(pool.run(fated, range(300), timeout=1, retry=True))
    assert [task for task, _ in ends] == [*range(300)]
    lost = {task: ended.reason[:14] for task, ended in ends if ended.value != task}
    assert lost == {150: "the time limit", 170: "the worker die"}


@pytest.mark.slow
def test_workers_end_with_their_parent_where_sigio_does_not_kill(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import fcntl\nfcntl.F_SETOWN = None\n")
    script = (
        "import ocp_verify as o, ocp_verify.workers.process as w\n"
        "w._SIGIO_KILLS = False\n"
        "hard = o.reduce([1] * 18)\n"
        "o.decide(hard, budget=hard.budget - 1, raw=True, engine='sat')\n"
    )
    process = subprocess.Popen([sys.executable, "-c", script], env={"PYTHONPATH": str(tmp_path)})
    try:
        children = wait_for(lambda: busy_children(process))
    finally:
        process.kill()
        process.wait()
    wait_for(lambda: all(map(is_gone, children)), 10)
