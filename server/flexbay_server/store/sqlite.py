"""The job store's SQLite file: one server at a time, at the current schema."""

import contextlib
import sqlite3
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from flexbay_server.store.database import Database, Row, StoreOpenError, refuse_newer_schema
from flexbay_server.store.room import Room, release_reserve

FILE = "jobs.sqlite"
# The byte of the file's header that is 2 if the file has been used with a -wal file.
_MODE_BYTE = 18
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
    """
    ALTER TABLE jobs ADD holder TEXT NOT NULL DEFAULT '';
    ALTER TABLE jobs ADD lease_end REAL NOT NULL DEFAULT 0;
    ALTER TABLE jobs ADD is_cancel_asked INTEGER NOT NULL DEFAULT 0;
    CREATE INDEX jobs_by_name ON jobs (instance_name, number);
    CREATE INDEX open_jobs ON jobs (owner, number) WHERE state BETWEEN 1 AND 2;
    CREATE TABLE deliveries (
        job TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
        webhook TEXT NOT NULL,
        delivery_state INTEGER NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0,
        error TEXT NOT NULL DEFAULT '',
        due_time REAL,
        give_up_time REAL,
        body BLOB
    );
    CREATE INDEX pending_deliveries ON deliveries (webhook, due_time) WHERE due_time IS NOT NULL;
    """,
)


class SqliteDatabase(Database):
    is_shared = False
    thread_count = 1
    error_type = sqlite3.Error

    def __init__(self, folder: Path) -> None:
        """Raises StoreOpenError."""
        self._connection, self._lock = _open(folder)
        self._room = Room(self._connection, folder)

    def execute(self, statement: str, *parameters: object) -> list[Row]:
        return self._connection.execute(statement, parameters).fetchall()

    def reading(self) -> AbstractContextManager[object]:
        """Nobody else writes meanwhile."""
        return contextlib.nullcontext()

    def writing(self) -> AbstractContextManager[object]:
        return self._connection

    def close(self) -> None:
        self._connection.close()
        self._lock.release()

    def write_even_if_full(self, transaction: Callable[[], object]) -> None:
        self._room.even_if_full(transaction)

    def check_room_for(self, size: int) -> None:
        self._room.check_for(size)

    def is_damage(self, error: Exception) -> bool:
        return getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_CORRUPT


def locked(folder: Path) -> BaseFileLock:
    """Return the lock that keeps others from the store. Raises StoreOpenError."""
    lock = FileLock(folder / "lock", thread_local=False)
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        raise StoreOpenError(f"Another server is using {folder}.") from None
    except OSError as error:
        raise StoreOpenError(f"The job store in {folder} cannot be opened ({error}).") from None
    return lock


def _open(folder: Path) -> tuple[sqlite3.Connection, BaseFileLock]:
    """Return the connection, and the lock that must be held while it is open."""
    with contextlib.ExitStack() as undo:
        lock = locked(folder)
        undo.callback(lock.release)
        try:
            # Even opening needs some room.
            release_reserve(folder)
            _check_log(folder)
            connection = sqlite3.connect(folder / FILE, check_same_thread=False)
            undo.callback(connection.close)
            connection.text_factory = lambda data: data.decode(errors="replace")
            connection.create_function("epoch_seconds", 0, time.time)
            migrate(connection, MIGRATIONS)
            for setting in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
                connection.execute(f"PRAGMA {setting}")
        except (OSError, sqlite3.Error) as error:
            raise StoreOpenError(f"The job store in {folder} cannot be opened ({error}).") from None
        undo.pop_all()
    return connection, lock


def read_only(path: Path, *, is_immutable: bool = False) -> contextlib.closing[sqlite3.Connection]:
    """Such a connection never merges a -wal file into the store. A file that `is_immutable` needs none."""
    address = f"{path.resolve().as_uri()}?mode=ro&immutable={int(is_immutable)}"
    return contextlib.closing(sqlite3.connect(address, uri=True))


def first_damage(connection: sqlite3.Connection) -> str:
    try:
        (found,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
    except sqlite3.OperationalError:
        raise
    except sqlite3.DatabaseError as error:
        return str(error)
    return "" if found == "ok" else str(found).splitlines()[-1]


def _check_log(folder: Path) -> None:
    """A crash leaves a -wal file, which SQLite applies to whatever file has the store's name by then."""
    path = folder / FILE
    log = folder / f"{FILE}-wal"
    if not all(part.exists() and part.stat().st_size for part in (path, log)):
        return
    with path.open("rb") as file:
        is_copy = file.read(_MODE_BYTE + 1)[-1] != 2
    with read_only(path) as connection:
        damage = "it has never had one" if is_copy else first_damage(connection)
    if damage:
        raise StoreOpenError(
            f"The file {path} is damaged, or it is a copy to which {log.name} does not belong ({damage})."
            " Nothing was changed. Put a backup in place with `flexbay-server restore FILE`."
        )


def check_version(connection: sqlite3.Connection, migrations: tuple[str, ...]) -> int:
    """Return the store's schema. Raises StoreOpenError if it is too new."""
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    refuse_newer_schema(version, len(migrations))
    return version


def migrate(connection: sqlite3.Connection, migrations: tuple[str, ...]) -> None:
    """Apply the missing migrations, each whole or not at all."""
    version = check_version(connection, migrations)
    for reached, script in enumerate(migrations[version:], start=version + 1):
        with connection:
            connection.executescript(f"BEGIN; {script}; PRAGMA user_version = {reached};")
