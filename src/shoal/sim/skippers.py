"""The ships that keep the rules: each turns to starboard for the team, when it must give way."""

import math
from dataclasses import replace

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.stages import variable
from shoal.world.scenario import Scenario
from shoal.world.traffic.shipping import FOR_EVER, TURNING_LENGTHS, sailed
from shoal.world.traffic.ships import Ship

ALTERATIONS = np.radians([30, 45, 60, 75, 90])
ROOM = 1.5  # passing distances that it leaves the team
EARLY = 8.0  # it acts when it has this many times that room to sail before they meet
HEAD_ON, ASTERN = math.radians(12), math.radians(112.5)


class Skippers:
    def __init__(self, scenario: Scenario) -> None:
        self.ships = list(scenario.chart.ships)
        self._obeying = [k for k, ship in enumerate(self.ships) if ship.obeys]
        self._passing = scenario.settings.passing
        self.next_look = variable(0.0 if self._obeying else np.inf)
        self._period = 5 * scenario.settings.step
        self._busy_until = dict.fromkeys(self._obeying, 0.0)

    def steer(self, time: float, position: Points, velocity: Points, rows: Indices) -> list[int]:
        """For the true motion of these robots. Returns the ships that have changed their track."""
        if time < self.next_look.item() or not len(rows):
            return []
        self.next_look[()], changed = time + self._period, []
        places, way = position[rows, :2] @ (1, 1j), complex(*velocity[rows, :2].mean(axis=0))
        width = float(np.abs(places - places.mean()).max())
        for k in (k for k in self._obeying if time >= self._busy_until[k]):
            ship, room = self.ships[k], ROOM * self._passing + width + self.ships[k].length / 2
            if found := _giving_way(ship, time, complex(places.mean()), way, room):
                self.ships[k], self._busy_until[k] = replace(ship, knots=found[0]), found[1]
                changed.append(k)
        return changed


def _closest(offset: complex, closing: complex) -> tuple[float, float]:
    """The seconds to the closest approach, and the distance there."""
    seconds = max((offset * closing.conjugate()).real / (abs(closing) ** 2 + 1e-12), 0.0)
    return seconds, abs(offset - seconds * closing)


def _giving_way(
    ship: Ship, time: float, team: complex, way: complex, room: float
) -> tuple[Floats, float] | None:
    """Its new knots, and when it is past; None if it holds on."""
    x, y, yaw, vx, vy = ship.at(np.array([time]))[0]
    here, own = complex(x, y), complex(vx, vy)
    seconds, distance = _closest(team - here, own - way)
    if distance >= room or not 0 < seconds * abs(own) <= EARLY * room:
        return None
    overtaking = abs(np.angle((here - team) * way.conjugate())) > ASTERN
    overtaken = abs(np.angle((team - here) / own)) > ASTERN
    head_on = abs(np.angle(-way / own)) < HEAD_ON
    from_starboard = (way / own).imag > 0
    if overtaken or not (overtaking or head_on or from_starboard or abs(way) < 0.1 * abs(own)):
        return None
    options = [_closest(team - here, own * np.exp(-1j * turn) - way) for turn in ALTERATIONS]
    choice = next((k for k, (_, miss) in enumerate(options) if miss >= room), len(options) - 1)
    radius = TURNING_LENGTHS * ship.length
    metres = abs(own) * options[choice][0] + room + 2 * radius
    aside = here + metres * own / abs(own) * np.exp(-1j * ALTERATIONS[choice])
    # It takes up its own track again, well beyond the meeting.
    back = time + max(seconds, metres / abs(own)) + 3 * metres / abs(own)
    later = ship.knots[(ship.knots[:, 0] > back) & (ship.knots[:, 0] < FOR_EVER), 0]
    times = np.array([back, *later, max([back, *later]) + 4 * radius / abs(own)])
    onward = ship.at(times)[:, :2] @ (1, 1j)
    knots = sailed(np.array([here, aside, *onward]), yaw, abs(own), radius)
    knots[:, 0] += time
    return np.vstack([ship.knots[ship.knots[:, 0] < time], knots]), time + metres / abs(own)
