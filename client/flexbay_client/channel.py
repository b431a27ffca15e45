"""How to reach a server: its address, TLS and the token."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import grpc

from flexbay_client.disk.text import read_bytes
from flexbay_client.errors import input_error
from flexbay_common.hosts import is_loopback

OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.max_reconnect_backoff_ms", 2000),
)
# While a call is open, the server is pinged this often, and is out of reach if it takes as long to answer.
PING_SECONDS = 15.0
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


def _is_local(address: str) -> bool:
    host = re.sub(r"^(?:dns:(?://[^/]*/)?|ipv[46]:)|:\d+$", "", address).strip("[]").lower()
    return is_loopback(host) or host in ("0.0.0.0", "::")


def _options(address: str) -> list[tuple[str, int]]:
    if address.startswith("unix:"):
        # The connection is kept, as the socket's file may be cleared away.
        return [*OPTIONS, ("grpc.client_idle_timeout_ms", 2**31 - 1)]
    names = "grpc.keepalive_time_ms", "grpc.keepalive_timeout_ms", "grpc.http2.ping_timeout_ms"
    return [
        *OPTIONS,
        *((name, int(1000 * PING_SECONDS)) for name in names),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.enable_http_proxy", int(not _is_local(address))),
    ]


def open_channel(library: Any, address: str, credentials: Credentials) -> Any:
    """Return a channel of `grpc` or `grpc.aio`. Raises InputError."""
    paths = credentials.ca_file, credentials.key_file, credentials.cert_file
    if bool(credentials.cert_file) != bool(credentials.key_file):
        raise input_error("cert_file, key_file", "mutual TLS needs both")
    if not credentials.tls and not any(paths):
        return library.insecure_channel(address, _options(address))
    contents = [read_bytes(Path(path)) if path else None for path in paths]
    for path, content in zip(paths, contents, strict=True):
        if content is not None and b"-----BEGIN" not in content:
            raise input_error(path, "is not a PEM file")
    return library.secure_channel(address, grpc.ssl_channel_credentials(*contents), _options(address))


def metadata_of(credentials: Credentials) -> tuple[tuple[str, str], ...]:
    """Raises InputError, which never quotes the token."""
    token = (credentials.token or "").strip()
    if not (token.isascii() and token.isprintable()):
        raise input_error("token", "must be one line of ASCII characters")
    return (("authorization", f"Bearer {token}"),) if token else ()
