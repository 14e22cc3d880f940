"""Serves the live page, to this computer alone."""

import asyncio
import json
import socket
import threading
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from importlib.resources import files
from urllib.parse import quote

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from pulsegen.monitor.recorder import Recorder
from pulsegen.web.feed import Feed, Seen

_TICK_S = 0.015
_HEARTBEAT_S = 0.25
_LONGEST_BODY = 2000
# Named here, because the registry of Windows often has a wrong type for scripts.
_PAGE = {
    "index.html": "text/html",
    "page.css": "text/css",
    "served.js": "text/javascript",
    "view.js": "text/javascript",
    "charts.js": "text/javascript",
}
_HEADERS = [
    ("Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"),
    ("X-Content-Type-Options", "nosniff"),
    ("Cache-Control", "no-store"),
]


class _OwnPageOnly:
    """Another site can reach this port through the user's browser, but not under our own name."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self._app = app
        self._hosts = (f"127.0.0.1:{port}", f"localhost:{port}")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        is_own = host in self._hosts and headers.get("origin", f"http://{host}") == f"http://{host}"
        is_own &= headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        refusal = PlainTextResponse(f"Type this address into the browser: http://{self._hosts[0]}/", 403)
        await (self._app if is_own else refusal)(scope, receive, send)


class _Site:
    def __init__(self, feed: Feed, recorder: Recorder) -> None:
        self._feed = feed
        self._recorder = recorder
        self.is_over = False

    def app(self, port: int) -> Starlette:
        routes = [
            Route("/events", self._events),
            Route("/mark", self._mark, methods=["POST"]),
            Route("/undo/{elapsed_s:float}", self._undo, methods=["POST"]),
            Route("/capture", self._capture),
            Route("/", self._page),
            Route("/{name}", self._page),
        ]
        return Starlette(routes=routes, middleware=[Middleware(_OwnPageOnly, port)])

    async def _page(self, request: Request) -> Response:
        if (name := request.path_params.get("name", "index.html")) not in _PAGE:
            return PlainTextResponse("There is no such page.", 404)
        return Response((files("pulsegen.web") / "page" / name).read_bytes(), media_type=_PAGE[name])

    async def _events(self, request: Request) -> Response:
        async def events() -> AsyncIterator[str]:
            seen = Seen()
            sent_at = 0.0
            while not self.is_over:
                if seen.time_us != self._feed.recent.now or time.monotonic() - sent_at > _HEARTBEAT_S:
                    sent_at = time.monotonic()
                    yield f"data: {json.dumps(self._feed.news(seen))}\n\n"
                await asyncio.sleep(_TICK_S)
            if self._feed.failure:
                yield f"data: {json.dumps({'failure': self._feed.failure})}\n\n"

        return StreamingResponse(events(), media_type="text/event-stream")

    async def _mark(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _LONGEST_BODY:
                return PlainTextResponse("That name is too long for a mark.", 413)
        self._feed.listener.keeper.mark(body.decode(errors="replace"))
        return Response(status_code=204)

    async def _undo(self, request: Request) -> Response:
        self._feed.listener.keeper.undo(request.path_params["elapsed_s"])
        return Response(status_code=204)

    async def _capture(self, request: Request) -> Response:
        path = self._recorder.path
        if not path.is_file():
            return PlainTextResponse(f"{path} is no file that can be read back.", 409)
        disposition = f"attachment; filename*=utf-8''{quote(path.name, errors='replace')}"
        return StreamingResponse(self._recorder.so_far(), 200, {"Content-Disposition": disposition}, "text/plain")


@contextmanager
def serving(feed: Feed, recorder: Recorder) -> Iterator[str]:
    """Gives the page's address."""
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        site = _Site(feed, recorder)
        port = listening.getsockname()[1]
        quiet = {"log_config": None, "log_level": "critical", "access_log": False}
        config = uvicorn.Config(site.app(port), ws="none", lifespan="off", headers=_HEADERS, **quiet)  # type: ignore[arg-type]
        server = uvicorn.Server(config)
        thread = threading.Thread(target=server.run, args=([listening],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{port}/"
        finally:
            site.is_over = server.should_exit = True
            thread.join(1)  # a stalled tab is not waited for
