"""Turn a safe polyline into a smooth route with room for the formation.

The route is a stiff elastic band. Each round solves for the least length and bending, with a
spring from every cramped point to the nearest place that has room, or to mid-channel.
"""

from itertools import pairwise

import numpy as np

from shoal.arrays import Floats, Indices, Points
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import arc_lengths, length_of, resample

ROUNDS = 30
MAX_POINTS = 40_000

Scales = tuple[float, float, float]  # m: the clearance, the room and the radius, as for `smooth`


def route_step(length: float, clearance: float) -> float:
    return max(0.5 * clearance, length / MAX_POINTS)


def shortcut(
    field: DistanceField, path: Points, clearance: float, room: float, share: float = 0.9
) -> Points:
    """Drop every corner that a straight line can skip, keeping this share of the path's room."""
    distance = field.distances(path, room)
    kept = [0]
    while kept[-1] < len(path) - 1:
        here = kept[-1]
        reach = np.unique(np.geomspace(1, len(path) - 1 - here, 24).round().astype(int))
        least = np.maximum(share * np.minimum.accumulate(distance[here:])[reach], clearance)
        clear = field.free_shares(path[here], path[here + reach], least) >= 1
        kept.append(here + int(reach[clear].max(initial=1)))
    return path[kept]


def smooth(
    field: DistanceField, legs: list[Points], clearance: float, room: float, radius: float
) -> Points:
    """One route through the ends of all the legs. It never has less clearance than they had.

    `radius` (m) is the scale of bends; `room` is the distance from obstacles worth a detour.
    """
    step = route_step(sum(map(length_of, legs)), clearance)
    for finer in (1, 3):  # a coarse band cuts the corners of a gap with little to spare
        if (band := _settled(field, legs, (clearance, room, radius), step / finer)) is not legs:
            break
    return joined(band)


def smooth_near(
    field: DistanceField, legs: list[Points], places: Floats, scales: Scales, step: float
) -> Points:
    """As `smooth`, but only about these distances (m) along the legs. The rest stays as it is."""
    from scipy.spatial import KDTree

    if not len(places):
        return joined(legs)
    ends = np.cumsum([0.0, *map(length_of, legs)])
    legs = [resample(leg, 0.999 * step) for leg in legs]
    points, pins = joined(legs), np.cumsum([0] + [len(leg) - 1 for leg in legs])
    along = np.interp(np.arange(len(points)), pins, ends)
    _, room, radius = scales
    loose = KDTree(places[:, None]).query(along[:, None])[0] < 3 * max(radius, room)
    pieces, done = [], 0
    for first, after in np.flatnonzero(np.diff(loose, prepend=False, append=False)).reshape(-1, 2):
        first, last = max(first, done), after - 1
        if last - first < 3:
            continue
        # Two pins at an end hold its direction too.
        clamps = [first + 1] * bool(first) + [last - 1] * bool(after < len(points))
        cuts = np.unique([first, last, *clamps, *pins[(first < pins) & (pins < last)]])
        band = _settled(field, [points[a : b + 1] for a, b in pairwise(cuts)], scales, step)
        pieces += [points[done : first + 1], *band]
        done = last
    return joined([*pieces, points[done:]])


def joined(legs: list[Points]) -> Points:
    return np.vstack([legs[0], *(leg[1:] for leg in legs[1:])])


def _settled(field: DistanceField, legs: list[Points], scales: Scales, step: float) -> list[Points]:
    """The legs as the band leaves them; the same list if it never keeps the clearance."""
    clearance, room, _ = scales
    best, band = legs, [resample(leg, step) for leg in legs]
    level = all(np.ptp(leg[:, 2]) == 0 for leg in legs)
    lowest, highest = np.array([(leg[:, 2].min(), leg[:, 2].max()) for leg in legs]).T
    caution = 1.0
    for number in range(ROUNDS):
        points, counts = joined(band), [len(leg) - 1 for leg in band]
        pins = np.cumsum([0, *counts])
        roomier = _roomier(field, points, room, level)
        # A leg leaves the depths that it was given only to make room, and not to ease a bend.
        lowest = np.minimum(lowest, np.minimum.reduceat(roomier[0][:-1, 2], pins[:-1]))
        highest = np.maximum(highest, np.maximum.reduceat(roomier[0][:-1, 2], pins[:-1]))
        relaxed = _relax(field, points, pins, roomier, scales, caution, level)
        relaxed[:-1, 2] = relaxed[:-1, 2].clip(lowest.repeat(counts), highest.repeat(counts))
        band = [resample(relaxed[a : b + 1], step) for a, b in pairwise(pins)]
        if all(keeps_clear(field, leg, clearance) for leg in band):
            best = band
            if np.abs(relaxed - points).max() < 0.05 * step:
                break
        elif number > ROUNDS // 3:
            caution *= 2
    return best


def filleted(path: Points, radius: float, step: float) -> Points:
    """The polyline with a parabolic fillet of about this radius at each corner."""
    path = path[np.append(True, np.linalg.norm(np.diff(path, axis=0), axis=1) > 1e-9)]
    pieces = [path[:1]]
    for before, corner, after in zip(path, path[1:], path[2:], strict=False):
        back, on = before - corner, after - corner
        lengths = np.linalg.norm([back, on], axis=1)
        back, on = back / lengths[0], on / lengths[1]
        half_turn = np.arctan2(np.linalg.norm(on + back), np.linalg.norm(on - back))
        cut = min(radius * np.tan(half_turn), lengths.min() / 2)
        share = np.linspace(0, 1, int(8 * cut / step) + 3)[:, None]
        pieces.append(corner + cut * ((1 - share) ** 2 * back + share**2 * on))
    return np.vstack([*pieces, path[-1:]])


def keeps_clear(field: DistanceField, leg: Points, clearance: float) -> bool:
    """An end may lack the clearance itself, and the way out of it need have no more."""
    arc = arc_lengths(leg)
    first, last = field.distances(leg[[0, -1]], clearance)
    allowed = np.minimum(0.95 * first + 0.1 * arc[:-1], 0.95 * last + 0.1 * (arc[-1] - arc[1:]))
    return bool(np.all(field.free_shares(leg[:-1], leg[1:], np.minimum(allowed, clearance)) >= 1))


def _roomier(field: DistanceField, points: Points, room: float, level: bool) -> tuple[Points, ...]:
    """Where each point would have room, how much it has there, and how much it has now."""
    hits = field.hits(points, room)
    distance, away = hits[:, 0], hits[:, 1:] * (1, 1, not level)
    low, high = np.zeros(len(points)), room - distance
    cramped = np.flatnonzero(high > 0)
    # Bisect for the middle of the channel: beyond it, another obstacle is the nearer.
    for halving in range(7):
        trial = (low[cramped] + high[cramped]) / 2 if halving else high[cramped]
        expected = distance[cramped] + 0.98 * trial * (away[cramped] ** 2).sum(axis=1)
        reached = field.distances(points[cramped] + trial[:, None] * away[cramped], room)
        gains = reached >= expected
        low[cramped[gains]], high[cramped[~gains]] = trial[gains], trial[~gains]
        cramped = cramped[low[cramped] < high[cramped]]
    return points + low[:, None] * away, distance + low, distance


def _relax(
    field: DistanceField,
    points: Points,
    pins: Indices,
    roomier: tuple[Points, ...],
    scales: Scales,
    caution: float,
    level: bool,
) -> Points:
    from scipy.linalg import solveh_banded

    clearance, room, radius = scales
    if len(points) < 4:
        return points
    step = arc_lengths(points)[-1] / (len(points) - 1)
    target, spare, distance = roomier
    # A spring's stiffness (1/m²) lets a bend take only a part of the spare room.
    give = np.maximum(spare - clearance, 0.1 * clearance) * np.sqrt(spare / room).clip(0.3)
    stiffness = caution * (radius**2 / (spare.clip(clearance) ** 3 * give) + 1 / (spare * give))
    stiffness *= np.clip(1.5 * (room - distance) / (room - clearance + 1e-9), 0, 1) * 4
    stiffness = np.abs(stiffness) + 0.02 / max(radius, room) ** 2  # damping, for the free points
    weight = stiffness * step**2
    bending = min((radius / step) ** 2, 1e6)
    weight[pins] = 1e6 * (1 + bending)
    target[pins] = points[pins]
    bands = np.zeros((3, len(points)))
    bands[0, 2:] = bending
    bands[1, 1:] = -np.convolve(np.ones(len(points) - 2), [2, 2]) * bending - 1
    bands[2] = np.convolve(np.ones(len(points) - 2), [1, 4, 1]) * bending + weight
    bands[2] += np.convolve(np.ones(len(points) - 1), [1, 1])
    origin = points[0]
    move = origin + solveh_banded(bands, weight[:, None] * (target - origin)) - points
    move[pins] = 0
    move[:, 2] *= not level
    # No point may jump a thin obstacle, and its neighbours hold back with it.
    size = np.linalg.norm(move, axis=1) + 1e-12
    limit = np.maximum(0.7 * field.distances(points, 2 * size.max()), 0.1 * clearance)
    slope = 0.05 * step * np.arange(len(points))
    limit = np.minimum(
        np.minimum.accumulate(limit - slope) + slope,
        np.minimum.accumulate((limit + slope)[::-1])[::-1] - slope,
    )
    return np.asarray(points + move * np.minimum(limit / size, 1)[:, None])
