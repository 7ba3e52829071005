from ocp_verify import auditing as audit
from ocp_verify.auditing import construction, examples, theorems
from ocp_verify.auditing.finding import Finding
from ocp_verify.reductions.choice import Reduction
from ocp_verify.reductions.three_partition.mutants import MUTANTS


def test_every_result_is_the_documented_one(cli):
    run = cli("audit", "--json")
    assert (run.status, run.json["ok"]) == (0, True)
    slips = {c["id"]: c["evidence"] for c in run.json["claims"] if c["result"] != "holds"}
    assert "B = 13, items 4 4 4 4 4 6" in slips["definition-1"]
    assert "24 coverings within C map to 1 partition" in slips["bijection"]
    assert "340" in slips["testB-sum"]


def test_other_results_do_not_pass(cli, monkeypatch):
    for result, status in (("does not hold as printed", 1), ("unknown", 3)):
        claim = audit.Audited("x", "a claim", result, "holds", "planted")
        monkeypatch.setattr(audit, "audit", lambda claim=claim, **_: [claim])
        run = cli("audit")
        assert run.status == status
        assert "Not as documented: x." in run.out


def test_planted_faults_change_the_findings(monkeypatch):
    monkeypatch.setattr(construction, "phi", MUTANTS["one-bin"].build)
    assert construction.sizes().holds is False
    monkeypatch.setattr(examples, "TEST_A", examples.TEST_B)
    assert examples.first().holds is False
    real = theorems.check_covering
    monkeypatch.setattr(theorems, "check_covering", lambda i, order, c: real(i, order, c + 1))
    assert theorems.membership().holds is False


def test_a_sweep_that_fails_or_stops_is_not_reported_as_holding(monkeypatch):
    monkeypatch.setattr(theorems, "OTHER_T", (2,))
    monkeypatch.setattr(theorems, "Reduction", lambda t: Reduction("budget-minus-1"))
    assert theorems.Sweeps(2, None).any_t().holds is False
    assert theorems.Sweeps(2, 1e-9).lemma(1) == Finding(None, "a computation did not finish")
