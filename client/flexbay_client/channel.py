"""How to reach a server: its address, TLS and the token."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from flexbay_client.errors import input_error
from flexbay_client.files.text import read_bytes

OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.max_reconnect_backoff_ms", 2000),
)
FilePath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """What a guarded server asks for. Any of the files, all PEM, turns TLS on.

    `tls` alone trusts the public authorities. `cert_file` and `key_file` are for mutual TLS.
    """

    token: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None


def open_channel(library: Any, address: str, credentials: Credentials) -> Any:
    """Return a channel of `grpc` or `grpc.aio`. Raises InputError."""
    paths = credentials.ca_file, credentials.key_file, credentials.cert_file
    if bool(credentials.cert_file) != bool(credentials.key_file):
        raise input_error("cert_file, key_file", "mutual TLS needs both")
    if not credentials.tls and not any(paths):
        return library.insecure_channel(address, OPTIONS)
    contents = [read_bytes(Path(path)) if path else None for path in paths]
    for path, content in zip(paths, contents, strict=True):
        if content is not None and b"-----BEGIN" not in content:
            raise input_error(path, "is not a PEM file")
    return library.secure_channel(address, grpc.ssl_channel_credentials(*contents), OPTIONS)


def metadata_of(credentials: Credentials) -> tuple[tuple[str, str], ...]:
    """Raises InputError, which never quotes the token."""
    token = (credentials.token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise input_error("token", "must be one line of ASCII characters")
    return (("authorization", f"Bearer {token}"),) if token else ()
