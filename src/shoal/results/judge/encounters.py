"""Score each meeting with a ship against the collision regulations, from the tracks alone.

The rules give no numbers. Those here are stated in docs/ships.md. Places are east + i north.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from shoal.arrays import Flags, Floats
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import CANNOT_GIVE_WAY, UNDER_WAY, Ship

ABAFT, RECIPROCAL = math.radians(112.5), math.radians(13)
CLEAR_TURN, HELD_COURSE = math.radians(20), math.radians(10)  # as in CommonOcean's formal rules
CLEAR_SLOWING = 0.5  # of the team's speed
# In the time that the team takes to sail the passing distance and its own radius:
WATCH = 8.0  # a risk exists from this long before the passing distance would be reached,
AMPLE = 1.5  # a team that gives way has acted this long before, or this long after the risk began,
MAY_ACT = 3.0  # and one that stands on may act from this long before
HABIT = 60.0  # s
SMOOTHING = 5.0  # s, over which the team's course and speed are taken


@dataclass(frozen=True)
class Team:
    times: Floats
    places: Any  # [time, robot]; NaN for one that is not judged
    centre: Any
    velocity: Any
    intended: Any  # the velocity along its planned route, where it is nearest to that
    radius: float
    setting_out: Flags  # it has not yet come up to speed


@dataclass(frozen=True)
class Meeting:
    ship: Ship
    at: Any
    velocity: Any
    first: int  # the sample at which the risk began,
    closest: int  # and of the closest approach
    duty: str
    warning: Floats  # s, at each sample, until the passing distance would be reached
    compelled: bool  # whether holding on would have broken it


def score_encounters(
    scenario: Scenario, ships: Sequence[Ship], table: pa.Table, route: Floats | None
) -> list[dict[str, Any]]:
    """`route` is the first that was planned, if the team had one."""
    if not ships or len(table) < 3 * len(scenario.names):
        return []
    team, passing = _team(scenario, table, route), scenario.settings.passing
    unit = (passing + team.radius) / scenario.settings.speed
    meetings = [each for ship in ships if (each := _meeting(team, ship, passing, unit))]
    scores = []
    for meeting in sorted(meetings, key=lambda each: each.closest):
        others = [each for each in meetings if each is not meeting]
        distance = float(np.nanmin(np.abs(team.places - meeting.at[:, None])))
        rules = {"8": distance >= passing and not _splits(team, meeting)}
        for rule, kept in _rules(team, meeting, others, passing, unit).items():
            rules[rule] = bool(kept) and rules.get(rule, True)
        scores.append(
            {
                "ship": meeting.ship.name,
                "duty": meeting.duty,
                "closest": distance,
                "t": float(team.times[meeting.closest]),
                "kept": sorted(int(rule) for rule, kept in rules.items() if kept),
                "broken": sorted(int(rule) for rule, kept in rules.items() if not kept),
            }
        )
    return scores


def _team(scenario: Scenario, table: pa.Table, route: Floats | None) -> Team:
    t, x, y, working = (
        table[name].to_numpy().reshape(-1, len(scenario.names)) for name in (*"txy", "working")
    )
    times, places = t[:, 0], np.where(working, x + 1j * y, np.nan)
    seen = np.isfinite(places)
    centre = np.where(seen, places, 0).sum(axis=1) / np.maximum(seen.sum(axis=1), 1)
    centre[~seen.any(axis=1)] = np.nan
    # From each robot's own track, so that losing one does not move the team.
    back, on = (np.searchsorted(times, times + side * SMOOTHING / 2) for side in (-1, 1))
    back, on = back.clip(0, len(times) - 2), on.clip(1, len(times) - 1)
    moves = (places[on] - places[back]) / np.maximum(times[on] - times[back], 1e-9)[:, None]
    velocity = np.nan_to_num(moves).sum(axis=1) / np.maximum(np.isfinite(moves).sum(axis=1), 1)
    intended, speed = velocity, scenario.settings.speed
    if route is None and scenario.chart.land.is_empty:  # it is then the waypoints, joined up
        route = scenario.waypoints
    if route is None:  # the course that it had been holding
        earlier = np.searchsorted(times, times - HABIT).clip(0, len(times) - 1)
        intended = velocity[np.maximum(earlier, np.argmax(np.abs(velocity) > 0.5 * speed))]
    elif len(route) > 1:
        corners = route[:, 0] + 1j * route[:, 1]
        legs, starts = np.diff(corners), corners[:-1]
        legs, starts = legs[legs != 0], starts[legs != 0]
        intended = np.zeros_like(velocity)
        for k in range(0, len(times) * bool(len(legs)), 1024):
            offsets = centre[k : k + 1024, None] - starts
            away = np.abs(offsets - (offsets / legs).real.clip(0, 1) * legs)
            along = legs[np.nan_to_num(away).argmin(axis=1)]
            intended[k : k + 1024] = speed * along / np.abs(along)
    radius = float(np.nanmedian(np.fmax.reduce(np.abs(places - centre[:, None]), axis=1)))
    setting_out = ~np.logical_or.accumulate(np.abs(velocity) > 0.8 * speed)
    return Team(times, places, centre, velocity, intended, radius, setting_out)


def _meeting(team: Team, ship: Ship, passing: float, unit: float) -> Meeting | None:
    """None for a ship that was never a risk, and never came within twice the passing distance."""
    x, y, _, vx, vy = ship.at(team.times).T
    velocity = vx + 1j * vy
    at = np.where(np.abs(velocity) >= UNDER_WAY, x + 1j * y, np.nan)
    distance = np.fmin.reduce(np.abs(team.places - at[:, None]), axis=1)
    if not np.isfinite(distance).any():
        return None
    closest, offset = int(np.nanargmin(distance)), at - team.centre
    closing = team.intended - velocity
    with np.errstate(invalid="ignore", divide="ignore"):
        seconds = (offset / closing).real
        miss = np.abs(offset - seconds * closing)
        warning = seconds - np.sqrt((passing + team.radius) ** 2 - miss**2) / np.abs(closing)
        risk = (seconds > 0) & (warning <= WATCH * unit) & (np.arange(len(at)) <= closest)
    # A ship that only pointed this way for a moment, far off, was no encounter.
    if not distance[closest] < (6 if risk.any() else 2) * passing:
        return None
    if not risk.any():
        return Meeting(ship, at, velocity, closest, closest, "none", warning, False)
    first = int(risk.argmax())
    own, its = team.intended[first], velocity[first]
    if abs(own) < UNDER_WAY:  # a team at rest has no course to judge by
        return Meeting(ship, at, velocity, first, closest, "none", warning, False)
    bearing, aspect = np.angle(offset[first] / own), np.angle(-offset[first] / its)
    if abs(aspect) > ABAFT and abs(own) > abs(its):
        duty = "overtake"
    elif abs(bearing) > ABAFT:
        duty = "overtaken"
    elif abs(np.angle(-its / own)) <= RECIPROCAL:
        duty = "head-on"
    else:
        duty = "give way" if bearing < 0 else "stand on"
    if duty in ("stand on", "overtaken") and (ship.restricted or ship.length >= CANNOT_GIVE_WAY):
        duty = "keep clear"
    # The ship may itself have turned away.
    held = team.centre[first] + own * (team.times - team.times[first])
    compelled = bool(np.nanmin(np.abs(at - held)[first:]) < passing)
    return Meeting(ship, at, velocity, first, closest, duty, warning, compelled)


def _splits(team: Team, meeting: Meeting) -> bool:
    """Whether the ship went between two robots: they then have it on opposite hands."""
    to_ship = meeting.at[:, None] - team.places
    middle = meeting.at - team.centre
    return bool(((to_ship * middle.conj()[:, None]).real < 0).any())


def _rules(
    team: Team, meeting: Meeting, others: list[Meeting], passing: float, unit: float
) -> dict[str, Any]:
    if meeting.duty == "none":
        return {}
    # A team that waits may be at its closest at once.
    soon = int(np.searchsorted(team.times, team.times[meeting.first] + AMPLE * unit))
    span = slice(meeting.first, max(meeting.closest, soon) + 1)
    times, speed = team.times[span], np.abs(team.intended[meeting.first])
    way = np.abs(team.velocity[span]) / speed
    turn = np.angle(team.velocity[span] * team.intended[span].conj()) * (way > 0.3)
    slowed = (way <= CLEAR_SLOWING) & (~team.setting_out[span] | (times > 2 * SMOOTHING))
    clear = (np.abs(turn) >= CLEAR_TURN) | slowed
    to_port = turn > HELD_COURSE
    first_to_port = to_port.any() and not (turn[: to_port.argmax()] < -HELD_COURSE).any()
    if meeting.duty in ("stand on", "overtaken"):
        # It is free to act once the other should have, and for another ship.
        free = ~(np.minimum.accumulate(np.nan_to_num(meeting.warning[span])) > MAY_ACT * unit)
        for other in (each for each in others if each.duty != "none"):
            free |= times >= team.times[other.first]
        stood_on = not ((slowed | (np.abs(turn) > HELD_COURSE)) & ~free).any()
        return {"17": stood_on and not (first_to_port and meeting.duty == "stand on")}
    latest = times[0] + max(meeting.warning[meeting.first] - AMPLE * unit, AMPLE * unit)
    rules = {"16": not meeting.compelled or (clear & (times <= latest)).any()}
    offsets = (team.places - meeting.at[:, None]) * np.exp(-1j * np.angle(meeting.velocity))[
        :, None
    ]
    crossing = offsets.imag[1:] * offsets.imag[:-1] < 0
    across_bow = (crossing & (offsets.real[1:] > 0) & (offsets.real[1:] < 2 * passing)).any()
    if meeting.duty == "head-on":
        offset = meeting.at[meeting.closest] - team.centre[meeting.closest]
        on_port = (offset / team.intended[meeting.first]).imag > 0
        rules["14"] = not meeting.compelled or (on_port and not first_to_port)
    elif meeting.duty == "keep clear":
        rules["18"] = not (np.abs(offsets) < passing).any()
    else:
        rules["15" if meeting.duty == "give way" else "13"] = not across_bow
    return rules
