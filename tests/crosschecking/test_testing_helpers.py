import pytest
from conftest import TEST_B
from hypothesis import Phase, given, settings
from oracle import optimum
from wrong_solvers import float_costs, right

from ocp_verify import load, solve
from ocp_verify.testing import (
    assert_solves,
    deceptive_instances,
    greedy_traps,
    instances,
    interval_instances,
)

ORDER = ["E4", "E3", "E2", "E1"]


@settings(max_examples=60)
@given(instances() | interval_instances())
def test_the_naive_search_passes(instance):
    assert_solves(optimum, instance)


@settings(max_examples=10)
@given(greedy_traps())
def test_greedy_passes_only_as_a_heuristic(instance):
    def greedy(instance):
        return solve(instance, engine="greedy").order

    assert_solves(greedy, instance, heuristic=True)
    with pytest.raises(AssertionError, match="false_optimality"):
        assert_solves(greedy, instance)


@settings(max_examples=8)
@given(deceptive_instances(larger=True) | deceptive_instances(intervals=True))
def test_a_right_solver_passes_on_the_deceptive_cases(instance):
    assert_solves(right, instance)


@pytest.mark.slow
def test_the_deceptive_cases_find_float_costs():
    @settings(max_examples=300, phases=[Phase.generate])
    @given(deceptive_instances())
    def rounded(instance):
        assert_solves(float_costs, instance)

    with pytest.raises(AssertionError, match="false_optimality"):
        rounded()


@pytest.mark.slow
def test_the_strategies_find_a_wrap_around():
    @given(instances())
    def wrapped(instance):
        assert_solves(lambda instance: optimum(instance) % 2**64, instance)

    with pytest.raises(AssertionError, match="below_optimum"):
        wrapped()


@pytest.mark.parametrize("answer", [292, ORDER, [4, 3, 2, 1], (292, ORDER), {"cost": "292"}])
def test_each_form_of_answer(answer):
    assert_solves(lambda _: answer, load(TEST_B).with_budget(None))


@pytest.mark.parametrize(
    "answer", [None, 291, ORDER[:3], (336, ORDER), {"status": "unknown"}, {}, "x"]
)
def test_wrong_answers_fail(answer):
    with pytest.raises(AssertionError):
        assert_solves(lambda _: answer, load(TEST_B).with_budget(None))


def test_a_command_is_run_as_crosscheck_runs_it():
    instance = load(TEST_B).with_budget(None)
    assert_solves("sh -c 'echo o 292; echo s OPTIMUM FOUND' {}", instance)
    with pytest.raises(AssertionError, match="below_optimum"):
        assert_solves("sh -c 'echo o 0; echo s OPTIMUM FOUND' {}", instance)
