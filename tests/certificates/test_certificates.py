"""Certificates and sweeps as they are written, and with one thing changed."""

import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from conftest import CASES, ROOT, TEST_A, TEST_B, edit, edit_json, halve

from ocp_verify import decide, load, solve, verify
from ocp_verify.certificates import bundles

SAMPLES = ROOT / "tests" / "samples"
STORED = {"old": "certificate-1-encoding-2", "older": "certificate-1-encoding-1"}
STORED |= {"old sweep": "sweep-1", "symmetric": "certificate-2-drat"}


def raise_budget(folder):
    for name in ("instance.json", "certificate.json"):
        edit_json(folder / name, budget="2^30")


def manifest(**changes):
    return lambda folder: edit_json(folder / "certificate.json", **changes)


def replacing(name, old, new):
    return lambda folder: edit(folder / name, old, new)


def in_store(statement):
    def tamper(folder):
        with closing(sqlite3.connect(folder / "results.sqlite")) as db, db:
            db.create_function("weakened", 1, weakened)
            assert db.execute(statement).rowcount

    return tamper


def weakened(bundle):
    files = bundles.unpack(bundle)
    return bundles.pack({name: t.replace('"optimal"', '"yes"') for name, t in files.items()}, None)


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    root = tmp_path_factory.mktemp("certificates")
    decide(load(TEST_B), budget=291, certificate=root / "no", raw=True, engine="sat")
    solve(load(TEST_B), certificate=root / "optimal")
    decide(load(TEST_B), certificate=root / "yes")
    verify(max_m=2, max_b=13, engine="sat", certify=True, out=root / "sweep")
    for name, sample in STORED.items():
        shutil.copytree(SAMPLES / sample, root / name)
    return root


@pytest.fixture
def copies(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / "copies")


@pytest.mark.parametrize(
    ("name", "cost"), [("no", None), ("optimal", "292"), ("yes", "292"), ("sweep", None)]
)
def test_untouched_certificates_pass(cli, originals, name, cost):
    run = cli("check", originals / name, "--json")
    assert run.status == 0
    assert run.json["ok"] is True
    assert run.json["cost"] == cost


ONE = "WHERE items = '1 1 1'"
EDITS = {
    "budget in one file": ("no", lambda f: edit_json(f / "instance.json", budget=2**30), "budget"),
    "budget in both": ("no", raise_budget, "does not rule out"),
    "bound": ("no", replacing("certificate.json", '"least":"', '"least":"9'), "not the encoding"),
    "weight": ("optimal", replacing("instance.json", '"s3": 8', '"s3": 7'), "costs 164"),
    "encoded weight": ("no", replacing("instance.json", '"s3": 8', '"s3": 7'), "not the encoding"),
    "zero weight": ("yes", replacing("instance.json", '"s3": 8', '"s3": 0'), "weight 0"),
    "clause": ("no", replacing("formula.cnf", "\n1 0\n", "\n-1 0\n"), "clause 1"),
    "half a proof": ("no", lambda f: halve(f / "proof.drat"), "does not refute"),
    "bare proof": ("no", lambda f: (f / "proof.drat").write_text("0\n"), "does not refute"),
    "garbled proof": ("no", lambda f: (f / "proof.drat").write_text("x 0\n0\n"), "bad token"),
    "no proof file": ("no", lambda f: (f / "proof.drat").unlink(), "cannot read"),
    "no formula": ("no", lambda f: (f / "formula.cnf").unlink(), "cannot read"),
    "no parts": ("optimal", manifest(parts=[]), "at least 0"),
    "covering": ("yes", manifest(order=["E4", "E1", "E2"]), "336"),
    "claim": ("yes", manifest(claim="no", steps=[], parts=[]), "does not rule out"),
    "infeasible": ("yes", manifest(claim="infeasible"), "not infeasible"),
    "symmetry": (
        "symmetric",
        replacing("certificate.json", '"symmetries":[', '"symmetries":[[[0,1],[1,0]],'),
        "not a symmetry",
    ),
    "missing": ("sweep", in_store(f"DELETE FROM certificates {ONE}"), "is missing"),
    "cut": ("sweep", in_store("UPDATE certificates SET bundle = substr(bundle, 1, 99)"), "damaged"),
    "swapped": (
        "sweep",
        in_store(f"UPDATE certificates SET bundle = (SELECT bundle FROM certificates {ONE})"),
        "m = 1, B = ",
    ),
    "weakened": (
        "sweep",
        in_store(f"UPDATE certificates SET bundle = weakened(bundle) {ONE}"),
        "exactly the stated one",
    ),
    "half a store": ("sweep", lambda f: halve(f / "results.sqlite"), "results.sqlite"),
    "wider range": ("sweep", lambda f: edit_json(f / "sweep.json", max_b=14), "is missing"),
    "empty range": ("sweep", lambda f: edit_json(f / "sweep.json", max_b=2), "range is empty"),
    "old clause": ("old", replacing("formula.cnf", "\n1 0\n", "\n-1 0\n"), "clause 1"),
    "old proof": ("old", lambda f: halve(f / "proof.drat"), "does not refute"),
    "older proof": ("older", lambda f: halve(f / "proof.drat"), "does not refute"),
    "no old proofs": ("old", manifest(proofs=[]), "does not rule out"),
    "one proof twice": (
        "old",
        lambda f: manifest(proofs=2 * json.loads((f / "certificate.json").read_text())["proofs"])(
            f
        ),
        "repeats one",
    ),
    "false and older": ("older", manifest(order=["E4", "E1", "E2"], cost="336"), "is false"),
    "old and missing": (
        "old sweep",
        lambda f: shutil.rmtree(next(f.glob("*/*/m1-b6*"))),
        "missing",
    ),
    "old and swapped": (
        "old sweep",
        lambda f: shutil.copytree(
            next(f.glob("*/*/m1-b3-*")), next(f.glob("*/*/m1-b6-*")), dirs_exist_ok=True
        ),
        "not the reduction of this source",
    ),
}


@pytest.mark.parametrize(("name", "tamper", "reason"), EDITS.values(), ids=EDITS)
def test_tampering_is_caught(cli, copies, name, tamper, reason):
    tamper(copies / name)
    run = cli("check", copies / name, "--jobs", 1)
    assert run.status == 1
    assert reason in run.out


@pytest.mark.slow
def test_a_sweep_makes_a_damaged_certificate_again(cli, copies):
    in_store(f"UPDATE certificates SET bundle = substr(bundle, 1, 99) {ONE}")(copies / "sweep")
    again = verify(max_m=2, max_b=13, engine="sat", certify=True, out=copies / "sweep")
    assert again.reused == again.instances - 1
    assert cli("check", copies / "sweep").status == 0


def test_raw_files_are_plain_dimacs_and_drat(originals):
    header, *clauses = (originals / "no" / "formula.cnf").read_text().splitlines()
    variables = max(abs(int(word)) for clause in clauses for word in clause.split())
    assert header == f"p cnf {variables} {len(clauses)}"
    *steps, last = (originals / "no" / "proof.drat").read_text().splitlines()
    assert all(re.fullmatch(r"(d )?(-?[1-9]\d* )+0", line) for line in clauses + steps)
    assert last == "0"


CERTIFIED = [path for path in sorted(SAMPLES.iterdir()) if not path.name.endswith("-uncertified")]


@pytest.mark.parametrize("sample", CERTIFIED, ids=lambda path: path.name)
def test_stored_samples_still_check(cli, sample):
    """If this fails after a change to the clauses, the format needs a new version."""
    run = cli("check", sample, "--json")
    assert run.status == 0
    assert run.json["proved_again"] == sample.name.endswith("encoding-1")


@pytest.mark.parametrize("name", ["2-intervals", "2-prices", "2-states", "3-kinds", "4-lrat"])
def test_without_drat_the_checker_needs_only_the_standard_library(name):
    sample, rule = SAMPLES / f"certificate-{name}", name[2:]
    assert f'"rule":"{rule}"' in (sample / "certificate.json").read_text()
    command = [sys.executable, "-S", "-m", "ocp_verify.certificates.checker", sample]
    assert subprocess.check_output(command, cwd=ROOT).startswith(b"valid: ")


def test_what_cannot_be_checked_is_no_pass(cli, copies, tmp_path):
    assert cli("check", copies / "no", "--timeout", 1e-9).status == 3
    edit_json(copies / "no" / "certificate.json", format="ocp-certificate/9")
    assert cli("check", copies / "no").status == 2
    (tmp_path / "empty").mkdir()
    assert cli("check", tmp_path / "empty").status == 2
    verify(max_m=1, max_b=3, engine="sat", out=tmp_path / "plain")
    assert cli("check", tmp_path / "plain").status == 1


@pytest.mark.slow
def test_a_sweep_that_found_a_counterexample_fails_its_check(cli, tmp_path):
    verify(max_m=1, max_b=3, engine="sat", reduction="budget-minus-1", certify=True, out=tmp_path)
    run = cli("check", tmp_path)
    assert run.status == 1
    assert "a counterexample" in run.out


def test_a_users_file_is_never_replaced(cli, tmp_path):
    mine = shutil.copy(TEST_A, tmp_path / "instance.json")
    assert cli("decide", TEST_B, "--certificate", tmp_path).status == 2
    assert mine.read_text() == TEST_A.read_text()


def test_a_file_left_without_its_certificate_fails_the_parent(cli, tmp_path):
    beyond = tmp_path / "beyond.json"
    beyond.write_text('{"weights": {"a": 1000000}, "edges": {"E": ["a"]}}')
    assert cli("solve", TEST_A, beyond, "--certificate", tmp_path / "out").status == 3
    run = cli("check", tmp_path / "out")
    assert run.status == 1
    assert "2-beyond.json: the latest run on this folder wrote no certificate" in run.out


def test_every_case_is_certified(cli, tmp_path):
    files = sorted([*CASES.glob("*.json"), *CASES.glob("*.nmr")])
    assert cli("solve", *files, "--certificate", tmp_path).status == 0
    assert cli("check", tmp_path, "--json").json["certificates"] == len(files)
