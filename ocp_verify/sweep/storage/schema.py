"""The tables of a sweep's database, as the migrations that lead to each version."""

import sqlite3
from typing import Any

from ocp_verify.sweep.storage.rows import Row

VERSION = 4
"""A database of an earlier version is migrated when it is next opened for writing."""
_TABLES = """
CREATE TABLE IF NOT EXISTS results (
    key TEXT NOT NULL,    -- the reduction and the options: see "key" in sweep.json
    items TEXT NOT NULL,  -- the source instance
    m INTEGER NOT NULL,   -- its two sizes; if it has only one, b is 0, or -1 if it is rearranged
    b INTEGER NOT NULL,
    class TEXT NOT NULL,  -- yes, no_uncoverable, no_hard or undecided
    reason TEXT,          -- why it is undecided
    seconds TEXT,         -- JSON, by check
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
ALTER TABLE results ADD seal BLOB;                                 -- see `Row.computed_checksum`
-- A checksum also says that the certificate was checked, so a row with one must wait for that.
UPDATE results
SET seal = checksum(key, items, m, b, class, reason, seconds, digest, failure, instance)
WHERE NOT EXISTS (SELECT 1 FROM certificates WHERE key = results.key AND items = results.items);
"""
_SINCE_VERSION_4 = """
ALTER TABLE results ADD record TEXT;      -- the methods, and the checks that ran: see `Record`
ALTER TABLE results ADD image_size TEXT;  -- the numbers of `ImageSize`
ALTER TABLE results ADD orders TEXT;      -- JSON: each engine's covering, for a user's reduction
"""
_UPGRADES = {2: _TABLES, 3: _SINCE_VERSION_3, 4: _SINCE_VERSION_4}
"""The SQL that leads to each version. A database of version 1 has the table `results` already, and
a new one has no table, so the script for version 2 creates whichever tables are missing."""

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
"""The columns to select, in the order of the fields of `Row`."""


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Bring a database from `version` to the current one, in a single transaction."""
    database.create_function("checksum", -1, _checksum)
    changes = "".join(script for since, script in _UPGRADES.items() if since > version)
    database.executescript(f"BEGIN;{changes}PRAGMA user_version = {VERSION};COMMIT;")


def query_for_a_row(version: int) -> str:
    """Return the SQL that selects the fields of a `Row` from a database of this version."""
    selected = []
    for since, columns, stand_in in _SELECTED:
        selected.append(columns if version >= since else stand_in)
    return f"SELECT {', '.join(selected)} FROM results r WHERE key = ? AND items = ?"


def _checksum(plan_key: str, *columns: Any) -> bytes:
    return Row(*columns).computed_checksum(plan_key)
