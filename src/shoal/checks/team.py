"""Who is in the team, and whether they can do what is asked of them."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.formats.text import did_you_mean, shorten
from shoal.formats.yaml_file import Key
from shoal.mission.hulls import VehicleSpec, vehicle_spec
from shoal.mission.keys.route import Waypoint
from shoal.mission.keys.team import Robot
from shoal.mission.schema import Mission
from shoal.mission.source import spell
from shoal.mission.weather import SIGMAS
from shoal.world.geometry.places import locate
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario


class Roster(NamedTuple):
    names: tuple[str, ...]
    specs: tuple[VehicleSpec, ...]
    starts: Points | None
    berths: Points | None
    yaws: Floats
    pitches: Floats


def muster(
    mission: Mission, projection: LocalProjection | None, models: Mapping[str, VehicleSpec]
) -> Roster:
    team = mission.team
    if team.robots is None and team.count is None:
        raise InputError(
            "the team has no robots.", "Give team.count or team.robots.", key=("team",)
        )
    if team.robots is not None and team.count not in (None, len(team.robots)):
        cause = f"team.count is {team.count}, but team.robots lists {len(team.robots)}."
        raise InputError(cause, "Keep one of the two.", key=("team", "count"))
    robots = team.robots or [Robot()] * (team.count or 0)
    usual = vehicle_spec(team.vehicle, ("team", "vehicle"), models)
    starts = _starts(robots, projection)
    comes_home = mission.route.goal == "start" and mission.route.start is None
    return Roster(
        names=_names(robots),
        specs=tuple(
            usual
            if robot.vehicle is None
            else vehicle_spec(robot.vehicle, ("team", "robots", i, "vehicle"), models)
            for i, robot in enumerate(robots)
        ),
        starts=starts,
        berths=_berths(robots, starts if comes_home else None, projection),
        yaws=np.array([_yaw(robot, i) for i, robot in enumerate(robots)]),
        pitches=np.radians([robot.pitch_deg for robot in robots]),
    )


def _names(robots: list[Robot]) -> tuple[str, ...]:
    names: dict[str, int] = {}
    for i, robot in enumerate(robots):
        name = f"r{i + 1}" if robot.name is None else robot.name
        if names.setdefault(name, i) != i:
            cause = f"robots {names[name] + 1} and {i + 1} are both named {shorten(name)}."
            raise InputError(cause, "Give each its own name.", key=("team", "robots", i, "name"))
    return tuple(names)


def _starts(robots: list[Robot], projection: LocalProjection | None) -> Points | None:
    if all(robot.at is None for robot in robots):
        return None
    starts = np.zeros((len(robots), 3))
    for i, robot in enumerate(robots):
        key = ("team", "robots", i, "at")
        if robot.at is None:
            remedy = "Place every robot, or none to have the team start in formation."
            raise InputError(
                f"{spell(key)} is missing, but other robots have one.", remedy, key=key
            )
        starts[i] = locate([robot.at], projection, key)[0]
    return starts


def _berths(
    robots: list[Robot], homes: Points | None, projection: LocalProjection | None
) -> Points | None:
    """With `homes`, a robot that has no berth goes back to where it started."""
    berths = np.full((len(robots), 3), np.nan) if homes is None else homes.copy()
    for i, robot in enumerate(robots):
        if robot.berth is not None:
            berths[i] = locate([robot.berth], projection, ("team", "robots", i, "berth"))[0]
    return None if np.isnan(berths).all() else berths


def _yaw(robot: Robot, index: int) -> float:
    if robot.heading_deg is None:
        return math.nan if robot.yaw_deg is None else math.radians(robot.yaw_deg)
    if robot.yaw_deg is not None:
        key = ("team", "robots", index)
        remedy = "Keep one. A heading is clockwise from north, a yaw anticlockwise from east."
        raise InputError(f"{spell(key)} has both heading_deg and yaw_deg.", remedy, key=key)
    return math.remainder(math.radians(90 - robot.heading_deg), math.tau)


def check_team(scenario: Scenario) -> None:
    kinds = dict.fromkeys(scenario.specs)
    slowest = min(kinds, key=lambda spec: spec.max_speed)
    speeds: dict[Key, float] = {("route", "speed"): scenario.settings.speed}
    for i, via in enumerate(scenario.mission.route.via):
        if isinstance(via, Waypoint) and via.speed:
            speeds["route", "via", i, "speed"] = via.speed
    for key, speed in speeds.items():
        if speed > slowest.max_speed:
            raise InputError(
                f"{spell(key)} is {speed:g} m/s, beyond the {slowest.model}'s top speed of "
                f"{slowest.max_speed:g} m/s.",
                f"Use about {0.6 * slowest.max_speed:.2g} m/s, to leave some for keeping "
                "formation.",
                key=key,
            )
    current = scenario.chart.current.strongest
    for spec in kinds:
        if spec.floats and current >= spec.max_speed:
            raise InputError(
                f"the current reaches {current:.3g} m/s, and the {spec.model}'s top speed is "
                f"{spec.max_speed:g} m/s, so it cannot hold its place.",
                "Check that the current is in m/s, or choose a faster vehicle or a slacker tide.",
                key=("world", "current"),
            )
    if scenario.starts is not None:
        _check_apart(scenario, scenario.starts, "at the start", "at")
        # A boat that cannot go astern cannot wait where it is for the others to draw off.
        coasting = [i for i, spec in enumerate(scenario.specs) if not spec.reverse]
        _check_told_apart(scenario, scenario.starts, coasting, "starts", "at")
    if scenario.berths is not None:
        _check_apart(scenario, scenario.berths, "in their berths", "berth")
        robots = scenario.mission.team.robots or []
        given = [i for i, robot in enumerate(robots) if robot.berth is not None]
        _check_told_apart(scenario, scenario.berths, given, "berths", "berth")


def _check_told_apart(
    scenario: Scenario, places: Points, robots: list[int], what: str, key: str
) -> None:
    """With no sensors, these robots' places must lie further apart than their fixes err."""
    settings = scenario.settings
    error = SIGMAS * settings.weather.relative_fix * (not settings.sensing_range)
    for i, j in combinations(robots if error else (), 2):
        needed = scenario.radii[i] + scenario.radii[j] + settings.separation + error
        if (apart := math.dist(places[i], places[j])) < needed:
            raise InputError(
                f"the {what} of {scenario.names[i]} and {scenario.names[j]} are {apart:.3g} m "
                f"apart. With no sensors, the gap between two boats may be {error:.2g} m less than "
                f"their fixes say (sensing.gnss: {scenario.mission.sensing.gnss}).",
                f"It would do with sensing.gnss: rtk, or with {what} "
                f"{math.ceil(10 * needed) / 10:g} m apart.",
                key=("team", "robots", j, key),
            )


def _check_apart(scenario: Scenario, starts: Points, when: str, name: str) -> None:
    radii, separation = scenario.radii, scenario.settings.separation
    points = np.where(np.isnan(starts[:, 0]), None, shapely.points(np.nan_to_num(starts[:, :2])))
    tree = shapely.STRtree(points)
    batch = 32  # so that a whole team on one spot is refused before all its pairs are listed
    for first in range(0, len(points), batch):
        i, j = tree.query(points[first : first + batch], "dwithin", 2 * radii.max() + separation)
        i += first
        gaps = np.linalg.norm(starts[i] - starts[j], axis=1) - radii[i] - radii[j]
        for k in np.flatnonzero((i < j) & (gaps < separation - 1e-9))[:1]:
            pair = f"{scenario.names[i[k]]} and {scenario.names[j[k]]}"
            how = "overlap" if gaps[k] < 0 else f"are {gaps[k]:.3g} m apart, hull to hull,"
            raise InputError(
                f"{pair} {how} {when}; the separation is {separation:g} m.",
                f"Put their centres at least {radii[i[k]] + radii[j[k]] + separation:g} m apart.",
                key=("team", "robots", int(j[k]), name),
            )


def check_events(scenario: Scenario) -> None:
    names = set(scenario.names)
    for i, event in enumerate(scenario.mission.events):
        key = ("events", i)
        parts = event.formation, event.fail, event.jam, event.push, event.blackout
        if all(part is None for part in parts):
            remedy = "Give it one of formation, fail, jam, push or blackout."
            raise InputError(f"{spell(key)} does nothing.", remedy, key=key)
        if event.then is not None and event.fail is None:
            raise InputError(f"{spell(key)} has `then` without `fail`.", "Remove it.", key=key)
        for where, name in (
            ((*key, "fail"), event.fail),
            ((*key, "jam"), event.jam),
            ((*key, "push", "robot"), event.push.robot if event.push else None),
            ((*key, "blackout", "robot"), event.blackout.robot if event.blackout else None),
        ):
            if name is not None and name not in names:
                listed = ", ".join(scenario.names[:8]) + (", …" if len(names) > 8 else ".")
                remedy = f"{did_you_mean(name, scenario.names[:1000])} The robots are {listed}"
                cause = f"{spell(where)} is {shorten(name)}, which is not in the team."
                raise InputError(cause, remedy.strip(), key=where)
