"""The checks on one source: what passes, and the nearest fault."""

from dataclasses import replace

import pytest
from examining import (
    TWO,
    YES,
    as_row,
    build,
    changed,
    examined,
    last_outcome,
    plan,
)

from ocp_verify import ExactCover, InputError, Instance, ThreePartition, reduce
from ocp_verify.certificates import bundles
from ocp_verify.model.errors import EngineError, InternalError
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.exact_cover import EXACT_COVER
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO as NO
from ocp_verify.sweep.examining import lemmas
from ocp_verify.sweep.examining.answers import Answer, StoredAnswers
from ocp_verify.sweep.examining.checks import maps
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.outcomes import engine_code, failed


@pytest.fixture(autouse=True)
def no_audit_hook(monkeypatch):
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: None)


def without(*parts):
    return replace(PAPER, **dict.fromkeys(parts))


def raising(*_):
    raise InputError("it raised")


@pytest.mark.parametrize(
    ("source", "how", "record"),
    [
        (YES, plan(), "sat=counting backward sat-below=counting forward optimum"),
        (YES, plan(without("least_cost")), "sat=counting backward forward"),
        (YES, plan(without("least_cost", "forward")), "sat=counting backward"),
        (YES, plan(without("least_cost", "backward")), "sat=counting forward"),
        (YES, plan("t-3", lemmas=True, certify=True), "sat=counting certificate"),
        (YES, plan("t-3", ("sat", "dp"), raw=True), "sat=formula dp=search"),
        (NO, plan(coverings=5), "sat=counting"),
        (NO, plan(raw=True, certify=True), "sat=formula certificate drat"),
        (ThreePartition([4, 4, 4, 4, 4, 6]), plan(lemmas=True), "sat=uncoverable lemmas"),
        (
            YES,
            plan(without("least_cost"), lemmas=True, coverings=5),
            "sat=counting backward forward coverings lemmas loosened",
        ),
        (
            TWO,
            plan(without("least_cost"), coverings=2),
            "sat=counting backward forward coverings other-orders",
        ),
    ],
)
def test_an_outcome_records_just_what_ran(source, how, record):
    [outcome] = Examination(source, how).examine()
    row = as_row(outcome)
    assert outcome.failure is None
    words = {*record.split(), *(word.partition("=")[0] for word in record.split())}
    assert sorted(row.record.split()) == sorted([*words, f"code={engine_code()}"])
    assert outcome.certified == how.certify
    assert outcome.bundle is None
    assert outcome.digest is None
    assert outcome.orders is None
    assert row.reused(certified=how.certify) == outcome._replace(reused=True)


def test_coverings_are_counted_and_are_all_only_if_they_ran_out(monkeypatch):
    one = last_outcome(YES, plan(coverings=1))
    assert one.coverings == 1
    assert one.has_no_other_coverings
    some = last_outcome(TWO, plan(coverings=2))
    assert some.coverings == 2
    assert not some.has_no_other_coverings
    monkeypatch.setattr(maps, "coverings", lambda *_: [])
    with pytest.raises(EngineError, match="no covering of a yes-instance"):
        last_outcome(YES, plan(coverings=1))


def wrong_after(calls):
    """A backward map that is right only the first few times."""
    seen = []

    def backward(source, steps):
        seen.append(steps)
        return PAPER.backward(source, steps) if len(seen) <= calls else []

    return backward


def built_like(name, **parts):
    return changed(build=choose(name).build, **parts)


@pytest.mark.parametrize(
    ("source", "reduction", "broken", "reason", "order"),
    [
        (YES, "budget-minus-1", "completeness", "a partition exists (4+5+6)", ["A_1_1", "E_1_1"]),
        (YES, "no-opening-edges", "completeness", "no covering within", None),
        (
            YES,
            built_like("budget-minus-1"),
            "completeness",
            "`forward` does not give",
            ["A_1_1", "E_1_1"],
        ),
        (YES, built_like("budget-minus-1", forward=raising), "completeness", "exists", None),
        (
            YES,
            built_like("budget-minus-1", forward=lambda *_: ["A_1_1"]),
            "completeness",
            "is not covered",
            None,
        ),
        (YES, changed(forward=lambda *_: ["E_1_1"]), "witness", "not give a covering", ["E_1_1"]),
        (YES, changed(forward=lambda *_: 7), "witness", "not a list of edges", None),
        (YES, changed(forward=lambda *_: {"A_1_1"}), "witness", "not a list of edges", None),
        (YES, changed(forward=lambda *_: [1.5]), "witness", "not a list of edges", None),
        (YES, changed(backward=lambda *_: None), "witness", "gives None", ["A_1_1", "E_1_1"]),
        (
            YES,
            changed(least_cost=lambda *given: 1),
            "tightness",
            "does not reach the stated optimum, 1",
            ["A_1_1", "E_1_1"],
        ),
        (YES, built_like("budget-plus-1"), "tightness", "less than the stated", ["A_1_1", "E_1_1"]),
    ],
)
def test_each_failure_is_named(source, reduction, broken, reason, order):
    outcomes = list(Examination(source, plan(reduction, certify=True)).examine())
    for outcome in outcomes:
        assert outcome.failure.broken == broken
        assert not set(outcome.record) & {failed(word) for word in outcome.record}
    last = outcomes[-1]
    assert reason in last.failure.reason
    assert last.failure.order == (order and tuple(order))
    assert last.certified == (broken == "completeness")
    assert as_row(last).reused(certified=last.certified) == last._replace(reused=True)


@pytest.mark.parametrize(
    ("reduction", "passed", "failing"),
    [
        (changed(forward=lambda *_: 7), "sat backward", "forward"),
        (changed(backward=lambda *_: None), "sat forward", "backward"),
        (changed(backward=lambda *_: None, forward=raising), "sat", "backward forward"),
        (changed(backward=lambda *_: None, forward=lambda *_: 7), "sat", "backward forward"),
        (built_like("budget-plus-1"), "sat backward forward", "sat-below"),
        (built_like("budget-minus-1"), "", "sat forward"),
        ("budget-minus-1", "", "sat"),
    ],
)
def test_each_check_has_passed_or_failed_or_not_run(reduction, passed, failing):
    record = last_outcome(YES, plan(reduction)).record
    assert [word for word in record if "=" not in word] == passed.split()
    assert [word for word in record if "failed" in word] == list(map(failed, failing.split()))


def test_a_failure_is_sent_before_the_next_engine_starts(monkeypatch):
    outcomes = Examination(YES, plan("budget-minus-1", ("sat", "dp"))).examine()
    assert next(outcomes).record == ("sat=counting", "failed=sat", f"code={engine_code()}")
    assert {outcome.failure.engine for outcome in outcomes} == {"sat"}
    outcomes = Examination(YES, plan(changed(backward=lambda *_: None), ("sat", "dp"))).examine()
    assert {outcome.failure.engine for outcome in outcomes} == {"sat"}


def test_a_no_that_becomes_a_yes_shows_where_the_proof_breaks():
    def generous(source):
        return reduce(source).with_budget(2**99)

    for backward in (None, PAPER.backward):
        outcome = last_outcome(NO, plan(changed(build=generous, backward=backward), certify=True))
        broken, _, reason, _ = outcome.failure
        assert broken == "soundness"
        assert outcome.certified is True
        assert ("`backward`" in reason) == bool(backward)
        assert "`forward`" not in reason
        assert ("not a valid partition" in reason) == bool(backward)


@pytest.mark.parametrize(("source", "calls"), [(YES, 1), (TWO, 2)])
def test_a_map_that_fails_on_a_later_covering_or_order(source, calls):
    how = plan(changed(backward=wrong_after(calls)), coverings=1)
    assert last_outcome(source, how).failure.broken == "witness"


@pytest.mark.parametrize("made", [None, True])
def test_none_and_truth_are_no_witness_whatever_the_problem_accepts(monkeypatch, made):
    monkeypatch.setattr(ThreePartition, "is_witness", lambda *_: True)
    assert last_outcome(YES, plan(changed(backward=lambda *_: made))).failure


def test_a_witness_of_a_no_blames_solve(monkeypatch):
    monkeypatch.setattr(ThreePartition, "solve", lambda _: None)
    assert "so `solve` is wrong" in last_outcome(YES, plan()).failure.reason


def test_a_covering_that_is_too_dear_is_shown():
    exact = Instance({"a": 1}, {"E": ["a"]}, budget=1)
    outcome = last_outcome(YES, plan(changed(build=lambda _: exact, forward=lambda *_: ["E"])))
    assert outcome.failure.order == ("E",)


def test_a_broken_lemma(monkeypatch):
    monkeypatch.setattr(lemmas, "violations", lambda *_: [(2, ("E_1_1",))])
    assert last_outcome(YES, plan(lemmas=True)).failure.broken == "lemma"


def test_engines_that_disagree_give_no_verdict_and_a_lone_no_blames_itself(monkeypatch):
    honest = Questions.at_the_budget

    def sat_says_no(self, engine):
        return Answer(None, "formula", 0) if engine == "sat" else honest(self, engine)

    monkeypatch.setattr(Questions, "at_the_budget", sat_says_no)
    with pytest.raises(InternalError, match="sat says no, yet dp has a covering"):
        last_outcome(YES, plan(engines=("dp", "sat")))
    with pytest.raises(InternalError, match="sat says no, yet the checker accepts a covering"):
        last_outcome(YES, plan())


@pytest.mark.parametrize(
    ("answer", "means"),
    [
        (Answer(("A_1_1", "E_1_1"), "stored", 0), "stored"),
        (Answer(("E_1_1",), "stored", 0), "counting"),
    ],
)
def test_a_remembered_covering_is_costed_again(answer, means):
    [outcome] = Examination(YES, plan(build)).examine(
        StoredAnswers({"sat": answer}, None, False, engine_code())
    )
    assert outcome.failure is None
    assert outcome.record == (f"sat={means}", "sat", f"code={engine_code()}")


def test_other_problems_and_reductions_without_steps():
    exact = plan(choose("budget-minus-1", EXACT_COVER))
    assert "an exact cover exists" in last_outcome(ExactCover([(0, 1, 2)]), exact).failure.reason
    with_lemmas = plan(replace(choose(None, EXACT_COVER), has_lemmas=True), lemmas=True)
    with pytest.raises(EngineError, match="about 3-Partition"):
        last_outcome(ExactCover([(0, 1, 2)]), with_lemmas)
    assert "instance_sha256" not in str(bundles.unpack(examined(YES, plan(certify=True)).bundle))
