"""The distances that the planner and the filter keep, beyond what the mission demands."""

import math
from dataclasses import dataclass

from shoal.mission.rudder import widest_turn
from shoal.mission.weather import SIGMAS
from shoal.world.briefing import Briefing

MARGIN = {"any": 0.2, "hull": 0.4, "roll": 0.5}  # in hull radii, by how the vehicle steers
FILTER_SHARE = 0.8  # of the room that a route has to spare, that the filter may claim
FUSED_ERROR = 1.0  # `SIGMAS` standard deviations of a fused position, in those of one fix
FIX_SHARE = FUSED_ERROR / SIGMAS  # an autopilot's filtered error, in that of one fix


@dataclass(frozen=True)
class Margins:
    lag: float  # s, of the most sluggish robot, with the wait for the next command
    margin: float  # m that the filter keeps for what the lag model misses
    fix_to_wall: float  # m more, for a satellite fix's wandering error
    fix_to_robot: float  # and for the part of it that two robots do not share
    least_to_wall: float  # m from a centre to a solid at which the clearance is breached
    slot_to_wall: float  # m that a slot keeps from solids
    least_to_robot: float  # m between two centres at which the separation is breached
    stop_to_robot: float  # m between two centres at which the filter has them stop
    slot_to_slot: float  # m at which robots can follow each other at cruising speed

    @property
    def preview(self) -> float:
        """Seconds. A slot's mean velocity over them is what it will be once a vehicle responds."""
        return 1.4 * self.lag

    @classmethod
    def of(cls, briefing: Briefing) -> "Margins":
        settings, kinds = briefing.settings, set(briefing.specs)
        lag = max(spec.lag for spec in kinds) + settings.step
        weather = settings.weather
        current = briefing.chart.current.strongest + weather.leeway
        # A boat is carried sideways for as long as it takes to turn into the current.
        margin = max(
            MARGIN[spec.steering] * spec.radius
            + spec.floats * current * lag * (1.5 if spec.steering == "hull" else 0.5)
            for spec in kinds
        )
        margin += SIGMAS * weather.sway
        fix_to_wall, fix_to_robot = SIGMAS * weather.fix, SIGMAS * weather.relative_fix
        noise = FUSED_ERROR * briefing.mission.sensing.position_noise
        radius = float(briefing.radii.max())
        touching = 2 * radius + settings.separation
        apart = touching + margin + 1.4 * noise + fix_to_robot
        # A boat with a rudder needs room to pull out from behind one that has stopped.
        turn = widest_turn(kinds)
        astern = math.sqrt(apart * (apart + 2 * turn)) if turn else apart
        return cls(
            lag=lag,
            margin=margin,
            fix_to_wall=fix_to_wall,
            fix_to_robot=fix_to_robot,
            least_to_wall=radius + settings.clearance,
            slot_to_wall=radius + settings.clearance + 1.5 * margin + noise + 1.25 * fix_to_wall,
            least_to_robot=touching,
            stop_to_robot=apart,
            # The one ahead may have stopped since its last message, and its next is as late.
            slot_to_slot=astern + settings.speed * (lag + 2 * settings.blind_time),
        )
