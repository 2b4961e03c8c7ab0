"""The page's routes, and the guard in front of them."""

from __future__ import annotations

import asyncio
import logging
import re

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from symdescent.page.fields import index_page, static_file
from symdescent.page.workers import Refused, Workers

_JOBS = ("read", "solve", "check", "question", "solution", "download")
_SCRIPTS = ("page.js", "asking.js", "solve.js", "picture.js", "check.js", "practise.js")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_UPLOAD_SECONDS = 30


def _refusal(status: int, message: str) -> Response:
    return JSONResponse({"error": {"message": message}}, status)


class _Guard:
    """On loopback, a foreign Host or Origin means that another site is using the browser."""

    def __init__(self, app: ASGIApp, own_names: tuple[str, ...]) -> None:
        self.app, self.own_names = app, own_names

    def _is_foreign(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        is_own = re.sub(r":\d+$", "", host) in self.own_names
        return not is_own or headers.get("origin", f"http://{host}").lower() != f"http://{host}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self.app
        if self.own_names and self._is_foreign(Headers(scope=scope)):
            app = _refusal(403, "This server answers only its own page, on this machine.")
        await app(scope, receive, with_headers)


async def _body(request: Request, limit: int) -> bytes:
    """An oversize body is read to its end and dropped, or its sender would not see the refusal."""
    most, size, chunks = limit * 4 // 3 + 10_000, 0, []  # A file comes in base 64.
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            async for chunk in request.stream():
                size += len(chunk)
                chunks += [chunk] if size <= most else []
    except (TimeoutError, ClientDisconnect):
        if size <= most:
            raise Refused(408, "The request did not arrive whole. Try again.") from None
    if size > most:
        cause = f"This is larger than {limit / 10**6:g} MB, which is the page's limit."
        raise Refused(413, f"{cause} Send the calculation alone.")
    return b"".join(chunks)


def _job_route(job: str, workers: Workers) -> Route:
    async def respond(request: Request) -> Response:
        try:
            with workers.admitted():
                body = await _body(request, workers.limits.upload)
                answer = await workers.answer(job, body, request.is_disconnected)
        except Refused as refusal:
            return _refusal(refusal.status, str(refusal))
        except Exception:
            logging.getLogger("symdescent").exception("A request for %s failed.", job)
            return _refusal(500, "symdescent failed on this. The fault is its own, and not yours.")
        if isinstance(answer, bytes):
            return Response(answer, media_type="application/octet-stream")
        return JSONResponse(answer)

    return Route(f"/{job}", respond, methods=["POST"])


def _file_route(path: str, content: str, media_type: str) -> Route:
    async def respond(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return Route(path, respond)


def application(workers: Workers, own_names: tuple[str, ...]) -> Starlette:
    """Its files are read once, here, so that no request names one. No `own_names` allows any."""
    choices = workers.first_answer("choices")
    routes = [
        _file_route("/", index_page(choices, workers.limits.upload), "text/html"),
        _file_route("/page.css", choices["style"] + static_file("page.css"), "text/css"),
        _file_route("/icon.svg", static_file("icon.svg"), "image/svg+xml"),
        *(_file_route(f"/{name}", static_file(name), "text/javascript") for name in _SCRIPTS),
        *(_job_route(job, workers) for job in _JOBS),
    ]
    middleware = [Middleware(_Guard, own_names), Middleware(GZipMiddleware, compresslevel=1)]
    return Starlette(routes=routes, middleware=middleware)
