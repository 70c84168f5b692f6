"""One mission on Fossen's hulls: a lone `shoal.Pilot` for each, and a judge of our own."""

import cmath
import itertools
import math
from collections import deque

import numpy as np
import shapely
from boat import STEP, Boat

import shoal

LENGTH, BEAM = 2.0, 1.08  # m
RADIUS = round(math.hypot(LENGTH, BEAM) / 2, 2)  # gaps are between these circles, as in Shoal
GNSS_ERROR, GNSS_SHARED, GNSS_TIME = 1.5 / 1.177, 0.7, 300.0  # m on each axis; of the variance; s
GUST_TIME, LOSS, LONGEST = 2.0, 0.05, 600.0  # s; of the messages; s


class Wander:
    """Gauss–Markov noise of unit variance."""

    def __init__(self, rng, shape, time, period):
        self._rng, self._kept = rng, math.exp(-period / time)
        self._value = rng.standard_normal(shape)

    def step(self):
        fresh = self._rng.standard_normal(self._value.shape)
        self._value = self._kept * self._value + math.sqrt(1 - self._kept**2) * fresh
        return self._value


def sail(simulator, keys, day):
    mission, rng = shoal.load(keys), np.random.default_rng([keys["seed"], *b"sailing"])
    launch, wind, sensing = shoal.Simulation(mission), mission.world.wind, mission.sensing
    poses = zip(launch.position, launch.yaw, strict=True)
    boats = [Boat(simulator, complex(x, y), yaw, day) for (x, y, _), yaw in poses]
    names = [f"r{k + 1}" for k in range(len(boats))]
    pilots = [shoal.Pilot(mission, name) for name in names]
    period, team = pilots[0].period, range(len(boats))
    gnss = Wander(rng, (len(boats) + 1, 2), GNSS_TIME, period)
    gusts = Wander(rng, len(boats), GUST_TIME, period)
    bias = np.radians(sensing.compass_deg) * rng.standard_normal(len(boats))
    downwind = -1j * cmath.exp(-1j * math.radians(wind.from_deg))
    on_the_way = deque([[(boat.yaw, 0.0) for boat in boats]] * round(day.latency / STEP))
    said, poses, off_slot = [[] for _ in boats], [], []
    for time in np.arange(0, LONGEST, period):
        shared, *own = gnss.step() @ (GNSS_ERROR, 1j * GNSS_ERROR)
        errors = math.sqrt(GNSS_SHARED) * shared + math.sqrt(1 - GNSS_SHARED) * np.array(own)
        steps = []
        for i, (pilot, boat, error) in enumerate(zip(pilots, boats, errors, strict=True)):
            seen = [
                (name, _xyz(other.at + error), _xyz(other.velocity), RADIUS)
                for name, other in zip(names, boats, strict=True)
                if other is not boat and abs(other.at - boat.at) < sensing.range
            ]
            heard = [data for j in team if j != i for data in said[j] if rng.random() > LOSS]
            readings = _xyz(boat.at + error), _xyz(boat.velocity), boat.yaw + bias[i]
            steps.append(pilot.step(time, *readings, seen, heard))
            off_slot.append(abs(boat.at - complex(*steps[i].slot[:2])))
        if done := all(step.done for step in steps):
            break
        said, winds = [step.messages for step in steps], wind.speed + wind.gust * gusts.step()
        for _ in range(round(period / STEP)):
            on_the_way.append([(step.yaw - bias[i], step.speed) for i, step in enumerate(steps)])
            for boat, order, speed in zip(boats, on_the_way.popleft(), winds, strict=True):
                boat.step(*order, speed * downwind)
            poses.append([(boat.at, cmath.exp(1j * boat.yaw)) for boat in boats])
    centre = np.mean([boat.at for boat in boats])
    return judge(np.array(poses), keys["world"]["obstacles"]) | {
        "formation_rmse": math.sqrt(np.mean(np.square(off_slot))),
        "duration": float(time),
        "done": done,
        "from_goal": abs(centre - complex(*keys["route"]["goal"])),
    }


def judge(poses, islets):
    """`poses` is [step, boat, (place, bow)]. A contact is one of the hull's rectangle."""
    at, bow = poses[..., 0], poses[..., 1]
    corners = at[..., None] + bow[..., None] * np.array(
        [complex(x * LENGTH, y * BEAM) / 2 for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))]
    )
    hulls = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    pairs = list(itertools.combinations(range(at.shape[1]), 2))
    touched = any(shapely.intersects(hulls[:, i], hulls[:, j]).any() for i, j in pairs)
    aground = any(shapely.dwithin(hulls, shapely.Point(e["at"]), e["radius"]).any() for e in islets)
    from_islets = min(abs(at - complex(*each["at"])).min() - each["radius"] for each in islets)
    return {
        "contact": touched or aground,
        "min_separation": min(abs(at[:, i] - at[:, j]).min() for i, j in pairs) - 2 * RADIUS,
        "min_clearance": from_islets - RADIUS,
    }


def _xyz(point):
    return point.real, point.imag, 0.0
