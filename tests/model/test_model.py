import pickle

import pytest
from conftest import TEST_B
from hypothesis import given
from hypothesis import strategies as st
from oracle import INSTANCES, cost_of

from ocp_verify import InputError, Instance, LimitError, load
from ocp_verify.model.costs import LIMIT, exact, from_decimal, parse_budget, readable, to_decimal
from ocp_verify.model.covering import check_covering


@given(INSTANCES, st.data())
def test_checker_follows_the_definition(instance, data):
    names = list(instance.edges)
    order = data.draw(st.lists(st.sampled_from(names), max_size=8)) if names else []
    cost = cost_of(instance, order)
    checked = check_covering(instance, order)
    assert checked.ok == (cost is not None)
    assert checked.cost == cost
    if cost is not None:
        assert check_covering(instance, order, cost).ok
        assert cost == 0 or not check_covering(instance, order, cost - 1).ok


@pytest.mark.parametrize(
    ("order", "reason"),
    [
        (["E4", "E9"], 'step 2: there is no edge "E9"'),
        (["E4", "E3", "E2"], 'required label "s1" is not covered'),
        (["E2", "E1"], "alone costs 2^14"),
        (["E4", "E1", "E2"], "the cost 336 is above the budget 292"),
    ],
)
def test_checker_rejects(order, reason):
    checked = check_covering(load(TEST_B), order, 292)
    assert not checked.ok
    assert reason in checked.reason


def test_checker_never_builds_a_huge_power():
    instance = Instance({"s": 10**18}, {"E": ["s"]})
    assert not check_covering(instance, ["E"], LIMIT).ok
    with pytest.raises(LimitError):
        check_covering(instance, ["E"])


@pytest.mark.parametrize(
    "value", [0, 1, 2**4096 - 1, 2**4096, 3**20000, 2**60000 - 1], ids=lambda v: str(v.bit_length())
)
def test_costs_round_trip_at_any_size(value):
    assert parse_budget(exact(value)) == value
    assert exact(value).isdigit() == (value < 2**4096)
    assert from_decimal(to_decimal(value)) == value


def test_long_decimals_are_read_exactly():
    assert parse_budget("1" + "0" * 5000) == 10**5000


@pytest.mark.parametrize(
    ("text", "value"), [("3*2^40+2^7", 3 * 2**40 + 128), (" 2^5 - 1 ", 31), ("2**3", 8), ("25", 25)]
)
def test_budget_sums(text, value):
    assert parse_budget(text) == value


@pytest.mark.parametrize(
    "text", ["", "1 2", "1.5", "1e3", "3^2", "2^", "2^-1", "-1", "1,000", "2^9999999999", True, 2.0]
)
def test_bad_budgets(text):
    with pytest.raises(InputError, match="budget"):
        parse_budget(text)


def test_readable_costs():
    assert [readable(c) for c in (292, 2**659, 2**659 + 5)] == ["292", "2^659", "about 2^659.0"]


@given(INSTANCES)
def test_instances_survive_pickle_and_repr(instance):
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert eval(repr(instance)) == instance


def test_instances_are_frozen():
    instance = load(TEST_B)
    with pytest.raises(AttributeError):
        instance.budget = 1
    with pytest.raises(TypeError):
        instance.weights["s1"] = 1
