"""Run a sweep's checks on one source, in this process, so that a fault can be planted."""

from ocp_verify.sweep.examining.checks import Examination


def last_row(source, plan):
    *_, row = Examination(source, plan).examine()
    return row


def counterexample(source, plan):
    row = last_row(source, plan)
    return row.counterexample(source) if row.failure else None
