"""The results of every run on a sweep folder, in SQLite, committed several times a second."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ocp_verify.formats.certificate import UnknownFormatError
from ocp_verify.model.errors import InputError, LimitError, UnreadError
from ocp_verify.sweep.rows import Row

VERSION = 3
"""An earlier version gets what it lacks when it is next written."""
_TABLES = """
CREATE TABLE IF NOT EXISTS results (
    key TEXT NOT NULL,    -- the reduction and the options: see "key" in sweep.json
    items TEXT NOT NULL,  -- the source instance
    m INTEGER NOT NULL,   -- its two sizes; b is 0 if it has only one
    b INTEGER NOT NULL,
    class TEXT NOT NULL,  -- yes, no_uncoverable, no_hard or undecided
    reason TEXT,          -- why it is undecided
    seconds TEXT,         -- JSON, by engine
    digest TEXT,          -- of the reduced instance, for a user's reduction
    failure TEXT,         -- JSON, for a counterexample
    instance BLOB,        -- its reduced instance: JSON, compressed by zlib
    PRIMARY KEY (key, items)
) WITHOUT ROWID;
CREATE TABLE IF NOT EXISTS certificates (
    key TEXT NOT NULL,
    items TEXT NOT NULL,
    bundle BLOB NOT NULL, -- the files by name: JSON, compressed by zlib or xz
    PRIMARY KEY (key, items)
) WITHOUT ROWID;
"""
_SINCE_VERSION_3 = """
ALTER TABLE results ADD coverings INTEGER NOT NULL DEFAULT 0;      -- how many were mapped back
ALTER TABLE results ADD all_coverings INTEGER NOT NULL DEFAULT 0;  -- 1 if there is no other
ALTER TABLE results ADD seal BLOB;                                 -- see `Row.sealed`
"""
_COLUMNS = "items, m, b, class, reason, seconds, digest, failure, instance"
_NEWER_COLUMNS = "coverings, all_coverings, seal"
_PUT = "INSERT OR REPLACE INTO results VALUES"
_NOT_READ = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_PERM", "SQLITE_READONLY", "SQLITE_CANTOPEN")


class Store:
    """The results under one key. To write, the caller must hold the folder's lock."""

    def __init__(self, path: Path, key: str, *, writable: bool = True) -> None:
        self._path, self._key, self._writable = path, key, writable
        with self._explained():
            address = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
            self._db = sqlite3.connect(address, isolation_level=None, uri=True)
            try:
                self._query = self._prepare()
            except BaseException:
                self._db.close()
                raise

    def _prepare(self) -> str:
        """Bring the tables up to date, if they may be written. Return the query for one row."""
        [version] = self._db.execute("PRAGMA user_version").fetchone()
        [tables] = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if tables and not 1 <= version <= VERSION:
            known = f"this version reads up to {VERSION}"
            raise UnknownFormatError(f"{self._path}: its format is {version}; {known}")
        if self._writable:
            # With a write-ahead log, a commit survives kill -9 without waiting for the disk.
            self._db.execute("PRAGMA journal_mode = WAL")
            self._db.execute("PRAGMA synchronous = NORMAL")
            if version < VERSION:
                changes = f"{_TABLES}{_SINCE_VERSION_3}PRAGMA user_version = {VERSION};"
                self._db.executescript(f"BEGIN;{changes}COMMIT;")
                version = VERSION
        bundle = "SELECT CAST(bundle AS BLOB) FROM certificates WHERE key = ?1 AND items = ?2"
        return (
            f"SELECT {_COLUMNS}, {_NEWER_COLUMNS if version >= 3 else '0, 0, NULL'}, "
            f"{f'({bundle})' if version >= 2 else 'NULL'} "
            "FROM results WHERE key = ?1 AND items = ?2"
        )

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            name = getattr(error, "sqlite_errorname", "")
            if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
                raise LimitError(
                    f"{self._path}: cannot write ({error}). What was stored is kept: "
                    "make room, and run the same command again"
                ) from None
            unread = name.startswith(_NOT_READ) and self._path.exists()
            raise (UnreadError if unread else InputError)(f"{self._path}: {error}") from None

    def _select(self, query: str, *values: object) -> list[Any]:
        with self._explained():
            return self._db.execute(query, values).fetchall()

    def get(self, sources: Sequence[str]) -> list[Row | None]:
        with self._explained():
            found = [self._db.execute(self._query, (self._key, s)).fetchone() for s in sources]
        return [row and Row(*row) for row in found]

    def is_empty(self) -> bool:
        return not self._select("SELECT 1 FROM results WHERE key = ? LIMIT 1", self._key)

    def holds(self, key: str, source: str) -> bool:
        return bool(self._select("SELECT 1 FROM results WHERE key = ? AND items = ?", key, source))

    def sources_by_size(self, largest: int) -> dict[int, list[str]]:
        found = defaultdict(list)
        query = "SELECT m, CAST(items AS TEXT) FROM results WHERE key = ? AND m <= ? ORDER BY m"
        for size, items in self._select(query, self._key, min(largest, 1 << 62)):
            found[size].append(items)
        return found

    def put(self, rows: Sequence[Row], *, certify: bool) -> None:
        """Store rows together with their certificates, all or none."""
        key, db = self._key, self._db
        # Most rows leave four columns null, and to bind a None takes sqlite3 a microsecond.
        plain, full = [], []
        for row in rows:
            if row.reason or row.digest or row.failure or row.instance:
                full.append((key, *row[:12]))
            else:
                plain.append((key, *row[:4], row.seconds, *row[9:12]))
        with self._explained(), db:
            db.execute("BEGIN")
            db.executemany(f"{_PUT} (?, ?, ?, ?, ?, NULL, ?, NULL, NULL, NULL, ?, ?, ?)", plain)
            db.executemany(f"{_PUT} (?{', ?' * 12})", full)
            if certify:
                without = [(key, row.items) for row in rows if not row.bundle]
                db.executemany("DELETE FROM certificates WHERE key = ? AND items = ?", without)
                bundles = [(key, row.items, row.bundle) for row in rows if row.bundle]
                db.executemany("INSERT OR REPLACE INTO certificates VALUES (?, ?, ?)", bundles)

    def adopt(self, other: str) -> None:
        """Copy the results that are filed under another key."""
        with self._explained(), self._db:
            self._db.execute("BEGIN")
            for table, columns in (
                ("results", f"{_COLUMNS}, {_NEWER_COLUMNS}"),
                ("certificates", "items, bundle"),
            ):
                copy = (
                    f"INSERT OR IGNORE INTO {table} SELECT ?, {columns} FROM {table} WHERE key = ?"
                )
                self._db.execute(copy, (self._key, other))

    def close(self) -> None:
        if self._writable:
            with suppress(sqlite3.Error):  # one plain file, which opens on a read-only disk too
                self._db.execute("PRAGMA busy_timeout = 0")
                self._db.execute("PRAGMA journal_mode = DELETE")
        self._db.close()
