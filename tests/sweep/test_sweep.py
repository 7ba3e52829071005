from dataclasses import replace

import pytest
from asking import Planted
from examining import counterexample, last_outcome

from ocp_verify import ThreePartition, reduce, verify
from ocp_verify.engines.sat import pricing, tallies
from ocp_verify.engines.smt import census
from ocp_verify.model.errors import InternalError
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.solving import search
from ocp_verify.sweep.plan import Plan

YES = ThreePartition([4, 4, 4, 4, 5, 5])


def found(source, *engines, **options):
    return counterexample(source, Plan(engines, **options))


def test_the_default_range(cli):
    run = cli("verify", "--engine", "sat", "--json")
    counts = [run.json[key] for key in ("instances", "yes", "no_uncoverable", "no_hard")]
    assert run.status == 0
    assert run.json["ok"] is True
    assert counts == [163, 132, 27, 4]
    assert run.json["undecided"] == 0
    assert run.json["counterexamples"] == []
    assert run.err == ""


def test_a_range_without_a_hard_no_says_so(cli):
    run = cli("verify", "--max-m", 2, "--max-b", 7)
    assert run.status == 0
    assert "not contain a hard no-instance, so a budget that is too large would not" in run.out


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.slow
def test_the_smallest_hard_no(raw):
    row = last_outcome(SMALLEST_HARD_NO, Plan(("sat", "smt"), raw=raw))
    assert row.kind == "no_hard"
    assert row.failure is None
    assert set(row.seconds) == {"build", "sat", "smt"}


def test_a_time_out_is_not_a_pass():
    result = verify(max_m=1, max_b=6, engine="sat", timeout=1e-9)
    assert result.ok is False
    assert result.undecided == 2
    assert result.yes == 0


@pytest.mark.parametrize(
    "broken",
    [
        {"backward": lambda *_: [(0, 1, 2), (3, 4, 5)]},
        {"forward": lambda *args: PAPER.forward(*args)[::-1]},
    ],
    ids=["backward", "forward"],
)
def test_a_broken_witness_map_is_caught(broken):
    assert found(YES, "sat", reduction=replace(PAPER, **broken)).broken == "witness"


def test_a_slack_budget_is_caught():
    slack = reduce(YES).with_budget(reduce(YES).budget + 1)
    assert found(YES, "sat", reduction=replace(PAPER, build=lambda _: slack)).broken == "tightness"


def test_an_engine_that_wrongly_says_no_is_caught(monkeypatch):
    real = search.start_engine
    monkeypatch.setattr(
        search,
        "start_engine",
        lambda name, *a, **k: Planted(None) if name == "smt" else real(name, *a, **k),
    )
    with pytest.raises(InternalError, match="smt says no, yet the checker accepts"):
        found(YES, "smt")
    with pytest.raises(InternalError, match="smt says no, yet sat has a covering"):
        found(YES, "sat", "smt")


def no_multiplicities(labels, kinds):
    yield 0


MISCOUNTS = {
    "pricing": ("sat", pricing.Prices, "least", property(lambda prices: 1 << 99)),
    "tallies": ("sat", tallies, "multiplicities", no_multiplicities),
    "census": ("smt", census.Census, "_profiles", lambda self, budget: ()),
}


@pytest.mark.parametrize("fault", MISCOUNTS)
def test_a_miscount_in_one_engine_does_not_reach_the_other(monkeypatch, fault):
    faulty, *planted = MISCOUNTS[fault]
    [sound] = {"sat", "smt"} - {faulty}
    monkeypatch.setattr(*planted)
    assert found(YES, sound) is None
    with pytest.raises(InternalError, match=f"{faulty} says no, yet {sound} has a covering"):
        found(YES, sound, faulty)
