"""The result for one source, as a worker sends it and as the store keeps it."""

import hashlib
import json
import zlib
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ocp_verify.formats import instance_json
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.shipping.reads import Reads
from ocp_verify.sweep.findings import Counterexample

CLASSES = ("yes", "no_uncoverable", "no_hard")
UNRECORDED = "unrecorded"
"""Stands for the methods and the checks of a row that an earlier release stored."""
UNCOVERABLE_IMAGE = "uncoverable-image"
"""In the record of a hard no-instance whose image has a required label in no edge."""


@cache
def engine_code() -> str:
    """Return a hash of the engines' code, as the word that a row records."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for part in ("model", "engines", "solving"):
        for module in sorted((package / part).rglob("*.py")):
            digest.update(module.read_bytes())
    return f"code={digest.hexdigest()[:8]}"


class Check(StrEnum):
    """The words of a row's record. Each says that a check ran on this source and passed.

    The record also has `ENGINE=METHOD` for the method that decided each engine's answer, and
    `ENGINE-below=METHOD` for the method that showed that nothing is cheaper than the optimum. Its
    last word is that of `engine_code`.
    """

    FORWARD = "forward"
    BACKWARD = "backward"
    OPTIMUM = "optimum"
    """`forward` reaches the stated optimum, and no engine finds a cheaper covering."""
    COVERINGS = "coverings"
    OTHER_ORDERS = "other-orders"
    LEMMAS = "lemmas"
    LOOSENED = "loosened"
    """The queries for the lemmas do find violations under a looser budget."""
    CERTIFICATE = "certificate"
    DRAT = "drat"
    """The certificate holds a clausal proof, in LRAT or, from an earlier release, in DRAT."""


class Row(NamedTuple):
    """The result for one source. storage/schema.py describes the columns.

    The last three fields are about this run only, and are not stored.
    """

    items: str
    m: int
    b: int
    kind: str
    reason: str | None = None
    seconds: str | None = None
    digest: str | None = None
    failure: str | None = None
    instance: bytes | None = None
    coverings: int = 0
    all_coverings: int = 0
    checksum: bytes | None = None
    record: str | None = None
    image_size: str | None = None
    orders: str | None = None
    bundle: bytes | None = None
    certified: bool = False
    reused: bool = False
    reads: Reads | None = None

    @property
    def cell(self) -> Cell:
        return (self.m, self.b) if self.b else (self.m,)

    def computed_checksum(self, plan_key: str) -> bytes:
        """Hash the whole row, including its certificate, together with the key of its plan."""
        source = (self.items, self.m, self.b)
        found = (self.kind, self.reason, self.seconds, self.digest, self.failure, self.instance)
        mapped_back = (self.coverings, self.all_coverings)
        columns: tuple[object, ...] = (plan_key, *source, *found, *mapped_back)
        if self.record is not None:  # the checksums of version 3 did not cover these
            columns += (self.record, self.image_size, self.orders)
        content = ascii(columns).encode()
        if self.bundle:
            content += self.bundle
        return hashlib.blake2b(content, digest_size=8).digest()

    @property
    def code(self) -> str | None:
        """The word of `engine_code` in the record. Versions before 5 stored none."""
        words = (self.record or "").split()
        return next((word for word in words if word.startswith("code=")), None)

    def counterexample(self, source: Source, *, with_instance: bool = False) -> Counterexample:
        broken, engine, reason, order = json.loads(self.failure or "")
        instance = None
        if with_instance and self.instance:
            instance = instance_json.loads(zlib.decompress(self.instance).decode())
        steps = None if order is None else tuple(order)
        return Counterexample(source, broken, engine, reason, steps, instance)


def size_columns(cell: Cell) -> tuple[int, int]:
    """Give `m` and `b`. A problem with one size has 0 for the second."""
    if len(cell) == 1:
        return cell[0], 0
    return cell[0], cell[1]


def undecided(cell: Cell, items: str, reason: str) -> Row:
    storable = reason.encode(errors="replace").decode()
    return Row(items, *size_columns(cell), "undecided", storable)
