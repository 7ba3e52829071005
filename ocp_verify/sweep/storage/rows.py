"""Convert between the outcome of a source and its row in the database."""

import hashlib
import json
from functools import lru_cache
from typing import NamedTuple, Self

from ocp_verify.reductions.images import ImageSize
from ocp_verify.reductions.protocol import Cell
from ocp_verify.sweep.outcomes import UNCOVERABLE_IMAGE, Check, Failure, Order, Outcome, Record

_read_json = json.JSONDecoder().raw_decode
"""Every row passes through one process, and `json.loads` would also search for spaces."""


class Row(NamedTuple):
    """The stored result for one source. schema.py describes the columns."""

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

    @classmethod
    def of(cls, outcome: Outcome, plan_key: str) -> Self:
        """Serialise an outcome, with its checksum."""
        row = cls(
            outcome.key,
            *_size_columns(outcome.cell),
            outcome.kind,
            outcome.reason,
            seconds=_json_or_none(outcome.seconds),
            digest=outcome.digest,
            failure=_json_or_none(outcome.failure),
            instance=outcome.packed_image,
            coverings=outcome.coverings,
            all_coverings=int(outcome.has_no_other_coverings),
            record=_record_text(outcome.record),
            image_size=_size_text(outcome.image_size),
            orders=_json_or_none(outcome.orders),
            bundle=outcome.bundle,
        )
        return row._replace(checksum=row.computed_checksum(plan_key))

    def reused(self, *, certified: bool) -> Outcome:
        """Read the outcome back. The caller must have decided that the row can be trusted."""
        return Outcome(
            self.cell,
            self.items,
            self.kind,
            self.reason,
            record=_record(self.record),
            seconds=_read_json(self.seconds)[0] if self.seconds else None,
            image_size=_image_size(self.image_size),
            failure=self.read_failure(),
            packed_image=self.instance,
            digest=self.digest,
            orders=_orders(self.orders),
            coverings=self.coverings,
            has_no_other_coverings=bool(self.all_coverings),
            bundle=self.bundle,
            certified=certified,
            reused=True,
        )

    def read_failure(self) -> Failure | None:
        if self.failure is None:
            return None
        broken, engine, reason, order = json.loads(self.failure)
        return Failure(broken, engine, reason, _order(order))

    @property
    def cell(self) -> Cell:
        return cell_of(self.m, self.b)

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


def cell_of(m: int, b: int) -> Cell:
    return (m, b) if b else (m,)


def _size_columns(cell: Cell) -> tuple[int, int]:
    """Give `m` and `b`. A problem with one size has 0 for the second."""
    if len(cell) == 1:
        return cell[0], 0
    return cell[0], cell[1]


def _json_or_none(value: object) -> str | None:
    return None if value is None else json.dumps(value)


def _order(names: list[str] | None) -> Order | None:
    return None if names is None else tuple(names)


def _orders(text: str | None) -> dict[str, Order | None] | None:
    if text is None:
        return None
    return {engine: _order(names) for engine, names in json.loads(text).items()}


# A sweep has few distinct records and sizes, so these conversions are cached.


@lru_cache(1024)
def _size_text(size: ImageSize | None) -> str | None:
    return None if size is None else " ".join(map(str, size))


@lru_cache(1024)
def _image_size(text: str | None) -> ImageSize | None:
    return None if text is None else ImageSize(*map(int, text.split()))


@lru_cache(1024)
def _record_text(record: Record | None) -> str | None:
    """Write a record as words, such as "sat=counting forward failed=backward code=5e0c11aa"."""
    if record is None:
        return None
    words = [f"{engine}={method}" for engine, method in record.methods]
    words += [f"{engine}-below={method}" for engine, method in record.methods_below]
    words += record.passed
    words += [f"failed={check}" for check in record.failed]
    if record.has_uncoverable_image:
        words.append(UNCOVERABLE_IMAGE)
    if record.code:
        words.append(f"code={record.code}")
    return " ".join(words)


@lru_cache(1024)
def _record(text: str | None) -> Record | None:
    if text is None:
        return None
    methods = []
    methods_below = []
    passed = []
    failed = []
    has_uncoverable_image = False
    code = None
    for word in text.split():
        name, _, value = word.partition("=")
        if word == UNCOVERABLE_IMAGE:
            has_uncoverable_image = True
        elif not value:
            passed.append(Check(word))
        elif name == "failed":
            failed.append(Check(value))
        elif name == "code":
            code = value
        elif name.endswith("-below"):
            methods_below.append((name.removesuffix("-below"), value))
        else:
            methods.append((name, value))
    return Record(
        tuple(methods),
        tuple(methods_below),
        tuple(passed),
        tuple(failed),
        has_uncoverable_image,
        code,
    )
