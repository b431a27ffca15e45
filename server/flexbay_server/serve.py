"""The life of the public server, from binding its ports to the signal that ends it."""

import asyncio
import logging
import signal
import ssl

import grpc
from prometheus_client import start_http_server

from flexbay_server.app import App
from flexbay_server.calls.access import credentials, read_tokens
from flexbay_server.jobs.database import StoreOpenError
from flexbay_server.pool.backend import Backend
from flexbay_server.pool.launcher import stop_launching
from flexbay_server.pool.local import LocalWorkers
from flexbay_server.settings import Settings, StartError, split_address

log = logging.getLogger("flexbay")


async def serve(settings: Settings) -> None:
    """Raises StartError."""
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))
    try:
        app = App(
            _backend(settings), settings, read_tokens(settings.tokens_file) if settings.tokens_file else None
        )
    except StoreOpenError as error:
        raise StartError(f"--data-dir: {error}") from None
    addresses = {
        "address": _bind(app.server, "--listen", settings.listen, credentials(settings)),
        "metrics_address": _serve_metrics(app, settings.metrics_listen),
    }
    if settings.http_listen != "off":
        addresses["http_address"] = _serve_http(app, settings)
    if settings.health_listen != "off":
        addresses["health_address"] = _bind(
            app.add_health_server(), "--health-listen", settings.health_listen, None
        )
    if settings.tokens_file and not settings.tls_cert and settings.exposed():
        log.warning("Without TLS, here or in a proxy, anyone on the network can read the tokens.")
    await app.start()
    ready = asyncio.create_task(app.become_ready())
    stopped = asyncio.create_task(stopping.wait())
    try:
        await asyncio.wait([ready, stopped], return_when=asyncio.FIRST_COMPLETED)
        if ready.done():
            ready.result()
            log.info("Serving.", extra=addresses)
            await stopped
        log.info("Stopping.")
    finally:
        ready.cancel()
        await app.stop(settings.drain_seconds)
        stop_launching()


def _backend(settings: Settings) -> Backend:
    if not settings.dask_scheduler:
        return LocalWorkers(settings.workers)
    try:
        from flexbay_server.pool.dask_cluster import DaskCluster
    except ImportError:
        raise StartError(
            "--dask-scheduler: Dask is missing. Install flexbay with its 'dask' extra."
        ) from None
    return DaskCluster(settings.dask_scheduler)


def _with_port(address: str, port: int) -> str:
    return f"{address.rpartition(':')[0]}:{port}"


def _bind(server: grpc.aio.Server, flag: str, address: str, secure: grpc.ServerCredentials | None) -> str:
    try:
        port = server.add_secure_port(address, secure) if secure else server.add_insecure_port(address)
    except RuntimeError:
        raise StartError(f"{flag}: The server cannot listen on {address}. Is the port in use?") from None
    return _with_port(address, port)


def _serve_http(app: App, settings: Settings) -> str:
    address = settings.http_listen
    tls = dict[str, object]()
    if settings.tls_cert:
        tls = {"ssl_certfile": settings.tls_cert, "ssl_keyfile": settings.tls_key}
    if settings.tls_client_ca:
        tls |= {"ssl_ca_certs": str(settings.tls_client_ca), "ssl_cert_reqs": ssl.CERT_REQUIRED}
    try:
        return _with_port(address, app.add_http_server(*split_address(address), tls))
    except OSError as error:
        raise StartError(
            f"--http-listen: The server cannot listen on {address} ({error.strerror})."
        ) from None


def _serve_metrics(app: App, address: str) -> str:
    if address == "off":
        return address
    host, port = split_address(address)
    try:
        server, _ = start_http_server(port, host, app.metrics.registry)
    except OSError as error:
        raise StartError(
            f"--metrics-listen: The server cannot listen on {address} ({error.strerror})."
        ) from None
    return _with_port(address, server.server_port)
