"""Opens the job store's SQLite file: one server at a time, at the current schema."""

import sqlite3
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

# Migration n takes the schema from version n to n + 1. A released one never changes: add another.
MIGRATIONS = (
    """
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        owner TEXT NOT NULL,
        idempotency_key TEXT,
        instance_name TEXT NOT NULL,
        state INTEGER NOT NULL,
        end_time REAL,
        result_sequence INTEGER NOT NULL DEFAULT 0,
        summary BLOB NOT NULL,
        UNIQUE (owner, idempotency_key)
    );
    CREATE INDEX jobs_by_owner ON jobs (owner, number);
    CREATE INDEX jobs_by_state ON jobs (state, number);
    CREATE TABLE payloads (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        kind TEXT NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (job, kind)
    );
    CREATE TABLE events (
        job TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
        sequence INTEGER NOT NULL,
        data BLOB NOT NULL,
        PRIMARY KEY (job, sequence)
    ) WITHOUT ROWID;
    """,
)


class StoreOpenError(Exception):
    """The store cannot be used; the message says why."""


def open_database(folder: Path) -> tuple[sqlite3.Connection, BaseFileLock]:
    """Return the connection, and the lock that must be held while it is open."""
    lock = FileLock(folder / "lock", thread_local=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire(timeout=0)
        connection = sqlite3.connect(folder / "jobs.sqlite", check_same_thread=False)
        migrate(connection, MIGRATIONS)
        for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
            connection.execute(f"PRAGMA {setting}")
    except Timeout:
        raise StoreOpenError(f"another server is using {folder}") from None
    except (OSError, sqlite3.Error) as error:
        raise StoreOpenError(f"cannot open the job store in {folder}: {error}") from None
    return connection, lock


def migrate(connection: sqlite3.Connection, migrations: tuple[str, ...]) -> None:
    """Apply the missing migrations, each whole or not at all."""
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    if version > len(migrations):
        raise StoreOpenError(
            f"the job store has schema {version}, from a newer flexbay; this one knows {len(migrations)}"
        )
    for reached, script in enumerate(migrations[version:], start=version + 1):
        with connection:
            connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {reached};")
