"""A plan in which each robot has a timed track of its own: a survey's lanes, or the way to berth.

Its route is the team's centre, and each slot an offset from that. So a pilot follows it as it
does any other plan, and the team can wait on it as one.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import shapely

from shoal.arrays import Floats, Indices, Points
from shoal.formation.forms import Forms
from shoal.formation.slots import Choreography
from shoal.planning.search.visibility import shortest_path
from shoal.planning.smoothing import filleted
from shoal.planning.team.margins import Margins
from shoal.planning.team.plan import Job, Leg, Plan, Visit
from shoal.planning.team.routing import Routing
from shoal.world.chart import Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import Route, length_of, resample


@dataclass(frozen=True)
class TimedRoute(Route):
    """Its points are at even steps of progress, however far the team's centre moves in each."""

    progress: float = 0.0

    @cached_property
    def length(self) -> float:
        return self.progress

    def at(self, distances: Floats | float) -> Points:
        index, steps = np.atleast_1d(distances) / self.step, np.arange(len(self.points))
        return np.column_stack([np.interp(index, steps, axis) for axis in self.points.T])


@dataclass(frozen=True, eq=False)
class TrackPlan(Plan):
    """`forms` holds only the shape that the team has when it is abreast."""

    left_tracks: bool = False  # it goes round a ship, in place of a part of what was planned
    job: ClassVar[Job | None] = Job.BERTH

    @cached_property
    def eased(self) -> Choreography:
        return self.choreography

    @cached_property
    def tracks(self) -> Floats:
        """(samples, members, 3), from a progress of 0."""
        return self.choreography.points[:, None] + self.choreography.offsets[:, self.members]

    def form_at(self, progress: float) -> float:
        return 0.0

    @property
    def purpose(self) -> str:
        return "to go to the berths"

    def is_blocked(self, routing: Routing, progress: float) -> bool:
        return True  # tracks have no narrower form

    def passes_near(self, obstacle: Obstacle, routing: Routing, progress: float) -> bool:
        keep = routing.margins.slot_to_wall
        ahead = self.tracks[min(int(progress / self.leg.route.step), len(self.tracks) - 2) :]
        lines = shapely.linestrings(ahead[..., :2].swapaxes(0, 1))
        return bool(shapely.dwithin(lines, obstacle.footprint, obstacle.radius + keep).any())

    def sheered(
        self, progress: float, corners: Points, radius: float, field: DistanceField, keep: float
    ) -> "TrackPlan | None":
        """With the team's centre by way of the corners. None if a track would lack `keep` (m)."""
        route, tracks = self.leg.route, self.tracks
        if len(corners) < 4:
            return None
        front = progress + 2 * float(np.linalg.norm(corners[:1] - route.at(progress)))
        cut = float(route.locate(corners[:1], progress, front)[0, 0])
        joint = float(route.locate(corners[-1:], cut, cut + 1.5 * length_of(corners))[0, 0])
        first, last = (min(math.ceil(each / route.step), len(tracks) - 1) for each in (cut, joint))
        if first * route.step < progress or last <= first:
            return None
        bends = np.vstack([route.points[first], corners[1:-1], route.points[last]])
        centre = resample(filleted(bends, radius, route.step), route.step)
        index = np.linspace(first, last, len(centre))
        offsets, share = tracks - route.points[:, None], (index % 1)[:, None, None]
        early, late = offsets[index.astype(int)], offsets[np.ceil(index).astype(int)]
        aside = centre[:, None] + early + share * (late - early)
        aside[..., 2] = tracks[first, :, 2]
        if (field.free_shares(aside[:-1], aside[1:], keep) < 1).any():
            return None
        tracks = np.vstack([tracks[:first], aside, tracks[last + 1 :]])
        count, length = len(self.choreography.residual), route.step * (len(tracks) - 1)
        choreography = _choreography(tracks, length, self.members, count)
        timed = TimedRoute(choreography.points, progress=length)
        leg = replace(self.leg, route=timed, marks=np.array([length]))
        choreography = choreography._replace(begin=progress)
        return replace(self, leg=leg, choreography=choreography, left_tracks=True)


def on_tracks(
    tracks: Floats,
    length: float,
    members: Indices,
    count: int,
    shape: Points,
    visits: list[Visit],
    clearance: float,
) -> dict[str, Any]:
    """A `TrackPlan`'s fields. It ends the first of the `visits`, and the rest come later."""
    choreography = _choreography(tracks, length, members, count)
    points = np.array([visit.point for visit in visits])
    route = TimedRoute(choreography.points, progress=choreography.length)
    marks = np.array([route.length])
    leg = Leg(route, points[:1], marks, clearance, points[1:], points[1:], visits=(visits[0],))
    return {
        "leg": leg,
        "members": members,
        "forms": Forms.of(shape[None]),
        "slot_of": np.arange(len(members)),
        "choreography": choreography,
        "fits": True,
    }


def _choreography(tracks: Floats, length: float, members: Indices, count: int) -> Choreography:
    centre, offsets = tracks.mean(axis=1), np.zeros((len(tracks), count, 3))
    offsets[:, members] = tracks - centre[:, None]
    return Choreography(
        points=np.ascontiguousarray(centre),
        axes=np.tile(np.eye(3), (len(tracks), 1, 1)),
        length=float(length),
        rigid=True,
        offsets=offsets,
        form=np.arange(len(tracks), dtype=float),
        begin=0.0,
        end=float(length),
        residual=np.zeros((count, 3)),
        change_length=0.0,
        change_turn=0.0,
        paths=np.zeros((count, 1, 3)),
        form_up_length=0.0,
        afloat=np.zeros(count, dtype=bool),
    )


def shortest_way(
    field: DistanceField, margins: Margins, start: Floats, goal: Floats, squeezes: bool = True
) -> Points | None:
    """One robot's way, with its margin; or, if it `squeezes`, with as much as there is."""
    direct = float(np.linalg.norm(goal - start)) + 4 * margins.slot_to_wall
    spare = margins.slot_to_wall - margins.least_to_wall
    for share in (0.95, 0.4, 0.05)[: 3 if squeezes else 1]:
        keep = margins.least_to_wall + share * spare
        if field.in_sight(start, goal, keep)[0]:
            return np.array([start, goal])
        for limit in (1.5 * direct, 5 * direct, 100 * direct):
            if (path := shortest_path(field, start, goal, keep, limit)) is not None:
                return path
    return None
