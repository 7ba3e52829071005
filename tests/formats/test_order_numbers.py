"""Numbers in an order are read by one rule."""

import pytest
from conftest import DATA, TEST_B

from ocp_verify import InputError, Instance, check, crosscheck, load
from ocp_verify.formats.solver_output import Patterns, UnreadableError, read_output
from ocp_verify.testing import assert_solves

NUMBERED = DATA / "files" / "numbered.json"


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
    assert said.cost == 292
    assert said.order == ("E4", "E3", "E2", "E1")


def test_numbers_are_shown_as_they_were_written():
    with pytest.raises(AssertionError, match=r"the cost 292\.00000000003 .*as a float"):
        assert_solves(lambda instance: 292.00000000003, load(TEST_B))
    [fault] = crosscheck(lambda instance: float(2**55), Instance({"a": 55}, [["a"]])).faults
    assert "as a float, which can lose digits" in fault.reason
    with pytest.raises(UnreadableError, match="the status is 2, not"):
        read_output('{"status": 2}', Patterns(), (), ())
