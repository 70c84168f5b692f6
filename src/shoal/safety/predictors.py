"""How a hull and its autopilot answer a command: the one motion model of every pilot.

The filter, the drift observer, the behaviours and the guess at a teammate's stop all use
`predict`. It is built from the vehicle's rated figures alone. Points of the plane are complex.
"""

import cmath
import math
from typing import Any, NamedTuple

from shoal.arrays import Vector
from shoal.compiled import tight_kernel
from shoal.world.command import CRAWL, Command, is_idle, surge_of
from shoal.world.geometry.angles import clamp, wrap

# In the hull's rated lags, fitted to the boats' models (tests/safety/test_predictors.py):
HEADING_LAG = 0.7  # a boat asks for the turn rate that would close its error in so long,
SWING_LAG = 0.35  # reaches that rate in so long, and as soon loses any way abeam
RAMP_LAG = 0.25  # ArduPilot trails its own ramp of speed by so long
STERNWAY = 0.5  # of the top speed, since a screw pulls about half as hard astern


class State(NamedTuple):
    at: complex
    z: float
    yaw: float  # not wrapped; 0 for a hull that can move any way
    way: complex  # m/s through the water: ahead, and to port
    climb: float
    swing: float  # rad/s


@tight_kernel
def is_boat(hull: Any) -> bool:
    return bool(hull.turns and not hull.rolls)


@tight_kernel
def drift_ahead(drift: Vector, yaw: float) -> float:
    """Its part along the bow."""
    return drift[0] * math.cos(yaw) + drift[1] * math.sin(yaw)


@tight_kernel
def state_of(hull: Any, at: Vector, velocity: Vector, yaw: float, drift: Vector) -> State:
    """Of a hull that is not turning."""
    way = complex(velocity[0] - drift[0], velocity[1] - drift[1])
    if is_boat(hull):
        return State(complex(at[0], at[1]), at[2], yaw, way * cmath.rect(1.0, -yaw), 0.0, 0.0)
    return State(complex(at[0], at[1]), at[2], 0.0, way, velocity[2] - drift[2], 0.0)


@tight_kernel
def read_state(entry: Any) -> State:
    return State(entry.at, entry.z, entry.yaw, entry.way, entry.climb, entry.swing)


@tight_kernel
def write_state(entry: Any, state: State) -> None:
    entry.at, entry.z, entry.yaw, entry.way, entry.climb, entry.swing = state


@tight_kernel
def place_of(state: State) -> Vector:
    return state.at.real, state.at.imag, state.z


@tight_kernel
def velocity_of(state: State, drift: Vector) -> Vector:
    """Over the ground."""
    way = state.way * cmath.rect(1.0, state.yaw) if state.yaw else state.way
    return way.real + drift[0], way.imag + drift[1], state.climb + drift[2]


@tight_kernel
def _response(lag: float, dt: float) -> tuple[float, float]:
    """The share of an error that a first-order lag leaves after `dt`, and its mean until then."""
    left = math.exp(-dt / lag)
    return left, (1 - left) * lag / dt


@tight_kernel
def any_way(
    hull: Any,
    state: State,
    command: Command,
    drift: Vector,
    dt: float,
    slowness: float,
    late: float,
) -> State:
    """A first-order lag with a limit on its acceleration. A rolling sphere is taken for one.

    `late` (s) adds to the lag.
    """
    share = min(hull.max_speed / (math.sqrt(command.speed**2 + command.climb**2) + 1e-12), 1.0)
    way, climb = cmath.rect(share * command.speed, command.heading), share * command.climb
    error, sinking = state.way - way, state.climb - climb
    change = math.sqrt(error.real**2 + error.imag**2 + sinking**2)
    left, mean = _response(slowness * max(hull.rated_lag, change / hull.acceleration) + late, dt)
    at = state.at + dt * (way + mean * error + complex(drift[0], drift[1]))
    z = state.z + dt * (climb + mean * sinking + drift[2])
    return State(at, z, 0.0, way + left * error, climb + left * sinking, 0.0)


@tight_kernel
def _surge(
    hull: Any, state: State, command: Command, drift: Vector, dt: float, slowness: float
) -> tuple[float, float]:
    """A boat's speed along its bow after `dt`, and its mean until then."""
    surge, least = state.way.real, -STERNWAY * hull.max_speed
    if hull.coast:  # ArduPilot cannot lose ground either, but by cutting its throttle
        carried = drift_ahead(drift, state.yaw)
        least = max(-carried, 0.0) * (hull.guided and not is_idle(hull, command))
    wanted = min(max(surge_of(hull, state.yaw, command), least), hull.max_speed)
    lag = hull.rated_lag * (RAMP_LAG if hull.guided else 1.0)
    lag = slowness * max(lag, abs(surge - wanted) / hull.acceleration - dt / 2)
    if hull.coast and surge > wanted:  # square-law drag alone slows it
        lag = max(lag, slowness * (surge - wanted) * hull.coast / surge**2)
    left, mean = _response(lag, dt)
    return wanted + left * (surge - wanted), wanted + mean * (surge - wanted)


@tight_kernel
def _boat(
    hull: Any, state: State, command: Command, drift: Vector, dt: float, slowness: float
) -> State:
    """It makes way along its bow. With a rudder it turns only as fast as that way allows."""
    surge, mean_surge = _surge(hull, state, command, drift, dt, slowness)
    fastest = hull.turn_rate / slowness
    if hull.turn_radius:  # a laden hull also slips more
        fastest = min(fastest, abs(mean_surge) / (hull.turn_radius * math.sqrt(slowness)))
    steers = hull.helmed or command.speed > CRAWL / 2 * hull.max_speed
    error = steers * wrap(command.heading - state.yaw)
    rate = clamp(error / (HEADING_LAG * hull.rated_lag + dt / 2), fastest)
    left, mean = _response(slowness * SWING_LAG * hull.rated_lag, dt)
    excess = (clamp(state.swing, fastest) if hull.turn_radius else state.swing) - rate
    turn = dt * (rate + mean * excess)
    way = complex(mean_surge, mean * state.way.imag) * cmath.rect(1.0, state.yaw + turn / 2)
    at = state.at + dt * (way + complex(drift[0], drift[1]))
    way = complex(surge, left * state.way.imag)
    return State(at, state.z, state.yaw + turn, way, 0.0, rate + left * excess)


@tight_kernel
def predict(
    hull: Any, state: State, command: Command, drift: Vector, dt: float, slowness: float
) -> State:
    """The state `dt` seconds on, for a hull that answers so many times more slowly than rated."""
    if is_boat(hull):
        return _boat(hull, state, command, drift, dt, slowness)
    return any_way(hull, state, command, drift, dt, slowness, 0.0)


@tight_kernel
def stopping_time(hull: Any, speed: float) -> float:
    """Seconds. A hull that brakes from this speed goes no further than it would in so long."""
    return float(hull.rated_lag + speed / (2 * hull.acceleration))
