"""What the page may ask of the studio. The page holds the text, and sends it with each request."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field, JsonValue, StringConstraints
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from shoal.display import server
from shoal.display.answers import body_of, doing, page_routes, telling
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.values.places import read_lat_lon
from shoal.formats.yaml_file import Key
from shoal.mission.schema import Mission
from shoal.mission.section import Length
from shoal.results.report.chart_scene import origin_of
from shoal.studio import dropped, outcomes
from shoal.studio.background import BackgroundTask, Work
from shoal.studio.draft import ORIGIN, Draft
from shoal.studio.folder import MissionFolder
from shoal.studio.form import form_fields
from shoal.studio.preview import Preview
from shoal.studio.rewriting import Change, rewritten

Text = Annotated[str, StringConstraints(max_length=limits.YAML_BYTES)]
_SCRIPTS = ["document", "marks", "tools", "form", "shape", "plan", "trials", "files", "studio"]
# A report runs its own scripts, but as a stranger to this server.
_SANDBOX = {"Content-Security-Policy": "sandbox allow-scripts; frame-ancestors 'none'"}


class Studio:
    def __init__(self, folder: MissionFolder, overpass: str) -> None:
        self._folder, self._overpass = folder, overpass
        self._preview = Preview()
        self._task: BackgroundTask | None = None
        self._charting = threading.Lock()  # Shapely's geometry is for one thread at a time
        self._trying = threading.Lock()

    def open(self, name: str | None = None) -> dict[str, Any]:
        """With no name, a new mission."""
        opened = self._folder.open(name or self._folder.free_name("mission", ".yaml"))
        return opened | Draft(self._folder, opened["name"], opened["text"]).outline()

    def save(
        self, name: str, text: Text, version: str | None, copy: bool = False
    ) -> dict[str, Any]:
        """The `version` is None, and nothing is written, if the file has changed meanwhile."""
        if copy:
            name, version = self._folder.free_name(Path(name).stem, ".yaml"), None
        return {"name": name, "version": self._folder.save(name, text, version)}

    def edit(self, name: str, text: Text, changes: list[tuple[Key, JsonValue]]) -> dict[str, Any]:
        return Draft(self._folder, name, rewritten(text, changes) if changes else text).outline()

    def ground(self, name: str, text: Text) -> dict[str, Any]:
        with self._charting:
            return Draft(self._folder, name, text).ground()

    def plan(self, name: str, text: Text) -> dict[str, Any]:
        with self._charting:
            return self._preview.of(Draft(self._folder, name, text))

    async def keep(self, request: Request) -> Response:
        parts = body_of(request, limits.BINARY_BYTES)
        await dropped.keep(self._folder, request.query_params.get("name", ""), parts)
        return JSONResponse(None)

    def adopt(self, name: str, text: Text, files: list[str]) -> dict[str, Any]:
        """The mission with these files in it; or, if one of them is a mission, its name."""
        if missions := [each for each in files if self._folder.is_mission(each)]:
            return {"mission": missions[0]}
        with self._charting:
            uses = dropped.uses_of(self._folder, files)
            changes: list[Change] = [(k, v if len(v) > 1 else v[0]) for k, v in uses.items()]
            draft = Draft(self._folder, name, rewritten(text, changes))
            # The frame is the chart's, until there is a place that it would move.
            unplaced = not draft.outline()["marks"] or not draft.projection
            if dropped.MAP in uses and unplaced and draft.middle_of_map:
                text = rewritten(draft.text, [(ORIGIN, origin_of(draft.middle_of_map))])
                draft = Draft(self._folder, name, text)
            return draft.outline()

    def fetch(self, place: str, radius: Length, offline: bool = False) -> str:
        overpass = None if offline else self._overpass
        return dropped.fetch_map(self._folder, *read_lat_lon(place), radius, overpass)

    def rehearse(self, name: str, text: Text, draw: dict[str, JsonValue] | None = None) -> None:
        """`draw` is one of the odds' days."""
        mission, runs = Draft(self._folder, name, text).mission(draw), self._folder.file("runs")
        stem = re.sub(r"[^\w-]+", "-", Path(name).stem)[:60]
        (folder := runs / self._folder.free_name(stem, "", runs.name)).mkdir(parents=True)
        self._begin(partial(outcomes.rehearsal, folder), mission, folder)

    def assess(self, name: str, text: Text, runs: Annotated[int, Field(ge=1, le=10_000)]) -> None:
        self._begin(partial(outcomes.odds, runs), Draft(self._folder, name, text).mission())

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()

    def trial(self) -> dict[str, Any]:
        if not (task := self._task):
            return {"phase": "cancelled"}
        return task.state | (task.outcome.shown if task.outcome else {})

    def report(self, request: Request) -> Response:
        if not (outcome := self._task and self._task.outcome):
            raise InputError("There is no report.", "Rehearse the mission.")
        return HTMLResponse(outcome.report, headers=_SANDBOX)

    def _begin(self, work: Work, mission: Mission, folder: Path | None = None) -> None:
        with self._trying:
            self.cancel()
            self._task = BackgroundTask(work, mission, folder)


@contextmanager
def serving(path: Path, overpass: str) -> Iterator[str]:
    """`path` is a mission, which need not exist yet, or a folder. Yields the page's address."""
    name = None if path.is_dir() else path.name
    folder = MissionFolder(path.parent if name else path)
    if not folder.path.is_dir():
        raise InputError(f"there is no folder {str(path.parent)!r}.", "Make it, or name another.")
    if name:
        folder.open(name)  # a file that cannot be read is refused on the terminal
    studio, data = Studio(folder, overpass), {"mission": name, "form": form_fields()}
    acts: list[Callable[..., Any]] = [studio.open, studio.save, folder.version, studio.edit]
    acts += [studio.ground, studio.plan, studio.adopt, studio.fetch]
    acts += [studio.rehearse, studio.assess, studio.cancel]
    routes = [
        *page_routes(Path(__file__).with_name("page"), "studio", _SCRIPTS, data),
        *(doing(act.__name__, act) for act in acts),
        telling("missions", folder.missions),
        telling("trial", studio.trial),
        Route("/keep", studio.keep, methods=["POST"]),
        Route("/report", studio.report),
    ]
    try:
        with server.serving(routes) as address:
            yield address
    finally:
        studio.cancel()
