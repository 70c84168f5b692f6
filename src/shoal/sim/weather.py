"""The true wind, waves and current, as the drift that each hull meets."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points, Vector
from shoal.compiled import tight_kernel
from shoal.mission.keys.world import Waves, Wind
from shoal.mission.weather import GUST_TIME, LINEAR_DRAG, wave_number, windage
from shoal.vehicles.base import Motion
from shoal.world.chart import UniformCurrent
from shoal.world.scenario import Scenario

BEAM_DRAG = 4.0  # times a boat's drag ahead; a round hull has the same each way
COMPONENTS = 24  # of the sea's spectrum
SPREAD = math.radians(20)  # of their directions
EXPOSURE = np.dtype([(name, "f8") for name in ("windage", "max_speed", "beam_drag", "radius")])
WAVE = np.dtype([(name, "f8") for name in ("speed", "frequency", "number", "x", "y", "phase")])


class Air(NamedTuple):
    speed: float
    toward: tuple[float, float]
    gust: float


@tight_kernel
def _slip(speed: float, load: float) -> float:
    """The change of a hull's speed under a load. Both are shares, of top speed and of thrust."""
    square = 1 - LINEAR_DRAG
    drag = speed * (LINEAR_DRAG + square * abs(speed)) + load
    root = math.sqrt(LINEAR_DRAG**2 + 4 * square * abs(drag))
    return math.copysign(root - LINEAR_DRAG, drag) / (2 * square) - speed


@tight_kernel
def _blown(hull: Any, yaw: float, wind: tuple[float, float], way: Vector) -> tuple[float, float]:
    """The leeway in this relative wind, of a hull that makes this way through the water."""
    cos, sin = math.cos(yaw), math.sin(yaw)
    u, v = cos * wind[0] + sin * wind[1], cos * wind[1] - sin * wind[0]
    surge, sway = cos * way[0] + sin * way[1], cos * way[1] - sin * way[0]
    ahead = _slip(surge / hull.max_speed, hull.windage * u * abs(u))
    abeam = _slip(
        sway / hull.max_speed * (hull.beam_drag == 1), hull.windage * v * abs(v) / hull.beam_drag
    )
    ahead = math.copysign(min(abs(ahead) * hull.max_speed, abs(u)), u)
    abeam = math.copysign(min(abs(abeam) * hull.max_speed, abs(v)), v)
    return cos * ahead - sin * abeam, sin * ahead + cos * abeam


@tight_kernel
def _add_drift(
    motion: Motion,
    hulls: NDArray[Any],
    air: Air,
    gusts: Floats,
    waves: NDArray[Any],
    time: float,
    way: Points,
    drift: Points,
) -> None:
    for i in range(len(hulls)):
        hull, (x, y, z) = hulls[i], motion.position[i]
        if not hull.windage:
            continue
        if air.speed + air.gust and z > -hull.radius:
            # A hull's own way through still air is part of the drag that its model already has.
            speed = air.speed + air.gust * gusts[i]
            wind = speed * air.toward[0], speed * air.toward[1]
            east, north = _blown(hull, motion.yaw[i], wind, (way[i, 0], way[i, 1], 0.0))
            drift[i, 0], drift[i, 1] = drift[i, 0] + east, drift[i, 1] + north
        for k in range(len(waves)):
            wave = waves[k]
            phase = wave.number * (wave.x * x + wave.y * y) - wave.frequency * time + wave.phase
            felt = math.exp(wave.number * min(z, 0.0)) / (1 + (wave.number * hull.radius) ** 2 / 3)
            speed = wave.speed * felt * math.cos(phase)
            drift[i, 0], drift[i, 1] = drift[i, 0] + speed * wave.x, drift[i, 1] + speed * wave.y


def _toward(from_deg: float | Floats) -> tuple[Any, Any]:
    """East and north, of the way that weather goes which comes from this bearing."""
    return -np.sin(np.radians(from_deg)), -np.cos(np.radians(from_deg))


def sea_of(waves: Waves | None, rng: np.random.Generator) -> NDArray[Any]:
    """Components of equal energy, from the Pierson–Moskowitz spectrum with this peak period."""
    sea = np.zeros(COMPONENTS if waves and waves.height else 0, WAVE)
    if waves and len(sea):
        below = (np.arange(COMPONENTS) + rng.uniform(0.2, 0.8, COMPONENTS)) / COMPONENTS
        sea["frequency"] = math.tau / waves.period * (-1.25 / np.log(below)) ** 0.25
        sea["number"] = [wave_number(math.tau / each) for each in sea["frequency"]]
        sea["speed"] = sea["frequency"] * waves.height / 4 * math.sqrt(2 / COMPONENTS)
        bearings = waves.from_deg + np.degrees(rng.normal(0, SPREAD, COMPONENTS))
        sea["x"], sea["y"] = _toward(bearings)
        sea["phase"] = rng.uniform(0, math.tau, COMPONENTS)
    return sea


class TrueWeather:
    def __init__(self, scenario: Scenario) -> None:
        world, actual, specs = scenario.mission.world, scenario.mission.actual, scenario.specs
        self._forecast = self._current = scenario.chart.current
        if actual.current is not None:
            east, north, up = [*actual.current, 0.0][:3]
            self._current = UniformCurrent((east, north, up))
        self._error = np.array([*actual.current_error, 0.0][:3]) if actual.current_error else None
        wind = actual.wind or world.wind or Wind(speed=0)
        east, north = _toward(wind.from_deg)
        self._air = Air(wind.speed, (float(east), float(north)), wind.gust)
        self._sea = sea_of(actual.waves or world.waves, scenario.random("waves"))
        self._rng, self._kept = (
            scenario.random("gusts"),
            math.exp(-scenario.settings.step / GUST_TIME),
        )
        self._gusts = self._rng.standard_normal(len(specs))
        rows = [
            (
                windage(spec),
                spec.max_speed,
                BEAM_DRAG if spec.steering == "hull" else 1,
                spec.radius,
            )
            for spec in specs
        ]
        self._hulls, self._way = np.array(rows, EXPOSURE), np.zeros((len(specs), 3))
        self._floats = np.array([[spec.floats] for spec in specs])
        self._stirred = bool(wind.speed or wind.gust or len(self._sea))
        self.as_forecast = not self._stirred and self._current is self._forecast
        self.as_forecast &= self._error is None
        self.steady = self.as_forecast and isinstance(self._current, UniformCurrent)
        self._told, self.drift = np.zeros((2, len(specs), 3))

    def update(self, motion: Motion, time: float, command: Points) -> None:
        """`drift` becomes all that truly moves each hull: the current, its leeway and the waves."""
        self._forecast.sample(motion.position, time, self._told)
        self._current.sample(motion.position, time, self.drift)
        if self._error is not None:
            self.drift += self._error
        if self._stirred:
            if self._air.gust:
                self._gusts *= self._kept
                self._gusts += math.sqrt(1 - self._kept**2) * self._rng.standard_normal(
                    len(command)
                )
            np.multiply(command - self._told, motion.powered[:, None], out=self._way)
            _add_drift(
                motion, self._hulls, self._air, self._gusts, self._sea, time, self._way, self.drift
            )

    def forecast(self) -> Points:
        """The current that each autopilot allows for."""
        return np.asarray(self._told * self._floats)

    def surprise(self) -> Points:
        """The drift that no autopilot is told of."""
        return np.asarray((self.drift - self._told) * self._floats)
