"""Add a certificate to an answer, within what is left of its time limit."""

import os
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ocp_verify.certificates import layout
from ocp_verify.certificates.make import certify, claim_of
from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import UnprovedError
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.workers import call_apart, too_late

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
    time_left = None
    if timeout is not None:
        time_left = max(timeout - spent, _SHORTEST_WAIT)
    ended = call_apart(partial(certify, claim, raw=raw), timeout=time_left)
    if ended.value is None:
        cause = ended.reason
        if timeout and ended.timed_out:  # name the limit that the user set, not what was left of it
            cause = too_late(timeout)
        reason = f"no certificate was written: {cause}"
        if isinstance(ended.error, UnprovedError):
            return type(answer)("unknown", reason=reason)
        return replace(answer, reason=reason)
    layout.store(folder, ended.value)
    return replace(answer, certificate=os.fspath(folder))
