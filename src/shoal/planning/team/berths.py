"""Between berths and open water, one robot after another."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.mission.rudder import turning_radius, widest_turn
from shoal.planning.smoothing import smooth
from shoal.planning.team.arranging import Roster
from shoal.planning.team.form_up import Poses
from shoal.planning.team.margins import FILTER_SHARE
from shoal.planning.team.matching import by_least_squares
from shoal.planning.team.plan import NoRoute, Plan, Visit
from shoal.planning.team.routing import Routing, place_text
from shoal.planning.team.timetable import Path, Timetable
from shoal.planning.team.tracks import TrackPlan, on_tracks, shortest_way
from shoal.world.chart import Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.geometry.route import length_of, resample

HEADWAY = 1.4  # times the closest following distance: one ahead may slow at any corner
ALONGSIDE = 2.0  # times a slot's distance from solids, within which a robot is moored
LONGER = 1.3  # times the shortest way: the most that is spent on keeping off the others' places
MOST_ROBOTS = 40


class Berths:
    def __init__(self, routing: Routing) -> None:
        self._routing, self._briefing, self._margins = routing, routing.briefing, routing.margins

    def moored(self, places: Points, toward: Floats) -> bool:
        """Whether most of the team lies alongside, with something solid between them."""
        field, margins = self._routing.field, self._margins
        direct = self._briefing.mission.formation.form_up == "direct"
        if direct or not self._routing.level or not 1 < len(places) <= MOST_ROBOTS:
            return False
        if widest_turn(self._briefing.specs):  # such boats form up along paths that they can sail
            return False
        near = ALONGSIDE * margins.slot_to_wall
        if (field.distances(places, 2 * near) < near).mean() <= 0.5:
            return False
        others = np.roll(places, 1, axis=0)
        if self._briefing.berths is not None:
            places, others = np.vstack([places, places]), np.vstack([others, 0 * others + toward])
        return not field.in_sight(places, others, margins.least_to_wall).all()

    def gate(self, berths: Points, toward: Floats, reach: float) -> Floats:
        """The first place on the way from the berths with room for a shape of this reach (m)."""
        field, margins = self._routing.field, self._margins
        inner = berths[np.linalg.norm(berths - berths.mean(axis=0), axis=1).argmin()]
        way = shortest_way(field, margins, inner, toward)
        if way is None:
            return toward  # laying the route will say why there is none
        room, step = reach + 1.5 * margins.slot_to_wall, margins.slot_to_wall / 2
        way = resample(smooth(field, [way], margins.least_to_wall, 1.2 * room, room), step)
        away = np.linalg.norm(way[:, None] - berths, axis=2).min(axis=1)
        width = field.distances(way, room)
        for needed, length in ((0.99 * room, 4 * room), (margins.slot_to_wall, step)):
            clear = (away > reach + 2 * margins.slot_to_slot) & (width >= needed)
            blocked = np.append(np.flatnonzero(~clear), len(way) + length / step)
            ahead = blocked[np.searchsorted(blocked, np.arange(len(way)))] - np.arange(len(way))
            if (open_water := clear & (ahead * step >= length)).any():
                return np.asarray(way[open_water.argmax()])
        return toward

    def leave(self, plan: Plan, roster: Roster, poses: Poses, sure: bool) -> Plan:
        """The plan, with a form-up in which the first out goes furthest. Member i has slot i.

        `sure` is whether the poses' headings are known.
        """
        places, slots = poses.position, plan.slots(plan.choreography.begin)[0]
        # The slots' own mean may be ashore, where a column bends round a corner.
        slot_of, gate = np.arange(len(slots)), plan.leg.route.at(plan.choreography.begin)[0]
        starts = zip(plan.members.tolist(), places, strict=True)
        ways = [self._way(self._routing.field, robot, place, gate) for robot, place in starts]
        if not roster.listed:
            # Each robot is taken to come straight from as far off as its way is long.
            back = np.mean([resample(way, self._margins.slot_to_slot)[-2:][0] for way in ways], 0)
            back = (back - gate) / (np.linalg.norm(back - gate) + 1e-9)
            queue = np.array([gate + length_of(way) * back for way in ways])
            planar = np.array([self._briefing.specs[robot].planar for robot in plan.members])
            slot_of = by_least_squares(queue, slots, (planar, plan.forms.off_surface))
        yaws = np.arctan2(poses.direction[:, 1], poses.direction[:, 0]) if sure else None
        order = np.argsort([length_of(way) for way in ways], kind="stable")
        tracks, length = self._in_order(plan.members, places, slots[slot_of], yaws, order)
        plan = plan.with_slots(slot_of)
        paths = np.zeros((len(self._briefing.names), len(tracks), 3))
        paths[plan.members] = tracks.transpose(1, 0, 2)
        return replace(
            plan,
            leg=replace(plan.leg, clearance=min(plan.leg.clearance, self._clearance(tracks))),
            choreography=plan.choreography._replace(paths=paths, form_up_length=length),
            casts_off=True,
        )

    def enter(self, roster: Roster, places: Points, visit: Visit) -> TrackPlan:
        """A robot with no berth stays where it is."""
        assert self._briefing.berths is not None
        berths = self._briefing.berths[roster.members]
        berths = np.where(np.isnan(berths), places, berths)
        field, keep = self._routing.field, self._margins.least_to_wall
        for k in np.flatnonzero(field.aground(berths, 0.99 * keep)):
            raise NoRoute(
                f"no room to berth: something lies in the berth of "
                f"{self._briefing.names[roster.members[k]]}, at "
                f"{place_text(self._briefing, berths[k])}. Clear it, or give another berth."
            )
        berths = self._opened_out(berths, roster.members)
        tracks, length = self._in_order(roster.members, places, berths)
        team, shape = (roster.members, len(self._briefing.names)), berths - berths.mean(axis=0)
        return TrackPlan(
            **on_tracks(tracks, length, *team, shape, [visit], self._clearance(tracks))
        )

    def _opened_out(self, berths: Points, members: Indices) -> Points:
        """Boats may be launched closer together than they can safely come back.

        With no sensors they need the room that their fixes may err by, and with no reverse the
        room to turn. Each pair that is too close is moved apart, unless its berths were given.
        """
        briefing, margins, field = self._briefing, self._margins, self._routing.field
        unseen = margins.fix_to_robot * (not briefing.settings.sensing_range)
        turn = max(turning_radius(spec) * (not spec.reverse) for spec in briefing.specs)
        apart = (
            margins.least_to_robot + unseen / FILTER_SHARE + 2 * turn + bool(turn) * margins.margin
        )
        opened = berths
        robots = briefing.mission.team.robots or []
        movable = np.array([not robots or robots[k].berth is None for k in members.tolist()])
        for _ in range(len(berths) ** 2 if (unseen or turn) and movable.any() else 0):
            pairs = KDTree(opened).query_pairs(0.99 * apart, output_type="ndarray")
            if not len(pairs):
                break
            first, second = np.unique(pairs, axis=0).T  # in one order on every pilot
            offsets = opened[first] - opened[second]
            pushes = offsets * (apart / np.linalg.norm(offsets, axis=1, keepdims=True) - 1) / 2
            moves = np.zeros_like(opened)
            np.add.at(moves, first, pushes)
            np.subtract.at(moves, second, pushes)
            free = field.free_shares(opened, opened + moves, margins.least_to_wall)
            opened = opened + moves * (free * movable)[:, None]
        if opened is not berths:
            self._routing.notes.add(
                f"The boats come home at least {apart:.2g} m apart, and not just where they were "
                "launched, which is too close for their fixes or their turning circles."
            )
        return opened

    def _clearance(self, tracks: Floats) -> float:
        margins = self._margins
        nearest = self._routing.field.distances(tracks, margins.slot_to_wall).min()
        return max(float(nearest), margins.least_to_wall + 0.05 * margins.margin)

    def _in_order(
        self,
        members: Indices,
        starts: Points,
        ends: Points,
        yaws: Floats | None = None,
        order: Indices | None = None,
    ) -> tuple[Floats, float]:
        """With no `order`, each keeps off all the others' places, so that any order will do."""
        field, margins = self._routing.field, self._margins
        timetable = Timetable(self._briefing, margins, field)
        paths = []
        for k, robot in enumerate(members.tolist()):
            way, own = self._way(field, robot, starts[k], ends[k]), field
            others = np.vstack([np.delete(starts, k, axis=0), np.delete(ends, k, axis=0)])
            if order is not None:
                turn = order.tolist().index(k)
                others = np.vstack([starts[order[turn + 1 :]], ends[order[:turn]]])
            crowded = self._with_robots(others, np.array([starts[k], ends[k]]))
            wide = shortest_way(crowded, margins, starts[k], ends[k], squeezes=False)
            if (
                wide is not None
                and length_of(wide) < LONGER * length_of(way) + margins.slot_to_slot
            ):
                way, own = wide, crowded
            if len(way) > 2:  # down the middle of a fairway, and wide of a pier's end
                keep = 0.98 * float(own.distances(resample(way, margins.margin)).min())
                keep = min(max(keep, margins.least_to_wall), margins.slot_to_wall)
                way = smooth(own, [way], keep, 1.7 * margins.slot_to_wall, timetable.rounding / 2)
            paths.append(Path(way, []))
        lengths = np.array([length_of(path.points) for path in paths])
        either = [np.argsort(lengths, kind="stable"), np.argsort(-lengths, kind="stable")]
        orders = [self._unblocked(paths, each) for each in (either if order is None else [order])]
        return timetable.tracks(paths, orders, HEADWAY * margins.slot_to_slot, yaws, moors=True)

    def _with_robots(self, places: Points, own: Points) -> DistanceField:
        """The map with a robot at each of these places, but for those next to its `own`."""
        field, margins = self._routing.field, self._margins
        gaps = np.linalg.norm(places[:, None] - own, axis=2).min(axis=1)
        radii = np.minimum(1.1 * margins.stop_to_robot, gaps) - margins.slot_to_wall
        discs = [
            Obstacle(shapely.Point(place[:2]), float(radius))
            for place, radius, gap in zip(places, radii, gaps, strict=True)
            if radius > 0 and gap > margins.least_to_robot
        ]
        return DistanceField(field.chart, [*field.obstacles, *discs]).without_floor_and_surface()

    def _unblocked(self, paths: list[Path], preferred: Indices) -> Indices:
        """An order in which none passes a robot that has yet to leave, or has arrived."""
        lines = np.array([shapely.LineString(path.points[:, :2]) for path in paths])
        ends = np.array([path.points[[0, -1], :2] for path in paths])
        apart = self._margins.stop_to_robot
        passes_start, passes_end = (
            shapely.dwithin(lines[:, None], shapely.points(ends[:, k]), apart) for k in (0, 1)
        )
        waits_for: Flags = (passes_start | passes_end.T) & ~np.eye(len(paths), dtype=bool)
        order, left = [], preferred.tolist()
        while left:
            order.append(left.pop(int(waits_for[np.ix_(left, left)].sum(axis=1).argmin())))
        return np.array(order)

    def _way(self, field: DistanceField, robot: int, start: Floats, goal: Floats) -> Points:
        if (way := shortest_way(field, self._margins, start, goal)) is not None:
            return way
        raise NoRoute(
            f"no route: {self._briefing.names[robot]} at {place_text(self._briefing, start)} "
            f"cannot reach {place_text(self._briefing, goal)}. Every way is narrower than the "
            f"{2 * self._margins.least_to_wall:.3g} m that one hull and its clearance need."
        )
