"""The defaults that follow from the vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.formation import LosGains
from shoal.mission.keys.route import Waypoint
from shoal.mission.rudder import STEERAGE_WAY, station_radius
from shoal.mission.schema import Mission
from shoal.mission.weather import SIGMAS, Weather

# range (m), loss, delay (s), period (s)
LINK_PRESETS = {"radio": (1000.0, 0.05, 0.05, 0.2), "acoustic": (500.0, 0.15, 1.5, 2.0)}
STATUS_BITS = 256  # the most that a routine message holds
ROUTINE_SHARE = 0.7  # of a link's rate; the rest is for orders and sightings
FALSE_ALARM = 1e-7  # the chance that lost messages alone make a silence as long as the timeout
OVERDUE = 0.05  # the same, for a message that is overdue
MOST_TURNS = 150
DEAD_BAND = 0.25  # of the slot tolerance


@dataclass(frozen=True)
class LinkSettings:
    range: float  # m; infinite for no limit
    loss: float
    delay: float  # s
    period: float  # s
    rate: float  # bits a second, for the whole team; infinite for no limit
    robots: int
    step: float  # s

    @cached_property
    def turn(self) -> float:
        """Seconds between a robot's routine messages: the period, or what the rate allows."""
        least = max(self.period, self.robots * STATUS_BITS / (ROUTINE_SHARE * self.rate))
        return self.step * max(math.ceil(least / self.step - 1e-6), 1)

    @cached_property
    def latency(self) -> float:
        """Seconds from sending a routine message to acting on it."""
        return max(self.delay + STATUS_BITS / self.rate, self.step)

    @cached_property
    def overdue(self) -> float:
        """The age (s) that a teammate's newest message seldom passes."""
        return self.latency + self.turn * math.ceil(self._turns_lost(OVERDUE, 1))

    def timeout(self, lag: float) -> float:
        """The seconds of silence after which a robot is taken to be gone."""
        return 2 * self.latency + self.turn * self._turns_lost(FALSE_ALARM, 4) + 2 * lag

    def _turns_lost(self, chance: float, least: int) -> float:
        lost = math.log(chance) / math.log(self.loss) if 0 < self.loss < 1 else 0
        return min(max(lost, least), MOST_TURNS)


@dataclass(frozen=True)
class Settings:
    """The mission's numbers, with every default worked out."""

    speed: float
    spacing: float
    separation: float
    clearance: float
    under_keel: float
    passing: float
    sensing_range: float
    range_noise: float
    links: LinkSettings
    weather: Weather
    step: float
    log_period: float
    slot_tolerance: float  # m: a robot this near is in its slot
    pivot_tolerance: float  # m: the same, without the room that a boat with a rudder needs
    arrival: float  # m: a robot this near to its slot at the goal has arrived
    rest_speed: float  # m/s: a robot this slow is at rest
    dead_band: float  # m: a hull that must turn to move does not chase a smaller error
    los: LosGains

    @property
    def rudder_room(self) -> float:
        """Metres further from its slot that a boat with a rudder may lie, and not be late."""
        return self.slot_tolerance - self.pivot_tolerance

    @property
    def blind_time(self) -> float:
        """Seconds by which a robot's view of its teammates lags: none if it has sensors."""
        return 0.0 if self.sensing_range else self.links.overdue


def _or(given: float | None, default: float) -> float:
    return float(f"{default:.4g}") if given is None else given


def usual_range_noise(position_noise: float) -> float:
    return _or(None, max(0.1 * position_noise, 0.01))


def _links(mission: Mission, robots: int, step: float) -> LinkSettings:
    comms = mission.comms
    reach, loss, delay, period = LINK_PRESETS.get(comms.preset or "", (math.inf, 0, 0, step))
    return LinkSettings(
        range=_or(comms.range, reach),
        loss=_or(comms.loss, loss),
        delay=_or(comms.delay, delay),
        period=_or(comms.period, period),
        rate=comms.rate or math.inf,
        robots=robots,
        step=step,
    )


def derive_settings(mission: Mission, specs: Sequence[VehicleSpec], current: float) -> Settings:
    """`current` is the strongest on the chart (m/s)."""
    kinds, weather = set(specs), Weather.of(mission, specs)
    radius = max(spec.radius for spec in kinds)
    slowest = min(spec.max_speed for spec in kinds)
    headway = min(spec.max_speed - (current + weather.leeway) * spec.floats for spec in kinds)
    lag = max(spec.lag for spec in kinds)
    noise = mission.sensing.position_noise
    speed = _or(mission.route.speed, min(0.6 * slowest, 0.8 * max(headway, 0.1 * slowest)))
    separation = _or(mission.safety.separation, 0.5 * radius)
    clearance = _or(mission.safety.clearance, 0.5 * radius)
    step = _or(mission.time.step, 0.2 if min(spec.lag for spec in kinds) >= 1 else 0.05)
    links = _links(mission, len(specs), step)
    reaction = lag + (links.overdue if mission.sensing.range == 0 else 0.0)
    spacing = 2 * radius + separation + max(2.5 * radius, 3 * speed * reaction) + 3 * noise
    spacing += SIGMAS * (2 * weather.sway + 2 * weather.relative_fix)
    holds = [each.hold or 0.0 for each in mission.route.via if isinstance(each, Waypoint)]
    station = max(station_radius(spec, speed, max([mission.route.hold, *holds])) for spec in kinds)
    spacing += station
    spacing = _or(mission.formation.spacing, float(f"{spacing:.2g}"))
    stopping = speed * lag + speed**2 / (2 * min(spec.acceleration for spec in kinds))
    sensing_range = max(40 * radius, 4 * (separation + clearance), 6 * stopping, 3 * station)
    in_slot = 0.35 * radius + noise + SIGMAS * weather.sway
    # A robot that is in its slot by its own fix is truly off by that fix's error.
    arrival = mission.route.arrival or in_slot + station + (SIGMAS + 1) * weather.fix
    at_rest = 0.03 + STEERAGE_WAY * bool(station)  # of the top speed
    return Settings(
        speed=speed,
        spacing=spacing,
        separation=separation,
        clearance=clearance,
        under_keel=_or(mission.safety.under_keel, 0.5 * max(spec.keel for spec in kinds)),
        passing=_or(mission.safety.passing, float(f"{18 * radius:.2g}")),
        sensing_range=_or(mission.sensing.range, sensing_range),
        range_noise=mission.sensing.range_noise or usual_range_noise(noise),
        links=links,
        weather=weather,
        step=step,
        log_period=_or(mission.time.log_period, 5 * step),
        slot_tolerance=min(in_slot + station, arrival),
        pivot_tolerance=min(in_slot, arrival),
        arrival=arrival,
        rest_speed=at_rest * slowest + 0.25 * noise / lag + SIGMAS * weather.surge,
        # Along a graph of followers, what each left unclosed would add up past the tolerance.
        dead_band=DEAD_BAND * min(in_slot, arrival) * (not mission.formation.has_affine_graph),
        los=mission.formation.los or LosGains.model_validate({}),
    )
