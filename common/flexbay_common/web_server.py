"""Uvicorn, with connections that neither end too soon nor stay for good."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import Iterator

import uvicorn
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol

from flexbay_common.web import ends_within

# This outlasts the 60 s of the usual proxies, and the 90 s of Go's client.
IDLE_SECONDS = 120
# After an early answer, the rest of the request's body is read and dropped for at most this long.
LINGER_SECONDS = 60


class _Connection(H11Protocol):
    """It is closed if no whole request header arrives within the idle time.

    Uvicorn's own timer starts only after an answer, and any byte stops it. Naming this protocol also keeps
    Uvicorn from taking another one that happens to be installed.
    """

    _idle_timer: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._start_idle_timer()

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        self._stop_idle_timer()

    def on_response_complete(self) -> None:
        self._start_idle_timer()
        super().on_response_complete()

    def _should_upgrade(self) -> bool:
        """An offer of another protocol, such as h2c, is passed over without a word."""
        return False

    def _start_idle_timer(self) -> None:
        self._stop_idle_timer()
        unsent = self.transport.get_write_buffer_size()
        self._idle_timer = self.loop.call_later(self.timeout_keep_alive, self._close_if_idle, unsent)

    def _stop_idle_timer(self) -> None:
        if self._idle_timer is not None:
            self._idle_timer.cancel()

    def _close_if_idle(self, unsent_before: int) -> None:
        if self.cycle is not None and not self.cycle.response_complete:
            return
        unsent = self.transport.get_write_buffer_size()
        if not unsent:
            self.transport.close()
        elif unsent < unsent_before:
            self._start_idle_timer()
        else:
            self.transport.abort()


class _LingeringExchange:
    """Ends an answer only once the request's body has arrived.

    Closing a connection with unread data resets it. A caller that sends its whole body before it reads would
    then never see an early answer, such as a 401.
    """

    def __init__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        self._has_unread_body = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"
        self._receive = receive
        self._send = send

    async def receive(self) -> Message:
        message = await self._receive()
        if not message.get("more_body"):
            self._has_unread_body = False
        return message

    async def send(self, message: Message) -> None:
        is_last = message["type"] == "http.response.body" and not message.get("more_body")
        if not (is_last and self._has_unread_body):
            await self._send(message)
            return
        await self._send({**message, "more_body": True})
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(LINGER_SECONDS):
                while self._has_unread_body:
                    await self.receive()
        await self._send({"type": "http.response.body"})


def _listening_socket(host: str, port: int) -> socket.socket:
    is_ipv6 = ":" in host
    listening = socket.create_server(
        (host, port),
        family=socket.AF_INET6 if is_ipv6 else socket.AF_INET,
        dualstack_ipv6=is_ipv6 and socket.has_dualstack_ipv6(),
    )
    # Each accepted connection inherits this. Without it, small replies wait 40 ms.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening


class WebServer(uvicorn.Server):
    """Binds at once, raising OSError, and leaves signals and logs to its owner."""

    def __init__(
        self,
        app: ASGIApp,
        host: str,
        port: int,
        tls: ssl.SSLContext | None = None,
        idle_seconds: int = IDLE_SECONDS,
    ) -> None:
        async def lingering_app(scope: Scope, receive: Receive, send: Send) -> None:
            exchange = _LingeringExchange(scope, receive, send)
            await app(scope, exchange.receive, exchange.send)

        config = uvicorn.Config(
            lingering_app,
            http=_Connection,
            ws="none",
            lifespan="off",
            interface="asgi3",
            timeout_keep_alive=idle_seconds,
            log_config=None,
            access_log=False,
            server_header=False,
            proxy_headers=False,
        )
        config.load()
        config.ssl = tls
        super().__init__(config)
        self._socket = _listening_socket(host, port)
        self.port: int = self._socket.getsockname()[1]
        self._serving: asyncio.Task[None] | None = None

    @contextlib.contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield

    def start(self) -> None:
        self._serving = asyncio.create_task(self.serve([self._socket]))

    async def stop(self, seconds: float) -> None:
        """Give open connections this long, and then cut them."""
        self.should_exit = True
        if self._serving is not None and not await ends_within(self._serving, seconds):
            for connection in list(self.server_state.connections):
                connection.transport.abort()
            await asyncio.wait([self._serving], timeout=1)
