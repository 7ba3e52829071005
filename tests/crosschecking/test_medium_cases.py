"""The medium cases expose slips in a real search, and a slow solver still passes."""

import time
from dataclasses import replace

import best_first
import depth_first
import pytest
from wrong_solvers import right

from ocp_verify import crosscheck
from ocp_verify.crosschecking import cases, padding, run, shrink
from ocp_verify.report.crosscheck_text import as_json, summary


@pytest.fixture
def no_larger_cases(monkeypatch):
    monkeypatch.setattr(padding, "SIZES", ())


@pytest.mark.slow
@pytest.mark.parametrize("solver", [*depth_first.WRONG, best_first.WRONG[-1]])
def test_a_slip_in_a_memo_fails_with_the_default_options(solver):
    result = crosscheck(solver)
    assert [fault.kind for fault in result.faults] == ["false_optimality"]
    assert summary(result).startswith("FAILED")


@pytest.mark.slow
@pytest.mark.parametrize("solver", [depth_first.solve, best_first.solve])
def test_the_correct_searches_pass(solver):
    result = crosscheck(solver)
    assert result.ok
    assert result.medium_cases == 400


@pytest.mark.usefixtures("no_larger_cases")
@pytest.mark.parametrize("format", ["json", "nmr"])
def test_they_are_counted_apart_and_grow_with_the_count(format):
    result = crosscheck(best_first.solve, count=3, format=format)
    assert (result.cases, result.right, as_json(result)["medium_cases"]) == (3, 3, 6)
    assert "Medium cases: 6 accepted." in summary(result)


@pytest.mark.usefixtures("no_larger_cases")
def test_the_headline_counts_a_wrong_answer_on_one(monkeypatch):
    def one_too_dear(instance):
        return best_first.solve(instance)[0] + 1 if len(instance.edges) > 8 else right(instance)

    monkeypatch.setattr(shrink, "EFFORT", 0)
    headline = summary(crosscheck(one_too_dear, count=2)).splitlines()[0]
    assert headline == "FAILED: 2 cases: 2 accepted, 0 faulty; and 1 faulty medium case."


@pytest.mark.usefixtures("no_larger_cases")
def test_a_slow_solver_ends_them_and_passes(monkeypatch):
    def slow(instance):
        time.sleep(0.1)
        return best_first.solve(instance)

    monkeypatch.setattr(run, "MEDIUM_SECONDS", 0.05)
    result = crosscheck(slow, count=2)
    assert result.ok
    assert result.medium_cases == 1
    assert "the solver had spent" in result.medium_ended


@pytest.mark.usefixtures("no_larger_cases")
def test_a_solver_is_not_blamed_for_the_error_of_one_engine(monkeypatch):
    true_solution = cases.run_solve

    def dp_is_wrong(instance, engine, **options):
        solution = true_solution(instance, engine, **options)
        if engine == "dp" and len(instance.edges) > 8:
            return replace(solution, cost=solution.cost + 2)
        return solution

    monkeypatch.setattr(cases, "run_solve", dp_is_wrong)
    result = crosscheck(best_first.solve, count=1)
    assert not result.faults
    assert not result.ok
    assert "our engines disagree" in result.unjudged[0]
