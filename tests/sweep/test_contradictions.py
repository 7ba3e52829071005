"""A fault in our own engines is never blamed on the reduction."""

import pytest
from conftest import CASES, apart

from ocp_verify.engines.sat.solver import Solver

slow = pytest.mark.slow
PRICING = "bounds.prove(least, "
PAPER = ["verify", "--max-m", 2, "--max-b", 12, "--engine", "sat"]


@slow
@pytest.mark.parametrize("options", [[], ["--certify"], ["--engine", "sat,smt"]])
def test_a_fault_in_our_engine_is_never_a_counterexample(edited_package, options):
    edited = edited_package(PRICING, "bounds.prove(least + 1, ")
    run = apart(*PAPER, *options, "--json", cwd=edited)
    assert run.status == 3
    assert run.json["counterexamples"] == []
    assert run.json["failed"] == 0
    assert run.json["stopped"] == "contradiction"


@slow
def test_nor_does_it_refute_a_claim_in_the_audit(edited_package):
    run = apart("audit", "--json", cwd=edited_package(PRICING, "bounds.prove(least + 1, "))
    results = {claim["id"]: claim["result"] for claim in run.json["claims"]}
    assert run.status == 3
    assert results["completeness"] == "unknown"
    assert results["soundness"] == "unknown"


def test_an_answer_whose_proof_is_refused_is_unknown(cli, tmp_path, monkeypatch):
    from ocp_verify.certificates import attach
    from ocp_verify.workers import once, run_here

    monkeypatch.setattr(Solver, "proof", lambda self: "999999 0 1 0\n")
    monkeypatch.setattr(attach, "call_apart", lambda f, timeout: run_here(once(lambda _: f()), 0))
    hard_no = CASES / "smallest-hard-no.json"
    run = cli("decide", hard_no, "--raw", "--certificate", tmp_path, "--json")
    assert run.status == 3
    assert run.json["answer"] == "unknown"
    assert "the checker refuses the proof" in run.json["reason"]
