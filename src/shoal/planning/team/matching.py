"""Give each robot a slot, and count the conflicts on the way there."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from shoal.arrays import Flags, Floats, Indices, Points

Sight = Callable[[Points, Points], Flags]
BLOCK = 256  # a larger team is matched in blocks, so that no n × n array is needed
UNREACHABLE = 1e6  # times the greatest distance: the cost of a slot that a boat cannot dive to


def _blocks(places: Points, slots: Points) -> Iterator[tuple[Indices, Indices]]:
    """Robots and slots, halved together across their longer side until the parts are small."""
    parts = [(np.arange(len(places)), np.arange(len(slots)))]
    while parts:
        robots, targets = parts.pop()
        if len(robots) <= BLOCK:
            yield robots, targets
            continue
        axis = (np.ptp(places[robots], axis=0) + np.ptp(slots[targets], axis=0)).argmax()
        robots = robots[np.argsort(places[robots, axis], kind="stable")]
        targets = targets[np.argsort(slots[targets, axis], kind="stable")]
        half = len(robots) // 2
        parts += [(robots[:half], targets[:half]), (robots[half:], targets[half:])]


def _distances(places: Points, slots: Points, barred: Flags) -> Floats:
    distance = np.linalg.norm(places[:, None] - slots, axis=2)
    return np.asarray(distance + barred * UNREACHABLE * (distance.max() + 1))


def by_auction(
    places: Points,
    slots: Points,
    barred: tuple[Flags, Flags],
    speed: Floats,
    turning: Floats,
    weights: tuple[float, float],
) -> Indices:
    """Zuo et al.'s eq. 5, with eq. 3's time: `turning` seconds, then the distance at `speed`.

    `barred` marks the robots that cannot dive, and the slots that are off the surface.
    """
    from shoal.planning.assignment import assign_slots

    slot_of = np.empty(len(places), dtype=np.int64)
    for robots, targets in _blocks(places, slots):
        distance = _distances(
            places[robots], slots[targets], np.outer(barred[0][robots], barred[1][targets])
        )
        time = turning[robots, None] + distance / speed[robots, None]
        slot_of[robots] = targets[assign_slots(distance, time, weights)]
    return slot_of


def _ways_round(places: Points, slots: Points, in_sight: Sight) -> Floats:
    """Distances that go round what hides a slot, by way of the other robots and slots."""
    from scipy.sparse.csgraph import dijkstra

    straight, points = np.linalg.norm(places[:, None] - slots, axis=2), np.vstack([places, slots])
    if in_sight(np.repeat(places, len(slots), axis=0), np.tile(slots, (len(places), 1))).all():
        return np.asarray(straight)
    a, b = np.triu_indices(len(points), 1)
    hops = np.zeros((len(points),) * 2)
    hops[a, b] = (np.linalg.norm(points[a] - points[b], axis=1) + 1e-9) * in_sight(
        points[a], points[b]
    )
    ways = dijkstra(hops, directed=False, indices=np.arange(len(places)))[:, len(places) :]
    longest = ways[np.isfinite(ways)].max(initial=0.0)
    return np.asarray(np.where(np.isfinite(ways), ways, straight + longest))


def by_least_squares(
    places: Points, slots: Points, barred: tuple[Flags, Flags], in_sight: Sight | None = None
) -> Indices:
    """Straight paths to these slots never cross, and robots in single file keep their order.

    `in_sight` tells which segments are free, so that a way round a wall counts in full.
    """
    from scipy.optimize import linear_sum_assignment

    slot_of = np.empty(len(places), dtype=np.int64)
    for robots, targets in _blocks(places, slots):
        squared = _distances(places[robots], slots[targets], np.zeros((), dtype=bool)) ** 2
        if in_sight:
            squared = _ways_round(places[robots], slots[targets], in_sight) ** 2
        squared += (
            np.outer(barred[0][robots], barred[1][targets]) * UNREACHABLE * (squared.max() + 1)
        )
        slot_of[robots] = targets[linear_sum_assignment(squared)[1]]
    return slot_of


def crowding(tracks: Floats, apart: float) -> float:
    """How deeply tracks (times, robots, 3) come within `apart` of each other, on average."""
    times, robots, _ = tracks.shape
    points = np.column_stack(
        [tracks.reshape(-1, 3), np.repeat(np.arange(times) * 2 * apart, robots)]
    )
    pairs = KDTree(points, balanced_tree=False).query_pairs(apart, output_type="ndarray")
    gaps = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    return float((1 - gaps / apart).sum() / times)


def sample_count(travel: float, apart: float, robots: int) -> int:
    """Enough samples of a manoeuvre that no two robots can pass through each other unseen."""
    return int(np.clip(4 * travel / apart, 12, np.clip(100_000 // robots, 12, 400)))
