"""Inject a fault into each kind of check, and see that its row fails and no other does."""

from dataclasses import replace
from itertools import count

import pytest
from examining import TWO

import ocp_verify as ocp
from ocp_verify.certificates import make
from ocp_verify.formats.certificate import InvalidError
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.reductions.three_partition.enumeration import SMALLEST_HARD_NO
from ocp_verify.sweep.examining import lemmas
from ocp_verify.sweep.examining.checks import CHECKS, checks_of
from ocp_verify.sweep.examining.questions import Questions
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.results import Aborted
from ocp_verify.sweep.running import run
from ocp_verify.sweep.running.conditions import Conditions
from ocp_verify.sweep.running.passes import PASSES
from ocp_verify.workers import WAIT, run_here


class Here:
    """A backend that runs each task in this process, so that a patch reaches it."""

    def __init__(self, pool, cores):
        self.pool = pool

    def under_way(self):
        return []

    def run(self, function, tasks, settings, stop):
        return ((task, run_here(function, task)) for task in tasks if task is not WAIT)


def built_in(monkeypatch, source=TWO, engines=("sat", "smt"), **parts):
    """Sweep one source with every check of the paper's reduction, after changing some parts."""
    monkeypatch.setattr(run, "Local", Here)
    plan = Plan(engines, replace(PAPER, **parts), lemmas=True, certify=True, coverings=2)
    return run.sweep(plan, (), Conditions(jobs=1, diagnose=False), [source])


def own(shuffles=0, **changed):
    """Sweep a problem that asks for the even numbers of a pair, after changing some functions."""
    functions = {
        "is_witness": lambda pair, evens: bool(evens) and all(n in pair for n in evens),
        "build": lambda pair: image(any(n % 2 == 0 for n in pair)),
        "forward": lambda pair, evens: ["E"],
        "backward": lambda pair, steps: [n for n in reversed(pair) if n % 2 == 0],
    } | changed
    problem = ocp.Problem(
        "even",
        lambda size: [((1, 3),), ((2, 4),)],
        lambda pair: [n for n in pair if n % 2 == 0] or None,
        functions.pop("is_witness"),
    )
    reduction = ocp.Reduction(functions.pop("build"), **functions)
    try:
        return ocp.verify(
            source=problem, reduction=reduction, max_size=1, engine="dp", jobs=1, shuffles=shuffles
        )
    except Aborted as error:
        return error.result


def image(is_yes, name="a"):
    return ocp.Instance({name: 1}, {"E": [name]}, budget=1 + is_yes)


def backward_wrong_after(calls):
    counter = count(1)
    return lambda source, steps: PAPER.backward(source, steps) if next(counter) <= calls else []


def a_no_becomes_a_yes(monkeypatch):
    too_generous = choose("budget-plus-opening").build
    return built_in(monkeypatch, SMALLEST_HARD_NO, ("sat",), build=too_generous)


def only_smt_finds_a_cheaper_covering(monkeypatch):
    honest = Questions.with_shortcuts

    def one_higher(self, engine, budget):
        return honest(self, engine, budget + (engine == "smt"))

    monkeypatch.setattr(Questions, "with_shortcuts", one_higher)
    return built_in(monkeypatch)


def patched(owner, name, value):
    def sweep(monkeypatch):
        monkeypatch.setattr(owner, name, value)
        return built_in(monkeypatch)

    return sweep


def refuse(*_):
    raise InvalidError("it is refused")


def builds_otherwise_after_solve(monkeypatch):
    solved = []

    def is_witness(pair, evens):
        solved.append(pair)
        return bool(evens) and all(n in pair for n in evens)

    return own(is_witness=is_witness, build=lambda pair: image(pair[0] == 2, f"a{len(solved)}"))


FAULTS = {
    "Agreement": ("SAT engine (CaDiCaL) agrees", a_no_becomes_a_yes),
    "Backward": (
        "backward map: covering to partition",
        lambda patch: built_in(patch, backward=lambda *_: None),
    ),
    "Forward": (
        "forward map: partition to covering",
        lambda patch: built_in(patch, forward=lambda *_: []),
    ),
    "Optimum": ("the optimum is the budget (SMT)", only_smt_finds_a_cheaper_covering),
    "Coverings": (
        "backward map, on more coverings",
        lambda patch: built_in(patch, backward=backward_wrong_after(2)),
    ),
    "OtherOrders": (
        "backward map, on other orders",
        lambda patch: built_in(patch, backward=backward_wrong_after(4)),
    ),
    "Lemmas": ("Lemmas 1 to 3 hold", patched(lemmas, "violations", lambda *_: [(2, ())])),
    "LoosenedLemmas": (
        "the check of the lemmas can fail",
        patched(lemmas, "violations", lambda *_: []),
    ),
    "Certificate": ("the checker accepts the certificate", patched(make, "check", refuse)),
    "OtherWitnesses": (
        "forward map, on other witnesses",
        lambda _: own(forward=lambda pair, evens: ["E"] if evens == sorted(evens) else []),
    ),
    "Rearrangements": (
        "rearranged sources pass too",
        lambda _: own(shuffles=1, build=lambda pair: image(pair[0] == 2)),
    ),
    "Offers": ("is_witness accepts nothing for a no", lambda _: own(is_witness=lambda *_: True)),
    "SecondBuilds": ("a second build gives the same image", builds_otherwise_after_solve),
}


@pytest.mark.parametrize("kind", [*CHECKS, *PASSES], ids=lambda kind: kind.__name__)
def test_a_fault_fails_the_row_of_its_check_and_no_other(monkeypatch, kind):
    title, sweep = FAULTS[kind.__name__]
    assert [row.check for row in sweep(monkeypatch).rows if row.failed] == [title]


def test_without_a_fault_every_kind_of_check_has_a_row_that_passes(monkeypatch):
    rows = [*own(shuffles=1).rows, *built_in(monkeypatch).rows]
    assert all(row.passed == row.total > 0 and row.seconds > 0 for row in rows)
    assert {title for title, _ in FAULTS.values()} <= {row.check for row in rows}


def test_a_check_that_only_warns_is_last():
    warns = [check.only_warns for check in CHECKS]
    assert warns == sorted(warns)
    assert not any(check.only_warns for check in checks_of(Plan(("sat",))))


def test_a_lax_is_witness_is_named_in_the_headline():
    from ocp_verify.report.sweep_text import verdict

    assert verdict(own(is_witness=lambda *_: True)).startswith(
        'UNDECIDED: 2 of 2 instances decided, but the check "is_witness accepts nothing for a no" '
        "failed."
    )
