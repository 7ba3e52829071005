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
from ocp_verify.reductions.protocol import Cell
from ocp_verify.sweep.storage.rows import REARRANGED, Row, cell_of
from ocp_verify.sweep.storage.schema import VERSION, migrate, query_for_a_row

_ALWAYS_SET = (
    "items",
    "m",
    "b",
    "kind",
    "seconds",
    "coverings",
    "all_coverings",
    "checksum",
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
                self._query = query_for_a_row(self._prepare())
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
            migrate(self._db, version)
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

    def counterexamples(self) -> dict[str, Cell]:
        """Return the key and the sizes of each source that is stored with a failure."""
        query = "SELECT CAST(items AS TEXT), m, b FROM results WHERE key = ? AND failure NOT NULL"
        rows = self._select(f"{query} ORDER BY m, b, items", self._plan_key)
        return {items: cell_of(m, b) for items, m, b in rows}

    def sources_by_size(self, least: int, largest: int) -> dict[int, list[str]]:
        """List the stored sources of a user's problem, without their rearrangements."""
        query = "SELECT m, CAST(items AS TEXT) FROM results WHERE key = ? AND m BETWEEN ? AND ?"
        query += f" AND b != {REARRANGED}"
        # SQLite takes no number of more than 64 bits.
        sizes = (min(least, 1 << 62), min(largest, 1 << 62))
        found = defaultdict(list)
        for size, items in self._select(f"{query} ORDER BY m", self._plan_key, *sizes):
            found[size].append(items)
        return found

    def put(self, rows: Sequence[Row], *, certify: bool) -> None:
        """Store rows together with their certificates, in one transaction."""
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
        columns = ", ".join(names).replace("kind", "class").replace("checksum", "seal")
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
