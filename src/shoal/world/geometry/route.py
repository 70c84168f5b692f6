"""A route as evenly spaced points, each with the frame in which slots are laid."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shoal.arrays import Floats, Points

PLUMB = math.radians(10)  # within it of the vertical, a route's drift gives it no yaw


def arc_lengths(points: Points) -> Floats:
    points = np.asarray(points)
    steps, arc = points[1:] - points[:-1], np.zeros(max(len(points), 1))
    np.sqrt(np.add.reduce(steps * steps, axis=1)).cumsum(out=arc[1:])
    return arc


def length_of(points: Points) -> float:
    return float(arc_lengths(points)[-1])


def sloped(points: Points, first: float, last: float) -> Points:
    """The same way in plan, going evenly from one height to another."""
    along = arc_lengths(points[:, :2])
    heights = np.interp(along, [0, along[-1]], [first, last])
    return np.column_stack([points[:, :2], [first, *heights[1:]]])


def points_at(points: Points, distances: Floats) -> Points:
    """The points at these distances along a polyline."""
    return _interpolated(points, arc_lengths(points), distances)


def resample(points: Points, step: float) -> Points:
    """Evenly spaced points, at most `step` apart, with both ends."""
    arc = arc_lengths(points)
    count = max(math.ceil(arc[-1] / step), 1)
    distances = np.arange(count + 1) * (arc[-1] / count)
    distances[-1] = arc[-1]
    return _interpolated(points, arc, distances)


def _interpolated(points: Points, arc: Floats, distances: Floats) -> Points:
    found = np.empty((np.size(distances), points.shape[1]))
    for k in range(points.shape[1]):
        found[:, k] = np.interp(distances, arc, points[:, k])
    return found


def turn_between(before: Floats, after: Floats) -> float:
    """The angle (rad) between two directions; 0 if either is none."""
    return math.atan2(float(np.linalg.norm(np.cross(before, after))), float(before @ after))


@dataclass(frozen=True)
class Route:
    """Beyond its ends a route runs straight on. One with no length points along `heading`."""

    points: Points
    heading: float = 0.0  # rad from east
    upright: bool = False  # it is so steep that the team stays level on it, facing `heading`

    @cached_property
    def length(self) -> float:
        return float(self._arc[-1])

    @cached_property
    def _arc(self) -> Floats:
        return arc_lengths(self.points)

    @property
    def step(self) -> float:
        return max(self.length / (len(self.points) - 1), 1e-9)

    @cached_property
    def axes(self) -> Floats:
        """(k, 3, 3): forward, left and up. Yaw, then pitch, and no roll."""
        tangent = np.gradient(self.points, axis=0)
        level = np.hypot(tangent[:, 0], tangent[:, 1])
        has_yaw = np.flatnonzero(level > math.sin(PLUMB) * self.step)
        yaw = np.full(len(level), self.heading)
        if len(has_yaw):
            known = np.unwrap(np.arctan2(tangent[has_yaw, 1], tangent[has_yaw, 0]))
            yaw = np.interp(np.arange(len(level)), has_yaw, known)
        forward = np.column_stack([np.cos(yaw), np.sin(yaw), np.zeros_like(yaw)])
        left = np.column_stack([-forward[:, 1], forward[:, 0], forward[:, 2]])
        pitch = np.arctan2(tangent[:, 2], level)
        forward *= np.cos(pitch)[:, None]
        forward[:, 2] = np.sin(pitch)
        return np.stack([forward, left, np.cross(forward, left)], axis=1)

    def axes_at(self, distances: Floats | float) -> Floats:
        index = np.minimum(np.maximum(np.rint(distances / self.step), 0), len(self.points) - 1)
        return np.asarray(self.axes[index.astype(int)])

    def at(self, distances: Floats | float) -> Points:
        distances = np.atleast_1d(distances)
        within = np.minimum(np.maximum(distances, 0.0), self.length)
        beyond = (distances - within)[:, None] * self.axes_at(within)[:, 0]
        return np.asarray(_interpolated(self.points, self._arc, within) + beyond)

    def between(self, begin: float, end: float) -> Points:
        count = min(math.ceil(max(end - begin, 0) / self.step), 2 * len(self.points)) + 1
        return self.at(np.linspace(begin, end, max(count, 2)))

    def locate(self, places: Points, begin: float = 0.0, end: float = np.inf) -> Points:
        """Each place as [distance along, left, up], from the nearest point between two bounds."""
        from scipy.spatial import KDTree

        first = int(np.clip(begin / self.step, 0, len(self.points) - 1))
        last = int(np.clip(end / self.step + 2, first + 1, len(self.points)))
        index = first + KDTree(self.points[first:last]).query(places)[1]
        located = np.einsum("nij,nj->ni", self.axes[index], places - self.points[index])
        located[:, 0] += index * self.step
        return np.asarray(located)
