"""Add a certificate to an answer, within what is left of its time limit."""

import os
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from ocp_verify.certificates import layout
from ocp_verify.certificates.make import certify, claim_of
from ocp_verify.formats.files import PathLike
from ocp_verify.model.errors import InternalError, known_to_exist
from ocp_verify.model.instance import Instance
from ocp_verify.solving.answers import Decision, Solution, decide_with
from ocp_verify.solving.registry import modules_of
from ocp_verify.solving.run import budget_of
from ocp_verify.solving.search import Search
from ocp_verify.solving.simplify import simplify
from ocp_verify.workers import Ended, call_apart, run_apart, too_late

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
    """Write the certificate of an answer. If that fails, keep the answer and set its `reason`.

    If the answer turns out to have no proof, it becomes unknown.
    """
    claim = claim_of(instance, answer)
    if claim is None:
        return answer
    time_left = None
    if timeout is not None:
        time_left = max(timeout - spent, _SHORTEST_WAIT)
    ended = call_apart(partial(certify, claim, raw=raw), timeout=time_left)
    return _stored(answer, ended.value, ended, folder, timeout)


def decide_and_attach(instance: Instance, folder: PathLike, timeout: float | None) -> Decision:
    """Decide by the raw SAT engine, whose own run then gives the proof for the certificate."""
    ended = run_apart(_decide_and_certify, instance, timeout=timeout, preload=modules_of("sat"))
    if ended.value is None:
        return Decision("unknown", reason=ended.reason)
    decision, files = ended.value
    return _stored(decision, files, ended, folder, timeout)


def _decide_and_certify(instance: Instance) -> Iterator[tuple[Decision, dict[str, str] | None]]:
    search = Search(simplify(instance.graph, raw=True), "sat", raw=True, proof=True)
    decision = decide_with(search, instance, budget_of(instance))
    yield decision, None
    claim = known_to_exist(claim_of(instance, decision), "the claim")
    yield decision, certify(claim, raw=True, raw_proof=search.proof)


def _stored(
    answer: Answer,
    files: dict[str, str] | None,
    ended: Ended[Any],
    folder: PathLike,
    timeout: float | None,
) -> Answer:
    if files is None:
        cause = ended.reason
        if timeout and ended.timed_out:  # name the limit that the user set, not what was left of it
            cause = too_late(timeout)
        reason = f"no certificate was written: {cause}"
        if isinstance(ended.error, InternalError):
            return type(answer)("unknown", reason=reason)
        return replace(answer, reason=reason)
    layout.store(folder, files)
    return replace(answer, certificate=os.fspath(folder))
