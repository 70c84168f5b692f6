"""What to change in a mission, after a breach."""

import math

from shoal.results.judge.breaches import Approach
from shoal.world.chart import Obstacle
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

SPARE = 1.25  # times the least distance to stop in, for the filter's margin and a late sighting
SETTLING_LAGS = 5  # for which a push still explains a breach


def remedy(scenario: Scenario, rule: str, worst: Approach, solid: Obstacle | None) -> str:
    """`solid` is the obstacle that the robot came too near to, if it was one."""
    if worst.t == 0:
        return f"It began that close: move the start, or lower safety.{rule}."
    if (index := _push_before(scenario, worst)) is not None:
        return f"The push of events[{index}] came just before: shorten it, or leave more room."
    if scenario.mission.safety.filter != "barrier":
        return "Set safety.filter to barrier, which keeps that distance."
    if rule == "under_keel":
        return "Go at a higher tide, or add a route.via point in deeper water."
    if rule == "separation":
        return "Widen formation.spacing, or lower route.speed."
    if solid is not None and (solid.moves or not solid.known):
        reach, needed = scenario.settings.sensing_range, _sight_needed(scenario, solid)
        if reach < needed:
            return (
                f"A robot senses it only {reach:g} m from its centre, too late to keep clear: "
                f"raise sensing.range to {needed:g} m or more."
            )
    return "Lower route.speed, or add a route.via point that leads wider of it."


def ship_remedy(scenario: Scenario, ship: Ship, worst: Approach) -> str:
    if worst.t == 0:
        return "It began that close: move the start or the ship, or lower safety.passing."
    if scenario.mission.safety.filter != "barrier":
        return "Set safety.filter to barrier, with which the team keeps out of a ship's way."
    if not ship.transponder:
        reach = scenario.settings.sensing_range
        return f"It sends no AIS, and is seen only within {reach:g} m: raise sensing.range."
    return "Go at another time, or by a route.via point that keeps out of its lane."


def _push_before(scenario: Scenario, worst: Approach) -> int | None:
    window = SETTLING_LAGS * max(spec.lag for spec in set(scenario.specs)) + scenario.settings.step
    for index, event in enumerate(scenario.mission.events):
        pushed = event.push is not None and event.push.robot in (worst.robot, worst.other)
        if pushed and 0 <= worst.t - event.at <= window:
            return index
    return None


def _sight_needed(scenario: Scenario, solid: Obstacle) -> int:
    """Metres from a robot's centre in which it can stop for a solid, or leave a ship's way."""
    settings, oncoming = scenario.settings, math.hypot(*solid.velocity)
    needs = []
    for spec in set(scenario.specs):
        room, speed = spec.radius + settings.clearance, settings.speed
        reaction, braking = spec.lag + settings.step, speed / spec.acceleration
        sidestep = math.pi / 2 / spec.turn_rate + (solid.radius + room) / spec.max_speed
        needs.append(room + speed * (reaction + braking / 2) + oncoming * (reaction + sidestep))
    return math.ceil(SPARE * max(needs))
