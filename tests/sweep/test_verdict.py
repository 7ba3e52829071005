"""Each rule of a sweep's verdict by itself, in this process: what passes, and the nearest fault."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from conftest import ROOT
from examining import last_row

from ocp_verify import ExactCover, InputError, Instance, Reduction, ThreePartition, reduce
from ocp_verify.certificates import bundles
from ocp_verify.certificates.checker.claims import Claim
from ocp_verify.certificates.make import checked_files
from ocp_verify.model.errors import EngineError, InternalError, SetupError
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.exact_cover import EXACT_COVER
from ocp_verify.reductions.images import digest, ordered_digest
from ocp_verify.reductions.protocol import NO_SIZE
from ocp_verify.reductions.three_partition.definition import PAPER, THREE_PARTITION
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO as NO
from ocp_verify.sweep.examining import coverings, lemmas
from ocp_verify.sweep.examining.answers import Answer, StoredAnswers
from ocp_verify.sweep.examining.checks import Examination
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.listing import Range
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.rows import engine_code, undecided
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.running.tally import Tally
from ocp_verify.sweep.storage import reuse
from ocp_verify.sweep.storage.certificates import confirm, require_answer
from ocp_verify.sweep.storage.reuse import ReuseRules

YES = ThreePartition([4, 5, 6])
TWO = ThreePartition([4, 4, 5, 5, 5, 7])
RULES = ReuseRules(Path("nowhere"), "key")


def build(items, b):
    return reduce(items)


def plan(reduction=PAPER, engines=("sat",), **options):
    if isinstance(reduction, str) or callable(reduction):
        reduction = choose(reduction).loaded()
    return Plan(engines, reduction, **options)


def examined(source, how, row=None):
    *_, last = Examiner(how, RULES).examine((source.cell, source.key, row))
    return last


def resealed(row, **changes):
    row = row._replace(**changes)
    return row._replace(checksum=row.computed_checksum(RULES.plan_key))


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
def test_a_row_records_just_what_ran(source, how, record):
    [row] = Examination(source, how).examine()
    assert (row.failure, row.record, row.certified) == (
        None,
        f"{record} {engine_code()}",
        how.certify,
    )
    assert (row.bundle, row.digest, row.orders) == (None, None, None)


def test_coverings_are_counted_and_are_all_only_if_they_ran_out(monkeypatch):
    assert last_row(YES, plan(coverings=1))[9:11] == (1, 1)
    assert last_row(TWO, plan(coverings=2))[9:11] == (2, 0)
    monkeypatch.setattr(coverings, "coverings", lambda *_: [])
    with pytest.raises(EngineError, match="no covering of a yes-instance"):
        last_row(YES, plan(coverings=1))


def wrong_after(calls):
    """A backward map that is right only the first few times."""
    seen = []

    def backward(source, steps):
        seen.append(steps)
        return PAPER.backward(source, steps) if len(seen) <= calls else []

    return backward


def changed(**parts):
    return replace(PAPER, **parts)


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
            "witness",
            "cost exactly 1",
            ["A_1_1", "E_1_1"],
        ),
        (YES, built_like("budget-plus-1"), "tightness", "less than the stated", ["A_1_1", "E_1_1"]),
    ],
)
def test_each_failure_is_named_and_records_no_check(source, reduction, broken, reason, order):
    rows = list(Examination(source, plan(reduction, certify=True)).examine())
    for row in rows:
        assert json.loads(row.failure)[0] == broken
        assert not {"forward", "backward", "optimum"} & set(row.record.split())
    _, _, said, steps = json.loads(rows[-1].failure)
    assert (reason in said, steps, rows[-1].certified) == (True, order, broken == "completeness")


def test_a_failure_is_sent_before_the_next_engine_starts(monkeypatch):
    rows = Examination(YES, plan("budget-minus-1", ("sat", "dp"))).examine()
    assert next(rows).record == f"sat=counting {engine_code()}"
    assert [json.loads(row.failure)[1] for row in rows] == ["sat", "sat"]
    rows = Examination(YES, plan(changed(backward=lambda *_: None), ("sat", "dp"))).examine()
    assert {json.loads(row.failure)[1] for row in rows} == {"sat"}


def test_a_no_that_becomes_a_yes_shows_where_the_proof_breaks():
    def generous(source):
        return reduce(source).with_budget(2**99)

    for backward in (None, PAPER.backward):
        row = last_row(NO, plan(changed(build=generous, backward=backward), certify=True))
        broken, _, reason, _ = json.loads(row.failure)
        assert (broken, row.certified, "`backward`" in reason) == (
            "soundness",
            True,
            bool(backward),
        )
        assert "`forward`" not in reason
        assert ("not a valid partition" in reason) == bool(backward)


@pytest.mark.parametrize(("source", "calls"), [(YES, 1), (TWO, 2)])
def test_a_map_that_fails_on_a_later_covering_or_order(source, calls):
    how = plan(changed(backward=wrong_after(calls)), coverings=1)
    assert json.loads(last_row(source, how).failure)[0] == "witness"


@pytest.mark.parametrize("made", [None, True])
def test_none_and_truth_are_no_witness_whatever_the_problem_accepts(monkeypatch, made):
    monkeypatch.setattr(ThreePartition, "is_witness", lambda *_: True)
    assert last_row(YES, plan(changed(backward=lambda *_: made))).failure


def test_a_witness_of_a_no_blames_solve(monkeypatch):
    monkeypatch.setattr(ThreePartition, "solve", lambda _: None)
    assert "so `solve` is wrong" in last_row(YES, plan()).failure


def test_a_covering_that_is_too_dear_is_shown():
    exact = Instance({"a": 1}, {"E": ["a"]}, budget=1)
    row = last_row(YES, plan(changed(build=lambda _: exact, forward=lambda *_: ["E"])))
    assert json.loads(row.failure)[3] == ["E"]


def test_a_users_maps_run_again_on_a_stored_row():
    sound = plan(choose(Reduction(build, backward=lambda *_: [(0, 1, 2)])).loaded(), certify=True)
    broken = plan(choose(Reduction(build, backward=lambda *_: [])).loaded(), certify=True)
    assert examined(YES, broken, examined(YES, sound)).failure
    assert not examined(YES, sound, examined(YES, broken)).failure


@pytest.mark.parametrize("reduction", [PAPER, build])
def test_only_a_users_code_is_watched_and_only_a_folder_gives_memory(monkeypatch, reduction):
    started = []
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: started.append(True))
    how = plan(reduction)
    [row] = Examiner(how, None).examine((YES.cell, YES.key, last_row(YES, how)))
    is_users = reduction is build
    assert (bool(started), row.reads is not None) == (is_users, is_users)
    assert (row.checksum, row.reused) == (None, False)


def test_a_broken_lemma(monkeypatch):
    monkeypatch.setattr(lemmas, "violations", lambda *_: [(2, ("E_1_1",))])
    assert json.loads(last_row(YES, plan(lemmas=True)).failure)[0] == "lemma"


def test_engines_that_disagree_give_no_verdict_and_a_lone_no_blames_itself(monkeypatch):
    honest = Questions.at_the_budget

    def sat_says_no(self, engine):
        return Answer(None, "formula", 0) if engine == "sat" else honest(self, engine)

    monkeypatch.setattr(Questions, "at_the_budget", sat_says_no)
    with pytest.raises(InternalError, match="sat says no, yet dp has a covering"):
        last_row(YES, plan(engines=("sat", "dp")))
    with pytest.raises(InternalError, match="sat says no, yet the checker accepts a covering"):
        last_row(YES, plan())


@pytest.mark.parametrize(
    ("answer", "means"),
    [
        (Answer(("A_1_1", "E_1_1"), "stored", 0), "stored"),
        (Answer(("E_1_1",), "stored", 0), "counting"),
    ],
)
def test_a_remembered_covering_is_costed_again(answer, means):
    [row] = Examination(YES, plan(build)).examine(
        StoredAnswers({"sat": answer}, None, False, engine_code())
    )
    assert (row.failure, row.record) == (None, f"sat={means} {engine_code()}")


def test_a_resume_reuses_a_no_and_its_certificate(monkeypatch):
    how = plan(build, raw=True, certify=True)
    first = examined(NO, how)
    assert not first.reused
    assert bundles.INSTANCE in bundles.unpack(first.bundle)
    monkeypatch.setattr(Questions, "_ask", None)
    monkeypatch.setattr(Questions, "_certify", None)
    assert examined(NO, how, first) == first._replace(reused=True)


def test_a_resume_reuses_a_covering():
    how = plan(build)
    memory = RULES.stored_answers(examined(YES, how), Examination(YES, how).recomputed, how)
    assert memory.answers["sat"].order == ("A_1_1", "E_1_1")


def test_a_certificate_of_format_1_needs_no_row():
    folder = ROOT / "tests" / "samples" / "sweep-1"
    rules = ReuseRules(folder, json.loads((folder / "sweep.json").read_text())["key"])
    assert rules.check(None, Examination(ONES, plan()).recomputed).claim.kind == "optimal"


def test_other_problems_and_reductions_without_steps():
    exact = plan(choose("budget-minus-1", EXACT_COVER))
    assert "an exact cover exists" in last_row(ExactCover([(0, 1, 2)]), exact).failure
    nothing_required = Instance({"a": 1}, {}, required=[], budget=0)
    case = Examination(YES, plan(changed(build=lambda _: nothing_required, forward=None)))
    unexplained = case._failure("completeness", "sat", "")
    assert case._explained(unexplained).order is None
    with_lemmas = plan(replace(choose(None, EXACT_COVER), has_lemmas=True), lemmas=True)
    with pytest.raises(EngineError, match="about 3-Partition"):
        last_row(ExactCover([(0, 1, 2)]), with_lemmas)
    assert "instance_sha256" not in str(bundles.unpack(examined(YES, plan(certify=True)).bundle))


def test_what_is_remembered_of_a_row():
    how = plan(build, certify=True)
    recomputed = Examination(NO, how).recomputed
    row = examined(NO, how)
    old = resealed(row, record=None, digest=ordered_digest(recomputed.image))
    assert RULES.stored_answers(row, recomputed, how).answers["sat"][:2] == (None, "counting")
    assert RULES.stored_answers(row, recomputed, how).has_clausal_proof is False
    assert RULES.stored_answers(old, recomputed, how).answers["sat"][:2] == (None, "unrecorded")
    assert (
        RULES.stored_answers(row._replace(checksum=None), recomputed, how).answers["sat"][1]
        == "unrecorded"
    )
    assert RULES.stored_answers(resealed(old, kind="yes"), recomputed, how).answers == {}
    assert RULES.stored_answers(resealed(row, bundle=None), recomputed, how).bundle is None
    assert examined(NO, how, resealed(row, bundle=None)).bundle == row.bundle
    for forgotten in (
        resealed(row, digest="of another image"),
        row._replace(coverings=7),
        row._replace(checksum=None, bundle=None),
        resealed(old, failure="[]"),
    ):
        assert RULES.stored_answers(forgotten, recomputed, how) is None
    assert RULES.stored_answers(row, recomputed, plan(build, ("sat", "smt"))) is None


def test_which_rows_are_reusable():
    how = plan(certify=True)
    row = examined(YES, how)
    assert bundles.INSTANCE not in bundles.unpack(row.bundle)
    assert RULES.is_reusable(row, how)
    assert RULES.is_reusable(resealed(row, bundle=None), plan())
    assert not RULES.is_reusable(row, plan(build))
    for other in (
        resealed(row, bundle=None),
        resealed(row, kind="undecided"),
        resealed(row, digest="a user's"),
        row._replace(checksum=None),
        row._replace(record="sat=formula"),
    ):
        assert not RULES.is_reusable(other, how)


def test_a_certificate_confirms_only_a_row_that_is_intact_or_was_never_given_a_checksum(
    monkeypatch,
):
    how = plan(certify=True)
    recomputed = Examination(YES, how).recomputed
    row = examined(YES, how)
    assert RULES.confirmed(row, recomputed) == row
    assert RULES.confirmed(row._replace(checksum=None), recomputed).record is None
    assert examined(YES, how, row._replace(checksum=None)).reused
    for other in (resealed(row, kind="no_hard"), row._replace(b=7), resealed(row, bundle=b"x")):
        assert RULES.confirmed(other, recomputed) is None
        assert not examined(YES, how, other).reused

    def badly_installed(*_):
        raise SetupError("no solver")

    monkeypatch.setattr(reuse, "confirm", badly_installed)
    with pytest.raises(SetupError):
        RULES.confirmed(row, recomputed)


def test_what_check_refuses_of_a_row():
    how = plan(build, certify=True)
    recomputed = Examination(YES, how).recomputed
    unsolved = recomputed._replace(kind=None)
    row = examined(YES, how)
    failure = json.dumps(["witness", "sat", "it broke", None])
    assert RULES.check(row, unsolved).claim.kind == "yes"
    with pytest.raises(InputError, match="stored answer is missing"):
        RULES._stored_kind(None)
    assert RULES.check(row._replace(kind="no_hard"), recomputed).claim.kind == "yes"
    for other, known, cause in (
        (None, recomputed, "certificate is missing"),
        (resealed(row, bundle=None), recomputed, "certificate is missing"),
        (resealed(row, failure=failure), recomputed, "counterexample: it broke"),
        (resealed(row, failure=failure, bundle=None), recomputed, "counterexample: it broke"),
        (row._replace(coverings=1), unsolved, "has been changed"),
        (resealed(row, kind="no_hard"), unsolved, "is a no-instance, but a covering"),
    ):
        with pytest.raises(InputError, match=cause):
            RULES.check(other, known)


IMAGE = Instance({"a": 1, "b": 1}, [["a"], ["b"]], budget=4)
SHUFFLED = Instance({"b": 1, "a": 1}, [["a"], ["b"]], budget=4)
A_YES = Claim("yes", IMAGE, ("E1", "E2"), 4)
A_NO = Claim("no", IMAGE.with_budget(3))
AN_OPTIMUM = replace(A_YES, kind="optimal")


def bundle(instance=None, **about):
    return bundles.pack(checked_files(replace(A_YES, extra=about), raw=False), instance)


OF_A_USER = bundle(IMAGE, source=YES.key, instance_sha256=ordered_digest(IMAGE))


@pytest.mark.parametrize(
    ("wanted", "certificate"),
    [
        (IMAGE, bundle(source=YES.key)),
        (IMAGE, bundle(items=[4, 5, 6])),
        (SHUFFLED, OF_A_USER),
        (None, OF_A_USER),
    ],
    ids=range(4),
)
def test_a_certificate_about_this_source(wanted, certificate):
    assert digest(confirm(YES, wanted, certificate).claim.instance) == digest(IMAGE)


@pytest.mark.parametrize(
    ("wanted", "certificate", "cause"),
    [
        (IMAGE, bundle(source=TWO.key), "not the reduction"),
        (IMAGE.with_budget(5), OF_A_USER, "not the reduction"),
        (None, bundle(IMAGE, source=YES.key, instance_sha256="other"), "not the reduction"),
        (None, bundle(source=YES.key), "lacks the instance"),
        (IMAGE, bundles.pack({}, None), "lacks the instance or the claim"),
    ],
    ids=range(5),
)
def test_a_certificate_about_something_else(wanted, certificate, cause):
    with pytest.raises(InputError, match=cause):
        confirm(YES, wanted, certificate)


def test_a_claim_must_agree_with_the_source_in_both_directions():
    require_answer(A_YES, is_yes=True, optimum=None)
    require_answer(A_NO, is_yes=False, optimum=None)
    require_answer(AN_OPTIMUM, is_yes=True, optimum=4)
    for claim, is_yes, optimum, cause in (
        (A_NO, True, None, "the source is a yes-instance"),
        (A_YES, False, None, "the source is a no"),
        (AN_OPTIMUM, False, None, "the source is a no"),
        (A_YES, True, 4, "exactly the stated one"),
        (AN_OPTIMUM, True, 3, "exactly the stated one"),
        (replace(AN_OPTIMUM, instance=IMAGE.with_budget(None)), True, 4, "has no budget"),
    ):
        with pytest.raises(InputError, match=cause):
            require_answer(claim, is_yes=is_yes, optimum=optimum)


RANGE = Range.of(THREE_PARTITION, (1, 6))
ONES, TWOS = ThreePartition([1, 1, 1]), ThreePartition([2, 2, 2])


def added_up(*rows, sources=RANGE, stopped=None, enumerated=None):
    tally = Tally(plan(), sources, 0)
    for row in rows:
        tally.add(row)
    tally.enumerated = enumerated
    return tally.result(stopped)


def test_a_pass_needs_every_source_decided_and_none_failed():
    one = last_row(ONES, plan(coverings=1))
    other = last_row(TWOS, plan(certify=True))._replace(reused=True)
    passed = added_up(one, other)
    assert (passed.ok, passed.budget_tested, passed.counterexamples) == (True, False, ())
    assert (passed.reused, passed.certified, passed.coverings, passed.all_coverings) == (1, 1, 1, 1)
    assert (passed.settled_by, passed.largest_images[0]["size"]) == ({"sat": {"counting": 2}}, 1)
    assert added_up(one._replace(kind="no_hard"), other).budget_tested
    late = added_up(one, undecided(TWOS.cell, TWOS.key, "late"))
    assert (late.undecided_sources[0].reason, late.settled_by) == ("late", {"sat": {"counting": 1}})
    assert added_up(one).cells[1, 6].undecided == 1
    for result in (
        late,
        added_up(one),
        added_up(one, other, stopped="time"),
        added_up(one, other, enumerated=3),
        added_up(one, other, sources=replace(RANGE, exact=False)),
        added_up(one, last_row(TWOS, plan("budget-minus-1"))),
        added_up(sources=replace(RANGE, sizes={})),
    ):
        assert not result.ok
    assert added_up(one, other, sources=replace(RANGE, exact=False), enumerated=2).ok
    assert added_up(one, other, sources=replace(RANGE, exact=False, sizes={})).yes == 2
    for rows, sources in (((one, one), RANGE), ((one,), replace(RANGE, sizes={}))):
        with pytest.raises(EngineError, match="too many"):
            added_up(*rows, sources=sources)


def test_only_the_smallest_counterexample_keeps_its_image():
    rows = [last_row(source, plan("budget-minus-1")) for source in (ONES, TWOS)]
    for arrived in (rows, rows[::-1]):
        found = added_up(*arrived).counterexamples
        assert [(one.b, one.instance is not None) for one in found] == [(3, True), (6, False)]


def test_times_sizes_and_rows_of_earlier_releases_are_added_up():
    slow = last_row(ONES, plan())._replace(seconds='{"sat": 2.0}')
    quick = last_row(TWOS, plan())._replace(seconds='{"sat": 0.5}')
    timing = added_up(slow, quick).timings["sat"]
    assert (timing.total, timing.slowest) == (2.5, (2.0, (1, 1, 1)))
    earlier = added_up(slow._replace(record=None, image_size=None, seconds=None))
    assert (earlier.settled_by, earlier.largest_images) == ({"sat": {"unrecorded": 1}}, [])
    alone = replace(RANGE, sizes={(NO_SIZE, 3): 1})
    assert added_up(slow._replace(m=NO_SIZE), sources=alone).largest_images[0]["size"] is None
    vast = added_up(slow, sources=replace(RANGE, exact=False))
    assert vast.cells[1, 6].undecided == 1
    assert (1, 4) not in vast.cells
