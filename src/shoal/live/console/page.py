"""The live console's routes."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import get_args

from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from shoal.display import server
from shoal.display.answers import doing, page_routes, telling
from shoal.live.console.orders import OrderDesk
from shoal.live.console.page_state import chart_of, scene_of
from shoal.live.failsafe.monitor import Failsafe
from shoal.mission.keys.formation import ShapeName


def serving(failsafe: Failsafe, desk: OrderDesk, port: int) -> AbstractContextManager[str]:
    """Yields the page's address."""
    chart, scene = chart_of(failsafe.scenario), scene_of(failsafe.scenario)

    async def stop(request: Request) -> Response:
        """It waits for no thread and no lock."""
        failsafe.abort("the operator pressed Stop.")
        return JSONResponse(None)

    assets, shapes = Path(__file__).with_name("assets"), get_args(ShapeName)
    routes = [
        *page_routes(assets, "live", ["orders", "live"], {"shapes": shapes}),
        telling("chart", lambda: chart),
        telling("scene", lambda: scene),
        telling("state", desk.state),
        Route("/stop", stop, methods=["POST"]),
        doing("hold", desk.hold),
        doing("resume", desk.resume),
        doing("propose", desk.propose),
        doing("confirm", desk.confirm),
    ]
    return server.serving(routes, port)
