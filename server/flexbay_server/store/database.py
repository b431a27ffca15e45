"""What the job store needs of a database."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, TypeAlias

Row: TypeAlias = tuple[Any, ...]
# It gets the id of a job that another server has changed, or None if any job may have changed.
Listener: TypeAlias = Callable[[str | None], None]


class StoreOpenError(Exception):
    """The store cannot be used; the message says why."""


def refuse_newer_schema(version: int, newest_known: int) -> None:
    """Raises StoreOpenError."""
    if version > newest_known:
        raise StoreOpenError(
            f"The job store has schema {version}, from a newer flexbay. This one knows schema {newest_known}."
        )


class Database(ABC):
    """A database with the store's tables.

    Statements mark their parameters with `?`, and take the time from the function `epoch_seconds()`. So
    servers whose clocks differ still agree on it.
    """

    # Whether other servers may use it too.
    is_shared: bool
    # So many threads may call it at a time.
    thread_count: int
    # The base class of what it raises when it fails.
    error_type: type[Exception]
    # The ends of a query that lock its rows until the transaction ends. The second leaves out locked rows.
    for_update = ""
    for_update_if_free = ""

    @abstractmethod
    def execute(self, statement: str, *parameters: object) -> list[Row]:
        """Return the rows of the answer, if it has any. Call it within `reading` or `writing`."""

    @abstractmethod
    def reading(self) -> AbstractContextManager[object]:
        """Within it, all queries see the same state. It may stand within `reading` and `writing`."""

    @abstractmethod
    def writing(self) -> AbstractContextManager[object]:
        """Within it, all changes are made or none. They are on disk when it ends."""

    @abstractmethod
    def close(self) -> None: ...

    def write_even_if_full(self, transaction: Callable[[], object]) -> None:
        """Run a small transaction that ends or removes jobs. It may run twice."""
        with self.writing():
            transaction()

    def check_room_for(self, size: int) -> None:
        """Raise the error of a full disk, if it is known that this many bytes do not fit."""
        return

    def is_damage(self, error: Exception) -> bool:
        """Return whether the error says that the bytes of a record are lost."""
        return False

    def cause_for_callers(self, error: Exception) -> str:
        """Return what the callers of the server may know of an error."""
        return str(error)

    def notify(self, job_id: str) -> None:
        """Tell the other servers of a changed job when this transaction ends."""
        return

    def listen(self, listener: Listener) -> None:
        """From now on, call the listener from another thread when another server has changed a job."""
        return

    def end_stuck_transactions(self) -> None:
        """Roll back what a paused server has begun, so that its locks hold up no other."""
        return
