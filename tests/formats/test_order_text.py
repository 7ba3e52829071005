"""An order is read in any usual layout. One that is not read is bad input, and no verdict."""

import pytest
from conftest import DATA, TEST_B

from ocp_verify import InputWarning, check, load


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
        (",0\n0,E4\n1,E3\n2,E2\n3,E1", 0),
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


def checked(cli, name, *options):
    files = DATA / "orders" / name
    return cli("check", f"{files}.json", "--order-file", f"{files}.txt", "--json", *options)


def test_a_count_that_changes_the_verdict_gets_a_warning(cli):
    as_a_step = checked(cli, "count-first")
    assert as_a_step.status == 0
    assert "give --header 1" in as_a_step.err
    as_a_count = checked(cli, "count-first", "--header", 1)
    assert (as_a_count.status, as_a_count.err) == (1, "")
    assert checked(cli, "count-first", "--header", 0).err == ""


@pytest.mark.parametrize(("name", "cost"), [("printed-by-r", "18"), ("null-order", "0")])
def test_orders_as_r_and_go_print_them(cli, name, cost):
    run = checked(cli, name)
    assert (run.status, run.json["cost"]) == (0, cost)


@pytest.mark.parametrize(
    "text",
    [
        "s OPTIMUM FOUND\nv  [1] 4 3\n [3] 2 1",
        "s OPTIMUM FOUND\nv [1] 4 3\nv [3] 2 1",
        '[1] "starting"\ns OPTIMUM FOUND\nv 4 3 2 1',
        '[1] "E4" "E3"\n[3] "E2" "E1"',
        "[1] 4 3 2 1",
    ],
)
def test_r_may_wrap_the_line(text):
    assert [step.edge for step in check(load(TEST_B), text).steps] == ["E4", "E3", "E2", "E1"]


@pytest.mark.parametrize(
    ("text", "place"),
    [("4,,2,1", "line 1, cell 2"), ("\t3\t2\t1", "line 1, cell 1"), ('4\n""\n2\n1', "line 2")],
)
def test_an_empty_cell_is_named(text, place):
    with pytest.warns(InputWarning, match=f"{place} is empty"):
        check(load(TEST_B), text)
