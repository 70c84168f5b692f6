"""From frames to each robot's x, y and their rates."""

import math
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Floats, Points
from shoal.errors import InputError
from shoal.live.camera.calibration import Calibration
from shoal.live.camera.tracking import Track
from shoal.live.links.link import Fix
from shoal.world.scenario import Scenario

FIRST_REACH = 3.0  # radii from its place in the mission within which a robot is first sought
RADII = (4.0, 400.0)  # pixels
SMOOTHING = 0.15  # s: the time constant of the filter that gives the velocity


class Sighting(NamedTuple):
    time: float
    place: Floats
    velocity: Floats


class Overhead:
    def __init__(self, scenario: Scenario, starts: Points) -> None:
        camera = scenario.mission.live.camera
        assert camera
        self._specs, self._starts = scenario.specs, starts[:, :2]
        with scenario.mission.source.locating():
            self._calibration = calibration = Calibration(camera)
            for name, spec, start in zip(scenario.names, self._specs, starts, strict=True):
                if not RADII[0] <= (size := spec.radius * calibration.scale_at(start)) <= RADII[1]:
                    raise InputError(
                        f"{name} would be {2 * size:.3g} pixels wide; the tracker needs "
                        f"{2 * RADII[0]:g} to {2 * RADII[1]:g}.",
                        "Check the units of live.camera.metres, or change the resolution.",
                        key=("live", "camera"),
                    )
        self.tracks = [Track(calibration.to_pixel(start)) for start in starts]
        self.sightings: list[Sighting | None] = [None] * len(starts)
        self._radii = [0.0] * len(starts)  # pixels; zero while a robot is not in view

    def see(self, frame: Any, time: float) -> None:
        """`frame` is blue, green and red bytes, as OpenCV gives them."""
        for row, (track, spec) in enumerate(zip(self.tracks, self._specs, strict=True)):
            last = self.sightings[row]
            scale = self._calibration.scale_at(last.place if last else self._starts[row])
            others = [
                (other.centre, radius)
                for other, radius in zip(self.tracks, self._radii, strict=True)
                if radius and other is not track
            ]
            reach = spec.radius + spec.max_speed * (time - last.time) if last else self._room(row)
            found = track.follow(frame, scale * spec.radius, scale * reach, others)
            self._radii[row] = scale * spec.radius * found
            if found:
                self.sightings[row] = _filtered(
                    last, self._calibration.to_metres(track.centre), time
                )

    def locate(self, row: int, own: Fix) -> Fix | None:
        """The camera's x and y, with the depth and yaw that only the robot can tell."""
        if (seen := self.sightings[row]) is None:
            return None
        time = min(seen.time, own.time)  # so that either can go stale
        position = np.append(seen.place + seen.velocity * (time - seen.time), own.position[2])
        return Fix(time, position, np.append(seen.velocity, own.velocity[2]), own.yaw)

    def _room(self, row: int) -> float:
        """Never so far that a neighbour could be taken for this robot."""
        apart = np.delete(np.linalg.norm(self._starts - self._starts[row], axis=1), row)
        return min(FIRST_REACH * self._specs[row].radius, 0.5 * float(apart.min(initial=np.inf)))


def _filtered(last: Sighting | None, place: Floats, time: float) -> Sighting:
    """A critically damped alpha-beta filter."""
    if last is None or time <= last.time:
        return Sighting(time, place, np.zeros(2) if last is None else last.velocity)
    step = time - last.time
    memory, expected = math.exp(-step / SMOOTHING), last.place + last.velocity * step
    miss = place - expected
    return Sighting(
        time, expected + (1 - memory**2) * miss, last.velocity + (1 - memory) ** 2 / step * miss
    )
