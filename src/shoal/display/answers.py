"""Plain functions as the server's routes, and the routes of the page itself."""

import json
from collections.abc import AsyncIterator, Callable
from http import HTTPStatus
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, ValidationError, validate_call
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from shoal.errors import InputError
from shoal.formats import limits
from shoal.results.report.renderer import map_script, map_style, templates

PAGE = Path(__file__).with_name("page")
LARGEST_REQUEST = 3 * limits.YAML_BYTES  # a mission's text, escaped, and changes to it


def refusal_of(error: InputError) -> dict[str, Any]:
    return {"cause": error.cause, "remedy": error.remedy, "key": error.key, "place": error.place}


def _as_json(value: Any, status: int = HTTPStatus.OK) -> Response:
    text = json.dumps(value, separators=(",", ":"), allow_nan=False)
    return Response(text, status, media_type="application/json")


async def refusal_answer(request: Request, error: Exception) -> Response:
    if isinstance(error, OSError):
        cause = f"{error.filename or 'The folder'}: {error.strerror or error}."
        error = InputError(cause, "Check that it can be written, and that the disk has room.")
    assert isinstance(error, InputError)
    return _as_json(refusal_of(error), HTTPStatus.BAD_REQUEST)


async def body_of(request: Request, limit: int) -> AsyncIterator[bytes]:
    """Its parts, until they pass `limit` bytes."""
    size, promised = 0, int(request.headers.get("Content-Length", 0))
    async for part in request.stream():
        size += len(part)
        if max(size, promised) > limit:
            cause = f"It passes the limit of {limit / limits.MEGABYTE:,.0f} MB."
            raise InputError(cause, "Cut it down to what the mission needs.")
        yield part


def telling(name: str, tell: Callable[[], Any]) -> Route:
    """GET gives the function's result as JSON. It runs on a thread, and so may be slow."""
    return Route(f"/{name}", lambda request: _as_json(tell()))


def doing(name: str, act: Callable[..., Any]) -> Route:
    """The same for POST, whose JSON holds the arguments. They are checked by their annotations."""
    checked = validate_call(act, config=ConfigDict(allow_inf_nan=False))  # type: ignore[call-overload]

    def answer(body: bytes) -> Response:
        try:
            arguments = dict(json.loads(body or b"{}"))
        except (ValueError, TypeError, RecursionError):
            raise InputError("The request is not JSON.", "Reload the page.") from None
        try:
            return _as_json(checked(**arguments))
        except ValidationError as error:
            (first, *_), remedy = error.errors(), "Correct it, or reload the page."
            raise InputError(f"{name}: {first['loc'][0]}: {first['msg']}.", remedy) from None

    async def endpoint(request: Request) -> Response:
        body = b"".join([part async for part in body_of(request, LARGEST_REQUEST)])
        return await run_in_threadpool(answer, body)

    return Route(f"/{name}", endpoint, methods=["POST"])


def page_routes(folder: Path, name: str, scripts: list[str], data: dict[str, Any]) -> list[Route]:
    """NAME.html in the folder fills the page; with it go NAME.css, and the scripts as NAME.js."""

    def page(request: Request) -> Response:
        template = templates(PAGE, folder).get_template(f"{name}.html")
        return HTMLResponse(template.render(name=name, data=data))

    def joined(kind: str, shared: Callable[[], str], files: list[Path]) -> Callable[..., Response]:
        return lambda request: Response(
            "\n".join([shared(), *(file.read_text(encoding="utf-8") for file in files)]),
            media_type=kind,
        )

    styles = [PAGE / "page.css", folder / f"{name}.css"]
    code = [PAGE / "page.js", *(folder / f"{each}.js" for each in scripts)]
    return [
        Route("/", page),
        Route(f"/{name}.css", joined("text/css", map_style, styles)),
        Route(f"/{name}.js", joined("text/javascript", map_script, code)),
    ]
