"""The tables below the verdict count what ran, and a result has every key of its JSON."""

import pytest
from conftest import CASES

from ocp_verify import verify
from ocp_verify.report.sweep_text import as_json

SMALL = ["--max-m", 2, "--max-b", 13, "--engine", "sat", "--jobs", 1]


def test_a_pass_explains_its_classes_and_counts_each_check(cli, tmp_path):
    said = cli("verify", *SMALL, "--raw", "--certify", "--out", tmp_path).words
    assert "VERIFIED: the reduction preserves the answer on all 20 instances." in said
    assert "19 yes a partition exists 1 uncoverable no, because some item is in no triplet" in said
    assert "SAT engine (CaDiCaL) agrees 20 of 20 19 by the full encoding, 1 uncoverable" in said
    assert "the budget (SAT) 19 of 19 a second question, with shortcuts: 19 by counting" in said
    assert "answered by the full encodings" in said
    assert "An engine agrees if its answer on the reduced instance is the same." in said
    assert "the checker accepts the certificate 20 of 20" in said
    assert "SMT" not in said
    assert "Lemmas" not in said

    said = cli("check", tmp_path).words
    assert "19 optimal a covering is given, and none is cheaper 1 uncoverable" in said
    assert "the checker accepts the certificate 20 of 20" in said


def test_an_engine_does_not_agree_where_the_answer_changes(cli):
    said = cli("verify", *SMALL, "--reduction", "budget-minus-1").words
    assert "FAILED: 19 counterexamples among 20 instances." in said
    assert "SAT engine (CaDiCaL) agrees 1 of 20" in said
    assert "Assumed" not in said


def test_an_undecided_source_passes_no_check(cli):
    said = cli("verify", *SMALL, "--max-b", 3, "--certify", "--timeout", 1e-9).words
    assert "UNDECIDED: 0 of 2 instances decided." in said
    assert "agrees 0 of 2 0 2 the checker accepts the certificate 0 of 2 0 2" in said


@pytest.mark.parametrize("reduction", ["budget-minus-1", f"{CASES}/my_reduction.py:reduction"])
def test_a_result_has_every_key_of_its_json(reduction):
    result = verify(max_m=1, max_b=6, engine="sat", reduction=reduction, jobs=1)
    described = as_json(result)
    for key, value in described.items():
        if not isinstance(value, list) and key != "seconds":
            assert getattr(result, key) == value, key
        assert hasattr(result, key)
    for found, listed in zip(result.counterexamples, described["counterexamples"], strict=True):
        assert {key: getattr(found, key) for key in listed} == listed
