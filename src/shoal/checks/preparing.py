"""From a mission to a checked scenario."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shoal.checks.depth import check_depths, depth_notes, in_time_with_the_tide, with_shoals
from shoal.checks.earlier_run import swept_before
from shoal.checks.fitting_in import inside_the_fences, without_needless_ends
from shoal.checks.formation import check_formation, check_law
from shoal.checks.narrows import check_narrows
from shoal.checks.room import check_room
from shoal.checks.route import Stop, check_duration, lay_route, read_route_file, within_the_hulls
from shoal.checks.slips import question_slips
from shoal.checks.survey import KEY as SURVEY_KEY
from shoal.checks.survey import lay_lanes, places_of, read_area_file, survey_outline
from shoal.checks.team import check_events, check_team, muster
from shoal.checks.unused import unused_keys
from shoal.errors import InputError
from shoal.formats.maps.raster import measurements_error
from shoal.mission.defaults import derive_settings
from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.loading import parse_mission, revalidate
from shoal.mission.schema import Mission
from shoal.mission.source import about
from shoal.world.briefing import Instruction, SurveyArea
from shoal.world.chart.charting import build_chart
from shoal.world.chart.fences import fence_in
from shoal.world.chart.land import read_land
from shoal.world.geometry.frames import boxes_round
from shoal.world.geometry.places import choose_projection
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


def prepare(mission: Mission, sailed: bool = False) -> Scenario:
    """Read the mission's files, work out its defaults and check it. The scenario holds a copy.

    A mission that has been `sailed` is to be judged on its logs, however poor its fix was.
    """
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
        if not sailed:
            check_narrows(scenario, stops)
    notes = *depth_notes(scenario), *question_slips(scenario, stops), *unused_keys(scenario)
    return replace(scenario, notes=(*scenario.notes, *notes))


def lay_out(mission: Mission) -> Scenario:
    """The mission on its chart, whether or not its team has room there."""
    return _place(mission, MODELS)[0]


def restore(path: Path, vehicles: Mapping[str, VehicleSpec]) -> Scenario:
    """A stored run's scenario. It need not pass today's checks, nor its plugins be installed."""
    mission = parse_mission(path)
    with mission.source.locating():
        return _place(mission, {**MODELS, **vehicles}, stored=True)[0]


def _place(
    mission: Mission,
    models: Mapping[str, VehicleSpec],
    stored: bool = False,
    later: tuple[Path, ...] = (),
) -> tuple[Scenario, list[Stop]]:
    """`later` are the runs that go on from this one."""
    notes, survey = list(mission.source.notes), mission.route.survey
    listed, drawn = read_route_file(mission, notes), read_area_file(mission, notes)
    corner = places_of(drawn, shapely.get_coordinates(drawn.polygons)[:1]) if drawn else []
    projection = choose_projection(mission, listed.points or corner)
    team = muster(mission, projection, models)
    listed = within_the_hulls(listed, team.specs, Path(mission.route.file or "").name, notes)
    before, after = lay_route(mission, listed, team.starts, team.berths, projection)
    outline, z = survey_outline(survey, drawn, projection) if survey else (shapely.Polygon(), 0.0)
    corners = shapely.get_coordinates(shapely.force_3d(outline, z), include_z=True)
    waypoints = np.array([stop.point for stop in before + after]).reshape(-1, 3)
    moorings = [each for each in (team.starts, team.berths) if each is not None]
    everywhere = np.vstack([waypoints, *moorings, corners])
    everywhere = everywhere[~np.isnan(everywhere[:, 0])]
    land = read_land(mission, projection, boxes_round(everywhere)[0])
    if land and land.measured and not stored:
        raise measurements_error(land.measured)
    chart = build_chart(mission, projection, land, everywhere, notes)
    fenced = fence_in(chart, listed.fences, projection) if listed.fences else None
    settings = derive_settings(mission, team.specs, chart.current.strongest)
    scenario = Scenario(
        mission=mission,
        settings=settings,
        chart=fenced.chart if fenced else chart,
        names=team.names,
        specs=team.specs,
        starts=team.starts,
        yaws=team.yaws,
        pitches=team.pitches,
        waypoints=np.vstack([waypoints, corners]),
        survey=SurveyArea(outline, survey.swath or settings.spacing, z) if survey else None,
        berths=team.berths,
    )
    if chart.seabed is not None or survey or fenced:
        check_formation(scenario)  # the depth that divers need comes from the shape; so do lanes
        scenario = with_shoals(scenario)
    stops = before + after
    if fenced and stops:
        stops = inside_the_fences(scenario, stops, fenced, notes)
    stops = without_needless_ends(scenario, stops, notes)
    if scenario.survey:
        area = replace(scenario.survey, done=_done(scenario, models, later))
        scenario, stops = _with_lanes(replace(scenario, survey=area), stops, len(before))
    scenario = replace(
        scenario,
        waypoints=np.array([stop.point for stop in stops]),
        labels=tuple(stop.label for stop in stops),
        instructions=tuple(stop.asked for stop in stops),
        notes=tuple(notes),
    )
    return with_shoals(scenario), stops


def _done(
    scenario: Scenario, models: Mapping[str, VehicleSpec], later: tuple[Path, ...]
) -> shapely.Geometry:
    mission = scenario.mission
    if not mission.route.survey or mission.route.survey.done is None:
        return shapely.MultiPolygon()
    folder = mission.source.path(mission.route.survey.done)

    def restored(path: Path) -> Scenario:
        if path.resolve() in later:
            raise InputError(f"the run in {folder} goes on from itself.", "Name the run before.")
        earlier = parse_mission(path)
        with earlier.source.locating():
            return _place(earlier, models, True, (*later, path.resolve()))[0]

    with about(*SURVEY_KEY, "done"):
        return swept_before(folder, scenario.chart.projection, restored)


def _with_lanes(scenario: Scenario, stops: list[Stop], before: int) -> tuple[Scenario, list[Stop]]:
    """The survey comes after the first `before` of the stops."""
    first, last = stops[:before], stops[before:]
    ends = (first[-1].point if first else None), (last[0].point if last else None)
    area, points = lay_lanes(scenario, *ends)
    lanes = [Stop(point, SURVEY, SURVEY_KEY, None, Instruction(lane=True)) for point in points]
    if not last and scenario.mission.route.goal == "start":
        last = [Stop(points[0], "route.goal", SURVEY_KEY, None)]
    return replace(scenario, survey=area), first + lanes + last
