"""What a team needs of a route: its width, and the bends that it can take."""

from dataclasses import dataclass

import numpy as np

from shoal.arrays import Points
from shoal.formation.forms import bend_radius
from shoal.mission.rudder import widest_turn
from shoal.planning.team.margins import Margins
from shoal.world.briefing import Briefing

# The share of a vehicle's rate of turn and acceleration for a bend; the rest is for closing errors.
TURN_EFFORT = 0.5
SPARE_HELM = 1.3  # times a rudder's turning radius, likewise


@dataclass(frozen=True)
class Needs:
    half_width: float  # m from the route to a solid, for the team to go by in shape
    room: float  # m from the route to a solid that are worth a detour
    radius: float  # m: the scale of bends round solids
    turn_radius: float  # m, at a waypoint, in plan
    pitch_radius: float  # m, at a waypoint, in profile
    # Past a sloping end, the slots ahead of the anchor would go on down, and those behind up.
    level_ends: bool
    wing: float  # m from the route to the outermost slot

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

        least = sailable_radius(briefing)
        least += wing * bool(least)  # for the innermost slot
        return cls(
            half_width=wing + margins.slot_to_wall,
            room=1.1 * wing + 1.5 * margins.slot_to_wall,
            radius=max(given or radius, least),
            turn_radius=max(given or max(tightest(shape, 1) for shape in shapes), least),
            pitch_radius=given or max(tightest(shape, 2) for shape in shapes),
            level_ends=frame == "route" and any(map(_has_length, shapes)),
            wing=wing,
        )


def sailable_radius(briefing: Briefing) -> float:
    """The tightest turn (m) over the ground to plan for a boat with a rudder; 0 if there is none.

    Down the drift a boat covers more ground than water, and its turn widens as the square of that.
    """
    settings = briefing.settings
    drift = briefing.chart.current.strongest + settings.weather.leeway
    widening = 1 / max(1 - drift / settings.speed, 0.5) ** 2
    return SPARE_HELM * widest_turn(set(briefing.specs)) * widening


def _has_length(shape: Points) -> bool:
    return bool(np.ptp(shape[:, 0]) > 1e-6)


def _turning_circle(briefing: Briefing, margins: Margins) -> float:
    """The radius (m) on which every vehicle can hold the cruising speed."""
    speed, specs = briefing.settings.speed, set(briefing.specs)
    gripping = max(speed**2 / spec.acceleration for spec in specs)
    steering = max(speed / spec.turn_rate * (spec.steering != "any") for spec in specs)
    bends = max(gripping, steering) / TURN_EFFORT
    return max(bends, margins.least_to_wall, sailable_radius(briefing))
