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

# gRPC's channel options for every address. A length of -1 means no limit.
COMMON_OPTIONS = (
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.max_reconnect_backoff_ms", 2000),
)
# While a call is open, the client pings the server this often. It waits equally long for the answer.
PING_SECONDS = 15.0
# gRPC reads the largest 32-bit integer as "no timeout".
NO_TIMEOUT = 2**31 - 1
# The parts of a gRPC address around its host: a scheme at the start, and a port at the end.
SCHEME_OR_PORT = re.compile(r"^(?:dns:(?://[^/]*/)?|ipv[46]:)|:\d+$")
FilePath = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Credentials:
    """The token and the TLS settings for a server that requires them.

    All files are in PEM format. Giving any of them turns TLS on.

    Attributes:
        token: The bearer token.
        tls: Use TLS. Without `ca_file`, the client trusts the public certificate authorities.
        ca_file: The certificate of the authority that signed the server's certificate.
        cert_file: The client's own certificate, for mutual TLS. It needs `key_file`.
        key_file: The private key that belongs to `cert_file`.
    """

    token: str | None = field(default=None, repr=False)
    tls: bool = False
    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None


def _is_local(address: str) -> bool:
    """Return whether a gRPC address means this machine."""
    host = SCHEME_OR_PORT.sub("", address).strip("[]").lower()
    return is_loopback(host) or host in ("0.0.0.0", "::")


def _options(address: str) -> list[tuple[str, int]]:
    """Return gRPC's channel options for an address."""
    if address.startswith("unix:"):
        # Keep an idle connection open: if the socket's file is deleted, no new one can be made.
        return [*COMMON_OPTIONS, ("grpc.client_idle_timeout_ms", NO_TIMEOUT)]
    ping_milliseconds = int(1000 * PING_SECONDS)
    uses_proxy = not _is_local(address)
    return [
        *COMMON_OPTIONS,
        ("grpc.keepalive_time_ms", ping_milliseconds),
        ("grpc.keepalive_timeout_ms", ping_milliseconds),
        ("grpc.http2.ping_timeout_ms", ping_milliseconds),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.enable_http_proxy", int(uses_proxy)),
    ]


def _read_pem(path: FilePath | None) -> bytes | None:
    """Return the content of a PEM file, or None if there is no path. Raises InputError."""
    if not path:
        return None
    content = read_bytes(Path(path))
    if b"-----BEGIN" not in content:
        raise input_error(path, "This is not a PEM file. Give the certificate or key in PEM format.")
    return content


def open_channel(library: Any, address: str, credentials: Credentials) -> Any:
    """Return a channel to the address. `library` is `grpc` or `grpc.aio`. Raises InputError."""
    if bool(credentials.cert_file) != bool(credentials.key_file):
        raise input_error("cert_file, key_file", "Mutual TLS needs both a certificate and its key.")
    uses_tls = credentials.tls or credentials.ca_file or credentials.cert_file
    if not uses_tls:
        return library.insecure_channel(address, _options(address))
    tls_credentials = grpc.ssl_channel_credentials(
        root_certificates=_read_pem(credentials.ca_file),
        private_key=_read_pem(credentials.key_file),
        certificate_chain=_read_pem(credentials.cert_file),
    )
    return library.secure_channel(address, tls_credentials, _options(address))


def metadata_of(credentials: Credentials) -> tuple[tuple[str, str], ...]:
    """Return the headers that carry the token. Raises InputError, which never quotes the token."""
    token = (credentials.token or "").strip()
    if not token:
        return ()
    if not (token.isascii() and token.isprintable()):
        raise input_error("token", "The token must be one line of ASCII characters.")
    return (("authorization", f"Bearer {token}"),)
