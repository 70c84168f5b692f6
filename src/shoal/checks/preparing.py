"""From a mission to a checked scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shoal.checks.depth import check_depths, depth_notes, in_time_with_the_tide, with_shoals
from shoal.checks.formation import check_formation, check_law
from shoal.checks.room import check_room
from shoal.checks.route import Stop, check_duration, lay_route, read_route_file
from shoal.checks.slips import question_slips
from shoal.checks.survey import lay_lanes, survey_corners
from shoal.checks.team import check_events, check_team, muster
from shoal.checks.unused import unused_keys
from shoal.formats.maps.raster import measurements_error
from shoal.mission.defaults import derive_settings
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.loading import parse_mission, revalidate
from shoal.mission.schema import Mission
from shoal.world.charting import build_chart
from shoal.world.fences import fence_in
from shoal.world.frames import boxes_round
from shoal.world.land import read_land
from shoal.world.places import choose_projection
from shoal.world.scenario import SURVEY, Scenario


def load(
    source: str | os.PathLike[str] | Mapping[str, Any], set: Mapping[str, Any] | None = None
) -> Mission:
    """Read a mission from a file or a dict, and check it. Raises `InputError`.

    `set` changes keys first, as in `{"route.speed": 1.2}`.
    """
    mission = parse_mission(source, set)
    prepare(mission)
    return mission


def prepare(mission: Mission) -> Scenario:
    """Read the mission's files, work out its defaults and check it. The scenario holds a copy."""
    mission = revalidate(mission)
    with mission.source.locating():
        scenario, stops = _place(mission, MODELS)
        check_team(scenario)
        check_events(scenario)
        check_room(scenario, stops)
        check_law(mission.formation.law)
        check_formation(scenario)
        check_duration(scenario)
        scenario = in_time_with_the_tide(scenario)
        check_depths(scenario, stops)
    notes = *depth_notes(scenario), *question_slips(scenario, stops), *unused_keys(scenario)
    return replace(scenario, notes=(*scenario.notes, *notes))


def restore(path: Path, vehicles: Mapping[str, VehicleSpec]) -> Scenario:
    """A stored run's scenario. It need not pass today's checks, nor its plugins be installed."""
    mission = parse_mission(path)
    with mission.source.locating():
        return _place(mission, {**MODELS, **vehicles}, stored=True)[0]


def _place(
    mission: Mission, models: Mapping[str, VehicleSpec], stored: bool = False
) -> tuple[Scenario, list[Stop]]:
    notes, survey = list(mission.source.notes), mission.route.survey
    listed = read_route_file(mission, notes)
    projection = choose_projection(mission, listed.points)
    team = muster(mission, projection, models)
    before, after = lay_route(mission, listed, team.starts, projection)
    waypoints = np.array([stop.point for stop in before + after]).reshape(-1, 3)
    corners = survey_corners(survey, projection) if survey else np.zeros((0, 3))
    visited = waypoints if team.starts is None else np.vstack([waypoints, team.starts])
    everywhere = np.vstack([visited, corners])
    land = read_land(mission, projection, boxes_round(everywhere)[0])
    if land and land.measured and not stored:
        raise measurements_error(land.measured)
    chart = build_chart(mission, projection, land, everywhere, notes)
    if listed.fences:
        chart = fence_in(chart, listed.fences, projection, visited)
    scenario = Scenario(
        mission=mission,
        settings=derive_settings(mission, team.specs, chart.current.strongest),
        chart=chart,
        names=team.names,
        specs=team.specs,
        starts=team.starts,
        yaws=team.yaws,
        pitches=team.pitches,
        waypoints=np.vstack([waypoints, corners]),
        notes=tuple(notes),
        labels=tuple(stop.label for stop in before + after),
    )
    if chart.seabed is not None:
        check_formation(scenario)  # the depth that divers need comes from the shape
        scenario = with_shoals(scenario)
    if survey is None:
        return scenario, before + after
    check_formation(scenario)  # the lanes' width comes from the shape
    area, ends = lay_lanes(scenario, survey, corners, before[-1].point if before else None)
    lanes = [Stop(end, SURVEY, ("route", "survey"), end.tolist()) for end in ends]
    stops = before + lanes + after
    waypoints, labels = np.array([s.point for s in stops]), tuple(s.label for s in stops)
    return with_shoals(replace(scenario, survey=area, waypoints=waypoints, labels=labels)), stops
