"""What a stored row is trusted for, when a sweep resumes and in `check`."""

import json

import pytest
from conftest import ROOT
from examining import (
    ONES,
    RULES,
    YES,
    as_row,
    build,
    examined,
    plan,
    stored_row,
)

from ocp_verify import InputError, Reduction
from ocp_verify.certificates import bundles
from ocp_verify.model.errors import SetupError
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.images import ordered_digest
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO as NO
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.storage import reuse
from ocp_verify.sweep.storage.reuse import ReuseRules


@pytest.fixture(autouse=True)
def no_audit_hook(monkeypatch):
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: None)


def resealed(row, **changes):
    row = row._replace(**changes)
    return row._replace(checksum=row.computed_checksum(RULES.plan_key))


def test_a_users_maps_run_again_on_a_stored_row():
    sound = plan(choose(Reduction(build, backward=lambda *_: [(0, 1, 2)])).loaded(), certify=True)
    broken = plan(choose(Reduction(build, backward=lambda *_: [])).loaded(), certify=True)
    assert examined(YES, broken, stored_row(YES, sound)).failure
    assert not examined(YES, sound, stored_row(YES, broken)).failure


@pytest.mark.parametrize("reduction", [PAPER, build])
def test_only_a_users_code_is_watched_and_only_a_folder_gives_memory(monkeypatch, reduction):
    started = []
    monkeypatch.setattr("ocp_verify.shipping.reads.start", lambda: started.append(True))
    how = plan(reduction)
    [outcome] = Examiner(how, None).examine((YES.cell, YES.key, stored_row(YES, how), None))
    is_users = reduction is build
    assert bool(started) == is_users
    assert (outcome.reads is not None) == is_users
    assert not outcome.reused


def test_a_resume_reuses_a_no_and_its_certificate(monkeypatch):
    how = plan(build, raw=True, certify=True)
    first = examined(NO, how)
    assert not first.reused
    assert bundles.INSTANCE in bundles.unpack(first.bundle)
    monkeypatch.setattr(Questions, "_ask", None)
    monkeypatch.setattr(Questions, "_certify", None)
    again = examined(NO, how, as_row(first))
    assert again == first._replace(reused=True, seconds=again.seconds)
    assert again.seconds["sat"] == first.seconds["sat"]


def test_a_resume_reuses_a_covering():
    how = plan(build)
    memory = RULES.stored_answers(stored_row(YES, how), Examination(YES, how).recomputed, how)
    assert memory.answers["sat"].order == ("A_1_1", "E_1_1")


def test_a_certificate_of_format_1_needs_no_row():
    folder = ROOT / "tests" / "samples" / "sweep-1"
    rules = ReuseRules(folder, json.loads((folder / "sweep.json").read_text())["key"])
    assert rules.check(None, Examination(ONES, plan()).recomputed).claim.kind == "optimal"


def test_what_is_remembered_of_a_row():
    how = plan(build, certify=True)
    recomputed = Examination(NO, how).recomputed
    row = stored_row(NO, how)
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
    row = stored_row(YES, how)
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
    row = stored_row(YES, how)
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
    row = stored_row(YES, how)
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
