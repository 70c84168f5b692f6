"""What in an autopilot's parameters does not suit the mission."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from shoal.mission.hulls import VehicleSpec

Values = Mapping[str, float | None]


def as_limited(spec: VehicleSpec, values: Values) -> VehicleSpec:
    """The vehicle as its parameters leave it. A limit of 0 is none, but for the speed's."""
    ramps = [values.get(name) or math.inf for name in ("ATC_ACCEL_MAX", "ATC_DECEL_MAX")]
    turn = math.radians(values.get("ATC_STR_RAT_MAX") or math.inf)
    return replace(
        spec,
        acceleration=min(spec.acceleration, *map(abs, ramps)),
        turn_rate=min(spec.turn_rate, abs(turn)),
    )


def unsuitable(spec: VehicleSpec, cruise: float, values: Values) -> Iterator[str]:
    """Words that follow the robot's name."""
    if unread := [name for name, value in values.items() if value is None]:
        yield f"did not give {', '.join(unread)} when asked, so the defaults are assumed"
    if (cap := values.get("WP_SPEED")) is not None and cap < 0.999 * spec.max_speed:
        effect = (
            f"is under the route's {cruise:.3g} m/s, so the team will lag and may run out of time"
            if cap < cruise
            else "leaves it less to catch up with than was rehearsed"
        )
        yield f"has WP_SPEED = {cap:.3g} m/s, which {effect}. Raise it to {spec.max_speed:.3g}"
    for name in ("ATC_ACCEL_MAX", "ATC_DECEL_MAX"):
        if 0 < (ramp := values.get(name) or 0) < 0.999 * spec.acceleration:
            yield (
                f"has {name} = {ramp:.3g} m/s², and was rehearsed with {spec.acceleration:.3g}. "
                "It needs more room to stop: raise it, or rehearse with that `acceleration`"
            )
    if 0 < (turn := values.get("ATC_STR_RAT_MAX") or 0) < 0.999 * math.degrees(spec.turn_rate):
        yield (
            f"has ATC_STR_RAT_MAX = {turn:.3g}°/s, and was rehearsed with "
            f"{math.degrees(spec.turn_rate):.3g}. Raise it, or rehearse with that `turn_rate_deg`"
        )
    if values.get("ATC_BRAKE") == 0 and spec.reverse:
        yield "has ATC_BRAKE = 0, so it will coast to a stop. Set it to 1, or say `reverse: false`"
    if values.get("FS_PILOT_INPUT") == 2:
        yield (
            "has FS_PILOT_INPUT = 2, so it disarms within seconds unless a joystick is connected. "
            "Connect one, or set it to 0"
        )
