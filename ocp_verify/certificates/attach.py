"""Add a certificate to an answer, within what is left of its time limit."""

import os
from dataclasses import replace
from typing import TypeVar

from ocp_verify.certificates import layout
from ocp_verify.certificates.make import CONTRADICTED, certify, claim_of
from ocp_verify.formats.files import PathLike
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution
from ocp_verify.solving.registry import modules_of
from ocp_verify.workers import run_apart

Answer = TypeVar("Answer", Decision, Solution)

_SHORTEST_WAIT = 0.1


def attach(
    instance: Instance, answer: Answer, folder: PathLike, *, raw: bool, time_left: float | None
) -> Answer:
    """Write the certificate. If that is not possible, the answer stands and `reason` says why."""
    claim = claim_of(instance, answer, raw=raw)
    if claim is None:
        return answer
    timeout = None if time_left is None else max(time_left, _SHORTEST_WAIT)
    ended = run_apart(certify, claim, timeout=timeout, preload=modules_of("sat"))
    if ended.value is None:
        if ended.problem == CONTRADICTED:
            return type(answer)("unknown", reason=CONTRADICTED)
        return replace(answer, reason=f"no certificate was written: {ended.problem}")
    layout.store(folder, ended.value)
    return replace(answer, certificate=os.fspath(folder))
