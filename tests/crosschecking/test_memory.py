"""`--memory` holds, however short a call is."""

import mmap
import shlex
import sys

import pytest
from conftest import DATA, TEST_B, apart

from ocp_verify import crosscheck
from ocp_verify.crosschecking import launch, shrink

ORDER = ["E4", "E3", "E2", "E1"]


@pytest.mark.slow
def test_a_leak_over_many_short_calls_is_a_crash(cli):
    solver = f"{DATA / 'limits' / 'leak.py'}:solve"
    run = cli("crosscheck", "--solver", solver, "--jobs", 1, "--memory", 100, "--json")
    assert run.status == 1
    assert [fault["kind"] for fault in run.json["faults"]] == ["crash"]


def test_a_peak_between_two_samples_is_seen(monkeypatch):
    def spike(instance):
        # New pages, because a fork may serve a plain allocation from the free heap of pytest.
        with mmap.mmap(-1, 300 << 20, flags=mmap.MAP_PRIVATE) as pages:
            for place in range(0, len(pages), mmap.PAGESIZE):
                pages[place] = 1
        return ORDER

    monkeypatch.setattr(launch, "_TICK", 60)
    monkeypatch.setattr(shrink, "EFFORT", 0)
    [fault] = crosscheck(spike, TEST_B, memory=100).faults
    assert "more than 100 MiB" in fault.reason


def test_the_peak_of_a_program_that_has_ended_is_seen(edited_package):
    never_sampled = edited_package("_TICK = 0.05", "_TICK = 60")
    code = "import sys; len(b'x' * (200 << 20)); print('s UNKNOWN')"
    solver = shlex.join([sys.executable, "-IS", "-c", code]) + " {}"
    options = ["--family", "tiny", "--count", 1, "--memory", 150]
    run = apart("crosscheck", "--solver", solver, *options, cwd=never_sampled)
    assert "more than 150 MiB" in run.out


@pytest.mark.slow
def test_pages_that_forks_share_count_once():
    assert crosscheck(f"{DATA / 'limits' / 'shared_table.py'}:solve", TEST_B, timeout=60).ok


def test_the_memory_of_the_caller_does_not_count():
    ours = b"x" * (200 << 20)
    assert crosscheck(lambda _: ours and ORDER, TEST_B, memory=100).ok
