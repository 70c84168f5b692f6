"""The true wind, waves and current, as the drift that each hull meets."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from shoal.arrays import Floats, Points
from shoal.compiled import bound, tight_kernel
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.world import Waves, Wind
from shoal.mission.weather import GUST_TIME, LINEAR_DRAG, wave_number, windage
from shoal.sim.noise import NormalDraws
from shoal.stages import Program, Stage, Variable, call, copy, variable
from shoal.vehicles.base import Motion
from shoal.world.chart import UniformCurrent
from shoal.world.environment.current_sampling import sampling
from shoal.world.scenario import Scenario

BEAM_DRAG = 4.0  # times a boat's drag ahead; a round hull has the same each way
COMPONENTS = 24  # of the sea's spectrum
SPREAD = math.radians(20)  # of their directions
EXPOSURE = np.dtype(
    [(name, "f8") for name in ("windage", "max_speed", "beam_drag", "radius", "floats")]
)
WAVE = np.dtype([(name, "f8") for name in ("speed", "frequency", "number", "x", "y", "phase")])
Level = tuple[float, float]  # east and north


class Air(NamedTuple):
    speed: float
    toward: Level
    gust: float
    kept: float  # the share of a gust that is left after a step
    gusts: Floats  # at each hull, in standard deviations


class Water(NamedTuple):
    """Velocities at each hull."""

    told: Points  # the forecast current
    flow: Points  # the true one
    drift: Points  # with the leeway and the waves


@tight_kernel
def _slip(speed: float, load: float) -> float:
    """The change of a hull's speed under a load. Both are shares, of top speed and of thrust."""
    square = 1 - LINEAR_DRAG
    drag = speed * (LINEAR_DRAG + square * abs(speed)) + load
    root = math.sqrt(LINEAR_DRAG**2 + 4 * square * abs(drag))
    return math.copysign(root - LINEAR_DRAG, drag) / (2 * square) - speed


@tight_kernel
def _blown(hull: Any, yaw: float, wind: Level, way: Level) -> Level:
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
def _stir(
    motion: Motion,
    hulls: NDArray[Any],
    air: Air,
    waves: NDArray[Any],
    water: Water,
    time: float,
    command: Points,
    draws: Floats,
) -> None:
    told, flow, drift = water
    for i in range(len(hulls)):
        hull, (x, y, z), (east, north, up) = hulls[i], motion.position[i], flow[i]
        air.gusts[i] = air.kept * air.gusts[i] + math.sqrt(1 - air.kept**2) * draws[i]
        if hull.windage and air.speed + air.gust and z > -hull.radius:
            # A hull's own way through still air is part of the drag that its model already has.
            speed, powered = air.speed + air.gust * air.gusts[i], motion.powered[i]
            wind = speed * air.toward[0], speed * air.toward[1]
            way = powered * (command[i, 0] - told[i, 0]), powered * (command[i, 1] - told[i, 1])
            leeway = _blown(hull, motion.yaw[i], wind, way)
            east, north = east + leeway[0], north + leeway[1]
        for k in range(len(waves) if hull.windage else 0):
            wave = waves[k]
            phase = wave.number * (wave.x * x + wave.y * y) - wave.frequency * time + wave.phase
            fading = math.exp(wave.number * z) if z < 0 else 1.0
            felt = fading / (1 + (wave.number * hull.radius) ** 2 / 3)
            speed = wave.speed * felt * math.cos(phase)
            east, north = east + speed * wave.x, north + speed * wave.y
        drift[i, 0], drift[i, 1], drift[i, 2] = east, north, up


@tight_kernel
def _make_good(
    hulls: NDArray[Any], water: Water, made: Points, command: Points, compass: Floats
) -> None:
    """An autopilot steers by its compass, and allows for no drift but the forecast current."""
    told, _, drift = water
    for i in range(len(hulls)):
        floats = hulls[i].floats
        for axis in range(3):
            made[i, axis] = command[i, axis]
        if compass[i]:
            east, north = floats * told[i, 0], floats * told[i, 1]
            x, y = command[i, 0] - east, command[i, 1] - north
            cos, sin = math.cos(compass[i]), math.sin(compass[i])
            made[i, 0], made[i, 1] = east + (cos * x + sin * y), north + (cos * y - sin * x)
        for axis in range(3):
            made[i, axis] += floats * (drift[i, axis] - told[i, axis])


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


def _exposure(spec: VehicleSpec) -> tuple[float, ...]:
    beam_drag = BEAM_DRAG if spec.steering == "hull" else 1
    return windage(spec), spec.max_speed, beam_drag, spec.radius, spec.floats


class TrueWeather:
    def __init__(self, scenario: Scenario, motion: Motion) -> None:
        world, actual, specs = scenario.mission.world, scenario.mission.actual, scenario.specs
        self._forecast = self._current = scenario.chart.current
        if actual.current is not None:
            east, north, up = [*actual.current, 0.0][:3]
            self._current = UniformCurrent((east, north, up))
        self._error = np.array([*actual.current_error, 0.0][:3]) if actual.current_error else None
        wind = actual.wind or world.wind or Wind(speed=0)
        east, north = _toward(wind.from_deg)
        self._noise = NormalDraws(scenario.random("gusts"), len(specs))
        Program(self._noise.dealing).run()
        kept, gusts = math.exp(-scenario.settings.step / GUST_TIME), self._noise.draws.copy()
        air = Air(wind.speed, (float(east), float(north)), wind.gust, kept, gusts)
        sea = sea_of(actual.waves or world.waves, scenario.random("waves"))
        hulls = np.array([_exposure(spec) for spec in specs], EXPOSURE)
        self._stirred = bool(wind.speed or wind.gust or len(sea))
        self.as_forecast = not self._stirred and self._current is self._forecast
        self.as_forecast &= self._error is None
        self._uniform = {type(self._current), type(self._forecast)} == {UniformCurrent}
        self.steady = self.as_forecast and self._uniform
        self._position, self._water = motion.position, Water(*np.zeros((3, len(specs), 3)))
        self.drift, self.made = self._water.drift, np.zeros((len(specs), 3))
        self._stir = bound(_stir, motion, hulls, air, sea, self._water)
        self._make_good = bound(_make_good, hulls, self._water, self.made)
        start = variable(0.0)
        Program(self._sampling(start), self.stirring(start, motion.velocity)).run()

    def stirring(self, time: Variable, command: Points) -> Stage:
        """`drift` becomes all that truly moves each hull: the current, its leeway and the waves."""
        currents = () if self._uniform else self._sampling(time)
        if not self._stirred:
            return currents, copy(self._water.flow, self.drift)
        return currents, self._noise.dealing, call(self._stir, time, command, self._noise.draws)

    def making_good(self, command: Points, compass: Floats) -> Stage:
        """`made` becomes the ground velocities that come of these commands and compass errors."""
        return call(self._make_good, command, compass)

    def _sampling(self, time: Variable) -> Stage:
        told, flow, _ = self._water
        return [
            sampling(self._forecast, self._position, time, told),
            sampling(self._current, self._position, time, flow),
            () if self._error is None else call(np.add, flow, self._error, flow),
        ]
