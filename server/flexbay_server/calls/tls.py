"""The certificates of gRPC and of HTTP. Both admit the same clients, and both can get new ones."""

import ssl
from pathlib import Path
from typing import Any, NamedTuple

import grpc

from flexbay_server.settings import Settings, StartError


class Certificates(NamedTuple):
    """The same files, as each server needs them."""

    for_grpc: grpc.ServerCertificateConfiguration
    for_http: ssl.SSLContext


def read_certificates(settings: Settings) -> Certificates | None:
    """Raises StartError. gRPC would report a bad file only as a failure to bind."""
    certificate = settings.tls_cert
    key = settings.tls_key
    if certificate is None or key is None:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(certificate, key, password="")
        own = key.read_bytes(), certificate.read_bytes()
    except OSError as error:
        raise _unusable("--tls-cert, --tls-key", error) from None
    authorities = _demand_certificates(context, settings.tls_client_ca) if settings.tls_client_ca else None
    return Certificates(grpc.ssl_server_certificate_configuration([own], authorities), context)


def _demand_certificates(context: ssl.SSLContext, path: Path) -> bytes:
    """Return the file's bytes. As in gRPC, each authority in it is trusted, also if it is no root."""
    context.verify_mode = ssl.CERT_REQUIRED
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    try:
        context.load_verify_locations(path)
        return path.read_bytes()
    except OSError as error:
        raise _unusable("--tls-client-ca", error) from None


def _unusable(flags: str, error: OSError) -> StartError:
    return StartError(
        f"{flags}: The files must be readable, matching and unencrypted PEM ({error.strerror})."
    )


class _RenewableContext(ssl.SSLContext):
    """It hands each new connection to another context, because a context cannot forget an authority."""

    current: ssl.SSLContext

    def wrap_bio(self, *arguments: Any, **keywords: Any) -> ssl.SSLObject:
        return self.current.wrap_bio(*arguments, **keywords)


class Tls:
    def __init__(self, certificates: Certificates) -> None:
        self._unfetched: list[grpc.ServerCertificateConfiguration] = []
        self.http_context = _RenewableContext(ssl.PROTOCOL_TLS_SERVER)
        self.http_context.current = certificates.for_http
        is_mutual = certificates.for_http.verify_mode == ssl.CERT_REQUIRED
        self.grpc_credentials = grpc.dynamic_ssl_server_credentials(
            certificates.for_grpc, self._fetch_renewal, is_mutual
        )

    def renew(self, certificates: Certificates) -> None:
        """New connections get these. Those that are open go on."""
        self.http_context.current = certificates.for_http
        self._unfetched[:] = [certificates.for_grpc]

    def _fetch_renewal(self) -> Any:
        """gRPC asks before each handshake, on a thread of its own. None means that nothing has changed."""
        return self._unfetched.pop() if self._unfetched else None
