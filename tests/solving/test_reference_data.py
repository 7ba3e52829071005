"""The published instances, which are not part of the project. Run with `pytest -m data`."""

import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

from ocp_verify import check_certificate, load, solve
from ocp_verify.model.covering import check_covering

pytestmark = pytest.mark.data

REFERENCE = Path(os.environ.get("OCP_DATA", ROOT.parent / "shared" / "data"))
CAPPED = {("1bdo_chain_A_dmax_4.nmr", "sbbu"): "72057594037994934"}


@pytest.mark.parametrize("folder", ["tiny", "proteins"])
def test_every_reference_value(folder):
    rows = list(csv.DictReader((REFERENCE / folder / "reference.csv").read_text().splitlines()))
    assert len(rows) >= 12
    for row in rows:
        instance = load(REFERENCE / folder / row["file"])
        best, greedy, sbbu = (solve(instance, engine=e) for e in ("dp", "greedy", "sbbu"))
        assert best.status == "optimal"
        assert check_covering(instance, best.order).cost == best.cost == int(row["optimum"])
        ours = {"lower_bound": greedy.lower_bound, "greedy": greedy.cost, "sbbu": sbbu.cost}
        for column, value in ours.items():
            published = row.get(column) or row[f"published_{column}"]
            assert CAPPED.get((row["file"], column), published) in ("", str(value)), row["file"]


@pytest.mark.parametrize(("name", "cost"), [("1adx", 1081966), ("1bdo", 604031750)])
def test_sat_confirms_optima_that_were_open(name, cost):
    found = solve(
        load(REFERENCE / "proteins" / f"{name}_chain_A_dmax_4.nmr"), engine="sat", timeout=600
    )
    assert found.status == "optimal"
    assert found.cost == cost


def test_every_general_optimum():
    rows = list(csv.DictReader((REFERENCE / "general" / "reference.csv").read_text().splitlines()))
    known = {row["file"]: int(row["optimum"]) for row in rows if row["optimum"]}
    assert len(known) >= 12
    for file, cost in known.items():
        found = solve(load(REFERENCE / "general" / file), timeout=600)
        assert found.status == "optimal", file
        assert found.cost == cost, file


@pytest.mark.parametrize("engine", ["sat", "smt"])
@pytest.mark.parametrize(
    ("name", "cost"), [("dense-30", 646), ("optional-30", 642), ("setcover-6", 120)]
)
def test_the_solvers_give_a_second_opinion(engine, name, cost):
    found = solve(load(REFERENCE / "general" / f"{name}.json"), engine=engine, timeout=600)
    assert found.status == "optimal"
    assert found.cost == cost


def test_every_known_optimum_gets_a_small_certificate(tmp_path):
    for folder in ("proteins", "general"):
        for row in csv.DictReader((REFERENCE / folder / "reference.csv").read_text().splitlines()):
            if row["optimum"]:
                solve(load(REFERENCE / folder / row["file"]), certificate=tmp_path)
                assert check_certificate(tmp_path).cost == int(row["optimum"]), row["file"]
                assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 5_000_000


def test_no_protein_imports_highs():
    for path in sorted((REFERENCE / "proteins").glob("*.nmr*")):
        script = (
            "import sys, ocp_verify; from ocp_verify.solving.answers import solve_here; "
            f"solve_here(ocp_verify.load({str(path)!r}), 'auto'); print('highspy' in sys.modules)"
        )
        assert subprocess.check_output([sys.executable, "-c", script]) == b"False\n", path.name
