"""Add a certificate to an answer, within what is left of its time limit."""

import os
from dataclasses import replace
from typing import TypeVar

from ocp_verify.certificates import layout
from ocp_verify.certificates.make import REFUSED, certify, claim_of
from ocp_verify.certificates.proofs import CONTRADICTED
from ocp_verify.formats.files import PathLike
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.workers import run_apart, too_late

Answer = TypeVar("Answer", Decision, Solution)

_SHORTEST_WAIT = 0.1


def attach(
    instance: Instance,
    answer: Answer,
    folder: PathLike,
    *,
    raw: bool,
    timeout: float | None,
    spent: float,
) -> Answer:
    """Write the certificate. If that is not possible, the answer stands and `reason` says why.

    An answer that turns out to have no proof does not stand: it becomes unknown.
    """
    claim = claim_of(instance, answer)
    if claim is None:
        return answer
    left = None if timeout is None else max(timeout - spent, _SHORTEST_WAIT)
    ended = run_apart(certify, (claim, raw), timeout=left)
    if ended.value is None:
        if str(ended.problem).startswith((CONTRADICTED, REFUSED)):
            return type(answer)("unknown", reason=ended.problem)
        problem = too_late(timeout) if timeout and ended.timed_out else ended.problem
        return replace(answer, reason=f"no certificate was written: {problem}")
    layout.store(folder, ended.value)
    return replace(answer, certificate=os.fspath(folder))
