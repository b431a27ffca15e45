"""Structured logs: one JSON object a line, on standard error."""

import json
import logging
import os
import sys
import threading
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import IO, Any

from flexbay_server.log_output import BackgroundHandler

# Fields that every line of the running request or job carries.
context: ContextVar[tuple[tuple[str, str], ...]] = ContextVar("log_context", default=())

_INHERITED_LEVEL = "_FLEXBAY_WORKER_LOG_LEVEL"
_STANDARD = {*vars(logging.makeLogRecord({})), "message"}


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **dict(context.get()),
            **{key: value for key, value in vars(record).items() if key not in _STANDARD},
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure(level: str) -> None:
    """Set up the server's log. Python's own reports of warnings and of lost errors go there too."""
    os.environ[_INHERITED_LEVEL] = level
    _log_to(BackgroundHandler(), level)
    logging.captureWarnings(True)
    threading.excepthook = sys.unraisablehook = _log_lost_error


def configure_like_parent() -> None:
    """A worker writes at once, because a thread would not survive its fork."""
    if level := os.environ.get(_INHERITED_LEVEL):
        _log_to(logging.StreamHandler(), level)


def _log_to(handler: logging.Handler, level: str) -> None:
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("flexbay").setLevel(level.upper())


def _log_lost_error(report: Any) -> None:
    logging.getLogger("flexbay").error("An error was not handled.", exc_info=report.exc_value)


def for_relay(environment: Mapping[str, str]) -> dict[str, str]:
    """Return the environment of a child whose output goes to `relay`."""
    return {_INHERITED_LEVEL: "warning", **environment}


def relay(output: IO[bytes]) -> None:
    """Log a child's lines: its own records as they are, and what a library printed as a record too."""
    with output:
        for line in output:
            text = line.decode(errors="replace").rstrip()
            try:
                fields = dict(json.loads(text))
                level = logging.getLevelNamesMapping()[fields.pop("level").upper()]
                message = fields["message"]
            except (ValueError, TypeError, KeyError, AttributeError):
                # SoPlex remarks on each tolerance that it adjusts, whatever SCIP's verbosity.
                level = logging.DEBUG if "without GMP" in text else logging.WARNING
                message = text
                fields = {}
            extra = {key: value for key, value in fields.items() if key not in _STANDARD}
            logging.getLogger("flexbay").log(level, "%s", message, extra=extra)
