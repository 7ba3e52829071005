"""The results of every run on a sweep folder, in SQLite, each committed as it arrives."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ocp_verify.formats import instance_json
from ocp_verify.model.errors import InputError, LimitError
from ocp_verify.reductions.protocol import Source
from ocp_verify.sweep.results import Counterexample, Outcome

VERSION = 2
"""Version 1 lacks the table of certificates, and gets it when it is next written."""
_SCHEMA = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS results (
    key TEXT NOT NULL,    -- the reduction and the options: see "key" in sweep.json
    items TEXT NOT NULL,  -- the source instance
    m INTEGER NOT NULL,   -- its two sizes
    b INTEGER NOT NULL,
    class TEXT NOT NULL,  -- yes, no_uncoverable, no_hard or undecided
    reason TEXT,          -- why it is undecided
    seconds TEXT,         -- JSON, by engine
    digest TEXT,          -- of the reduced instance, for a user's reduction
    failure TEXT,         -- JSON, for a counterexample
    instance BLOB,        -- its reduced instance: JSON, compressed by zlib
    PRIMARY KEY (key, items)
);
CREATE TABLE IF NOT EXISTS certificates (
    key TEXT NOT NULL,
    items TEXT NOT NULL,
    bundle BLOB NOT NULL, -- the files by name: JSON, compressed by xz
    PRIMARY KEY (key, items)
);
PRAGMA user_version = {VERSION};
COMMIT;
"""


class Store:
    """The results under one key. To write, the caller must hold the folder's lock."""

    def __init__(self, path: Path, key: str, *, writable: bool = True) -> None:
        self._path, self._key, self._writable = path, key, writable
        with self._explained():
            address = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
            self._db = sqlite3.connect(address, isolation_level=None, uri=True)
            try:
                self._prepare()
            except BaseException:
                self._db.close()
                raise

    def _prepare(self) -> None:
        [version] = self._db.execute("PRAGMA user_version").fetchone()
        [tables] = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if tables and not 1 <= version <= VERSION:
            raise InputError(f"{self._path}: its format is {version}; this version reads {VERSION}")
        if self._writable:
            # With a write-ahead log, a commit survives kill -9 without waiting for the disk.
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            self._db.executescript(_SCHEMA)

    def bundle(self, source: Source) -> bytes | None:
        with self._explained():
            row = self._db.execute(
                "SELECT CAST(bundle AS BLOB) FROM certificates WHERE key = ? AND items = ?",
                (self._key, source.key),
            ).fetchone()
        return None if row is None else row[0]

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

    def get(self, source: Source) -> Outcome | None:
        """Return the stored outcome. An undecided source has none, so it is tried again."""
        with self._explained():
            row = self._db.execute(
                "SELECT class, seconds, digest, failure, instance FROM results "
                "WHERE key = ? AND items = ? AND class IN ('yes', 'no_uncoverable', 'no_hard')",
                (self._key, source.key),
            ).fetchone()
        if row is None:
            return None
        source_class, seconds, digest, failure, packed = row
        found = None
        if failure is not None:
            broken, engine, reason, order = json.loads(failure)
            instance = instance_json.loads(zlib.decompress(packed).decode())
            order = None if order is None else tuple(order)
            found = Counterexample(source, broken, engine, reason, order, instance)
        return Outcome(source_class, json.loads(seconds), found, digest=digest)

    def put(self, source: Source, outcome: Outcome | str) -> None:
        """Store an outcome together with its certificate, or the reason why there is none."""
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
        place = (self._key, source.key)
        with self._explained(), self._db:
            self._db.execute("BEGIN")
            self._db.execute(
                "INSERT OR REPLACE INTO results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                (*place, *source.cell, *values),
            )
            self._db.execute("DELETE FROM certificates WHERE key = ? AND items = ?", place)
            if isinstance(outcome, Outcome) and outcome.certificate:
                bundle = outcome.certificate
                self._db.execute("INSERT INTO certificates VALUES (?, ?, ?)", (*place, bundle))

    def close(self) -> None:
        if self._writable:
            with suppress(sqlite3.Error):  # one plain file, which opens on a read-only disk too
                self._db.execute("PRAGMA busy_timeout = 0")
                self._db.execute("PRAGMA journal_mode = DELETE")
        self._db.close()
