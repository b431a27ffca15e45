"""The life of the public server, from binding its ports to the signal that ends it."""

import asyncio
import logging
import signal

from prometheus_client import start_http_server

from flexbay_server import logs
from flexbay_server.app import App
from flexbay_server.pool.local import LocalWorkers
from flexbay_server.settings import Settings, split_address

log = logging.getLogger("flexbay")


class StartError(Exception):
    """The server cannot start; the message says why."""


async def serve(settings: Settings) -> None:
    logs.configure("info")
    stopping = asyncio.Event()
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(stopping.set))
    app = App(LocalWorkers(settings.workers))
    address, metrics_address = _bind(app, settings), _serve_metrics(app, settings.metrics_listen)
    await app.start()
    await app.become_ready()
    log.info("Serving.", extra={"address": address, "metrics_address": metrics_address})
    await stopping.wait()
    await app.stop(5)


def _with_port(address: str, port: int) -> str:
    return f"{address.rpartition(':')[0]}:{port}"


def _bind(app: App, settings: Settings) -> str:
    try:
        return _with_port(settings.listen, app.server.add_insecure_port(settings.listen))
    except RuntimeError:
        raise StartError(f"--listen: cannot listen on {settings.listen}; is the port in use?") from None


def _serve_metrics(app: App, address: str) -> str:
    if address == "off":
        return address
    host, port = split_address(address)
    try:
        server, _ = start_http_server(port, host, app.metrics.registry)
    except OSError as error:
        raise StartError(f"--metrics-listen: cannot listen on {address}: {error.strerror}") from None
    return _with_port(address, server.server_port)
