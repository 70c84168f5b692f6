"""What each robot knows of itself, as arrays for guidance and the safety filter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.mission.hulls import VehicleSpec
from shoal.mission.rudder import coasting_length, turning_radius

# Without power a hull glides as far as it would go in `glide` seconds: at most this many times
# its mass × top speed / thrust. Under quadratic drag it creeps on for long after that.
GLIDE = 10.0
NEGLIGIBLE = 0.03  # of the top speed: a drift or a scatter that may be the model's own error
HULL = np.dtype(
    [
        (name, "f8")
        for name in (
            "radius",
            "max_speed",
            "acceleration",
            "lag",
            "turn_rate",
            "glide",
            "rated_lag",
            "rated_turn_rate",
        )
    ]
    + [("turn_radius", "f8"), ("coast", "f8")]  # m; 0 if it can pivot, and if it can go astern
    + [(name, "?") for name in ("planar", "floats", "turns", "rolls")]
    + [("guided", "?")],  # its autopilot takes a heading and a speed, as ArduPilot's does
    align=True,
)


def hull_table(specs: Sequence[VehicleSpec], step: float) -> NDArray[Any]:
    """A row for each robot. Its lag includes the wait for the next command.

    A pilot adds the latency that it finds to its own `lag`, and reads a teammate's `rated_lag`.
    One with a rudder also lowers its `turn_rate` to what it finds.
    """
    rows = [
        (
            *(spec.radius, spec.max_speed, spec.acceleration, spec.lag + step, spec.turn_rate),
            GLIDE * spec.mass * spec.max_speed / spec.thrust,
            *(spec.lag + step, spec.turn_rate),
            *(turning_radius(spec), coasting_length(spec)),
            *(spec.planar, spec.floats, spec.steering != "any", spec.steering == "roll"),
            spec.autopilot == "ardupilot",
        )
        for spec in specs
    ]
    return np.array(rows, dtype=HULL)


class OwnState(NamedTuple):
    hulls: NDArray[Any]
    position: Points
    velocity: Points
    yaw: Floats
    current: Points  # the forecast and the drift that it has met; zero for one that does not float
    accuracy: Floats  # m: the standard deviation of its position
    unrest: Floats  # m that it is thrown about by what it cannot foresee
    in_flight: Points  # m that commands still on their way will add to what its velocity foretells

    @classmethod
    def at_rest(cls, hulls: NDArray[Any], position: Points) -> "OwnState":
        velocity, current, in_flight = np.zeros((3, len(hulls), 3))
        yaw, accuracy, unrest = np.zeros((3, len(hulls)))
        return cls(hulls, position, velocity, yaw, current, accuracy, unrest, in_flight)
