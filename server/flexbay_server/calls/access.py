"""Who may call, by their bearer tokens, and whose jobs they see."""

import hashlib
import hmac
import logging
import os
from collections.abc import Iterable
from contextvars import ContextVar
from typing import Any, NamedTuple

from flexbay_server.settings import Settings, StartError

MIN_TOKEN_LENGTH = 16

_NAMED = "name:"
_UNNAMED = "sha256:"

log = logging.getLogger("flexbay")


class Caller(NamedTuple):
    # What the store knows the caller's jobs by. It is empty on a server without tokens.
    owner: str = ""
    is_operator: bool = False

    @property
    def visible_owner(self) -> str | None:
        """Whose jobs the caller sees. None stands for everyone's."""
        return None if self.is_operator else self.owner


ANYONE = Caller()
# That of the running call.
caller: ContextVar[Caller] = ContextVar("caller", default=ANYONE)


def owner_label(owner: str) -> str:
    """Return a token's name, or else the start of its digest."""
    return owner[: len(_UNNAMED) + 8] if owner.startswith(_UNNAMED) else owner.removeprefix(_NAMED)


class Tokens:
    """Tokens, each on a line as `TOKEN` or `NAME TOKEN`. Only their digests are kept."""

    def __init__(self, lines: Iterable[str], operator: str | None = None) -> None:
        """Raises StartError, which never quotes a token."""
        self._owners: dict[bytes, str] = {}
        for number, line in enumerate(lines, start=1):
            if not line.strip() or line.lstrip().startswith("#"):
                continue
            *name, token = line.split()
            digest = hashlib.sha256(token.encode()).digest()
            if name[1:] or len(token) < MIN_TOKEN_LENGTH or not (token.isascii() and token.isprintable()):
                raise StartError(
                    f"--tokens-file: Line {number} must be TOKEN or NAME TOKEN, with a token of at least"
                    f" {MIN_TOKEN_LENGTH} ASCII characters."
                )
            if digest in self._owners:
                raise StartError(f"--tokens-file: Line {number} repeats a token.")
            self._owners[digest] = _NAMED + name[0] if name else _UNNAMED + digest.hex()
        if not self._owners:
            raise StartError("--tokens-file: The file holds no token.")
        self._operator = None if operator is None else _NAMED + operator
        if self._operator and self._operator not in self._owners.values():
            log.warning("No token has the name that --operator gives.")

    def caller(self, metadata: Iterable[tuple[str, Any]]) -> Caller | None:
        """Return whose token the call carries, in a time that does not depend on the token."""
        scheme, _, token = str(dict(metadata).get("authorization", "")).partition(" ")
        given = hashlib.sha256(token.strip().encode(errors="replace")).digest()
        owners = [owner for digest, owner in self._owners.items() if hmac.compare_digest(digest, given)]
        if not owners or scheme.lower() != "bearer":
            return None
        return Caller(owners[0], is_operator=owners[0] == self._operator)


def read_tokens(settings: Settings) -> Tokens | None:
    """Raises StartError."""
    path = settings.tokens_file
    if path is None:
        return None
    try:
        return Tokens(path.read_text(encoding="utf-8-sig").splitlines(), settings.operator)
    except OSError as error:
        message = f"--tokens-file: The file {path} cannot be read ({error.strerror})."
        if isinstance(error, PermissionError) and os.name == "posix":
            message += f" The server runs as user {os.getuid()}."
        raise StartError(message) from None
    except UnicodeDecodeError:
        raise StartError(f"--tokens-file: The file {path} is not UTF-8 text.") from None
