"""How a solver's signals, exit statuses and error messages bear on its verdict."""

import faulthandler
import os
import signal
import sys
from pathlib import Path

import best_first
import pytest
from conftest import DATA, TEST_B

from ocp_verify import crosscheck
from ocp_verify.crosschecking import padding, shrink
from ocp_verify.report.crosscheck_text import summary


@pytest.fixture(autouse=True)
def _quick(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)  # for z3
    monkeypatch.setattr(padding, "SIZES", (20,))
    monkeypatch.setattr(shrink, "EFFORT", 0)
    monkeypatch.setattr(shrink, "LARGER_EFFORT", 0)


@pytest.mark.parametrize(
    ("die", "is_a_fault"),
    [
        (lambda: signal.raise_signal(signal.SIGSEGV), True),
        (lambda: os._exit(128 + signal.SIGBUS), True),
        (lambda: signal.raise_signal(signal.SIGABRT), False),
        (lambda: os._exit(1), False),
    ],
)
def test_only_a_memory_fault_on_a_larger_case_fails(die, is_a_fault):
    def small_only(instance):
        faulthandler.disable()
        return best_first.solve(instance) if len(instance.edges) <= 8 else die()

    result = crosscheck(small_only, count=1)
    assert result.ok != is_a_fault
    assert ("and 1 faulty larger case" in summary(result)) == is_a_fault
    assert ("To replay the crash on larger" in summary(result)) != is_a_fault


def test_a_wrapper_that_reports_an_abort_is_a_crash():
    result = crosscheck(f"{DATA}/programs/aborts.sh {{}}", TEST_B, format="smtlib")
    assert [fault.kind for fault in result.faults] == ["crash"]


def test_an_error_beside_a_right_answer_is_shown():
    said = summary(crosscheck(f"{DATA}/programs/badmodel.sh {{}}", TEST_B, format="smtlib"))
    words = " ".join(said.split())
    assert "an invalid model" in words
    assert "status 1" in words


def test_the_statistics_of_z3_are_not_a_model():
    assert crosscheck("z3 -st {}", TEST_B, format="smtlib").ok
