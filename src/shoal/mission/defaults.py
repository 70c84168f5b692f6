"""The defaults that follow from the vehicles."""

from collections.abc import Sequence
from dataclasses import dataclass

from shoal.mission.hulls import VehicleSpec
from shoal.mission.schema import Mission

# range (m), loss, delay (s), period (s)
LINK_PRESETS = {"radio": (1000.0, 0.05, 0.05, 0.2), "acoustic": (500.0, 0.15, 1.5, 2.0)}


@dataclass(frozen=True)
class LinkSettings:
    range: float  # m; infinite for no limit
    loss: float
    delay: float  # s
    period: float  # s
    rate: float  # bits a second, for the whole team; infinite for no limit


@dataclass(frozen=True)
class Settings:
    """The mission's numbers, with every default worked out."""

    speed: float
    spacing: float
    separation: float
    clearance: float
    sensing_range: float
    range_noise: float
    links: LinkSettings
    step: float
    log_period: float
    slot_tolerance: float  # m: a robot this near is in its slot
    arrival: float  # m: a robot this near to its slot at the goal has arrived
    rest_speed: float  # m/s: a robot this slow is at rest


def _or(given: float | None, default: float) -> float:
    return float(f"{default:.4g}") if given is None else given


def derive_settings(mission: Mission, specs: Sequence[VehicleSpec], current: float) -> Settings:
    """`current` is the strongest on the chart (m/s)."""
    kinds = set(specs)
    radius = max(spec.radius for spec in kinds)
    slowest = min(spec.max_speed for spec in kinds)
    headway = min(spec.max_speed - current * spec.floats for spec in kinds)
    lag = max(spec.lag for spec in kinds)
    noise = mission.sensing.position_noise
    speed = _or(mission.route.speed, min(0.6 * slowest, 0.8 * max(headway, 0.1 * slowest)))
    separation = _or(mission.safety.separation, 0.5 * radius)
    clearance = _or(mission.safety.clearance, 0.5 * radius)
    spacing = 2 * radius + separation + max(2.5 * radius, 3 * speed * lag) + 3 * noise
    spacing = _or(mission.formation.spacing, float(f"{spacing:.2g}"))
    step = _or(mission.time.step, 0.2 if min(spec.lag for spec in kinds) >= 1 else 0.05)
    stopping = speed * lag + speed**2 / (2 * min(spec.acceleration for spec in kinds))
    sensing_range = max(40 * radius, 4 * (separation + clearance), 6 * stopping)
    in_slot = 0.35 * radius + noise
    arrival = mission.route.arrival or in_slot
    comms = mission.comms
    reach, loss, delay, period = LINK_PRESETS.get(comms.preset or "", (float("inf"), 0, 0, step))
    return Settings(
        speed=speed,
        spacing=spacing,
        separation=separation,
        clearance=clearance,
        sensing_range=_or(mission.sensing.range, sensing_range),
        range_noise=_or(mission.sensing.range_noise, max(0.1 * noise, 0.01)),
        links=LinkSettings(
            _or(comms.range, reach),
            _or(comms.loss, loss),
            _or(comms.delay, delay),
            _or(comms.period, period),
            comms.rate or float("inf"),
        ),
        step=step,
        log_period=_or(mission.time.log_period, 5 * step),
        slot_tolerance=min(in_slot, arrival),
        arrival=arrival,
        rest_speed=0.03 * slowest + 0.25 * noise / lag,
    )
