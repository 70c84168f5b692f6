"""What wind, waves and satellite fixes do to a hull, in figures that a crew could know ashore."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from shoal.mission.hulls import MODELS, VehicleSpec
from shoal.mission.keys.world import Waves, Wind
from shoal.mission.schema import Mission

GRAVITY = 9.81
# VRX's WAM-V feels 0.5 N for each (m/s)² of wind, ahead or abeam. Other hulls scale by area.
WINDAGE = 0.5 / MODELS["wamv"].radius ** 2
LINEAR_DRAG = 0.2  # the share of a hull's drag at top speed that grows only with the speed
GUST_TIME = 2.0  # s: gusts are Gauss–Markov, as in VRX
# u-blox ZED-F9P's circular error probable, as the standard deviation (m) on each axis.
GNSS_ERROR = {
    name: cep / 1.177 for name, cep in (("rtk", 0.01), ("sbas", 1.0), ("standalone", 1.5))
}
GNSS_SHARED = 0.7  # of the variance: neighbours see the same satellites through the same air
GNSS_TIME = 300.0  # s over which the error wanders
SIGMAS = 3.5  # of a slow error, that margins and tolerances allow for


def windage(spec: VehicleSpec) -> float:
    """The wind's force for each (m/s)², as a share of the thrust. Only what floats is blown."""
    return spec.floats * WINDAGE * spec.radius**2 / spec.thrust


def leeway(spec: VehicleSpec, wind: float) -> float:
    """The speed (m/s) at which a steady wind drives an idle hull along its length."""
    square = 1 - LINEAR_DRAG
    root = math.sqrt(LINEAR_DRAG**2 + 4 * square * windage(spec) * wind**2)
    return min(spec.max_speed * (root - LINEAR_DRAG) / (2 * square), wind)


def wave_number(period: float) -> float:
    """rad/m, in deep water."""
    return (math.tau / period) ** 2 / GRAVITY


@dataclass(frozen=True)
class Weather:
    """The forecast's effect on the team's worst hull. All but `leeway` are standard deviations."""

    leeway: float  # m/s
    sway: float  # m about a slot, from gusts, waves and a wandering fix
    surge: float  # m/s, the same
    fix: float  # m: of a position, on each axis
    relative_fix: float  # m: of one robot's from another's

    @classmethod
    def of(cls, mission: Mission, specs: Sequence[VehicleSpec]) -> "Weather":
        wind, waves, kinds = mission.world.wind, mission.world.waves, set(specs)
        fix = GNSS_ERROR.get(mission.sensing.gnss or "", 0.0)
        unrest = [_unrest(spec, wind, waves) for spec in kinds]
        # A robot follows its fix as that wanders, some three lags behind.
        chased = fix * math.sqrt(3 * max(spec.lag for spec in kinds) / GNSS_TIME)
        return cls(
            leeway=max(leeway(spec, wind.speed if wind else 0.0) for spec in kinds),
            sway=math.hypot(max(sway for sway, _ in unrest), chased),
            surge=max(surge for _, surge in unrest),
            fix=fix,
            relative_fix=fix * math.sqrt(2 * (1 - GNSS_SHARED)),
        )


def _unrest(spec: VehicleSpec, wind: Wind | None, waves: Waves | None) -> tuple[float, float]:
    """A gust moves a hull for as long as it lasts. A short hull follows a wave's orbit."""
    gust = orbit = orbital_speed = 0.0
    if wind and wind.gust:
        gust = leeway(spec, wind.speed + wind.gust) - leeway(spec, wind.speed)
    if waves and spec.floats:
        orbit = waves.height / 4 / (1 + (wave_number(waves.period) * spec.radius) ** 2 / 3)
        orbital_speed = 1.3 * orbit * math.tau / waves.period  # the mean period is the shorter
    lasting = math.sqrt(GUST_TIME * 2 * spec.lag)
    return math.hypot(gust * lasting, orbit), math.hypot(gust, orbital_speed)
