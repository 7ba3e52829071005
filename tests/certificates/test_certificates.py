import json
import re
import shutil

import pytest
from conftest import CASES, ROOT, TEST_A, TEST_B, edit, edit_json, halve
from hypothesis import given
from hypothesis import strategies as st
from ocp_verify.certificates.check import check_certificate
from oracle import INSTANCES, optimum

from ocp_verify import Instance, decide, load, solve, verify
from ocp_verify.certificates import layout
from ocp_verify.certificates.checker.drat import proof_fault
from ocp_verify.certificates.make import Claim, certify, claim_of
from ocp_verify.model.errors import EngineError
from ocp_verify.solving.answers import solve_here

HARD_NO = CASES / "smallest-hard-no.json"
SAMPLES = sorted((ROOT / "tests" / "samples").glob("certificate-*"))


def raise_budget(folder):
    for name in ("instance.json", "certificate.json"):
        edit_json(folder / name, budget="2^30")


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    root = tmp_path_factory.mktemp("certificates")
    decide(load(HARD_NO), certificate=root / "no")
    solve(load(TEST_B), certificate=root / "optimal", raw=True)
    decide(load(TEST_B), certificate=root / "yes")
    verify(max_m=2, max_b=13, engine="sat", certify=True, out=root / "sweep")
    return root


@pytest.fixture
def copies(originals, tmp_path):
    return shutil.copytree(originals, tmp_path / "copies")


@given(INSTANCES, st.booleans())
def test_every_true_claim_is_certified_and_no_false_one(tmp_path_factory, instance, raw):
    folder = tmp_path_factory.mktemp("claim")
    best = optimum(instance)
    layout.store(folder, next(certify(claim_of(instance, solve_here(instance, "sat"), raw=raw))))
    assert check_certificate(folder).claim.cost == best
    if best != 0:
        no = Claim("no", instance.with_budget((best or 100) - 1), raw=raw)
        layout.store(folder, next(certify(no)))
        assert check_certificate(folder).claim.kind == "no"
    if best is not None:
        with pytest.raises(EngineError, match="disagree"):
            next(certify(Claim("no", instance.with_budget(best), raw=raw)))


@pytest.mark.parametrize(
    ("name", "cost"), [("no", None), ("optimal", "292"), ("yes", "292"), ("sweep", None)]
)
def test_untouched_certificates_pass(cli, originals, name, cost):
    run = cli("check", originals / name, "--json")
    assert (run.status, run.json["ok"], run.json["cost"]) == (0, True, cost)


EDITS = {
    "budget in one file": ("no", lambda f: edit_json(f / "instance.json", budget=2**30), "budget"),
    "budget in both": ("no", raise_budget, "does not rule out"),
    "bound": (
        "no",
        lambda f: edit(f / "certificate.json", '"bound": "', '"bound": "9'),
        "not the encoding",
    ),
    "weight": ("optimal", lambda f: edit(f / "instance.json", '"s3": 8', '"s3": 7'), "costs 164"),
    "token": (
        "no",
        lambda f: edit(f / "instance.json", '"omega_1_1": 19', '"omega_1_1": 1'),
        "not the encoding",
    ),
    "zero weight": ("yes", lambda f: edit(f / "instance.json", '"s3": 8', '"s3": 0'), "weight 0"),
    "clause": ("no", lambda f: edit(f / "formula.cnf", "\n1 0\n", "\n-1 0\n"), "clause 1"),
    "half a proof": ("no", lambda f: halve(f / "proof.drat"), "does not refute"),
    "bare proof": ("no", lambda f: (f / "proof.drat").write_text("0\n"), "does not refute"),
    "garbled proof": ("no", lambda f: (f / "proof.drat").write_text("x 0\n0\n"), "bad token"),
    "no proof file": ("no", lambda f: (f / "proof.drat").unlink(), "cannot read"),
    "no proofs": ("optimal", lambda f: edit_json(f / "certificate.json", proofs=[]), "at least 0"),
    "covering": (
        "yes",
        lambda f: edit_json(f / "certificate.json", order=["E4", "E1", "E2"]),
        "336",
    ),
    "claim": ("yes", lambda f: edit_json(f / "certificate.json", claim="no"), "does not rule out"),
    "infeasible": (
        "yes",
        lambda f: edit_json(f / "certificate.json", claim="infeasible"),
        "not infeasible",
    ),
    "false and old": (
        "yes",
        lambda f: edit_json(f / "certificate.json", claim="no", encoding=0),
        "is false",
    ),
    "missing": ("sweep", lambda f: shutil.rmtree(next(f.glob("*/*/m2-b13-*"))), "is missing"),
    "wider range": ("sweep", lambda f: edit_json(f / "sweep.json", max_b=14), "is missing"),
    "empty range": ("sweep", lambda f: edit_json(f / "sweep.json", max_b=2), "range is empty"),
    "swapped": (
        "sweep",
        lambda f: shutil.copytree(
            next(f.glob("*/*/m1-b3-*")), next(f.glob("*/*/m1-b6-*")), dirs_exist_ok=True
        ),
        "not the reduction of this source",
    ),
    "weakened": (
        "sweep",
        lambda f: edit_json(next(f.glob("*/*/m1-b3-*/certificate.json")), claim="yes"),
        "exactly C",
    ),
}


@pytest.mark.parametrize(("name", "tamper", "reason"), EDITS.values(), ids=EDITS)
def test_tampering_is_caught(cli, copies, name, tamper, reason):
    tamper(copies / name)
    run = cli("check", copies / name)
    assert run.status == 1
    assert reason in run.out


def test_one_proof_cannot_count_twice(cli, tmp_path):
    one = load(TEST_B)
    weights = {f"{c}{s}": w for c in "xy" for s, w in one.weights.items()}
    edges = {f"{c}{e}": [f"{c}{s}" for s in held] for c in "xy" for e, held in one.edges.items()}
    assert solve(Instance(weights, edges), certificate=tmp_path).cost == 584
    assert cli("check", tmp_path, "--json").json["proofs"] == 2
    edit(tmp_path / "certificate.json", '"part": 1', '"part": 0')
    assert "repeats one" in cli("check", tmp_path).out


def test_files_are_plain_dimacs_and_drat(originals):
    header, *clauses = (originals / "no" / "formula.cnf").read_text().splitlines()
    variables = max(abs(int(word)) for clause in clauses for word in clause.split())
    assert header == f"p cnf {variables} {len(clauses)}"
    *steps, last = (originals / "no" / "proof.drat").read_text().splitlines()
    assert all(re.fullmatch(r"(d )?(-?[1-9]\d* )+0", line) for line in clauses + steps)
    assert last == "0"


def test_the_proof_checker_refuses_a_satisfiable_formula():
    assert proof_fault("p cnf 2 2\n1 2 0\n-1 2 0\n", "-2 0\n0\n")


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_stored_samples_still_check(cli, sample):
    """If this fails after a change to the encoding, raise layout.ENCODING and add a sample."""
    written_under = json.loads((sample / "certificate.json").read_text())["encoding"]
    run = cli("check", sample, "--json")
    assert (run.status, run.json["proved_again"]) == (0, written_under != layout.ENCODING)


def test_the_current_encoding_has_a_sample():
    assert f"certificate-1-encoding-{layout.ENCODING}" in [sample.name for sample in SAMPLES]


def test_an_old_certificate_needs_its_own_proof_too(cli, copies):
    edit_json(copies / "no" / "certificate.json", encoding=0)
    assert cli("check", copies / "no", "--json").json["proved_again"] == 1
    halve(copies / "no" / "proof.drat")
    assert cli("check", copies / "no").status == 1


def test_what_cannot_be_checked_is_no_pass(cli, copies, tmp_path):
    assert cli("check", copies / "no", "--timeout", 1e-9).status == 3
    edit_json(copies / "no" / "certificate.json", format="ocp-certificate/9")
    assert cli("check", copies / "no").status == 2
    (tmp_path / "empty").mkdir()
    assert cli("check", tmp_path / "empty").status == 2
    verify(max_m=1, max_b=3, engine="sat", out=tmp_path / "plain")
    assert cli("check", tmp_path / "plain").status == 1


def test_a_sweep_that_found_a_counterexample_fails_its_check(cli, tmp_path):
    verify(max_m=1, max_b=3, engine="sat", reduction="budget-minus-1", certify=True, out=tmp_path)
    run = cli("check", tmp_path)
    assert run.status == 1
    assert "a counterexample" in run.out


def test_one_certificate_for_each_file(cli, tmp_path):
    assert cli("solve", TEST_A, TEST_B, "--certificate", tmp_path).status == 0
    assert cli("check", tmp_path, "--json").json["certificates"] == 2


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
