"""An order is read in any usual layout. One that is not read is bad input, and no verdict."""

import pytest
from conftest import DATA, TEST_B


@pytest.mark.parametrize("name", ["comment.txt", "header.csv", "quoted.csv", "semicolons.csv"])
def test_the_usual_layouts(cli, name):
    run = cli("check", TEST_B, "--order-file", DATA / "orders" / name, "--json")
    assert run.status == 0
    assert run.json["cost"] == "292"
    assert ("line 1" in run.err) == (name == "header.csv")


@pytest.mark.parametrize(
    ("text", "status"),
    [
        ("['E4', 'E3', 'E2', 'E1']", 0),
        ("(E4, E3, E2, E1)", 0),
        ("order: E4 E3 E2 E1", 0),
        ("E4 E3, E2 E1  # best", 0),
        ("4;3;2;1", 0),
        ("edge\n4.0\n3.0\n2.0\n1.0", 0),
        ("E9\nE3\nE2\nE1", 1),
        ("E4\nE3\nE2", 1),
        ("E4,E3,E2,other", 1),
        ("step,edge\n1,E4\n2,E3\n3,E2\n4,E1", 2),
        ("step,edge\n1,4\n2,3\n3,2\n4,1", 2),
        (",0\n0,E4\n1,E3\n2,E2\n3,E1", 2),
        ("0\n4\n3\n2\n1", 2),
        ("4\n4 3 2 1", 2),
        ("4\nE4 E3 E2 E1", 2),
        ("E4\nE3\nE2\nE1\ntotal 292", 2),
        ("E4\n3\n2\n1", 2),
        ("E4 -> E3 -> E2 -> E1", 2),
        ("# nothing", 2),
        ("edge", 2),
        ("e4,e3,e2,e1", 2),
        ("NaN,3,2,1", 2),
    ],
)
def test_only_an_order_that_was_understood_gets_a_verdict(cli, tmp_path, text, status):
    (tmp_path / "order").write_text(text + "\n")
    assert cli("check", TEST_B, "--order-file", tmp_path / "order").status == status
