"""Serves the live page, to this computer alone. It relays the capture's lines, and tells how the port is."""

import asyncio
import json
import socket
import threading
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from pulsegen.capture.lines import Undo, meaning_of
from pulsegen.monitor.recorder import Recorder
from pulsegen.monitor.watch import Watch
from pulsegen.settings.options import Settings
from pulsegen.web.bundle import page_file
from pulsegen.web.single_file import script_for

_TICK_S = 0.015
_HEARTBEAT_S = 0.25
_LONGEST_BODY = 2000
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


class Site:
    def __init__(self, watch: Watch, settings: Settings, recorder: Recorder) -> None:
        self._watch = watch
        self._listener = watch.listener
        self._recorder = recorder
        self._files = {
            "/": (page_file("index.html"), "text/html"),
            "/page.css": (page_file("page.css"), "text/css"),
            "/page.js": (script_for(settings, "served.js"), "text/javascript"),
        }
        self.is_over = False
        self.failure = ""  # that ended the recording

    def app(self, port: int) -> Starlette:
        routes = [Route(path, self._file) for path in self._files]
        routes += [Route("/events", self._events), Route("/do/{wish}", self._wish, methods=["POST"])]
        return Starlette(routes=routes, middleware=[Middleware(_OwnPageOnly, port)])

    async def _file(self, request: Request) -> Response:
        text, kind = self._files[request.url.path]
        return Response(text, media_type=kind)

    def _port(self) -> dict[str, Any]:
        """What the lines can't tell."""
        listener = self._listener
        return {
            "device": listener.device,
            "isWanted": listener.is_wanted,
            "isOpen": listener.connected,
            "isStalled": listener.stalled,
            "silentS": listener.clock() - listener.keeper.heard_s,
            "advice": self._watch.advice,
            "warning": self._watch.warning,
            "file": self._recorder.path.name,
        }

    async def _events(self, request: Request) -> Response:
        """Each tab is read its lines from the recording, so nothing queues up for one that has stalled."""
        number, _, sent = request.query_params.get("from", "").partition("-")

        async def events(number: int, sent: int) -> AsyncIterator[str]:
            sent_at = 0.0
            while not self.is_over:
                current, lines = self._recorder.read(number, sent)
                sent = len(lines) + (sent if current == number else 0)
                number = current
                if lines or time.monotonic() - sent_at > _HEARTBEAT_S:
                    sent_at = time.monotonic()
                    news = {"number": number, "sent": sent, "lines": lines.decode(), "port": self._port()}
                    yield f"data: {json.dumps(news)}\n\n"
                await asyncio.sleep(_TICK_S)
            if self.failure:
                yield f"data: {json.dumps({'failure': self.failure})}\n\n"

        start = (int(number), int(sent)) if number.isdecimal() and sent.isdecimal() else (0, 0)
        return StreamingResponse(events(*start), media_type="text/event-stream")

    async def _wish(self, request: Request) -> Response:
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _LONGEST_BODY:
                return PlainTextResponse("That name is too long for a mark.", 413)
        text = body.decode(errors="replace")
        match request.path_params["wish"]:
            case "mark":
                self._listener.mark(text)
            case "undo" if isinstance(undo := meaning_of(text), Undo):
                self._listener.undo(undo)
            case "anew":
                self._recorder.is_next_wanted = True
            case "connect" | "disconnect" as wish:
                self._listener.is_wanted = wish == "connect"
            case _:
                return PlainTextResponse("There is no such page.", 404)
        return Response(status_code=204)


@contextmanager
def serving(site: Site) -> Iterator[str]:
    """Gives the page's address."""
    with socket.create_server(("127.0.0.1", 0)) as listening:
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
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
