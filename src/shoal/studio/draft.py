"""A mission while it is being drawn. It may lack a goal, or be wrong, and must still be shown."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.checks.preparing import lay_out
from shoal.checks.route import read_route_file
from shoal.checks.survey import places_of, read_area_file
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.yaml_file import Key
from shoal.mission.loading import parse_mission
from shoal.mission.schema import Mission
from shoal.mission.section import Place
from shoal.mission.source import MissionSource
from shoal.results.folder import plain
from shoal.results.report.chart_scene import ground_of, origin_of
from shoal.studio.folder import MissionFolder
from shoal.studio.marks import marks_of, value_at
from shoal.studio.rewriting import read_data
from shoal.world.chart.land import middle_of_map
from shoal.world.geometry.frames import boxes_round
from shoal.world.geometry.places import choose_projection, locate
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario

MAP, FILE, ORIGIN = ("world", "map"), ("route", "file"), ("world", "origin")
_FRAME = ORIGIN, ("route", "start"), ("team", "robots"), FILE, ("route", "survey")
# What the ground is drawn from. Those at the end are given up first, if it cannot be.
_GROUND = (
    *(MAP, ("world", "depth"), ("world", "bounds"), ("team", "vehicle"), ("safety", "under_keel")),
    *(("world", "current_start"), ("world", "tide"), FILE),
)
REACH = 30_000.0  # m from the origin, within which the depths are drawn
TILE = 2500.0  # m by which the places may move before a large file is read again


class Draft:
    def __init__(self, folder: MissionFolder, name: str, text: str) -> None:
        self._folder, self._name, self.text = folder, name, text

    @cached_property
    def data(self) -> dict[str, Any] | None:
        with suppress(InputError):
            return data if isinstance(data := read_data(self.text), dict) else None
        return None

    def mission(self, changes: Mapping[str, Any] | None = None) -> Mission:
        """As it would load, once saved. Raises `InputError`."""
        mission = parse_mission(self._folder.file(self._name), changes, self.text)
        self._check_reads(mission)
        return mission

    def outline(self) -> dict[str, Any]:
        """What the page needs at once after each change."""
        return {
            "text": self.text,
            "data": plain(self.data),
            "marks": self._marks,
            "origin": origin_of(self.projection),
            "ground": self._ground_version(),
        }

    def ground(self) -> dict[str, Any]:
        """The chart, and its extent."""
        for count in range(len(_GROUND), -1, -1):
            with suppress(InputError):
                scenario = self.sketch(_GROUND[:count])
                break
        chart = scenario.chart
        window = shapely.box(*boxes_round(self._span)[0]).union(shapely.Point(0, 0).buffer(REACH))
        known = [chart.land, *([chart.seabed.known] if chart.seabed else [])]
        bounds = np.array([*chart.low[:2], *chart.high[:2]])
        bounds = bounds if np.isfinite(bounds).all() else shapely.total_bounds(known)
        extent = np.pad(bounds.reshape(2, 2).clip(-REACH, REACH), ((0, 0), (0, 1)))
        return {
            "chart": ground_of(scenario, window.envelope),
            "extent": extent.tolist() if np.isfinite(extent).all() else None,
        }

    def sketch(self, keys: Iterable[Key]) -> Scenario:
        """A mission of these keys alone, across the same water. Raises `InputError`."""
        low, high = self._span.tolist()
        given = {"route.start": low, "route.goal": high, "world.origin": origin_of(self.projection)}
        return lay_out(self._part(keys, given))

    @cached_property
    def projection(self) -> LocalProjection | None:
        """The mission's own; or, before it has a place, one about the middle of its map."""
        for key in _FRAME:
            with suppress(InputError):
                part = self._part([key])
                listed = self._listed if key == FILE else self._first_corner(part)
                placed = part.route.start or any(each.at for each in part.team.robots or [])
                if (projection := choose_projection(part, listed)) or placed or listed:
                    return projection
        return self.middle_of_map

    @cached_property
    def middle_of_map(self) -> LocalProjection | None:
        with suppress(InputError):
            return middle_of_map(self._part([MAP]))
        return None

    @cached_property
    def _marks(self) -> list[dict[str, Any]]:
        return marks_of(self.data, self.projection)

    @cached_property
    def _listed(self) -> list[Place]:
        with suppress(InputError):
            return read_route_file(self._part([FILE]), []).points
        return []

    @staticmethod
    def _first_corner(part: Mission) -> list[Place]:
        if drawn := read_area_file(part, []):
            return places_of(drawn, shapely.get_coordinates(drawn.polygons)[:1])
        return part.route.survey.places[:1] if part.route.survey else []

    @cached_property
    def _span(self) -> Floats:
        """Two corners round the team's places."""
        places = [mark["at"] for mark in self._marks if mark["key"][0] != "world"]
        with suppress(InputError):
            places += locate(self._listed, self.projection, FILE)[:, :2].tolist()
        places = places or [[0.0, 0.0]]
        return np.array([np.min(places, axis=0), np.max(places, axis=0) + 1e-3])

    def _ground_version(self) -> str:
        """It changes when `ground` would."""
        given, stamps = [value_at(self.data, *key) for key in _GROUND], []
        with suppress(InputError, OSError):
            stats = [each.stat() for each in self._folder.check_reads(self.data)]
            stamps = [(each.st_mtime_ns, each.st_size) for each in stats]
        in_part = given[1] or sum(size for _, size in stamps) >= limits.WHOLE_MAP_BYTES
        tiles = (self._span // TILE).tolist() if in_part else None
        facts = json.dumps([given, stamps, tiles, origin_of(self.projection)])
        return hashlib.sha256(facts.encode()).hexdigest()

    def _part(self, keys: Iterable[Key], given: Mapping[str, Any] | None = None) -> Mission:
        """The least of missions, with the draft's values for these keys."""
        values = {".".join(map(str, key)): value_at(self.data, *key) for key in keys}
        values = {
            key: each for key, each in (values | dict(given or {})).items() if each is not None
        }
        team = {} if "team.robots" in values else {"count": 1}
        mission = parse_mission({"shoal": 1, "team": team, "route": {}}, values)
        mission.source = MissionSource(folder=self._folder.path)
        self._check_reads(mission)
        return mission

    def _check_reads(self, mission: Mission) -> None:
        self._folder.check_reads(mission.model_dump(exclude_none=True, include={"world", "route"}))
