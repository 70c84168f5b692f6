"""The page's server.

Other hosts cannot reach it, for it listens on loopback. Other pages cannot use it: every address
holds a secret, and a request under another host's name, or from another origin, is refused.
"""

import hmac
import os
import secrets
import socket
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http import HTTPStatus

import uvicorn
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shoal.display.answers import refusal_answer
from shoal.errors import InputError

LOOPBACK = "127.0.0.1"
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_ADVICE = "Open the whole address that Shoal printed."


class _Guard:
    def __init__(self, app: ASGIApp, port: int, secret: str) -> None:
        self._app, self._port, self._secret = app, port, secret

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        ours = self._is_ours(scope["path"], Headers(scope=scope))
        app = self._app if ours else PlainTextResponse(_ADVICE, HTTPStatus.FORBIDDEN)
        await app(scope, receive, send_guarded)

    def _is_ours(self, path: str, headers: Headers) -> bool:
        host = headers.get("Host")
        secret, slash, name = path.removeprefix("/").partition("/")
        # A script or a picture is fetched with no Origin. Only the page itself may be linked to.
        linked = not name and headers.get("Sec-Fetch-Dest") == "document"
        return (
            host in (f"{LOOPBACK}:{self._port}", f"localhost:{self._port}")
            and headers.get("Origin") in (None, f"http://{host}")
            and (linked or headers.get("Sec-Fetch-Site") in (None, "none", "same-origin"))
            and hmac.compare_digest(secret.encode(errors="replace"), self._secret.encode())
            and bool(slash)
        )


async def _not_found(request: Request, error: Exception) -> Response:
    return PlainTextResponse(_ADVICE, HTTPStatus.NOT_FOUND)


@contextmanager
def serving(routes: Sequence[Route], port: int = 0) -> Iterator[str]:
    """Serve from a thread of its own. Yields the page's address."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        cause = f"The page cannot have port {port}: {os.strerror(error.errno or 0)}."
        raise InputError(cause, "Choose another --port, or leave it out.") from error
    port, secret = listener.getsockname()[1], secrets.token_urlsafe(16)
    app = Starlette(
        routes=[Mount(f"/{secret}", Router(routes, redirect_slashes=False))],
        exception_handlers={
            **dict.fromkeys((404, 405), _not_found),
            **dict.fromkeys((InputError, OSError), refusal_answer),
        },
    )
    # The terminal is the operator's, and the addresses hold the secret: so no log of requests.
    config = uvicorn.Config(
        _Guard(app, port, secret),
        loop="asyncio",
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        log_level="error",
        access_log=False,
        proxy_headers=False,
    )
    server = uvicorn.Server(config)
    thread = threading.Thread(target=server.run, args=([listener],), name="page", daemon=True)
    thread.start()
    try:
        yield f"http://{LOOPBACK}:{port}/{secret}/"
    finally:
        server.should_exit = True
        thread.join(1.0)  # a plan that is still being worked out is of no more use
