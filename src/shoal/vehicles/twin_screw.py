"""A boat's two thrusters and its PID autopilot. Kim et al. 2021, eqs. 5 to 7 and 13 to 15.

Yaw and its moment are anticlockwise here; the paper's are clockwise.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Vector
from shoal.compiled import tight_kernel
from shoal.world.geometry.angles import clamp, wrap

# The autopilot asks for accelerations, and each hull's model turns them into forces.
HEADING_GAINS = (6.0, 0.3, 4.0)  # P (1/s²), I (1/s³), D (1/s)
SURGE_GAINS = (2.5, 0.1)  # P (1/s), I (1/s²)
HEADING_BAND, SURGE_BAND = 0.02, 0.01  # rad, m/s: larger errors are not integrated
STEERAGE = 0.02  # m/s: a slower command has no direction, and the heading is held
LONGEST_STEP = 0.1  # s

HELM = np.dtype(
    [
        (name, np.float64)
        for name in ("port", "starboard", "yaw_rate", "heading", "heading_sum", "surge_sum")
    ]
)


class Screws(NamedTuple):
    """A pair of thrusters. Forces are those of one."""

    beam: float  # m between them
    ahead: Vector  # N from rpm², rpm and 1
    astern: Vector
    most_ahead: float  # N
    most_astern: float  # N, negative
    rate: float  # N/s
    power: float  # W for each newton and rpm
    idle: float  # W, of the whole boat


def square_law_screws(
    beam: float, ahead: float, astern: float, rate: float, idle: float, draw: tuple[float, float]
) -> Screws:
    """Thrust goes as rpm², with full speed as the unit of rpm, up to these pulls (N).

    `draw` is one thrust ahead (N, of each) and the power (W) that the boat then draws.
    """
    thrust, watts = draw
    power = (watts - idle) / (2 * thrust * math.sqrt(thrust / ahead))
    return Screws(beam, (ahead, 0.0, 0.0), (-astern, 0.0, 0.0), ahead, -astern, rate, power, idle)


def new_helms(yaw: Floats) -> NDArray[Any]:
    helms = np.zeros(len(yaw), HELM)
    helms["heading"] = yaw
    return helms


@tight_kernel
def rpm_for(screws: Screws, thrust: float) -> float:
    if thrust == 0:
        return 0.0
    a, b, c = screws.ahead if thrust > 0 else screws.astern
    return (math.sqrt(b * b - 4 * a * (c - thrust)) - b) / (2 * a)


@tight_kernel
def power_drawn(screws: Screws, port: float, starboard: float) -> float:
    load = port * rpm_for(screws, port) + starboard * rpm_for(screws, starboard)
    return screws.idle + screws.power * load


@tight_kernel
def hold_or_turn(helm: Any, yaw: float, wx: float, wy: float, crab: float) -> None:
    """Set the helm's heading for a wanted velocity through the water."""
    if wx * wx + wy * wy >= STEERAGE**2:
        helm["heading"] = math.atan2(wy, wx) + crab
    else:  # no further than where a turn under way comes to rest
        reach = abs(helm["yaw_rate"]) * HEADING_GAINS[2] / HEADING_GAINS[0]
        helm["heading"] = yaw + clamp(wrap(helm["heading"] - yaw), reach)


@tight_kernel
def steer(helm: Any, yaw: float, turn_rate: float, h: float) -> float:
    """The yaw acceleration that brings the bow to the helm's heading. Eq. 13."""
    p, i, d = HEADING_GAINS
    error = wrap(helm["heading"] - yaw)
    helm["heading_sum"] = helm["heading_sum"] + error * h if abs(error) < HEADING_BAND else 0.0
    return float(clamp(p * error + i * helm["heading_sum"], d * turn_rate) - d * helm["yaw_rate"])


@tight_kernel
def throttle(helm: Any, error: float, most: float, h: float) -> float:
    """The acceleration, up to `most`, that removes an error in the surge speed. Eq. 15."""
    p, i = SURGE_GAINS
    helm["surge_sum"] = helm["surge_sum"] + error * h if abs(error) < SURGE_BAND else 0.0
    return clamp(p * error + i * helm["surge_sum"], most)


@tight_kernel
def drive(screws: Screws, helm: Any, force: float, moment: float, h: float) -> tuple[float, float]:
    """Move the thrusters toward a force and a moment, the moment first. Returns eq. 5's pair."""
    change = screws.rate * h
    port_low = max(helm["port"] - change, screws.most_astern)
    port_high = min(helm["port"] + change, screws.most_ahead)
    low = max(helm["starboard"] - change, screws.most_astern)
    high = min(helm["starboard"] + change, screws.most_ahead)
    # A helm that keeps swinging must not use up the rate limit, or the boat could not brake.
    braking = min(abs(force - helm["port"] - helm["starboard"]), change)
    before = helm["starboard"] - helm["port"]
    difference = before + clamp(2 * moment / screws.beam - before, 2 * change - braking)
    difference = min(max(difference, low - port_high), high - port_low)
    port = min(
        max((force - difference) / 2, port_low, low - difference), port_high, high - difference
    )
    helm["port"], helm["starboard"] = port, port + difference
    return 2 * port + difference, difference * screws.beam / 2
