"""A Python solver gets many cases in one process."""

import os
import random
import shlex
import time

import pytest
from conftest import TEST_B

from ocp_verify import crosscheck, solve

ERRATIC = "depends on chance or on earlier calls"


def optimum(instance):
    return solve(instance, engine="dp").cost


def test_a_solver_that_is_never_wrong_on_its_first_call(impure, cli):
    run = cli("crosscheck", "--solver", "solvers.py:sometimes_wrong", "--count", 60, "--json")
    [fault, *_] = run.json["faults"]
    assert run.status == 1
    assert fault["recurs"] is False
    assert ERRATIC in fault["cause"]
    assert cli(*shlex.split(fault["replay"])[1:]).status == 1


def test_the_same_as_a_python_object():
    rng = random.Random(0)

    def sometimes_wrong(instance):
        return 0 if rng.random() < 0.3 else optimum(instance)

    [fault] = crosscheck(sometimes_wrong, [TEST_B] * 5).faults
    assert fault.count == 1
    assert ERRATIC in fault.cause


@pytest.mark.parametrize("trouble", [lambda: os._exit(9), lambda: time.sleep(60)])
def test_a_new_process_takes_over_after_a_crash_or_a_time_out(trouble):
    calls = []

    def fails_on_its_second_call(instance):
        calls.append(instance)
        if len(calls) == 2:
            trouble()
        return optimum(instance)

    result = crosscheck(fails_on_its_second_call, [TEST_B] * 3, timeout=1)
    assert result.right == 2
    assert [(one.count, one.recurs) for one in result.faults] == [(1, False)]
