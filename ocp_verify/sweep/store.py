"""The results of every run on a sweep folder, in SQLite, each committed as it arrives."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ocp_verify.formats import instance_json
from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.reductions.three_partition.problem import ThreePartition
from ocp_verify.sweep.results import Counterexample, Outcome

VERSION = 1
_SCHEMA = f"""
BEGIN;
CREATE TABLE results (
    key TEXT NOT NULL,    -- the reduction and the options: see "key" in sweep.json
    items TEXT NOT NULL,
    m INTEGER NOT NULL,
    b INTEGER NOT NULL,
    class TEXT NOT NULL,  -- yes, no_uncoverable, no_hard or undecided
    reason TEXT,          -- why it is undecided
    seconds TEXT,         -- JSON, by engine
    digest TEXT,          -- of the reduced instance, for a user's reduction
    failure TEXT,         -- JSON, for a counterexample
    instance BLOB,        -- its reduced instance: JSON, compressed by zlib
    PRIMARY KEY (key, items)
);
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Store:
    """The results under one key. The caller holds the folder's lock."""

    def __init__(self, path: Path, key: str) -> None:
        self._path, self._key = path, key
        with self._explained():
            self._db = sqlite3.connect(path, isolation_level=None)
            try:
                self._prepare()
            except BaseException:
                self._db.close()
                raise

    def _prepare(self) -> None:
        [version] = self._db.execute("PRAGMA user_version").fetchone()
        [tables] = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if tables and version != VERSION:
            raise InputError(f"{self._path}: its format is {version}; this version reads {VERSION}")
        # With a write-ahead log, a commit survives kill -9 without waiting for the disk.
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA synchronous = NORMAL")
        if not tables:
            self._db.executescript(_SCHEMA)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise LimitError(
                    f"{self._path}: cannot write ({error}). What was stored is kept: "
                    "make room, and run the same command again"
                ) from None
            raise InputError(f"{self._path}: {error}") from None

    def get(self, source: ThreePartition) -> Outcome | None:
        """Return the stored outcome. An undecided source has none, so it is tried again."""
        with self._explained():
            row = self._db.execute(
                "SELECT class, seconds, digest, failure, instance FROM results "
                "WHERE key = ? AND items = ? AND class IN ('yes', 'no_uncoverable', 'no_hard')",
                (self._key, _items(source)),
            ).fetchone()
        if row is None:
            return None
        source_class, seconds, digest, failure, packed = row
        found = None
        if failure is not None:
            broken, engine, reason, order = json.loads(failure)
            instance = instance_json.loads(zlib.decompress(packed).decode())
            order = None if order is None else tuple(order)
            found = Counterexample(
                source.m, source.b, source.items, broken, engine, reason, order, instance
            )
        return Outcome(source_class, json.loads(seconds), found, digest=digest)

    def put(self, source: ThreePartition, outcome: Outcome | str) -> None:
        """Store an outcome, or the reason why there is none."""
        values: tuple[object, ...]
        if isinstance(outcome, str):
            values = (
                "undecided",
                outcome.encode(errors="replace").decode(),
                None,
                None,
                None,
                None,
            )
        else:
            failure = packed = None
            if (found := outcome.counterexample) and found.instance:
                failure = json.dumps([found.broken, found.engine, found.reason, found.order])
                packed = zlib.compress(instance_json.dumps(found.instance).encode())
            seconds = json.dumps({engine: round(s, 6) for engine, s in outcome.seconds.items()})
            values = (outcome.source_class, None, seconds, outcome.digest, failure, packed)
        with self._explained():
            self._db.execute(
                "INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (self._key, _items(source), source.m, source.b, *values),
            )

    def close(self) -> None:
        self._db.close()


def _items(source: ThreePartition) -> str:
    return " ".join(map(str, source.items))
