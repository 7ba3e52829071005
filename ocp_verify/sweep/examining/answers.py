"""What is known about one source, either computed in this run or read from an earlier one."""

from typing import NamedTuple

from ocp_verify.model.instance import Instance
from ocp_verify.reductions.protocol import Source


class Recomputed(NamedTuple):
    """What this run has computed about a source, without using any stored result."""

    source: Source
    kind: str | None
    """None if `check` has no code to solve it."""
    image: Instance | None
    """None if `check` has no code to build it."""
    optimum: int | None


class Answer(NamedTuple):
    """One engine's answer about an image."""

    order: tuple[str, ...] | None
    """The covering, or None if the answer is "no"."""
    method: str
    """How the engine decided: "formula", "counting" and so on."""
    seconds: float


class StoredAnswers(NamedTuple):
    """What was found before about the very image that a user's reduction has just built."""

    answers: dict[str, Answer]
    bundle: bytes | None
    """A certificate that the checker has accepted."""
    has_clausal_proof: bool
    code: str | None
    """The code that found the answers: see `outcomes.engine_code`."""
