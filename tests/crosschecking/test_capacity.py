"""A solver's own limits: `--max-labels` and `--max-cost-bits`."""

import subprocess

import best_first
import depth_first
import pytest
from conftest import DATA, TEST_B

from ocp_verify import crosscheck
from ocp_verify.crosschecking import cases, padding, shrink
from ocp_verify.crosschecking.cases import Capacity


def with_costs_of(bits):
    def solver(instance):
        answer = best_first.solve(instance)
        return answer and answer[0] % (1 << bits)

    return solver


@pytest.fixture
def unshrunk(monkeypatch):
    monkeypatch.setattr(shrink, "EFFORT", 0)
    monkeypatch.setattr(shrink, "LARGER_EFFORT", 0)


@pytest.mark.usefixtures("unshrunk")
def test_64_bits_pass_under_their_limit_and_32_bits_do_not():
    some = {"families": "heavy,boundary", "count": 30, "max_edges": 4}
    assert crosscheck(with_costs_of(64), **some).faults
    passed = crosscheck(with_costs_of(64), max_cost_bits=63, **some)
    assert passed.ok
    assert passed.coverage.optimum.bit_length() == 63
    assert crosscheck(with_costs_of(32), max_cost_bits=63, **some).faults


@pytest.mark.slow
def test_a_weight_in_one_byte_fails_when_300_bits_are_claimed():
    assert crosscheck(depth_first.byte_weights, max_cost_bits=300).faults
    assert crosscheck(depth_first.solve, max_cost_bits=300).ok


@pytest.mark.parametrize("format", ["json", "nmr"])
def test_the_larger_cases_reach_the_limit_on_labels_and_none_passes_it(format):
    capacity = Capacity(max_labels=32)
    assert max(case.size[1] for case in cases.larger(format, 0, capacity)) == 32
    assert max(case.size[1] for case in cases.medium(format, 0, 5, capacity)) <= 32


@pytest.mark.usefixtures("unshrunk")
def test_any_crash_within_a_claimed_size_is_a_fault(monkeypatch):
    def refuses(instance):
        assert len(instance.edges) <= 8
        return best_first.solve(instance)

    monkeypatch.setattr(padding, "SIZES", (20,))
    unclaimed = crosscheck(refuses, count=1)
    assert unclaimed.ok
    assert [crash.origin.split()[0] for crash in unclaimed.excused_crashes] == ["larger", "medium"]
    assert [fault.kind for fault in crosscheck(refuses, count=1, max_labels=64).faults] == ["crash"]


def test_a_file_above_the_limits_is_bad_input(cli):
    run = cli("crosscheck", "--solver", "true {}", "--max-labels", 2, TEST_B)
    assert run.status == 2
    assert "above --max-labels" in run.err


@pytest.mark.outside
@pytest.mark.usefixtures("unshrunk")
def test_a_buffer_overflow_fails_unless_its_limit_is_stated(tmp_path):
    program = tmp_path / "overflow"
    subprocess.run(["g++", "-O1", "-o", program, DATA / "programs/overflow.cpp"], check=True)
    failed = crosscheck(f"{program} {{}}", count=20, out=tmp_path / "faults")
    assert [fault.origin.split()[0] for fault in failed.faults] == ["larger"]
    assert crosscheck(f"{program} {{}}", count=20, max_labels=32).ok
