"""Form-up paths that a boat with a rudder can sail: Dubins's, chosen and timed to keep apart."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from shoal.arrays import Floats, Points
from shoal.mission.rudder import turning_radius
from shoal.planning.dubins import WORDS, word_lengths
from shoal.planning.team.form_up import Gathering, Poses
from shoal.planning.team.needs import SPARE_HELM, sailable_radius
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.routing import Routing, place_text
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of, points_at, resample

# When a boat sails: last, at an even pace throughout, first, or midway.
TIMINGS = ((0.0, 1.0), (1.0, 0.0), (0.0, 0.0), (0.0, 0.5))  # (share of the slack spread, waited)
SLACKS = (1.0, 1.4)  # times the longest path: the progress that the form-up may take
PASSES = 3
FALLS_IN = math.radians(45)
JOINS = 6  # turning radii along a way, within which a boat must have turned on to it


def arc_from(place: Floats, yaw: float, pieces: list[tuple[float, float]], radius: float) -> Points:
    """A path of pieces, each a sense of turn (1 is left, 0 is straight) and a length in radii."""
    points = [np.array([complex(place[0], place[1])])]
    for sense, length in pieces:
        along = np.linspace(0, length, math.ceil(6 * length) + 2)[1:]
        chords = along * np.sinc(sense * along / math.tau) * np.exp(1j * (yaw + sense * along / 2))
        points.append(points[-1][-1] + radius * chords)
        yaw += sense * length
    plane = np.concatenate(points)
    return np.column_stack([plane.real, plane.imag, np.full(len(plane), place[2])])


def dubins_paths(start: Poses, end: Poses, radius: float) -> list[Points]:
    """Each path of three pieces between one pose and another, the shortest first."""
    bow, last = (complex(*each.direction[:2]) for each in (start, end))
    yaw, offset = float(np.angle(bow)), complex(*(end.position - start.position)[:2])
    goal = np.array([offset * np.exp(-1j * yaw) / radius])
    lengths, possible = word_lengths(goal, np.array([np.angle(last) - yaw]))
    order = np.argsort(lengths[0].sum(axis=1), kind="stable")
    return [
        arc_from(start.position, yaw, [*zip(WORDS[k], lengths[0, k], strict=True)], radius)
        for k in order[possible[0, order]]
    ]


class Sailable:
    """The paths that one boat may take to its slot."""

    def __init__(self, routing: Routing, way: Callable[[Floats, Floats], Points | None]) -> None:
        self._routing, self._way = routing, way

    def paths(self, robot: int, start: Poses, slot: Poses, sure: bool) -> list[Points]:
        """Never empty. Raises `NoRoute`, but only if it is `sure` of the boat's heading."""
        briefing = self._routing.briefing
        spec = briefing.specs[robot]
        radius, line = turning_radius(spec), np.array([start.position, slot.position])
        # Near its slot and facing the right way, it falls in as the team moves off.
        falls_in = start.direction @ slot.direction > math.cos(FALLS_IN)
        if radius and not (falls_in and length_of(line) < radius):
            easy = max(sailable_radius(briefing), briefing.settings.speed / spec.turn_rate)
            for turn in (easy, SPARE_HELM * radius, radius):
                if free := [*filter(self._is_free, dubins_paths(start, slot, turn))]:
                    return free
        way = None if self._is_free(line) else self._way(start.position, slot.position)
        way = line if way is None else way
        if not radius or (falls_in and length_of(way) < radius):
            return [way]
        if joined := self._joined(way, start, radius):
            return joined
        if sure and not spec.reverse:
            self._check_room_to_turn(robot, start, way, slot)
        return [way]  # its pilot backs and fills, or skirts what is in the way

    def _is_free(self, path: Points, field: DistanceField | None = None) -> bool:
        """It keeps the clearance and half of the margin, or as much as its own ends have."""
        margins, field = self._routing.margins, field or self._routing.field
        keep = margins.least_to_wall + 0.5 * margins.margin
        keep = 0.98 * min(keep, field.distances(path[[0, -1]], keep).min())
        return bool(np.all(field.free_shares(path[:-1], path[1:], keep) >= 1))

    def _joined(self, way: Points, start: Poses, radius: float) -> list[Points]:
        """A way round the solids, with a turn on to it from the boat's own heading."""
        way, joined = resample(way, radius), []
        for k in range(1, min(len(way) - 1, JOINS)):
            turns = dubins_paths(start, Poses(way[k], way[k + 1] - way[k]), SPARE_HELM * radius)
            joined += [np.vstack([turn, way[k + 1 :]]) for turn in turns if self._is_free(turn)]
        return sorted(joined, key=length_of)[:2]

    def _check_room_to_turn(self, robot: int, start: Poses, way: Points, slot: Poses) -> None:
        briefing = self._routing.briefing
        radius, onward = turning_radius(briefing.specs[robot]), way[-1] - way[0]
        if np.linalg.norm(onward) < 2 * radius:
            onward = slot.direction
        yaw = math.atan2(start.direction[1], start.direction[0])
        turns = [
            arc_from(start.position, yaw, [(0, run), (side, math.pi)], radius)
            for run in range(JOINS)
            for side in (1, -1)
        ]
        field = self._routing.lasting_field  # its filter finds a way to turn beside a lost robot
        if onward @ start.direction < 0 and not any(self._is_free(each, field) for each in turns):
            raise NoRoute(
                f"no room to turn: {briefing.names[robot]} at "
                f"{place_text(briefing, start.position)} must come about, and cannot go astern. "
                f"That takes {2 * (radius + self._routing.margins.least_to_wall):.3g} m of open "
                "water. Turn it where there is more, or start it facing the other way."
            )


def timed_apart(choices: list[list[Points]], apart: float, samples: int) -> Iterator[Gathering]:
    """One of each boat's paths, and a time to sail it. Each in turn takes what crowds it least."""
    share = np.linspace(0, 1, samples)
    for slack in SLACKS:
        total = max(slack * max(length_of(paths[0]) for paths in choices), 1e-6)
        options = [
            np.array([track for path in paths for track in _timings(path, total, share)])
            for paths in choices
        ]
        tracks = np.array([each[0] for each in options])
        for _ in range(PASSES):
            before = tracks.copy()
            for robot, each in enumerate(options):
                tracks[robot] = _least_crowded(each, np.delete(tracks, robot, axis=0), apart)
            if np.array_equal(before, tracks):
                break
        yield Gathering(np.ascontiguousarray(tracks.transpose(1, 0, 2)), total)


def _least_crowded(options: Floats, others: Floats, apart: float) -> Points:
    """The first of these tracks that comes least within `apart` of the others'."""
    low, high = options.min(axis=0) - apart, options.max(axis=0) + apart
    robot, sample = np.nonzero(np.all((low < others) & (others < high), axis=2))
    offsets = options[:, sample] - others[robot, sample]
    gaps = np.sqrt(offsets[..., 0] ** 2 + offsets[..., 1] ** 2 + offsets[..., 2] ** 2)
    return np.asarray(options[(np.maximum(apart - gaps, 0) ** 2).sum(axis=1).argmin()])


def _timings(path: Points, total: float, share: Floats) -> Iterator[Points]:
    length = length_of(path)
    slack = total - length
    for spread, waited in TIMINGS if slack > -1e-6 else ():
        done = (share * total - waited * slack) / max(length + spread * slack, 1e-9)
        yield points_at(path, length * done.clip(0, 1))
