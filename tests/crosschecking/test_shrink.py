"""Shrinking a user's own file."""

import shlex
import sys

import pytest
from conftest import DATA, ROOT

from ocp_verify import load

PLANTED = shlex.join([sys.executable, "-IS", str(ROOT / "tests" / "planted_solver.py")])
AUTHORS = ["--cost-pattern", r"costBB[ .]+(\d+)", "--order-pattern", r"orderBB[ .]+([\d ]+)"]


@pytest.fixture
def crosscheck(cli, tmp_path):
    def run(solver, *options):
        return cli("crosscheck", "--solver", solver, "--out", tmp_path / "out", "--json", *options)

    return run


def test_reversed_rows_shrink_to_one_and_are_named(crosscheck):
    [fault] = crosscheck(f"{PLANTED} honest {{}}", DATA / "reversed-rows.nmr").json["faults"]
    with open(fault["file"]) as shrunk:
        assert shrunk.read() == "6 1 1 1 X X X X\n"
    assert "if rows are written i j" in fault["cause"]


@pytest.mark.slow
def test_a_hang_among_many_rows_shrinks_to_one_edge(crosscheck, tmp_path):
    rows = [f"{i} {i + 4}\n" for i in range(1, 3000, 100)]
    rows.insert(17, "5000 5032\n")
    (tmp_path / "many.nmr").write_text("".join(rows))
    options = [*AUTHORS, "--timeout", 0.4, tmp_path / "many.nmr"]
    [fault] = crosscheck(f"{PLANTED} overflow {{}} -verbose", *options).json["faults"]
    assert fault["kind"] == "timeout"
    assert load(fault["file"]).edge_names == ("1-33",)
