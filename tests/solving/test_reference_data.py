"""The published instances, which are not part of the project. Run with `pytest -m data`."""

import csv
import os
from pathlib import Path

import pytest
from conftest import ROOT

from ocp_verify import check_certificate, load, solve
from ocp_verify.model.covering import check_covering

pytestmark = pytest.mark.data

DATA = Path(os.environ.get("OCP_DATA", ROOT.parent / "shared" / "data"))
CAPPED = {("1bdo_chain_A_dmax_4.nmr", "sbbu"): "72057594037994934"}


@pytest.mark.parametrize("folder", ["tiny", "proteins"])
def test_every_reference_value(folder):
    rows = list(csv.DictReader((DATA / folder / "reference.csv").read_text().splitlines()))
    assert len(rows) >= 12
    for row in rows:
        instance = load(DATA / folder / row["file"])
        best, greedy, sbbu = (solve(instance, engine=e) for e in ("dp", "greedy", "sbbu"))
        assert best.status == "optimal"
        assert check_covering(instance, best.order).cost == best.cost == int(row["optimum"])
        ours = {"lower_bound": greedy.lower_bound, "greedy": greedy.cost, "sbbu": sbbu.cost}
        for column, value in ours.items():
            published = row.get(column) or row[f"published_{column}"]
            assert CAPPED.get((row["file"], column), published) in ("", str(value)), row["file"]


@pytest.mark.parametrize(("name", "cost"), [("1adx", 1081966), ("1bdo", 604031750)])
def test_sat_confirms_optima_that_were_open(name, cost):
    found = solve(load(DATA / "proteins" / f"{name}_chain_A_dmax_4.nmr"), engine="sat", timeout=600)
    assert (found.status, found.cost) == ("optimal", cost)


def test_every_general_optimum():
    rows = list(csv.DictReader((DATA / "general" / "reference.csv").read_text().splitlines()))
    known = {row["file"]: int(row["optimum"]) for row in rows if row["optimum"]}
    assert len(known) >= 12
    for file, cost in known.items():
        found = solve(load(DATA / "general" / file), timeout=600)
        assert (found.status, found.cost) == ("optimal", cost), file


@pytest.mark.parametrize("engine", ["sat", "smt"])
@pytest.mark.parametrize(
    ("name", "cost"), [("dense-30", 646), ("optional-30", 642), ("setcover-6", 120)]
)
def test_the_solvers_give_a_second_opinion(engine, name, cost):
    found = solve(load(DATA / "general" / f"{name}.json"), engine=engine, timeout=600)
    assert (found.status, found.cost) == ("optimal", cost)


def test_every_known_optimum_gets_a_small_certificate(tmp_path):
    for folder in ("proteins", "general"):
        for row in csv.DictReader((DATA / folder / "reference.csv").read_text().splitlines()):
            if row["optimum"]:
                solve(load(DATA / folder / row["file"]), certificate=tmp_path)
                assert check_certificate(tmp_path).cost == int(row["optimum"]), row["file"]
                assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 5_000_000
