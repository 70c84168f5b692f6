"""When each robot is where on a path of its own, so that a row stays abreast and none meets.

Time is counted as progress: the metres that a robot would make at the route's speed. Each path is
first timed alone. Then, in order of priority, each robot falls as little behind that time as
keeps it clear of those before it: Kant and Zucker's decomposition into path and speed.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d

from shoal.arrays import Floats, Indices, Points
from shoal.compiled import kernel
from shoal.planning.team.margins import Margins
from shoal.planning.team.matching import crowding
from shoal.planning.team.needs import sailable_radius
from shoal.world.briefing import Briefing
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import arc_lengths, points_at

BRISK = 1.3  # times the route's speed, between lanes and to catch up
TOP_SHARE = 0.85  # of the top speed, at most
EFFORT = 0.55  # of a hull's rate of turn and acceleration; the rest is for closing errors
CRAWL = 0.25  # of the route's speed, round the sharpest corner
SUBSTEPS = 4  # in a tick: a robot's lag is a whole number of them
MOST_TICKS = 100_000
MOST_LAGS = 600
RETRIES, MOST_RETRIED = 4, 12  # orders drawn at random, for a team of up to so many
CROWDED, TOUCHING = 1e5, 1e8  # the cost of a tick at no distance, against 1 for a substep's lag

Limits = tuple[float, float, int, bool]  # m apart at least, m under way, lags, and whether it moors


class Run(NamedTuple):
    """A stretch of a path that is sailed at the route's speed."""

    points: Points
    row: int = -1  # the runs with one number are sailed abreast,
    way: Floats = np.zeros(2)  # in this direction,
    ahead: float = 0.0  # each this far (m) before the row's middle
    turn: Points | None = None  # that lead on to the next run


class Path(NamedTuple):
    points: Points
    runs: list[tuple[float, float, Run]]  # each with the distances along at which it lies


class Timetable:
    def __init__(
        self, briefing: Briefing, margins: Margins, field: DistanceField, widest: float = math.inf
    ) -> None:
        """A hull that can pivot slows for a corner, and rounds it within `widest` metres."""
        specs, speed = set(briefing.specs), briefing.settings.speed
        self._margins, self._field, self._speed = margins, field, speed
        self._grip = EFFORT * min(spec.acceleration for spec in specs)
        rates = [spec.turn_rate for spec in specs if spec.steering != "any"]
        self._turn_rate = EFFORT * min(rates, default=math.inf)
        self._brisk = min(max(TOP_SHARE * min(s.max_speed for s in specs) / speed, 1.0), BRISK)
        rudder = sailable_radius(briefing)
        # A boat with a rudder turns no more tightly for going slowly.
        self._crawl = 2 * CRAWL if rudder else CRAWL
        at_speed = 2 * max(speed / self._turn_rate, speed**2 / self._grip)
        self.rounding = max(min(at_speed, widest), 3 * rudder)  # m of path that a corner takes

    def tracks(
        self,
        paths: list[Path],
        orders: Iterable[Indices],
        headway: float,
        yaws: Floats | None = None,
        moors: bool = False,
    ) -> tuple[Floats, float]:
        """(samples, robots, 3) and the progress that they take, in the best of these orders.

        Robots under way keep `headway` (m) apart. With `yaws`, each is given time to come round.
        One that `moors` goes to its path's very end, and no faster than the route's speed.
        """
        longest = max(arc_lengths(path.points)[-1] for path in paths)
        tick = max(min(self._margins.slot_to_slot / 5, self.rounding / 2), longest / MOST_TICKS)
        step, brisk = tick / SUBSTEPS, 1.0 if moors else self._brisk
        lines = [self._rounded(path.points, step) for path in paths]
        quickest = [self._quickest(line, brisk) for line in lines]
        if yaws is not None:
            for line, times, yaw in zip(lines, quickest, yaws, strict=True):
                times += self._coming_round(line, yaw)
        due = _abreast(paths, lines, quickest, self._margins.slot_to_slot)
        # For each substep of its own time: how far along its line, as an index, a robot is.
        along = [
            np.interp(np.arange(0, times[-1] + step, step), times, np.arange(len(times)))
            for times in due
        ]
        alone = [_at(line, index) for line, index in zip(lines, along, strict=True)]
        effort = [_at(t[:, None], k)[:, 0] / tick for t, k in zip(quickest, along, strict=True)]
        patience = (2 * len(paths) + 6) * headway + longest * moors
        lags = min(math.ceil(patience / step), MOST_LAGS * (1 + 3 * moors))
        ends = [[path.points[k] for path in paths] for k in ((0, -1) if moors else (0,))]
        least = min(self._margins.stop_to_robot, *(0.95 * _closest(np.array(e)) for e in ends))
        limits = float(least), float(max(headway, least)), lags, moors
        steps = _best_order(alone, effort, list(orders), limits)
        # Easing the distance along each line, and not the place, leaves the line as it is.
        ease = 2 * math.ceil(self._speed**2 / self._grip / step / 2) + 1
        eased = []
        for line, index, taken in zip(lines, along, steps, strict=True):
            fine = np.interp(
                np.arange(-ease, SUBSTEPS * len(taken) + ease) / SUBSTEPS,
                np.arange(len(taken)),
                taken,
            )
            fine = uniform_filter1d(_at(index[:, None], fine)[:, 0], ease, mode="nearest")
            eased.append(_at(line, fine[ease // 2 :: 2]))
        return np.stack(eased, axis=1), 2 * step * (len(eased[0]) - 1)

    def _rounded(self, corners: Points, step: float) -> Points:
        """Evenly along the path, with its corners rounded as far as there is room."""
        length, margins = arc_lengths(corners)[-1], self._margins
        line = points_at(corners, np.linspace(0, length, math.ceil(length / step) + 2))
        size = 2 * round(self.rounding / step / 2) + 1
        pad = [(size, size), (0, 0)]
        mirrored = np.pad(line, pad, mode="reflect", reflect_type="odd")
        keep = margins.least_to_wall + margins.margin + margins.fix_to_wall
        need = np.minimum(keep, self._field.distances(line, keep))
        for _ in range(3):  # what a wide turn lacks room for, a tighter one may have
            move = uniform_filter1d(mirrored, size, axis=0)[size:-size] - line
            share = np.ones(len(line))
            bent = np.linalg.norm(move, axis=1) > 1e-6
            share[bent] = self._field.free_shares(
                line[bent], (line + move)[bent], 0.99 * need[bent]
            )
            share = uniform_filter1d(minimum_filter1d(share, size), size)
            line = line + share[:, None] * move
            if share.min() > 0.99:
                break
            size = size // 4 * 2 + 1
            mirrored = np.pad(line, [(size, size), (0, 0)], mode="reflect", reflect_type="odd")
        return line

    def _quickest(self, line: Points, brisk: float) -> Floats:
        """The least progress at each point, for a robot that slows for its turns."""
        moves = np.diff(line, axis=0)
        lengths = np.linalg.norm(moves, axis=1) + 1e-9
        ways = moves / lengths[:, None]
        turns = np.linalg.norm(np.diff(ways, axis=0, prepend=ways[:1]), axis=1)
        bend = uniform_filter1d(turns, 3) / uniform_filter1d(lengths, 3) + 1e-9  # 1/m
        speed = np.minimum(self._turn_rate / bend, np.sqrt(self._grip / np.abs(bend)))
        squared = np.clip(speed, self._crawl * self._speed, brisk * self._speed) ** 2
        gain = 2 * self._grip * np.cumsum(lengths)
        squared = np.minimum.accumulate(squared - gain) + gain
        squared = np.minimum.accumulate((squared + gain)[::-1])[::-1] - gain
        return np.append(0.0, np.cumsum(lengths * self._speed / np.sqrt(squared)))

    def _coming_round(self, line: Points, yaw: float) -> Floats:
        """Progress lost by each point, while a hull swings on to its line within its own room."""
        along, room = arc_lengths(line), self._margins.least_to_wall
        east, north, _ = points_at(line, np.array([room]))[0] - line[0]
        swing = abs(math.remainder(math.atan2(north, east) - yaw, math.tau))
        return np.asarray(
            self._speed * EFFORT * swing / self._turn_rate * (along / room).clip(0, 1)
        )


def _best_order(
    alone: list[Points], effort: list[Floats], orders: list[Indices], limits: Limits
) -> list[Indices]:
    """Each robot's substep at each tick. While two still meet, it tries longer waits and orders."""
    least, headway, lags, moors = limits
    rng = np.random.default_rng(0)  # the same for every pilot
    retries = [*orders, *(rng.permutation(len(alone)) for _ in range(RETRIES))]
    best: tuple[tuple[float, int], list[Indices]] | None = None
    for attempt, order in enumerate(orders + retries * (len(alone) <= MOST_RETRIED)):
        if attempt >= len(orders):
            if best and best[0][0] < 1:
                break
            limits = least, headway, 3 * lags, moors
        ticks = (max(map(len, alone)) + limits[2]) // SUBSTEPS + 2
        tracks, steps = np.zeros((ticks, len(alone), 3)), {}
        for done, robot in enumerate(order.tolist()):
            steps[robot] = _kept_clear(alone[robot], effort[robot], tracks, done, limits)
            tracks[:, done] = alone[robot][steps[robot]]
        ended = max(int((each < each[-1]).sum()) for each in steps.values()) + 1
        score = round(crowding(tracks[:ended], least) * ended, 1), ended
        if best is None or score < best[0]:
            best = score, [steps[robot][:ended] for robot in range(len(alone))]
    assert best is not None
    return best[1]


def load_kernels() -> None:
    """So that a team under way does not wait for them to be compiled."""
    _kept_clear(np.zeros((2, 3)), np.zeros(2), np.zeros((2, 1, 3)), 0, (1.0, 1.0, 1, False))


def _at(rows: Floats, index: Floats) -> Floats:
    return np.column_stack([np.interp(index, np.arange(len(rows)), column) for column in rows.T])


def _closest(places: Points) -> float:
    gaps = np.linalg.norm(places[:, None] - places, axis=2)
    return float(gaps[np.triu_indices(len(places), 1)].min(initial=np.inf))


def _abreast(
    paths: list[Path], lines: list[Points], quickest: list[Floats], lead_in: float
) -> list[Floats]:
    """The times, held back so that each run is sailed at the route's speed, and in its row.

    A robot waits for its row `lead_in` metres into its lane, where it is in no one's way.
    """
    due = [times.copy() for times in quickest]
    rows: dict[tuple[int, int], list[tuple[Floats, int, int, Floats]]] = {}
    for robot, (path, line, times) in enumerate(zip(paths, lines, due, strict=True)):
        per_metre = (len(line) - 1) / max(arc_lengths(path.points)[-1], 1e-9)
        for count, (begin, end, run) in enumerate(path.runs):
            first, last = round(begin * per_metre), round(end * per_metre)
            joins = min(first + round(lead_in * per_metre), last) if run.row >= 0 else first
            part = line[joins : last + 1]
            station = part[:, :2] @ run.way - run.ahead if run.row >= 0 else arc_lengths(part)
            key = (run.row, -1) if run.row >= 0 else (count, robot)
            rows.setdefault(key, []).append((times, first, joins, station))
    for _, row in sorted(rows.items()):
        sets_out = max(times[joins] - station[0] for times, _, joins, station in row)
        for times, first, joins, station in row:
            after = joins + len(station)
            wait = np.maximum.accumulate(np.maximum(sets_out + station - times[joins:after], 0))
            times[first:joins] += np.linspace(0, wait[0], joins - first, endpoint=False)
            times[joins:after] += wait
            times[after:] += wait[-1]
    return due


@kernel
def _crowding_by_lag(
    track: Points,
    clock: int,
    others: Floats,
    tick: int,
    count: int,
    limits: tuple[float, float, float],
    cost: Floats,
) -> None:
    """The headway holds only between two that are both under way."""
    least, headway, stride = limits
    for lag in range(len(cost)):
        cost[lag] = lag
    before = max(tick - 1, 0)
    for other in range(count):
        x, y, z = others[tick, other, 0], others[tick, other, 1], others[tick, other, 2]
        moves = x != others[before, other, 0] or y != others[before, other, 1]
        keep, lag = headway if moves else least, 0
        while lag < min(len(cost), clock + 1):
            k = clock - lag
            gap = math.sqrt(
                (track[k, 0] - x) ** 2 + (track[k, 1] - y) ** 2 + (track[k, 2] - z) ** 2
            )
            if gap < keep and 0 < k < len(track) - 1:
                cost[lag] += CROWDED * (1 - gap / keep)
            if gap < least:
                cost[lag] += TOUCHING * (1 - gap / least)
            lag += 1 + int(max(gap - keep, 0.0) / stride)


@kernel
def _kept_clear(
    track: Points, effort: Floats, others: Floats, count: int, limits: Limits
) -> Indices:
    """For each tick, the substep of its own time that a robot has reached.

    The first `count` of `others` (ticks, robots, 3) have priority. `effort` is the least number of
    ticks in which it could have reached each substep.
    """
    least, headway, lags, moors = limits
    ticks, last, stride = len(others), len(track) - 1, 1e-9
    for k in range(last):
        moved = 0.0
        for axis in range(3):
            moved += (track[k + 1, axis] - track[k, axis]) ** 2
        stride = max(stride, math.sqrt(moved))
    total, before, cost = np.full(lags, np.inf), np.full(lags, np.inf), np.zeros(lags)
    total[0], moves = 0.0, np.zeros((ticks, lags), dtype=np.int8)
    for tick in range(1, ticks):
        clock, then = min(SUBSTEPS * tick, last), min(SUBSTEPS * (tick - 1), last)
        total, before = before, total
        _crowding_by_lag(track, clock, others, tick, count, (least, headway, stride), cost)
        for lag in range(lags):
            k, best = clock - lag, np.inf
            for move in range(min(2 * SUBSTEPS, k) + 1):
                earlier = then - (k - move)
                if move > SUBSTEPS and effort[k] - effort[k - move] > 1.001:
                    break
                if 0 <= earlier < lags and before[earlier] < best:
                    best, moves[tick, lag] = before[earlier], move
            total[lag] = best + cost[lag]
    lag = 0
    for other in range(0 if moors else lags):
        lag = other if total[other] < total[lag] else lag
    steps, k = np.zeros(ticks, dtype=np.int64), last - lag
    for tick in range(ticks - 1, 0, -1):
        steps[tick] = k
        k -= moves[tick, min(SUBSTEPS * tick, last) - k]
    return steps
