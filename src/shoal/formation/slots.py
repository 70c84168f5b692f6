"""Where each robot's slot is, for any progress of the virtual leader along the route."""

import math
from typing import NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats, Indices, Points, Vector
from shoal.compiled import inlined_kernel, tight_kernel

# Times the shape's reach. A longer window saves more energy in a bend, and strays further.
EASING_WINDOW = 0.6


class Choreography(NamedTuple):
    """Progress is the anchor's distance (m) along the route. A form-up comes before `begin`."""

    points: Points  # the route, at even steps
    axes: Floats  # (points, 3, 3): forward, left, up
    length: float
    rigid: bool  # the shape turns as one body; otherwise it bends with the route
    offsets: Floats  # (forms, robots, 3)
    form: Floats  # the form's number at even steps along the route
    begin: float
    end: float
    # A change of shape: each robot starts this far from its offset, and closes on an arc.
    residual: Points
    change_length: float
    change_turn: float  # rad that each arc turns through; positive passes to starboard
    # A form-up: (robots, samples, 3), at even steps of progress.
    paths: Floats
    form_up_length: float
    afloat: Flags  # robots whose slots stay at the surface, however deep the route goes


def _averaged(table: Floats, window: float) -> Floats:
    """A moving mean over `window` rows. Reflecting through each end leaves that end where it is."""
    from scipy.ndimage import convolve1d

    pad = math.ceil(window / 2)
    weights = np.clip((window + 1) / 2 - np.abs(np.arange(-pad, pad + 1)), 0, 1)
    widths = [(pad, pad)] + [(0, 0)] * (table.ndim - 1)
    padded = np.pad(table, widths, mode="reflect", reflect_type="odd")
    return np.ascontiguousarray(convolve1d(padded, weights / weights.sum(), axis=0)[pad:-pad])


def eased(plan: Choreography) -> Choreography:
    """A rigid shape's slots, each averaged over the route just behind and just ahead.

    In a bend the outer slots race and the inner ones go back. Their mean starts to swing before
    the bend and ends after it, and is the slot itself on a straight.
    """
    reach = float(np.linalg.norm(plan.offsets[0], axis=1).max())
    window = min(EASING_WINDOW * reach / plan.length, 1.0) * (len(plan.points) - 1)
    if window <= 1:
        return plan
    return plan._replace(points=_averaged(plan.points, window), axes=_averaged(plan.axes, window))


@tight_kernel
def _cell(share: float, count: int) -> tuple[int, int, float]:
    """The two of `count` even samples on either side of `share`, and the second's weight."""
    position = min(max(share, 0.0), 1.0) * (count - 1)
    before = int(position)
    return before, min(before + 1, count - 1), position - before


@inlined_kernel
def _blend(table: Floats, a: tuple[int, int], b: tuple[int, int], weight: float) -> Vector:
    (i, j), (k, m) = a, b
    return (
        table[i, j, 0] + weight * (table[k, m, 0] - table[i, j, 0]),
        table[i, j, 1] + weight * (table[k, m, 1] - table[i, j, 1]),
        table[i, j, 2] + weight * (table[k, m, 2] - table[i, j, 2]),
    )


@inlined_kernel
def _offset(plan: Choreography, robot: int, progress: float) -> Vector:
    a, b, weight = _cell(progress / plan.length, len(plan.form))
    form = plan.form[a] + weight * (plan.form[b] - plan.form[a])
    wider, narrower = int(form), min(int(form) + 1, len(plan.offsets) - 1)
    forward, left, up = _blend(plan.offsets, (wider, robot), (narrower, robot), form - wider)
    if progress >= plan.begin + plan.change_length:
        return forward, left, up
    share = (progress - plan.begin) / plan.change_length
    remaining = 1 - share * share * (3 - 2 * share)
    # The chord of what is left of the arc, over the whole chord.
    half = plan.change_turn / 2 + 1e-9
    chord, swing = math.sin(half * remaining) / math.sin(half), half * (1 - remaining)
    cos, sin = chord * math.cos(swing), chord * math.sin(swing)
    back, aside = plan.residual[robot, 0], plan.residual[robot, 1]
    return (
        forward + cos * back - sin * aside,
        left + sin * back + cos * aside,
        up + remaining * plan.residual[robot, 2],
    )


@inlined_kernel
def slot_at(plan: Choreography, robot: int, progress: float) -> Vector:
    if progress < plan.begin and plan.form_up_length > 0:
        a, b, weight = _cell(1 + (progress - plan.begin) / plan.form_up_length, plan.paths.shape[1])
        return _blend(plan.paths, (robot, a), (robot, b), weight)
    progress = min(max(progress, plan.begin), plan.end)
    forward, left, up = _offset(plan, robot, progress)
    along = progress if plan.rigid else min(max(progress + forward, 0.0), plan.length)
    forward += progress - along
    a, b, weight = _cell(along / plan.length, len(plan.points))
    x = plan.points[a, 0] + weight * (plan.points[b, 0] - plan.points[a, 0])
    y = plan.points[a, 1] + weight * (plan.points[b, 1] - plan.points[a, 1])
    z = plan.points[a, 2] + weight * (plan.points[b, 2] - plan.points[a, 2])
    for axis, distance in enumerate((forward, left, up)):
        if distance:
            dx, dy, dz = _blend(plan.axes, (a, axis), (b, axis), weight)
            x, y, z = x + distance * dx, y + distance * dy, z + distance * dz
    return x, y, 0.0 if plan.afloat[robot] else z


@tight_kernel
def place_slots(plan: Choreography, robots: Indices, progress: Floats, slots: Floats) -> None:
    """Fill `slots` (progress, robots, 3)."""
    for k in range(len(progress)):
        for i in range(len(robots)):
            slots[k, i, 0], slots[k, i, 1], slots[k, i, 2] = slot_at(plan, robots[i], progress[k])
