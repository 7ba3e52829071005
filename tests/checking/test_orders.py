"""An order, however it is written down."""

import pytest
from conftest import TEST_B

from ocp_verify import InputError, Instance, check, load

BEST = "E4 E3 E2 E1"


@pytest.mark.parametrize(
    ("order", "ok", "cost"),
    [
        (BEST, True, 292),
        ("E4, E3,\n E2,E1,", True, 292),
        ("[4, 3, 2, 1]", True, 292),
        ('{"order": [4, 3, 2, 1]}', True, 292),
        ('{"order": [4, 3, 2, 1], "cost": "292"}', True, 292),
        ('{"order": [4, 3, 2, 1], "cost": "291"}', False, 292),
        (f"s OPTIMUM FOUND\no 291\nv {BEST}", False, 292),
        ("E4 E1 E2", False, 336),
        ("E4", False, None),
        ("E9", False, None),
    ],
)
def test_an_order_however_it_is_written(order, ok, cost):
    checked = check(load(TEST_B), order)
    assert checked.ok == ok
    assert checked.cost == cost


def test_odd_names_and_what_is_no_order():
    odd = Instance({"a": 1}, {" a b": ["a"], "[x": [], "c d": []}, required=[])
    assert [check(odd, text).cost for text in (" a b,[x", "c d,[x [x", "E9")] == [2, 0, None]
    assert check(odd, " [x ,").ok
    vast = Instance({"a": 10**6, "b": 1}, [["a"], ["b"]], required=["a"], budget=9)
    assert check(vast, "E1").cost == 2**10**6
    assert check(vast, "E1 E2").cost is None
    assert "not covered" in check(load(TEST_B), '{"order": [4], "cost": 16}').reason
    assert "costs 292, which" in check(load(TEST_B), '{"order": [4, 3, 2, 1], "cost": 1}').reason
    for order, cause in (
        (7, "must be a list"),
        ([1.5], "step 1 is"),
        ("s UNSATISFIABLE", "gives no order"),
        ('{"order": 7}', "expected a list"),
    ):
        with pytest.raises(InputError, match=cause):
            check(odd, order)
