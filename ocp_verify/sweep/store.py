"""The results of every run on a sweep folder, in SQLite, committed several times a second."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from ocp_verify.formats.certificate import UnknownFormatError
from ocp_verify.model.errors import InputError, LimitError, UnreadError
from ocp_verify.sweep.rows import Row

VERSION = 4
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
ALTER TABLE results ADD seal BLOB;                                 -- see `Row.checksum`
-- A seal also says that the certificate was checked, so a row with one must wait for that.
UPDATE results
SET seal = checksum(key, items, m, b, class, reason, seconds, digest, failure, instance)
WHERE NOT EXISTS (SELECT 1 FROM certificates WHERE key = results.key AND items = results.items);
"""
_SINCE_VERSION_4 = """
ALTER TABLE results ADD record TEXT;      -- the checks that held, and the means: see `Check`
ALTER TABLE results ADD image_size TEXT;  -- the five numbers of `ImageSize`
ALTER TABLE results ADD orders TEXT;      -- JSON: each engine's covering, for a user's reduction
"""
_UPGRADES = {2: _TABLES, 3: _SINCE_VERSION_3, 4: _SINCE_VERSION_4}
"""What each version added. The first two share a script, which leaves a table that is there."""

_SELECTED = (
    # the version that has it, what to select, and what stands for that in an earlier version
    (1, "items, m, b, class, reason, seconds, digest, failure, instance", ""),
    (3, "coverings, all_coverings, seal", "0, 0, NULL"),
    (4, "record, image_size, orders", "NULL, NULL, NULL"),
    (
        2,
        "(SELECT CAST(bundle AS BLOB) FROM certificates WHERE key = r.key AND items = r.items)",
        "NULL",
    ),
)
"""In the order of the fields of `Row`."""

_ALWAYS_SET = (
    "items",
    "m",
    "b",
    "kind",
    "seconds",
    "coverings",
    "all_coverings",
    "seal",
    "record",
    "image_size",
)
_MOSTLY_NULL = ("reason", "digest", "failure", "instance", "orders")
_LOCKED = ("SQLITE_BUSY", "SQLITE_LOCKED")
_NOT_READ = ("SQLITE_PERM", "SQLITE_READONLY", "SQLITE_CANTOPEN")


class Store:
    """The results under one key. To write, the caller must hold the folder's lock."""

    def __init__(self, path: Path, plan_key: str, *, writable: bool = True) -> None:
        self._path = path
        self._plan_key = plan_key
        self._writable = writable
        with self._explained():
            address = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
            self._db = sqlite3.connect(address, isolation_level=None, uri=True)
            try:
                self._query = _query_for_a_row(self._prepare())
            except BaseException:
                self._db.close()
                raise

    def _prepare(self) -> int:
        """Bring the tables up to date, if they may be written. Return their version."""
        [version] = self._db.execute("PRAGMA user_version").fetchone()
        [tables] = self._db.execute("SELECT count(*) FROM sqlite_master").fetchone()
        if tables and not 1 <= version <= VERSION:
            known = f"this version reads up to {VERSION}"
            raise UnknownFormatError(f"{self._path}: its format is {version}; {known}")
        if not self._writable:
            return int(version)
        # With a write-ahead log, a commit survives kill -9 without waiting for the disk.
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA synchronous = NORMAL")
        if version < VERSION:
            self._db.create_function("checksum", -1, _checksum)
            changes = "".join(script for since, script in _UPGRADES.items() if since > version)
            self._db.executescript(f"BEGIN;{changes}PRAGMA user_version = {VERSION};COMMIT;")
        return VERSION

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
            if name.startswith(_LOCKED):
                raise UnreadError(
                    f"{self._path}: another program has it open, such as a database viewer. "
                    "Close that program, and run the same command again; nothing is lost"
                ) from None
            if name.startswith(_NOT_READ) and self._path.exists():
                raise UnreadError(f"{self._path}: {error}") from None
            raise InputError(f"{self._path}: {error}") from None

    def _select(self, query: str, *values: object) -> list[Any]:
        with self._explained():
            return self._db.execute(query, values).fetchall()

    def get(self, sources: Sequence[str]) -> list[Row | None]:
        with self._explained():
            found = [self._db.execute(self._query, (self._plan_key, s)).fetchone() for s in sources]
        return [None if columns is None else Row(*columns) for columns in found]

    def is_empty(self) -> bool:
        return not self._select("SELECT 1 FROM results WHERE key = ? LIMIT 1", self._plan_key)

    def holds(self, plan_key: str, source: str) -> bool:
        query = "SELECT 1 FROM results WHERE key = ? AND items = ?"
        return bool(self._select(query, plan_key, source))

    def sources_by_size(self, least: int, largest: int) -> dict[int, list[str]]:
        query = "SELECT m, CAST(items AS TEXT) FROM results WHERE key = ? AND m BETWEEN ? AND ?"
        # SQLite takes no number of more than 64 bits.
        sizes = (min(least, 1 << 62), min(largest, 1 << 62))
        found = defaultdict(list)
        for size, items in self._select(f"{query} ORDER BY m", self._plan_key, *sizes):
            found[size].append(items)
        return found

    def put(self, rows: Sequence[Row], *, certify: bool) -> None:
        """Store rows together with their certificates, all or none."""
        # To bind a None takes sqlite3 a microsecond, so most rows leave their null columns out.
        plain = []
        full = []
        for row in rows:
            if row.reason or row.digest or row.failure:
                full.append(row)
            else:
                plain.append(row)
        with self._explained(), self._db:
            self._db.execute("BEGIN")
            self._insert(plain, _ALWAYS_SET)
            self._insert(full, _ALWAYS_SET + _MOSTLY_NULL)
            if certify:
                self._delete("certificates", (row.items for row in rows if not row.bundle))
                bundles = [(self._plan_key, row.items, row.bundle) for row in rows if row.bundle]
                self._db.executemany(
                    "INSERT OR REPLACE INTO certificates VALUES (?, ?, ?)", bundles
                )

    def _insert(self, rows: Iterable[Row], names: tuple[str, ...]) -> None:
        columns = ", ".join(names).replace("kind", "class")
        statement = (
            f"INSERT OR REPLACE INTO results (key, {columns}) VALUES (?{', ?' * len(names)})"
        )
        values_of = attrgetter(*names)
        self._db.executemany(statement, [(self._plan_key, *values_of(row)) for row in rows])

    def forget(self, sources: Sequence[str]) -> None:
        with self._explained(), self._db:
            self._db.execute("BEGIN")
            self._delete("results", sources)
            self._delete("certificates", sources)

    def forget_uncertified_failures(self) -> None:
        certified = "SELECT items FROM certificates WHERE key = :key"
        statement = "DELETE FROM results WHERE key = :key AND failure IS NOT NULL"
        with self._explained():
            self._db.execute(f"{statement} AND items NOT IN ({certified})", {"key": self._plan_key})

    def _delete(self, table: str, sources: Iterable[str]) -> None:
        statement = f"DELETE FROM {table} WHERE key = ? AND items = ?"
        self._db.executemany(statement, [(self._plan_key, source) for source in sources])

    def close(self) -> None:
        if self._writable:
            with suppress(sqlite3.Error):  # one plain file, which opens on a read-only disk too
                self._db.execute("PRAGMA busy_timeout = 0")
                self._db.execute("PRAGMA journal_mode = DELETE")
        self._db.close()


def _query_for_a_row(version: int) -> str:
    selected = []
    for since, columns, stand_in in _SELECTED:
        selected.append(columns if version >= since else stand_in)
    return f"SELECT {', '.join(selected)} FROM results r WHERE key = ? AND items = ?"


def _checksum(plan_key: str, *columns: Any) -> bytes:
    return Row(*columns).checksum(plan_key)
