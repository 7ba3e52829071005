"""Run a sweep's checks on one source, in this process, so that a fault can be planted."""

from dataclasses import replace
from pathlib import Path

from ocp_verify import ThreePartition, reduce
from ocp_verify.reductions.choice import choose
from ocp_verify.reductions.three_partition.definition import PAPER
from ocp_verify.sweep.examining.examination import Examination
from ocp_verify.sweep.plan import Plan
from ocp_verify.sweep.running.jobs import Examiner
from ocp_verify.sweep.storage.reuse import ReuseRules
from ocp_verify.sweep.storage.rows import Row

YES = ThreePartition([4, 5, 6])
TWO = ThreePartition([4, 4, 5, 5, 5, 7])
ONES = ThreePartition([1, 1, 1])
TWOS = ThreePartition([2, 2, 2])
RULES = ReuseRules(Path("nowhere"), "key")


def last_outcome(source, plan):
    *_, outcome = Examination(source, plan).examine()
    return outcome


def counterexample(source, plan):
    outcome = last_outcome(source, plan)
    return outcome.counterexample(source) if outcome.failure else None


def build(items, b):
    """The paper's reduction, as a user's function."""
    return reduce(items)


def plan(reduction=PAPER, engines=("sat",), **options):
    if isinstance(reduction, str) or callable(reduction):
        reduction = choose(reduction).loaded()
    return Plan(engines, reduction, **options)


def changed(**parts):
    return replace(PAPER, **parts)


def examined(source, how, row=None):
    """Examine a source as a sweep with a folder does, given its stored row."""
    *_, last = Examiner(how, RULES).examine((source.cell, source.key, row, None))
    return last


def as_row(outcome):
    return Row.of(outcome, RULES.plan_key)


def stored_row(source, how):
    return as_row(examined(source, how))
