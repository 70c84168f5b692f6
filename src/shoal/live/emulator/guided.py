"""What Rover's GUIDED mode makes of a target, and of the lack of one. After mode_guided.cpp."""

import cmath
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from shoal.live.emulator.endpoint import Reading
from shoal.mission.hulls import ROVER_RAMP

IGNORE_YAW, IGNORE_YAW_RATE = 1 << 10, 1 << 11
LOITER_GAIN = 0.5  # 1/s, LOIT_SPEED_GAIN


class Course(NamedTuple):
    """With no `yaw` the boat does not turn, and with no `speed` it coasts."""

    yaw: float = math.nan
    speed: float = math.nan  # along the bow, over the ground


def course_of(target: Any, parameters: Mapping[str, float]) -> Course:
    """A bare velocity is a heading and a speed ahead, even if it points astern."""
    speed = min(math.hypot(target.vx, target.vy), parameters.get("WP_SPEED", math.inf))
    by_yaw, by_rate = (not target.type_mask & bit for bit in (IGNORE_YAW, IGNORE_YAW_RATE))
    if not (by_yaw or by_rate):
        return Course(math.pi / 2 - math.atan2(target.vy, target.vx), speed)
    return Course(math.pi / 2 - target.yaw if by_yaw else math.nan, math.copysign(speed, target.vx))


class Loiter:
    """It keeps within a circle round the place where it could have stopped."""

    def __init__(self, reading: Reading, radius: float) -> None:
        velocity = complex(*reading.velocity[:2])
        self._centre = complex(*reading.position[:2]) + velocity * abs(velocity) / (2 * ROVER_RAMP)
        self._radius, self._yaw = radius, reading.yaw

    def course(self, reading: Reading) -> Course:
        back = self._centre - complex(*reading.position[:2])
        speed = LOITER_GAIN * max(abs(back) - self._radius, 0.0)
        if speed:
            if (back / cmath.rect(1.0, reading.yaw)).real < 0:
                back, speed = -back, -speed
            self._yaw = cmath.phase(back)
            speed *= 1 - abs(math.remainder(self._yaw - reading.yaw, math.tau)) / math.pi
        return Course(self._yaw, speed)
