"""The result for one source, as a worker sends it and as the store keeps it."""

import hashlib
import json
import zlib
from contextlib import suppress
from typing import NamedTuple

from ocp_verify.formats import instance_json
from ocp_verify.model.errors import LimitError
from ocp_verify.reductions.protocol import Cell, Source
from ocp_verify.sweep.results import Counterexample, Outcome

CLASSES = ("yes", "no_uncoverable", "no_hard")


class Row(NamedTuple):
    """store.py describes the columns. The last two fields are not among them."""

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
    seal: bytes | None = None
    bundle: bytes | None = None
    certified: bool = False

    @property
    def cell(self) -> Cell:
        return (self.m, self.b) if self.b else (self.m,)

    def sealed(self, key: str) -> "Row":
        """Add a checksum that ties all of the row, its certificate too, to a source and a plan."""
        content = ascii((key, *self[:11])).encode() + (self.bundle or b"")
        return self._replace(seal=hashlib.blake2b(content, digest_size=8).digest())

    def counterexample(self, source: Source, *, with_instance: bool) -> Counterexample:
        broken, engine, reason, order = json.loads(self.failure or "")
        instance = None
        if with_instance and self.instance:
            instance = instance_json.loads(zlib.decompress(self.instance).decode())
        steps = None if order is None else tuple(order)
        return Counterexample(source, broken, engine, reason, steps, instance)


def undecided(cell: Cell, items: str, reason: str) -> Row:
    m, b, *_ = (*cell, 0)
    return Row(items, m, b, "undecided", reason.encode(errors="replace").decode())


def row_of(source: Source, outcome: Outcome, bundle: bytes | None) -> Row:
    failure = instance = None
    if found := outcome.counterexample:
        failure = json.dumps([found.broken, found.engine, found.reason, found.order])
    if found and found.instance:
        with suppress(LimitError):  # an image that is too large to keep must not cost the verdict
            instance = zlib.compress(instance_json.dumps(found.instance).encode())
    m, b, *_ = (*source.cell, 0)
    return Row(
        source.key,
        m,
        b,
        outcome.source_class,
        seconds=json.dumps({engine: round(s, 6) for engine, s in outcome.seconds.items()}),
        digest=outcome.digest,
        failure=failure,
        instance=instance,
        coverings=outcome.coverings,
        all_coverings=int(outcome.all_coverings),
        bundle=bundle,
        certified=outcome.certificate is not None,
    )
