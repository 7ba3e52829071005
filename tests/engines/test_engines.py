import csv
from contextlib import suppress

import pytest
from asking import Planted
from conftest import CASES, TEST_B
from hypothesis import given
from oracle import INSTANCES, cost_of, optimum

from ocp_verify import Instance, decide, load, solve
from ocp_verify.engines.lp.steps import MAX_COST_BITS
from ocp_verify.model.costs import parse_budget
from ocp_verify.model.errors import EngineError, LimitError
from ocp_verify.solving import search
from ocp_verify.solving.answers import decide_here, solve_here
from ocp_verify.solving.registry import EXACT

each_engine = pytest.mark.parametrize("engine", [*EXACT, "auto"])
each_mode = pytest.mark.parametrize("raw", [False, True], ids=["simplified", "raw"])
KNOWN = list(csv.DictReader((CASES / "answers.csv").read_text().splitlines()))


@pytest.mark.parametrize(
    ("engine", "raw"),
    [
        pytest.param(engine, raw, marks=[pytest.mark.slow] * (raw and engine == "smt"))
        for engine in [*EXACT, "auto"]
        for raw in (False, True)
    ],
)
@given(instance=INSTANCES)
def test_engines_match_the_naive_search(engine, raw, instance):
    best = optimum(instance)
    if engine == "lp" and sum(instance.weights.values()) > MAX_COST_BITS:
        with suppress(LimitError):  # it may give up on such costs, but not be wrong
            assert solve_here(instance, engine, raw=raw).cost == best
        return
    solution = solve_here(instance, engine, raw=raw)
    assert solution.cost == best
    assert (decide_here(instance, 0, engine, raw=raw).answer == "yes") == (best == 0)
    if best is None:
        assert solution.status == "infeasible"
        assert decide_here(instance, 2**300, engine, raw=raw).answer == "no"
        return
    assert solution.status == "optimal"
    assert solution.lower_bound == best
    assert cost_of(instance, solution.order) == best
    assert cost_of(instance, decide_here(instance, best, engine, raw=raw).order) == best
    assert decide_here(instance, 3 * best + 1, engine, raw=raw).answer == "yes"
    assert best == 0 or decide_here(instance, best - 1, engine, raw=raw).answer == "no"


def test_every_case_has_a_known_answer():
    assert {row["file"] for row in KNOWN} == {path.name for path in CASES.glob("*.json")}


@each_engine
@pytest.mark.parametrize("row", KNOWN, ids=lambda row: row["file"])
def test_cases(engine, row):
    instance = load(CASES / row["file"])
    assert decide(instance, engine=engine).answer == row["answer"]
    solution = solve(instance, engine=engine)
    if row["optimum"] == "infeasible":
        assert solution.status == "infeasible"
        assert "alpha_1" in solution.reason
    else:
        best = parse_budget(row["optimum"])
        assert solution.status == "optimal"
        assert solution.cost == best
        assert best == 0 or decide(instance, budget=best - 1, engine=engine).answer == "no"


@each_engine
def test_a_cost_beyond_20000_bits_unsimplified(engine):
    instance = load(CASES / "past-20000-bits.json")
    assert solve(instance, engine=engine, raw=True).cost == 2**20001 + 2**20000 + 2**7


@each_engine
@each_mode
def test_a_label_of_weight_ten_to_the_eighteen(engine, raw):
    assert decide(load(CASES / "heavy-label.json"), engine=engine, raw=raw).cost == 4
    for required in (["light"], ["light", "heavy"]):
        forced = Instance({"light": 1, "heavy": 10**18}, {"E": ["light", "heavy"]}, required)
        assert decide(forced, budget=1000, engine=engine, raw=raw).answer == "no"
        refusal = solve(forced, engine=engine, raw=raw)
        assert refusal.status == "unknown"
        assert "2^1000000 or more" in refusal.reason


@pytest.mark.parametrize(
    ("order", "cause"), [([3, 2], "not covered"), ([1, 0], "above its budget")]
)
def test_a_false_yes_is_caught(monkeypatch, order, cause):
    monkeypatch.setattr(search, "start_engine", lambda *_, **__: Planted(order))
    with pytest.raises(EngineError, match=cause):
        decide_here(load(TEST_B), 292, "sat", raw=True)
