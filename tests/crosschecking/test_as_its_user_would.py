"""A Python solver gets many cases in one process, and its numbers are read by one rule."""

import os
import random
import shlex
import time

import pytest
from conftest import FAILING, TEST_B

from ocp_verify import InputError, Instance, check, crosscheck, load, solve
from ocp_verify.formats.solver_output import Patterns, UnreadableError, read_output
from ocp_verify.testing import assert_solves

NUMBERED = FAILING / "files" / "numbered.json"
ERRATIC = "depends on chance or on earlier calls"


def optimum(instance):
    return solve(instance, engine="dp").cost


def test_a_solver_that_is_never_wrong_on_its_first_call(impure, cli):
    run = cli("crosscheck", "--solver", "solvers.py:sometimes_wrong", "--count", 60, "--json")
    [fault, *_] = run.json["faults"]
    assert (run.status, fault["recurs"], ERRATIC in fault["cause"]) == (1, False, True)
    assert cli(*shlex.split(fault["replay"])[1:]).status == 1


def test_the_same_as_a_python_object():
    rng = random.Random(0)

    def sometimes_wrong(instance):
        return 0 if rng.random() < 0.3 else optimum(instance)

    [fault] = crosscheck(sometimes_wrong, [TEST_B] * 5).faults
    assert (fault.count, ERRATIC in fault.cause) == (1, True)


@pytest.mark.parametrize("trouble", [lambda: os._exit(9), lambda: time.sleep(60)])
def test_a_new_process_takes_over_after_a_crash_or_a_time_out(trouble):
    calls = []

    def fails_on_its_second_call(instance):
        calls.append(instance)
        if len(calls) == 2:
            trouble()
        return optimum(instance)

    result = crosscheck(fails_on_its_second_call, [TEST_B] * 3, timeout=1)
    assert (result.right, [(one.count, one.recurs) for one in result.faults]) == (2, [(1, False)])


def test_numbers_in_an_order_mean_the_same_everywhere(cli):
    instance = load(NUMBERED)
    assert cli("check", NUMBERED, "--order", "[1,2]", "--json").json["cost"] == "64"
    assert check(instance, [1, 2]).cost == check(instance, [1.0, 2.0]).cost == 64
    assert crosscheck(lambda instance: [2, 1], NUMBERED).ok
    assert not crosscheck(lambda instance: [1, 2], NUMBERED).ok
    with pytest.raises(AssertionError, match="it gives the cost 64"):
        assert_solves(lambda instance: [1, 2], instance)


def test_names_and_positions_are_never_mixed():
    instance = Instance(dict.fromkeys("abc", 1), {0: ["a"], 1: ["b"], 2: ["c"]})
    assert [step.edge for step in check(instance, [1, 2, 3]).steps] == ["0", "1", "2"]
    with pytest.raises(InputError, match="give only names, or only positions"):
        check(instance, [0, 2, 3])


@pytest.mark.parametrize(
    "output",
    [
        '{"status": "optimal", "cost": 292, "order": [4.0, 3.0, 2.0, 1.0]}',
        '{"status": ["optimal"], "cost": [292], "order": [4, 3, 2, 1]}',
    ],
)
def test_answers_as_r_writes_them(output):
    names = load(TEST_B).edge_names
    said = read_output(output, Patterns(), names, names)
    assert (said.cost, said.order) == (292, ("E4", "E3", "E2", "E1"))


def test_numbers_are_shown_as_they_were_written():
    with pytest.raises(AssertionError, match=r"the cost 292\.00000000003 .*as a float"):
        assert_solves(lambda instance: 292.00000000003, load(TEST_B))
    [fault] = crosscheck(lambda instance: float(2**55), Instance({"a": 55}, [["a"]])).faults
    assert "as a float, which can lose digits" in fault.reason
    with pytest.raises(UnreadableError, match="the status is 2, not"):
        read_output('{"status": 2}', Patterns(), (), ())
