"""A summary and a stored folder must say what the result means, and whose fault it is."""

import re
from pathlib import Path

import pytest
from conftest import apart, edit, edit_json, run_sql

from ocp_verify import InputError, Problem, Reduction, check_certificate, verify

slow = pytest.mark.slow
PRICING = "bounds.prove(least, "
PAPER = ["verify", "--max-m", 2, "--max-b", 12, "--engine", "sat"]


def test_uncoverable_images_do_not_test_the_budget(impure):
    run = impure("misleading.py:matching", "misleading.py:any_budget", "--max-size", 2, "--json")
    counts = [run.json[key] for key in ("no_uncoverable", "no_hard", "budget_tested")]
    assert counts == [20, 0, False]
    run = impure("misleading.py:matching", "misleading.py:any_budget", "--max-size", 1)
    assert "the budget was never tested" in run.out


def test_a_hard_source_with_an_uncoverable_image_does_not_test_it_either():
    def no_edges(items, b):
        return {"weights": {"a": 1}, "edges": [], "budget": 9}

    result = verify(reduction=no_edges, only=[((4, 4, 4, 4, 5, 6, 6, 6, 6), 15)], engine="dp")
    assert (result.ok, result.no_hard, result.budget_tested) == (True, 1, False)


@slow
def test_failures_are_counted_by_kind_and_a_changed_answer_comes_first(impure):
    options = ["--max-size", 4, "--coverings", 20, "--engine", "sat,smt"]
    run = impure("vc.py:problem", "misleading.py:too_generous", *options)
    # How often the map fails depends on which 20 coverings the solver finds.
    assert re.search(r"42 of soundness \(a no-instance [^)]*\), 1\d\d of a witness map", run.out)
    assert run.out.index("Soundness fails") < run.out.index("A witness map fails")
    assert "has a covering within the budget" in run.out


@slow
def test_a_time_out_removes_no_stored_evidence(impure, cli, monkeypatch):
    Path("sleepy.py").write_text(
        "import os, time, vc\n"
        "def build(*source):\n"
        "    time.sleep(float(os.environ.get('SLEEP', 0)))\n"
        "    return vc.build(*source)\n"
    )
    options = ["vc.py:problem", "sleepy.py:build", "--max-size", 2, "--certify", "--out", "out"]
    assert impure(*options).status == 0
    stored = run_sql("out", "SELECT * FROM certificates")
    monkeypatch.setenv("SLEEP", "9")
    assert impure(*options, "--timeout", 0.1).status == 3
    assert (run_sql("out", "SELECT * FROM certificates"), len(stored)) == (stored, 8)
    assert cli("check", "out").status == 0
    edit(Path("sleepy.py"), "import os", "# other code\nimport os")
    assert impure(*options, "--timeout", 0.1).status == 3
    assert "did not finish" in cli("check", "out").out


@slow
@pytest.mark.parametrize("options", [[], ["--certify"], ["--engine", "sat,smt"]])
def test_a_fault_in_our_engine_is_never_a_counterexample(edited_package, options):
    edited = edited_package(PRICING, "bounds.prove(least + 1, ")
    run = apart(*PAPER, *options, "--json", cwd=edited)
    assert (run.status, run.json["counterexamples"], run.json["failed"]) == (3, [], 0)
    assert run.json["stopped"] == "contradiction"


@slow
def test_nor_does_it_refute_a_claim_in_the_audit(edited_package):
    run = apart("audit", "--json", cwd=edited_package(PRICING, "bounds.prove(least + 1, "))
    results = {claim["id"]: claim["result"] for claim in run.json["claims"]}
    assert (run.status, results["completeness"], results["soundness"]) == (3, "unknown", "unknown")


@slow
def test_answers_of_other_engine_code_are_listed_as_taken_on_trust(edited_package, cli, tmp_path):
    edited = edited_package(PRICING, "bounds.prove(least * 2, ")
    options = ["verify", "--reduction", "budget-plus-opening", "--engine", "sat", "--json"]
    options += ["--only", "((4, 4, 4, 4, 5, 6, 6, 6, 6), 15)", "--out", tmp_path / "out"]
    assert apart(*options, cwd=edited).json["ok"]
    assert "1 reused answer that another version" in cli(*options).json["taken_on_trust"][-1]


def test_check_claims_only_what_the_folder_holds(impure):
    impure("vc.py:problem", "vc.py:build", "--max-size", 2, "--certify", "--out", "out")
    edit_json(Path("out/sweep.json"), max_size=9)
    assert "at the sizes 1 to 2." in check_certificate("out").reason
    [copy] = Path("out/code").rglob("vc.py")
    edit(copy, "budget=2", "budget=3")
    assert "that file has been changed" in check_certificate("out").reason
    copy.unlink()
    assert check_certificate("out").failed
    edit_json(Path("out/sweep.json"), files={"../vc.py": "0"})
    assert "is not a file under code/" in check_certificate("out").reason


def test_the_first_counterexample_is_not_called_the_smallest(cli):
    run = cli(*PAPER, "--reduction", "budget-minus-1", "--fail-fast")
    assert ("First counterexample" in run.out, "Smallest" in run.out) == (True, False)


def test_a_folder_that_now_passes_keeps_no_old_counterexample(tmp_path):
    budget = 0

    def build(items, b):
        return {"weights": {"a": 1}, "edges": [["a"]], "budget": budget}

    options = {"reduction": build, "max_m": 1, "max_b": 3, "engine": "dp", "out": tmp_path}
    assert verify(**options).failed == len(list(tmp_path.glob("counterexample-*"))) == 1
    budget = 2
    assert (verify(**options).ok, list(tmp_path.glob("counterexample-*"))) == (True, [])


def test_the_covering_is_shown_if_is_witness_raises_on_the_result_of_backward():
    problem = Problem("p", lambda n: [(n,)], lambda n: [1], lambda n, witness: len(witness) == 1)
    image = {"weights": {"a": 1}, "edges": {"only": ["a"]}, "budget": 2}
    reduction = Reduction(lambda n: image, backward=lambda n, steps: 7)
    with pytest.raises(InputError, match=r"the witness 7.*for the covering \('only',\)"):
        verify(source=problem, reduction=reduction, max_size=1, engine="dp")
