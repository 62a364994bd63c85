"""The board's HTTP side. It keeps nothing of its own: all that it shows comes from the views and status topics."""

import asyncio
import time
import uuid
from collections.abc import Awaitable, Callable, Sequence
from importlib.resources import files

import structlog
from aiohttp import web
from msgspec import Raw
from msgspec.structs import replace

from wardflow_schemas.codec import Unreadable, decode, encode
from wardflow_schemas.inbound import TransportCancelled
from wardflow_schemas.internal.replays import RUN_PREFIX
from wardflow_schemas.limits import MAX_REQUEST_BYTES
from wardflow_schemas.status import ReportRefused, RequestRefused, Status
from wardflow_schemas.topics import Topic
from wardflow_services.board.access import Access, HttpRejection
from wardflow_services.board.answers import AwaitedAnswers, Posted
from wardflow_services.board.history import History, TimedNotice
from wardflow_services.board.views import LatestViews
from wardflow_services.messaging.errors import Unreachable
from wardflow_services.messaging.records import Record, record_of
from wardflow_services.messaging.service_names import BOARD_INPUTS

ANSWER_SECONDS = 5
MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

Endpoint = Callable[[web.Request], Awaitable[web.Response]]

log = structlog.get_logger()


class Board:
    follows = BOARD_INPUTS

    def __init__(self, *, send: Callable[[Sequence[Record]], Awaitable[None]], bind: str, token: str | None) -> None:
        self._send, self._access = send, Access(bind, token)
        self._views, self._history, self._answers = LatestViews(), History(), AwaitedAnswers()

    def see(self, record: Record) -> None:
        try:
            if record.topic == Topic.VIEWS:
                self._views.see(record)
                return
            notice: Status = decode(record.value, Status)
        except Unreadable as error:
            log.warning("skipped a record", origin=record.source, reason=str(error))
            return
        event = TimedNotice(record.timestamp / 1000, Raw(record.value or b""))
        self._history.see(notice, event)
        self._answers.see(notice, event.at)

    def add_routes(self, app: web.Application) -> None:
        for asset in files(__package__).joinpath("static").iterdir():
            if media_type := MEDIA_TYPES.get(asset.name.rpartition(".")[2]):
                path = "/" if asset.name == "index.html" else f"/board/{asset.name}"
                app.router.add_get(path, self._guarded(_fixed(asset.read_bytes(), media_type)))
        app.router.add_get("/board/state", self._guarded(self._state))
        app.router.add_get("/board/history", self._guarded(self._find))
        app.router.add_post("/requests", self._guarded(self._post))

    def _guarded(self, route: Endpoint) -> Endpoint:
        async def guarded(request: web.Request) -> web.Response:
            try:
                self._access.check_host(request)
                response = await route(request)
            except HttpRejection as rejection:
                response = _json({"reason": str(rejection)}, rejection.status)
                if rejection.status == 401:
                    response.headers["WWW-Authenticate"] = "Bearer"
            response.headers.update(HEADERS)
            return response

        return guarded

    async def _state(self, request: web.Request) -> web.Response:
        """The page asks every second, and gets the view only if it is not the one it has `seen`."""
        now, view = time.time(), self._views.get(request.query.get("source"))
        writing, sources = self._access.writing(request), self._views.sources()
        state: dict[str, object] = {"now": now, "writing": writing, "sources": sources}
        if view is not None:
            moves = self._history.cart_moves(view.source.key, now)
            state |= {"source": view.source, "version": view.version, "cart_moves": moves}
            if request.query.get("seen") != view.version:
                try:
                    state["view"] = view.json
                except Unreadable as error:
                    raise HttpRejection(502, f"The plan cannot be read: {error}. Is the fixer newer?") from error
        response = _json(state)
        if "view" in state:
            response.enable_compression()
        return response

    async def _find(self, request: web.Request) -> web.Response:
        return _json(self._history.find(request.query.get("source", ""), request.query.get("request", "")))

    async def _post(self, request: web.Request) -> web.Response:
        self._access.check_write(request)
        message = await _posted(request)
        with self._answers.to(message) as awaited:
            try:
                await self._send([record_of(Topic.REQUESTS, message.site, message)])
            except Unreachable as error:
                raise HttpRejection(503, "The broker does not answer. Send it again: a repeat does no harm.") from error
            log.info("posted", type=message.type, site=message.site, request=message.request)
            try:
                answer = await asyncio.wait_for(awaited, ANSWER_SECONDS)
            except TimeoutError:
                return _json({"site": message.site, "request": message.request}, 202)
        if isinstance(answer, RequestRefused) and answer.conflict:
            return _json(answer, 409)
        return _json(answer, 422 if isinstance(answer, RequestRefused | ReportRefused) else 200)


async def _posted(request: web.Request) -> Posted:
    try:
        message: Posted = decode(await request.clone(client_max_size=MAX_REQUEST_BYTES).read(), Posted)
    except web.HTTPRequestEntityTooLarge as error:
        raise HttpRejection(413, f"A message may have {MAX_REQUEST_BYTES:,} bytes.") from error
    except Unreadable as error:
        raise HttpRejection(400, f"This is not a transport-requested or a transport-cancelled: {error}") from error
    if message.site.startswith(RUN_PREFIX):
        raise HttpRejection(400, "A replay can be watched, but not changed.")
    if isinstance(message, TransportCancelled) and message.id is None:
        return replace(message, id=str(uuid.uuid4()))  # which its answer will carry
    return message


def _json(content: object, status: int = 200) -> web.Response:
    return web.Response(body=encode(content), status=status, content_type="application/json")


def _fixed(body: bytes, media_type: str) -> Endpoint:
    async def route(_request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=media_type, charset="utf-8")

    return route
