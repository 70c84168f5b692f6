"""What each robot knows of itself, as arrays for guidance and the safety filter."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.mission.hulls import VehicleSpec
from shoal.mission.rudder import coasting_length, takes_a_helm, turning_radius

# Without power a hull glides as far as it would go in `glide` seconds: at most this many times
# its mass × top speed / thrust. Under quadratic drag it creeps on for long after that.
GLIDE = 10.0
NEGLIGIBLE = 0.03  # of the top speed: a drift or a scatter that may be the model's own error
HULL = np.dtype(
    [(name, "f8") for name in ("radius", "max_speed", "acceleration", "turn_rate", "glide")]
    + [("rated_lag", "f8"), ("lag", "f8")]  # s; the second adds the latency that its pilot finds
    + [("slowness", "f8")]  # how many times longer than rated its pilot finds a turn to take
    + [("turn_radius", "f8"), ("coast", "f8")]  # m; 0 if it can pivot, and if it can go astern
    + [(name, "?") for name in ("planar", "floats", "turns", "rolls")]
    + [("helmed", "?")]  # its autopilot takes a heading and a speed, and not a velocity
    + [("guided", "?")],  # and it is ArduPilot's, which holds that speed over the ground
    align=True,
)
# A hull's state as the predictors have it: see `shoal.safety.predictors.State`.
STATE = np.dtype(
    [("at", "c16"), ("z", "f8"), ("yaw", "f8"), ("way", "c16"), ("climb", "f8"), ("swing", "f8")]
)


def hull_table(specs: Sequence[VehicleSpec], step: float) -> NDArray[Any]:
    """A row for each robot. Its lag includes the wait for the next command.

    A pilot writes its own `lag` and `slowness`, and must not read those of a teammate.
    """
    rows = [
        (
            *(spec.radius, spec.max_speed, spec.acceleration, spec.turn_rate),
            GLIDE * spec.mass * spec.max_speed / spec.thrust,
            *(spec.lag + step, spec.lag + step, 1.0),
            *(turning_radius(spec), coasting_length(spec)),
            *(spec.planar, spec.floats, spec.steering != "any", spec.steering == "roll"),
            *(takes_a_helm(spec), spec.autopilot == "ardupilot"),
        )
        for spec in specs
    ]
    return np.array(rows, dtype=HULL)


class OwnState(NamedTuple):
    hulls: NDArray[Any]
    position: Points
    velocity: Points
    yaw: Floats
    swing: Floats  # rad/s
    current: Points  # the forecast and the drift that it has met; zero for one that does not float
    accuracy: Floats  # m: the standard deviation of its position
    disturbance: Floats  # m: the standard deviation of what it cannot foresee, over one lag
    soon: NDArray[Any]  # its `STATE` once the commands that are on their way have acted

    @classmethod
    def at_rest(cls, hulls: NDArray[Any], position: Points) -> "OwnState":
        velocity, current = np.zeros((2, len(hulls), 3))
        yaw, swing, accuracy, disturbance = np.zeros((4, len(hulls)))
        soon = np.zeros(len(hulls), STATE)
        return cls(hulls, position, velocity, yaw, swing, current, accuracy, disturbance, soon)
