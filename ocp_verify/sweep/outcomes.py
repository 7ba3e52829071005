"""The outcome of examining one source. storage/rows.py writes it to the database."""

import hashlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ocp_verify.model.errors import known_to_exist
from ocp_verify.reductions.images import ImageSize, unpacked
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.findings import Broken, Counterexample

CLASSES = ("yes", "no_uncoverable", "no_hard")
UNRECORDED = "unrecorded"
"""Stands for the methods and the checks of a result that an earlier release stored."""
UNCOVERABLE_IMAGE = "uncoverable-image"
"""Marks a hard no-instance whose image has a required label in no edge."""
CLAUSAL_PROOF = "drat"
"""Marks a certificate that holds a clausal proof, in LRAT or, from an earlier release, in DRAT."""
BUILDING = "build"
"""Among the times of the checks, the time to solve the source and to build its image."""

Order = tuple[str, ...]
Record = tuple[str, ...]
"""What ran on a source, in words, such as ("sat=counting", "sat", "failed=forward", "code=5e0c").

A check that passed has its name, one that failed has "failed=NAME", and one that did not run has
neither. "NAME=METHOD" says how an engine decided, and "code=" gives its `engine_code`.
"""


@cache
def engine_code() -> str:
    """Return a hash of the engines' code."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for part in ("model", "engines", "solving"):
        for module in sorted((package / part).rglob("*.py")):
            digest.update(module.read_bytes())
    return digest.hexdigest()[:8]


def failed(check: str) -> str:
    """Give the word that records the failure of a check."""
    return f"failed={check}"


class Failure(NamedTuple):
    """The first check that failed on a source, and the covering at fault if there is one."""

    broken: Broken
    engine: str
    reason: str
    order: Order | None = None


class Outcome(NamedTuple):
    """All that was found about one source."""

    cell: Cell
    key: str
    kind: str
    """One of `CLASSES`, or "undecided"."""
    reason: str | None = None
    """Why it is undecided."""
    record: Record | None = None
    """None if an early release stored it. If it is undecided, it has only a check that failed."""
    seconds: Mapping[str, float] | None = None
    """The time of each check, by its name."""
    image_size: ImageSize | None = None
    failure: Failure | None = None
    packed_image: bytes | None = None
    """The image of a counterexample, unless it is too large to keep."""
    digest: str | None = None
    """The fingerprint of the image under a user's reduction."""
    orders: Mapping[str, Order | None] | None = None
    """Each engine's covering of that image."""
    coverings: int = 0
    has_no_other_coverings: bool = False
    bundle: bytes | None = None
    certified: bool = False
    reused: bool = False
    reads: Reads | None = None
    warning: str | None = None
    """Why a check that only warns has failed."""

    def counterexample(self, source: Source, *, with_instance: bool = False) -> Counterexample:
        instance = None
        if with_instance and self.packed_image:
            instance = unpacked(self.packed_image)
        return Counterexample(source, *known_to_exist(self.failure, "the failure"), instance)


def undecided(cell: Cell, key: str, reason: str) -> Outcome:
    storable = reason.encode(errors="replace").decode()
    return Outcome(cell, key, "undecided", storable)
