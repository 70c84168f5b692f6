"""What a team needs of a route: its width, and the bends that it can take."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Points
from shoal.formation.forms import bend_radius
from shoal.planning.team.margins import Margins
from shoal.world.briefing import Briefing

# The share of a vehicle's rate of turn and acceleration for a bend; the rest is for closing errors.
TURN_EFFORT = 0.5


@dataclass(frozen=True)
class Needs:
    half_width: float  # m from the route to a solid, for the team to go by in shape
    room: float  # m from the route to a solid that are worth a detour
    radius: float  # m: the scale of bends round solids
    turn_radius: float  # m, at a waypoint, in plan
    pitch_radius: float  # m, at a waypoint, in profile
    # Past a sloping end, the slots ahead of the anchor would go on down, and those behind up.
    level_ends: bool

    @classmethod
    def of(
        cls, briefing: Briefing, margins: Margins, shapes: list[Points], spacing: float
    ) -> "Needs":
        """For the most demanding of these shapes."""
        given, frame = briefing.mission.route.turn_radius, briefing.mission.formation.frame
        wing = max(float(np.linalg.norm(shape[:, 1:], axis=1).max()) for shape in shapes)
        circle, radius = _turning_circle(briefing, margins), 2 * max(spacing, wing)

        def tightest(shape: Points, axis: int) -> float:
            if frame != "route":
                swung = np.hypot(shape[:, 0], shape[:, axis]).max() if frame == "rigid" else 0.0
                return circle + float(swung)
            # A shape so close that it would need a wider bend than `radius` narrows for the turn.
            unbroken = min(
                1.1 * bend_radius(shape, axis, margins.slot_to_slot, margins.stop_to_robot), radius
            )
            in_file = margins.slot_to_slot * _has_length(shape)
            return max(circle + float(np.abs(shape[:, axis]).max()), unbroken, in_file)

        return cls(
            half_width=wing + margins.slot_to_wall,
            room=1.1 * wing + 1.5 * margins.slot_to_wall,
            radius=given or radius,
            turn_radius=given or max(tightest(shape, 1) for shape in shapes),
            pitch_radius=given or max(tightest(shape, 2) for shape in shapes),
            level_ends=frame == "route" and any(map(_has_length, shapes)),
        )


def _has_length(shape: Points) -> bool:
    return bool(np.ptp(shape[:, 0]) > 1e-6)


def _turning_circle(briefing: Briefing, margins: Margins) -> float:
    """The radius (m) on which every vehicle can hold the cruising speed."""
    speed, specs = briefing.settings.speed, set(briefing.specs)
    gripping = max(speed**2 / spec.acceleration for spec in specs)
    steering = max(speed / spec.turn_rate * (spec.steering != "any") for spec in specs)
    return max(max(gripping, steering) / TURN_EFFORT, margins.least_to_wall)
