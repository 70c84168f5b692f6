"""A ROS 2 robot's own detections, as contacts. Their velocities are found by following them."""

import math
from collections import deque
from collections.abc import Hashable
from itertools import count
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.live.links.link import Contact

LIFETIME = 2.0  # s unseen, after which a thing is forgotten
WINDOW = 2.0  # s over which its velocity is fitted


class Tracker:
    def __init__(self, owner: str, rest_speed: float) -> None:
        self._owner, self._rest_speed, self._numbers = owner, rest_speed, count()
        self._tracks: dict[Hashable, deque[tuple[float, Floats]]] = {}
        self.contacts: dict[Hashable, Contact] = {}

    def see(self, detections: list[Any], now: float, origin: Floats, axes: Floats) -> None:
        """`origin` and `axes` are those of the detections' frame."""
        for name in [name for name, each in self.contacts.items() if now - each.time > LIFETIME]:
            del self.contacts[name], self._tracks[name]
        for detection in detections:
            centre, size = detection.bbox.center.position, detection.bbox.size
            at = origin + axes @ np.array([centre.x, centre.y, centre.z])
            radius = math.hypot(size.x, size.y) / 2
            if np.isfinite([*at, radius]).all():
                self._follow(detection.id, now, at, radius)

    def _follow(self, label: str, now: float, at: Floats, radius: float) -> None:
        name = (self._owner, label) if label else self._nearest(now, at, radius)
        track = self._tracks.setdefault(name, deque())
        track.append((now, at))
        while len(track) > 2 and now - track[1][0] >= WINDOW:
            track.popleft()
        times, places = (np.array(each) for each in zip(*track, strict=True))
        span, velocity = now - times[0], np.zeros(3)
        if span > WINDOW / 4:
            velocity = np.polyfit(times - now, places, 1)[0]
        still = bool(np.linalg.norm(velocity) < self._rest_speed)
        fixed = still and span >= WINDOW
        self.contacts[name] = Contact(
            name, now, at, velocity * (not still), radius, LIFETIME, fixed
        )

    def _nearest(self, now: float, at: Floats, radius: float) -> Hashable:
        """With no id, it is the thing that it overlaps."""
        gaps = {
            name: float(np.linalg.norm(each.at(now) - at)) - each.radius - radius
            for name, each in self.contacts.items()
            if each.time < now
        }
        name = min(gaps, key=gaps.__getitem__, default=None)
        return name if name and gaps[name] <= 0 else (self._owner, next(self._numbers))
