"""Writes the log without ever making the server wait for its reader."""

import collections
import contextlib
import logging
import os
import select
import threading

STANDARD_ERROR = 2
MAX_BACKLOG_BYTES = 4 << 20
# At its exit, the server waits this long for the backlog to be read.
FLUSH_SECONDS = 1.0


class BackgroundHandler(logging.Handler):
    """Hands the lines to a thread. If too many wait, it drops new ones, and says so later."""

    def __init__(self) -> None:
        super().__init__()
        self._backlog = collections.deque[bytes]()
        self._backlog_bytes = 0
        self._dropped = 0
        self._changed = threading.Condition()
        threading.Thread(target=self._write_backlog, name="flexbay-log", daemon=True).start()

    def emit(self, record: logging.LogRecord) -> None:
        try:
            line = self._line(record)
        except Exception:
            self.handleError(record)
            return
        with self._changed:
            if self._backlog_bytes >= MAX_BACKLOG_BYTES:
                self._dropped += 1
            else:
                self._append(line)

    def flush(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._backlog, FLUSH_SECONDS)

    def _line(self, record: logging.LogRecord) -> bytes:
        return f"{self.format(record)}\n".encode()

    def _append(self, line: bytes) -> None:
        self._backlog.append(line)
        self._backlog_bytes += len(line)
        self._changed.notify_all()

    def _write_backlog(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._backlog)
                line = self._backlog[0]
            with contextlib.suppress(OSError):
                _write(line)
            with self._changed:
                self._backlog_bytes -= len(self._backlog.popleft())
                if self._dropped and self._backlog_bytes < MAX_BACKLOG_BYTES / 2:
                    self._report_dropped()
                self._changed.notify_all()

    def _report_dropped(self) -> None:
        message = "The log was not read in time, so lines were dropped."
        record = logging.makeLogRecord({"msg": message, "levelname": "WARNING", "lines": self._dropped})
        self._dropped = 0
        self._append(self._line(record))


def _write(line: bytes) -> None:
    """This bypasses `sys.stderr`, whose lock a waiting thread would hold against the interpreter's exit."""
    while line:
        try:
            line = line[os.write(STANDARD_ERROR, line) :]
        except BlockingIOError:
            select.select([], [STANDARD_ERROR], [])
