import pytest

from ocp_verify import audit
from ocp_verify.auditing import claims, construction, examples, induction, proteins, theorems
from ocp_verify.auditing.results import Audited, Finding
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.mutants import MUTANTS


@pytest.mark.slow
def test_every_result_is_the_documented_one():
    result = audit()
    assert result
    slips = {c.id: c.evidence for c in result.claims if c.result != "holds"}
    assert "B = 13, items 4 4 4 4 4 6" in slips["definition-1"]
    assert "24 coverings within C map to 1 partition" in slips["bijection"]
    assert "340" in slips["testB-sum"]
    assert "0.17% against the printed 0.1%" in slips["greedy-gap"]


def test_other_results_do_not_pass(cli, monkeypatch):
    for result, status in (("does not hold as printed", 1), ("unknown", 3)):
        claim = Audited("x", "a claim", result, "holds", "planted")
        monkeypatch.setattr(claims, "audit", lambda *_, claim=claim: [claim])
        run = cli("audit")
        assert run.status == status
        assert not bool(audit())
        assert "Not as documented: x." in run.out
    monkeypatch.setattr(claims, "audit", lambda *_: [])
    assert cli("audit", "--json").status == 3


def test_planted_faults_change_the_findings(monkeypatch):
    monkeypatch.setattr(construction, "fast_phi", MUTANTS["one-bin"])
    assert construction.sizes().holds is False
    monkeypatch.setattr(examples, "TEST_A", examples.TEST_B)
    assert examples.first().holds is False
    real = theorems.check_covering
    monkeypatch.setattr(theorems, "check_covering", lambda i, order, c: real(i, order, c + 1))
    assert theorems.membership().holds is False


@pytest.mark.slow
def test_a_sweep_that_fails_or_stops_is_not_reported_as_holding(monkeypatch):
    monkeypatch.setattr(theorems, "OTHER_T", (2,))
    monkeypatch.setattr(theorems, "paper_with_t", lambda t: choose("budget-minus-1"))
    assert theorems.Theorems(2, None).any_t().holds is False
    assert theorems.Theorems(2, 1e-9).lemma(1) == Finding(None, "a computation did not finish")


def test_the_first_time_out_ends_a_sweep_of_the_audit():
    assert len(theorems.Theorems(1, 1e-9)._main.undecided_sources) <= 2


@pytest.mark.parametrize("name", ["base", "step: an opening edge", "the cost is exactly C"])
def test_every_obligation_counts(monkeypatch, name):
    names = ["base", "step: an opening edge", "Lemma 1", "the cost is exactly C"]

    def completeness(**results):
        monkeypatch.setattr(theorems, "verdict", lambda *_: Finding(True, ""))
        monkeypatch.setattr(theorems.Theorems, "_main", type("Sweep", (), {"yes": 1}))
        claim = theorems.Theorems(1, None)
        claim._induction = {
            "paper": {n: induction.Obligation(n, results.get(n, "proved")) for n in names},
            "t + B": {n: induction.Obligation(n, "refuted") for n in names},
        }
        return claim.completeness().holds

    assert completeness() is True
    assert completeness(**{name: "refuted"}) is None


@pytest.mark.parametrize(
    ("mean", "result"),
    [(0.001, "holds"), (0.0014, "not confirmed"), (0.0021, "does not hold as printed")],
)
def test_the_greedy_claim_never_holds_by_rounding(monkeypatch, mean, result):
    gap = proteins.Gap(proteins.Fraction(str(mean)), proteins.Fraction(3, 10_000), 1)
    monkeypatch.setattr(proteins, "_gaps", lambda: {"greedy": gap})
    assert proteins.greedy_gap().result == result
