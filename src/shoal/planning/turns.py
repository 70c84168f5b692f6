"""Join legs at their waypoints with turns that pass through them, and leave the rest as it is.

In plan a turn is an arc through the waypoint, with a counter-arc from each leg: the trajectory
with κ = 0 of Anderson, Beard and McLain (2005). Depth is eased apart from that, and monotonically.
"""

import math

import numpy as np

from shoal.arrays import Floats, Points
from shoal.world.geometry.route import arc_lengths, points_at, resample

STEEP = math.radians(60)  # a leg that climbs or dives more steeply has no course to turn from
STRAIGHT_ON = 1e-4  # rad


def is_steep(way: Floats) -> bool:
    return bool(abs(way[2]) > math.tan(STEEP) * math.hypot(way[0], way[1]))


def has_no_course(leg: Points) -> bool:
    """Whether it is steep at an end, or as a whole."""
    return any(map(is_steep, [*_end_directions(leg), leg[-1] - leg[0]]))


def with_turns(legs: list[Points], radius: float, step: float) -> tuple[list[Points], Floats]:
    """The legs, bent to meet; and how far (m) the turn at each end of each leg reaches into it."""
    ends = np.array([_end_directions(leg) for leg in legs])
    courses = np.arctan2(ends[..., 1], ends[..., 0])
    half = (np.remainder(courses[1:, 0] - courses[:-1, 1] + np.pi, math.tau) - np.pi) / 2
    steep = np.array([has_no_course(leg) for leg in legs])
    half[steep[:-1] | steep[1:]] = 0
    swings = np.column_stack([np.append(0, -half), np.append(half, 0)])
    # In radii: the arc from the waypoint, then the counter-arc on to the leg.
    extent = np.abs(np.sin(swings)) + np.sqrt(4 - (1 + np.cos(swings)) ** 2)
    # A slight turn is given as long as a radius, so that the outer slots are not jerked.
    radii = radius / np.clip(extent, STRAIGHT_ON, 1)
    reaches = 1.05 * radii * extent * (np.abs(swings) > STRAIGHT_ON)
    each = zip(legs, courses + swings, radii, reaches, strict=True)
    return [_bent(*leg, step) for leg in each], reaches


def with_even_pitch(
    legs: list[Points], radius: float, step: float, level_ends: tuple[bool, bool]
) -> list[Points]:
    """The legs, pitched to meet. None passes the depth of its ends on that account."""
    ends = np.array([_end_directions(leg) for leg in legs])
    slopes = ends[..., 2] / np.maximum(np.hypot(ends[..., 0], ends[..., 1]), 1e-9)
    before, after = slopes[:-1, 1], slopes[1:, 0]
    # Fritsch and Butland's harmonic mean, which is level where the depth turns back.
    shared = 2 * np.maximum(before * after, 0) / np.where(before * after > 0, before + after, 1)
    first, last = slopes[0, 0] * (not level_ends[0]), slopes[-1, 1] * (not level_ends[1])
    wanted = np.column_stack([np.append(first, shared), np.append(shared, last)])
    eased = []
    for leg, has, wants in zip(legs, slopes, wanted, strict=True):
        if np.abs(wants - has).max() < STRAIGHT_ON or has_no_course(leg):
            eased.append(leg)
            continue
        points = resample(leg, step / 2)
        along = arc_lengths(points[:, :2])
        for run, change in zip((along, along[-1] - along), (wants - has) * (1, -1), strict=True):
            # The new slope holds for a step and a half, which is what a route's frame measures.
            # Then a cubic, which bends by at most 4 × change / reach, leads back to the leg.
            held = min(1.5 * step, along[-1] / 4)
            reach = min(max(4 * abs(change) * radius, 4 * step), along[-1] - 2 * held)
            points[:, 2] += change * run * np.clip(1 - (run - held) / reach, 0, 1) ** 2
        eased.append(points)
    return eased


def _end_directions(leg: Points) -> Points:
    return np.array([leg[1] - leg[0], leg[-1] - leg[-2]])


def _bent(leg: Points, courses: Floats, radii: Floats, reaches: Floats, step: float) -> Points:
    """One leg, leaving and arriving on these courses."""
    if not reaches.any():
        return leg
    arc = arc_lengths(leg)
    if reaches.sum() >= arc[-1] - step:
        return _join(leg[[0, -1]], courses, radii, step)
    cuts = np.array([reaches[0], arc[-1] - reaches[1]])
    leaves, joins = points_at(leg, cuts)
    onward = points_at(leg, cuts + step / 2) - points_at(leg, cuts - step / 2)
    inner = np.arctan2(onward[:, 1], onward[:, 0])
    head, tail = leg[:1], leg[-1:]
    if reaches[0]:
        head = _join(np.array([leg[0], leaves]), np.array([courses[0], inner[0]]), radii[:1], step)
    if reaches[1]:
        tail = _join(np.array([joins, leg[-1]]), np.array([inner[1], courses[1]]), radii[1:], step)
    return np.vstack([head, leg[(cuts[0] + 1e-6 < arc) & (arc < cuts[1] - 1e-6)], tail])


def _join(ends: Points, courses: Floats, radii: Floats, step: float) -> Points:
    """An arc, a line and an arc between two poses. The radii shrink if they must; it never loops.

    Points of the plane are complex here.
    """
    start, end = ends[:, 0] + 1j * ends[:, 1]
    ways, chord = np.exp(1j * courses), end - start
    line = chord
    for _ in range(12):
        tangents = radii * np.tan(np.abs(np.angle(line / ways)) / 2) + 1e-9
        # The arcs touch when the line between their corners is as long as both their tangents.
        pull = tangents @ ways
        along, excess = (chord * pull.conjugate()).real, tangents.sum() ** 2 - abs(pull) ** 2
        touching = along + math.sqrt(max(along**2 + excess * abs(chord) ** 2, 0))
        tangents *= abs(chord) ** 2 / max(touching, abs(chord) ** 2)
        line = chord - tangents @ ways
    first = start + _arc(ways[0], line, tangents[0], step)
    second = end + _arc(-ways[1], -line, tangents[1], step)[::-1]
    plan = np.concatenate([first, second[int(abs(second[0] - first[-1]) < 1e-6) :]])
    points = np.column_stack([plan.real, plan.imag, np.zeros(len(plan))])
    along_plan = arc_lengths(points)
    points[:, 2] = np.interp(along_plan, along_plan[[0, -1]], ends[:, 2])
    points[[0, -1]] = ends
    return resample(points, step / 4)


def _arc(way: complex, onward: complex, tangent: float, step: float) -> np.ndarray:
    """From 0 along `way`, round a corner that lies `tangent` metres on, to face `onward`."""
    turn = float(np.angle(onward / way))
    length = 2 * tangent * math.cos(turn / 2) / np.sinc(turn / math.tau)
    share = np.linspace(0, 1, math.ceil(4 * length / step) + 2)
    chords = length * share * np.sinc(share * turn / math.tau)
    return np.asarray(way * chords * np.exp(0.5j * share * turn))
