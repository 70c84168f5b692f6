"""The live page's server.

Other hosts cannot reach it, for it listens on loopback. Other pages cannot use it: every address
holds a secret, and a request under another host's name, or from another origin, is refused.
"""

import hmac
import json
import secrets
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.resources import files
from typing import Any

from shoal.errors import InputError
from shoal.live.addresses import LOOPBACK
from shoal.live.page_state import Conductor, chart_of, state_of
from shoal.live.sentry import Sentry

_FILES = {
    "": ("live.html", "text/html; charset=utf-8"),
    "live.css": ("live.css", "text/css"),
    "live.js": ("live.js", "text/javascript; charset=utf-8"),
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class _Server(ThreadingHTTPServer):
    def __init__(self, sentry: Sentry, supervisor: Conductor, port: int) -> None:
        super().__init__((LOOPBACK, port), _Handler)
        self.sentry, self.supervisor, self.secret = sentry, supervisor, secrets.token_urlsafe(16)
        self.chart = json.dumps(chart_of(sentry.scenario)).encode()


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = 5

    def do_GET(self) -> None:
        name, server = self._asked_for(), self.server
        if name in _FILES:
            file, kind = _FILES[name]
            self._answer(HTTPStatus.OK, (files("shoal.live") / "assets" / file).read_bytes(), kind)
        elif name == "chart":
            self._answer(HTTPStatus.OK, server.chart)
        elif name == "state":
            self._answer(
                HTTPStatus.OK, json.dumps(state_of(server.sentry, server.supervisor)).encode()
            )
        else:
            self._refuse(name)

    def do_POST(self) -> None:
        name = self._asked_for()
        if name == "stop":
            self.server.sentry.sound("the operator pressed Stop.")
        elif name == "hold":
            self.server.supervisor.hold = True
        elif name == "resume":
            self.server.supervisor.resume()
        else:
            return self._refuse(name)
        return self._answer(HTTPStatus.OK)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal is the operator's, and the addresses hold the secret."""

    def _asked_for(self) -> str | None:
        """The last part of the address; None if the request is not from our own page."""
        host, port = self.headers.get("Host"), self.server.server_port
        secret, slash, name = self.path.removeprefix("/").partition("/")
        ours = (
            host in (f"{LOOPBACK}:{port}", f"localhost:{port}")
            and self.headers.get("Origin") in (None, f"http://{host}")
            and hmac.compare_digest(secret.encode(), self.server.secret.encode())
        )
        return name if ours and slash else None

    def _refuse(self, name: str | None) -> None:
        status = HTTPStatus.FORBIDDEN if name is None else HTTPStatus.NOT_FOUND
        self._answer(status, b"Open the whole address that `shoal live` printed.", "text/plain")

    def _answer(self, status: int, body: bytes = b"", kind: str = "application/json") -> None:
        with suppress(ConnectionError):
            self.send_response(status)
            headers = _HEADERS | {"Content-Type": kind, "Content-Length": str(len(body))}
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)


@contextmanager
def serving(sentry: Sentry, supervisor: Conductor, port: int) -> Iterator[str]:
    """Yields the page's address."""
    try:
        server = _Server(sentry, supervisor, port)
    except OSError as error:
        cause = f"The live page cannot have port {port}: {error.strerror}."
        raise InputError(cause, "Choose another --port, or leave it out.") from error
    threading.Thread(target=server.serve_forever, args=(0.1,), name="page", daemon=True).start()
    try:
        yield f"http://{LOOPBACK}:{server.server_port}/{server.secret}/"
    finally:
        server.shutdown()
        server.server_close()
