"""The page and its calls, on loopback, below a path that is the token."""

import asyncio
import contextlib
import hmac
import json
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path
from typing import Annotated, Any, TypeVar

import platformdirs
from pydantic import Base64Bytes, BaseModel, Field, ValidationError
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.types import Receive, Scope, Send

from flexbay.v1 import Layout
from flexbay_client.disk.atomic import write_atomically
from flexbay_client.editor.draft import Draft
from flexbay_client.editor.opening import EXAMPLE, read_dropped, read_files
from flexbay_client.editor.workbench import Plant, Workbench
from flexbay_client.errors import InputError, ServerError
from flexbay_client.files.instances import Reading
from flexbay_client.tables.base.mapping import Map
from flexbay_common.web import (
    HEADERS,
    EventStream,
    HttpError,
    check_origin,
    event,
    read_body,
    while_connected,
)

PAGE = Path(__file__).with_name("page")
TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
GUARDS = HEADERS | {
    "content-security-policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "referrer-policy": "no-referrer",
}
MAX_BODY_BYTES = 96 << 20
Body = TypeVar("Body", bound=BaseModel)
Search = Callable[[Plant, Draft, float, int], AsyncIterator[dict[str, Any]]]


class _Opening(BaseModel):
    """Without any of these, it asks for the plant that was opened last."""

    key: str = ""
    is_example: bool = False
    files: dict[str, Base64Bytes] = {}


class _Order(BaseModel):
    key: str
    draft: Draft
    is_exact: bool = False
    has_flows: bool = True
    seconds: Annotated[float, Field(gt=0, le=86400)] = 5
    seed: Annotated[int, Field(ge=0, lt=1 << 53)] = 0
    name: str = ""


class _Saving(BaseModel):
    key: str
    work: dict[str, Any]


def _saved_path(key: str) -> Path:
    return platformdirs.user_data_path("flexbay") / "drafts" / f"{key}.json"


class Editor:
    """An ASGI application. `first` is what the command was given."""

    def __init__(self, workbench: Workbench, token: str, first: tuple[Reading, Layout | None] | None) -> None:
        self._workbench = workbench
        self._token = token.encode()
        self._last = first

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        stream = EventStream(send, GUARDS)
        try:
            response = await self._answer(Request(scope, receive), stream)
        except ClientDisconnect:
            return
        except (HttpError, InputError, ServerError) as error:
            status = getattr(error, "status", 400 if isinstance(error, InputError) else 503)
            response = JSONResponse(failure := {"failure": str(error).splitlines()}, status)
            if stream.has_begun:
                await stream.end(event(json.dumps(failure)))
                return
        if response is None:
            await stream.end()
        else:
            response.headers.update(GUARDS)
            await response(scope, receive, send)

    async def _answer(self, request: Request, stream: EventStream) -> Response | None:
        check_origin(request, is_local=True)
        token, slash, name = request.scope["path"][1:].partition("/")
        if not hmac.compare_digest(token.encode(errors="replace"), self._token) or not slash:
            raise HttpError(403, "Open the address that `flexbay edit` has printed.")
        files = {path.name: path for path in PAGE.iterdir()}
        if request.method == "GET" and (path := files.get(name or "index.html")):
            return Response(path.read_bytes(), media_type=TYPES[path.suffix])
        calls: dict[str, Callable[[bytes], Awaitable[Response | None]]] = {
            "open": self._open,
            "price": self._price,
            "optimise": lambda body: self._search(self._workbench.optimise, body, stream),
            "tradeoff": lambda body: self._search(self._workbench.tradeoff, body, stream),
            "download": self._download,
            "save": self._save,
        }
        if request.method != "POST" or name not in calls:
            raise HttpError(404, "There is no such page.")
        return await while_connected(request, calls[name](await read_body(request, MAX_BODY_BYTES)))

    def _plant(self, key: str) -> Plant:
        if key not in self._workbench.plants:
            raise HttpError(404, "This plant is not open. Open it again, and your edits return.")
        return self._workbench.plants[key]

    async def _open(self, body: bytes) -> Response:
        asked = _parsed(_Opening, body)
        given = self._last
        if asked.files:
            given = await asyncio.to_thread(read_dropped, asked.files)
        elif asked.is_example:
            given = read_files([EXAMPLE], Map())
        if asked.key in self._workbench.plants:
            view = self._plant(asked.key).view
        elif given is None:
            return JSONResponse({})
        elif "key" in (view := await self._workbench.open(*given)):
            self._last = given
        with contextlib.suppress(KeyError, OSError, ValueError):
            view = view | {"saved": json.loads(_saved_path(view["key"]).read_bytes())}
        return JSONResponse(view)

    async def _price(self, body: bytes) -> Response:
        order = _parsed(_Order, body)
        return JSONResponse(
            await self._workbench.price(
                self._plant(order.key), order.draft, is_exact=order.is_exact, has_flows=order.has_flows
            )
        )

    async def _search(self, search: Search, body: bytes, stream: EventStream) -> None:
        order = _parsed(_Order, body)

        async def events() -> AsyncIterator[str]:
            async for news in search(self._plant(order.key), order.draft, order.seconds, order.seed):
                yield event(json.dumps(news))

        await stream.pass_on(events())

    async def _download(self, body: bytes) -> Response:
        order = _parsed(_Order, body)
        content = await self._workbench.file(self._plant(order.key), order.draft, Path(order.name))
        return Response(content, media_type="application/octet-stream")

    async def _save(self, body: bytes) -> Response:
        """The browser keeps the work too, but by this port alone."""
        saving = _parsed(_Saving, body)
        self._plant(saving.key)
        with contextlib.suppress(OSError):
            _saved_path(saving.key).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        await asyncio.to_thread(write_atomically, _saved_path(saving.key), json.dumps(saving.work))
        return JSONResponse({})


def _parsed(kind: type[Body], body: bytes) -> Body:
    try:
        return kind.model_validate_json(body)
    except ValidationError as error:
        first = error.errors()[0]
        raise HttpError(400, f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from None
