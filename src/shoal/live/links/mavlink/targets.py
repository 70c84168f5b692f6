"""What an ArduPilot vehicle is told to do, and how often."""

import math
from typing import NamedTuple

from shoal.arrays import Floats
from shoal.live.links.link import Helm
from shoal.live.links.mavlink import ardupilot

STILL = 0.005  # m/s: a slower command has no direction worth steering for
STOPPING = 0.6  # s for which a stop is repeated, since any may be lost
REFRESH = 0.4  # s between targets that are alike
ALIKE = 0.02  # m/s, and radians


class Target(NamedTuple):
    """North, east and down, with a yaw clockwise from north."""

    mask: int
    vx: float
    vy: float = 0.0
    vz: float = 0.0
    yaw: float = 0.0


STOP = Target(ardupilot.SPEED_AND_YAW_RATE, 0.0)  # a bare zero would turn Rover north


def target_for(
    firmware: ardupilot.Firmware, velocity: Floats, way: Floats, yaw: float, helm: Helm | None
) -> Target:
    """`way` is the velocity through the water, which a vehicle with no `helm` is pointed along."""
    east, north, up = velocity.tolist()
    if firmware.dives:
        return Target(ardupilot.FULL_VELOCITY, north, east, -up)
    if helm:
        return Target(ardupilot.SPEED_AND_YAW, helm.speed, yaw=(math.pi / 2 - helm.yaw) % math.tau)
    if not velocity.any():
        return STOP
    steers = math.hypot(*way) >= STILL
    heading = math.atan2(way[0], way[1]) if steers else math.pi / 2 - yaw
    speed = east * math.sin(heading) + north * math.cos(heading)
    if not steers:
        return Target(ardupilot.SPEED_AND_YAW_RATE, speed)
    if speed < STILL:  # it stems the current, or drops back with it
        return Target(ardupilot.SPEED_AND_YAW, speed, yaw=heading)
    return Target(ardupilot.LEVEL_VELOCITY, speed * math.cos(heading), speed * math.sin(heading))


class Targets:
    """Spares the radio: one target a period at most, and fewer while they are alike."""

    def __init__(self, period: float, coarseness: float = 1.0) -> None:
        self._alike = ALIKE * coarseness
        self._period, self._last = period, STOP
        self._next = self._refresh_at = -math.inf
        self._stopping_since = math.inf

    def due(self, target: Target, now: float) -> bool:
        self._stopping_since = math.inf
        alike = all(abs(a - b) < self._alike for a, b in zip(target, self._last, strict=True))
        alike &= self._period > REFRESH / 4  # a quicker vehicle is steered more finely
        # The control loop keeps the same period, but not to the millisecond.
        if now + self._period / 4 < (self._refresh_at if alike else self._next):
            return False
        self._next = max(self._next, now - self._period / 4) + self._period
        self._last, self._refresh_at = target, now + REFRESH
        return True

    def stop_due(self, now: float, for_ever: bool) -> bool:
        self._stopping_since, self._last = min(self._stopping_since, now), STOP
        return for_ever or now <= self._stopping_since + STOPPING
