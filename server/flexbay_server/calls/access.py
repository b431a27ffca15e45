"""Who may call: TLS, client certificates and bearer tokens."""

import hashlib
import hmac
import os
import ssl
from collections.abc import Iterable
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import grpc

from flexbay_server.settings import Settings, StartError

MIN_TOKEN_LENGTH = 16

# The owner of the jobs that the running call may see; empty on a server without tokens.
caller: ContextVar[str] = ContextVar("caller", default="")


class Tokens:
    """Tokens, each on a line as `TOKEN` or `NAME TOKEN`. Only their digests are kept."""

    def __init__(self, lines: Iterable[str]) -> None:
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
            self._owners[digest] = f"name:{name[0]}" if name else f"sha256:{digest.hex()}"
        if not self._owners:
            raise StartError("--tokens-file: The file holds no token.")

    def owner(self, metadata: Iterable[tuple[str, Any]]) -> str | None:
        """Return whose token the call carries, in a time that does not depend on the token."""
        scheme, _, token = str(dict(metadata).get("authorization", "")).partition(" ")
        given = hashlib.sha256(token.strip().encode(errors="replace")).digest()
        owners = [owner for digest, owner in self._owners.items() if hmac.compare_digest(digest, given)]
        return owners[0] if owners and scheme.lower() == "bearer" else None


def read_tokens(path: Path) -> Tokens:
    """Raises StartError."""
    try:
        return Tokens(path.read_text(encoding="utf-8-sig").splitlines())
    except OSError as error:
        message = f"--tokens-file: The file {path} cannot be read ({error.strerror})."
        if isinstance(error, PermissionError) and os.name == "posix":
            message += f" The server runs as user {os.getuid()}."
        raise StartError(message) from None
    except UnicodeDecodeError:
        raise StartError(f"--tokens-file: The file {path} is not UTF-8 text.") from None


def credentials(settings: Settings) -> grpc.ServerCredentials | None:
    """Raises StartError."""
    certificate = settings.tls_cert
    key = settings.tls_key
    authority = settings.tls_client_ca
    if certificate is None or key is None:
        return None
    # gRPC would report a bad file only as a failure to bind.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    flags = "--tls-cert, --tls-key"
    try:
        context.load_cert_chain(certificate, key, password="")
        if authority is not None:
            flags = "--tls-client-ca"
            context.load_verify_locations(authority)
    except OSError as error:
        raise StartError(
            f"{flags}: The files must be readable, matching and unencrypted PEM ({error.strerror})."
        ) from None
    roots = None if authority is None else authority.read_bytes()
    return grpc.ssl_server_credentials(
        [(key.read_bytes(), certificate.read_bytes())], roots, roots is not None
    )
