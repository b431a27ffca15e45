"""What a service on Starlette needs: guards, bounded bodies, calls that end with their caller."""

import asyncio
from collections.abc import AsyncIterator, Awaitable
from typing import Any, TypeVar

from starlette.requests import ClientDisconnect, Request
from starlette.types import Send

from flexbay_common.hosts import is_loopback

# How long a caller may pause within a body.
BODY_SECONDS = 30
# A quiet stream sends a comment this often, so that proxies keep it and a dead link shows.
HEARTBEAT_SECONDS = 15
HEADERS = {"cache-control": "no-store", "x-content-type-options": "nosniff"}
Outcome = TypeVar("Outcome")


class HttpError(Exception):
    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def check_origin(request: Request, *, is_local: bool) -> None:
    """Refuse the pages of other sites, also if their name has been made to point to this machine."""
    host = request.headers.get("host", "").lower()
    origin = request.headers.get("origin")
    name, colon, port = host.rpartition(":")
    if is_local and not is_loopback(name if colon and port.isdecimal() else host):
        raise HttpError(403, "Host: This server answers only under a loopback name, such as 127.0.0.1.")
    if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
        raise HttpError(403, "Origin: Pages of other sites may not call this server.")


async def read_body(request: Request, limit: int, kind: str = "application/json") -> bytes:
    """Raises HttpError as soon as it is clear that the body is not acceptable."""
    given, _, parameters = request.headers.get("content-type", "").lower().partition(";")
    charset = parameters.partition("charset=")[2].partition(";")[0].strip('" ')
    if given.strip() != kind or charset not in ("", "utf-8", "utf8"):
        raise HttpError(415, f"Content-Type: The body must be {kind}, in UTF-8.")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise HttpError(415, "Content-Encoding: The body must not be compressed.")
    body = bytearray()
    chunks = request.stream()
    size = int(request.headers.get("content-length", "0"))
    try:
        while size <= limit and (chunk := await asyncio.wait_for(anext(chunks, b""), BODY_SECONDS)):
            body += chunk
            size = len(body)
    except TimeoutError:
        raise HttpError(408, f"Nothing of the body arrived for {BODY_SECONDS} seconds.") from None
    if size > limit:
        raise HttpError(413, f"The body is larger than the limit of {limit >> 20} MiB.")
    return bytes(body)


async def while_connected(request: Request, work: Awaitable[Outcome]) -> Outcome:
    """Raises ClientDisconnect, and cancels the work, if the caller hangs up. Read the body first."""

    async def hung_up() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass

    working = asyncio.ensure_future(work)
    watching = asyncio.ensure_future(hung_up())
    try:
        await asyncio.wait([working, watching], return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        return working.result()
    finally:
        watching.cancel()
        working.cancel()


async def ends_within(task: asyncio.Future[Any], seconds: float | None) -> bool:
    await asyncio.wait([task], timeout=seconds)
    return task.done()


class EventStream:
    """Server-sent events. Nothing is sent before the first, so that an early error can have its status."""

    def __init__(self, send: Send, headers: dict[str, str]) -> None:
        self._send = send
        self.has_begun = False
        self._headers = {
            **HEADERS,
            **headers,
            "content-type": "text/event-stream; charset=utf-8",
            "x-accel-buffering": "no",
        }

    async def _write(self, text: str, *, is_last: bool = False) -> None:
        if not self.has_begun:
            self.has_begun = True
            headers = [(name.encode(), value.encode()) for name, value in self._headers.items()]
            await self._send({"type": "http.response.start", "status": 200, "headers": headers})
        await self._send({"type": "http.response.body", "body": text.encode(), "more_body": not is_last})

    async def pass_on(self, events: AsyncIterator[str], start_seconds: float | None = None) -> None:
        """Send these `event` texts. The stream begins after `start_seconds` at the latest."""
        while True:
            coming = asyncio.ensure_future(anext(events, ""))
            try:
                while not await ends_within(coming, HEARTBEAT_SECONDS if self.has_begun else start_seconds):
                    await self._write(":\n\n")
            finally:
                coming.cancel()
            if not coming.result():
                return
            await self._write(coming.result())

    async def end(self, last: str = "") -> None:
        await self._write(last, is_last=True)


def event(data: str, *, name: str = "", number: int | None = None, retry_seconds: int = 0) -> str:
    """`data` must be one line, as JSON is."""
    text = ""
    if name:
        text += f"event: {name}\n"
    if number is not None:
        text += f"id: {number}\n"
    if retry_seconds:
        text += f"retry: {1000 * retry_seconds}\n"
    return f"{text}data: {data}\n\n"
