"""Convert between the outcome of a source and its row in the database."""

import hashlib
import json
from functools import lru_cache
from typing import NamedTuple, Self

from ocp_verify.reductions.images import ImageSize
from ocp_verify.reductions.protocol import Cell
from ocp_verify.sweep.findings import CHANGED_ANSWERS
from ocp_verify.sweep.outcomes import Failure, Order, Outcome, Record, failed

REARRANGED = -1
"""The second size of a rearranged source of a user's problem, which `instances` did not list."""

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
    def of(cls, outcome: Outcome, plan_key: str, *, is_rearranged: bool = False) -> Self:
        """Serialise an outcome, with its checksum."""
        row = cls(
            outcome.key,
            *_size_columns(outcome.cell, is_rearranged=is_rearranged),
            outcome.kind,
            outcome.reason,
            seconds=_json_or_none(outcome.seconds),
            digest=outcome.digest,
            failure=_json_or_none(outcome.failure),
            instance=outcome.packed_image,
            coverings=outcome.coverings,
            all_coverings=int(outcome.has_no_other_coverings),
            record=None if outcome.record is None else " ".join(outcome.record),
            image_size=_size_text(outcome.image_size),
            orders=_json_or_none(outcome.orders),
            bundle=outcome.bundle,
        )
        return row._replace(checksum=row.computed_checksum(plan_key))

    def reused(self, *, certified: bool) -> Outcome:
        """Read the outcome back. The caller must have decided that the row can be trusted."""
        failure = self.read_failure()
        return Outcome(
            self.cell,
            self.items,
            self.kind,
            self.reason,
            record=_record(self.record, failure and failure[:2]),
            seconds=_read_json(self.seconds)[0] if self.seconds else None,
            image_size=_image_size(self.image_size),
            failure=failure,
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
    return (m, b) if b > 0 else (m,)


def _size_columns(cell: Cell, *, is_rearranged: bool) -> tuple[int, int]:
    """Give `m` and `b`. A problem with one size has 0 for the second, or `REARRANGED`."""
    if len(cell) == 1:
        return cell[0], REARRANGED if is_rearranged else 0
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
def _record(text: str | None, failure: tuple[str, str] | None) -> Record | None:
    """Read a record. `failure` is what is broken, and the engine that found it.

    Before version 7, an engine's word had its method but not its verdict, and the engines shared
    one word for the failure of the optimum.
    """
    if text is None:
        return None
    broken, engine = failure or ("", "")
    words = text.replace(failed("optimum"), failed(f"{engine}-below")).split()
    for word in list(words):
        check, _, method = word.partition("=")
        has_a_verdict = check in words or failed(check) in words
        if method and check not in ("failed", "code") and not has_a_verdict:
            has_failed = broken in CHANGED_ANSWERS and not check.endswith("-below")
            words.append(failed(check) if has_failed else check)
    return tuple(words)
