"""Fossen's Otter under a plain autopilot, in wind. Outside, all is east + i north, anticlockwise.

Fossen's frame is north, east and down, with yaw clockwise from north.
"""

import cmath
import math

import numpy as np

STEP = 0.04  # s: Euler's method. On two missions, half of it moved no figure by 1 %.
# ArduPilot Rover's answer in GUIDED: a heading gain of 2 /s, and speed ramped at 1 m/s².
HEADING_GAIN, RAMP, TURN_RATE = 2.0, 1.0, 0.5  # 1/s, m/s², rad/s
SPEED_GAINS, RATE_GAINS = (150.0, 60.0), (200.0, 60.0)  # P and I, in N and N·m
INERTIA = 42.0  # kg·m², in yaw
# Air's ½ρ, areas (m²) of our own estimate, and Blendermann's drag for a speed boat.
WIND_AHEAD, WIND_ABEAM = 0.61 * 0.45 * 0.55, 0.61 * 0.6 * 0.9  # N for each (m/s)²
WIND_ARM = 0.1  # m from the centre to where a beam wind acts, aft


class Boat:
    def __init__(self, simulator, at, yaw, day):
        """`simulator` is the pair of Fossen's `otter` and `attitudeEuler`."""
        otter, self._move = simulator
        towards = 90 - math.degrees(cmath.phase(day.current))
        self._hull = hull = otter("stepInput", 0, abs(day.current), towards)
        # The autopilot keeps the figures of the hull as sold.
        self._pulls, self._arm, self._drag = (hull.k_pos, hull.k_neg), hull.l2, hull.D[0, 0]
        self._most = hull.k_pos * hull.n_max**2, -hull.k_neg * hull.n_min**2
        hull.k_pos, hull.k_neg = day.thrust * hull.k_pos, day.thrust * hull.k_neg
        hull.m_total, hull.Ig, hull.MA = (day.mass * x for x in (hull.m_total, hull.Ig, hull.MA))
        hull.Minv = hull.Minv / day.mass
        self._eta = np.array([at.imag, at.real, 0, 0, 0, math.pi / 2 - yaw])
        self._nu, self._shafts = np.zeros(6), np.zeros(2)
        self._speed = self._force_sum = self._moment_sum = 0.0

    @property
    def at(self):
        return complex(self._eta[1], self._eta[0])

    @property
    def yaw(self):
        return math.pi / 2 - self._eta[5]

    @property
    def velocity(self):
        return complex(self._nu[0], -self._nu[1]) * cmath.exp(1j * self.yaw)

    def step(self, yaw, speed, wind):
        """Point at `yaw`, and make `speed` over the ground wherever the bow points."""
        shafts = self._steer(yaw, speed)
        air = (wind - self.velocity) * cmath.exp(-1j * self.yaw)
        ahead, abeam = WIND_AHEAD * abs(air) * air.real, -WIND_ABEAM * abs(air) * air.imag
        nu, self._shafts = self._hull.dynamics(self._eta, self._nu, self._shafts, shafts, STEP)
        self._nu = nu + STEP * self._hull.Minv @ (ahead, abeam, 0, 0, 0, -WIND_ARM * abeam)
        self._eta = self._move(self._eta, self._nu, STEP)

    def _steer(self, yaw, speed):
        ahead, astern = self._most
        self._speed += _clip(speed - self._speed, RAMP * STEP)
        slow = self._speed - self._nu[0]
        rate = _clip(HEADING_GAIN * math.remainder(self.yaw - yaw, math.tau), TURN_RATE)
        turn = rate - self._nu[5]
        force = self._drag * self._speed + SPEED_GAINS[0] * slow + self._force_sum
        moment = INERTIA * rate + RATE_GAINS[0] * turn + self._moment_sum
        # Steering comes first, as far as one screw astern allows. A sum grows only while it helps.
        split = _clip(moment / (2 * self._arm), -astern)
        mean = min(max(force / 2, astern + abs(split)), ahead - abs(split))
        if mean == force / 2 or slow * self._force_sum < 0:
            self._force_sum += SPEED_GAINS[1] * slow * STEP
        if abs(split) < -astern or turn * self._moment_sum < 0:
            self._moment_sum += RATE_GAINS[1] * turn * STEP
        pulls = mean + split, mean - split
        shafts = [math.copysign(math.sqrt(abs(f) / self._pulls[int(f < 0)]), f) for f in pulls]
        return np.array(shafts)


def _clip(value, most):
    return min(max(value, -most), most)
