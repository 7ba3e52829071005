"""The larger cases follow a pass. Only a wrong answer on one is a fault."""

import time
from pathlib import Path

import pytest
from wrong_solvers import edges_in_16_bits, greedy, right

from ocp_verify import check, crosscheck, load, solve
from ocp_verify.crosschecking import padding, shrink
from ocp_verify.report.crosscheck_text import as_json, summary


@pytest.fixture(autouse=True)
def _one_size(monkeypatch):
    monkeypatch.setattr(padding, "SIZES", (20,))


def test_a_pass_says_what_it_covers():
    result = crosscheck(right, count=4)
    assert result.ok
    assert result.cases == 4
    assert result.right == 4
    assert result.larger_cases == 7
    assert result.growth_ended is None
    assert as_json(result)["largest_checked"]["edges"] == 20
    said = summary(result)
    assert f"up to 20 edges and {result.largest_checked['labels']} labels" in said
    assert "budgets (see --decide)" in said


@pytest.mark.parametrize("option", [{"max_edges": 8}, {"families": "tiny"}])
def test_a_choice_of_cases_leaves_them_out(option):
    assert crosscheck(right, count=2, **option).larger_cases == 0


def crash():
    raise ValueError("too many edges")


@pytest.mark.parametrize(
    ("give_up", "why"),
    [
        (lambda: time.sleep(60), "did not finish within 1 s"),
        (crash, "too many edges"),
        (lambda: {"status": "unknown"}, "it says unknown"),
    ],
)
def test_giving_up_ends_the_growth_and_is_no_fault(tmp_path, give_up, why):
    def small_only(instance):
        if len(instance.edges) <= 8:
            return right(instance)
        with (tmp_path / "calls").open("a") as calls:
            calls.write("x")
        return give_up()

    result = crosscheck(small_only, count=2, timeout=1)
    assert result.ok
    assert "on a case of 20 edges" in result.growth_ended
    assert why in summary(result)
    assert result.largest_checked["edges"] <= 8
    assert (tmp_path / "calls").read_text() == "xx"  # one larger case, and one medium


def test_a_wrong_answer_on_a_larger_case_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(shrink, "LARGER_EFFORT", 3)
    result = crosscheck(edges_in_16_bits, count=2, out=tmp_path)
    [fault] = result.faults
    assert not result.ok
    assert result.right == result.cases
    assert fault.origin.startswith("larger")
    assert summary(result).startswith("FAILED")


def test_the_worst_case_of_a_heuristic_is_saved():
    result = crosscheck(greedy, count=6, families="deceptive", heuristic=True)
    instance = load(result.worst_case)
    worst = max(cost / optimum for cost, optimum in result.gaps)
    assert worst > 1
    assert check(instance, greedy(instance)).cost == worst * solve(instance).cost
    assert as_json(result)["gaps"]["worst_case"] == result.worst_case
    assert Path(result.worst_case).with_suffix(".answer").is_file()
    assert crosscheck(right, count=2, families="deceptive", heuristic=True).worst_case is None
