"""What it costs a boat that it cannot pivot or go astern, in figures that a crew knows ashore."""

import math
from collections.abc import Iterable

from shoal.mission.hulls import VehicleSpec

ADDED_MASS = 1.1  # times its own, with the water that moves with a hull
HELM = math.radians(45)  # a command this far off the bow puts any autopilot's helm hard over
STEERAGE_WAY = 0.03  # of the top speed: in a slower drift a boat lies, and does not turn to stem it


def turning_radius(spec: VehicleSpec) -> float:
    """Metres; 0 if it can pivot. That takes thrust astern, so without any it needs its own size."""
    return spec.turn_radius or (0.0 if spec.reverse else spec.radius)


def takes_a_helm(spec: VehicleSpec) -> bool:
    """Whether its autopilot takes a heading and a speed, and gives that wherever the bow points."""
    return bool(turning_radius(spec)) or spec.autopilot == "ardupilot"


def widest_turn(specs: Iterable[VehicleSpec]) -> float:
    return max(map(turning_radius, specs))


def coasting_length(spec: VehicleSpec) -> float:
    """The metres in which square-law drag takes off all but 1/e of its way; 0 if it can brake."""
    return 0.0 if spec.reverse else ADDED_MASS * spec.mass * spec.max_speed**2 / spec.thrust


def station_radius(spec: VehicleSpec, speed: float, hold: float) -> float:
    """How far (m) from its slot a boat may have to lie, `hold` seconds after it came at `speed`.

    A point inside a turning circle takes a loop to reach, and a turn into the current takes the
    circle's width. With no brake it also overruns, and creeps on while it waits.
    """
    length, at_rest = coasting_length(spec), 2 * STEERAGE_WAY * spec.max_speed
    overrun = length and length * math.log((1 + speed / at_rest) * (1 + at_rest * hold / length))
    return max(2 * turning_radius(spec), overrun)
