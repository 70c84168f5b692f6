"""The chart that pilots steer by, on which water that is too shallow, or unknown, is solid."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.formats.maps.content import polygons_of
from shoal.mission.defaults import Settings
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Chart, Obstacle

TIDE_STEP = 0.1  # m that the tide moves within one slice of the mission's time,
MOST_SLICES = 12  # unless that makes more than these
TERRACES = 6  # that stand for the seabed under a team of divers


@dataclass(frozen=True)
class Shoals:
    chart: Chart  # with a seabed
    settings: Settings
    specs: tuple[VehicleSpec, ...]
    places: Points  # where the team starts, passes and ends, in order
    seconds: float  # by which the team is taken to have arrived
    reach_down: float  # m from the route down to the lowest slot

    @property
    def dives(self) -> bool:
        """Whether the whole team can rise over a bank."""
        return not any(spec.planar for spec in self.specs)

    def water_needed(self, z: float) -> float:
        """Metres, for the team on a route at this height."""
        below = max(self.settings.under_keel, self.settings.clearance)
        return max(
            spec.keel + self.settings.under_keel
            if spec.planar
            else max(-z, 0.0) + spec.keel + below + self.reach_down * (not self.dives)
            for spec in set(self.specs)
        )

    @cached_property
    def _slices(self) -> list[tuple[float, shapely.Geometry | None]]:
        """For each part of the time: its lowest tide, and where the team may then be.

        It is no further from the start than it can have sailed, nor from the goal than it can yet.
        """
        tide, speed, (start, goal) = self.chart.tide, self.settings.speed, self.places[[0, -1], :2]
        swing = np.abs(np.diff(tide.at(np.linspace(0, self.seconds, 200)))).sum()
        if not swing:
            return [(tide.lowest(0.0, self.seconds), None)]
        spread = len(self.specs) * self.settings.spacing
        edges = np.linspace(0, self.seconds, min(int(swing / TIDE_STEP) + 2, MOST_SLICES + 1))
        return [
            (
                tide.lowest(begin, end),
                shapely.Point(start)
                .buffer(spread + speed * end)
                .intersection(shapely.Point(goal).buffer(spread + speed * (self.seconds - begin))),
            )
            for begin, end in pairwise(edges)
        ]

    def tide_at(self, place: Floats) -> float:
        """The lowest, while the team may be there."""
        here = shapely.Point(place[:2])
        levels = [level for level, reach in self._slices if reach is None or reach.intersects(here)]
        return min(levels or [level for level, _ in self._slices])

    def deeper_than(self, metres: float) -> shapely.Geometry:
        seabed, slices = self.chart.seabed, self._slices
        assert seabed is not None
        deep = seabed.below(max(level for level, _ in slices) - metres)
        if len(slices) == 1:
            return deep
        shallow = [
            reach.difference(seabed.below(level - metres)) for level, reach in slices if reach
        ]
        # Beyond them all lies water that the team could reach only by arriving late.
        late = deep.envelope.difference(shapely.union_all([reach for _, reach in slices]))
        shallow.append(late.difference(seabed.below(min(level for level, _ in slices) - metres)))
        return polygons_of(deep.difference(shapely.union_all(shallow)))

    def _shallower_than(self, metres: float) -> shapely.Geometry:
        assert self.chart.seabed is not None
        known = shapely.union(self.chart.seabed.known.envelope, shapely.multipoints(self.places))
        frame = known.envelope.buffer(10 * self.settings.spacing, join_style="mitre")
        return _outside(frame, self.deeper_than(metres))

    @cached_property
    def area(self) -> shapely.Geometry:
        """What the team can cross at no depth."""
        return self._shallower_than(
            self.water_needed(0.0 if self.dives else self.places[:, 2].min())
        )

    def pilots_chart(self, chart: Chart) -> Chart:
        chart = replace(chart, land=_joined(chart.land, self.area))
        if not self.dives:
            return chart
        # The planner keeps the clearance from a terrace, so it is raised by what more is wanted.
        lift = max(self.settings.under_keel - self.settings.clearance, 0.0)
        top, depths = self.water_needed(0.0) - lift, np.maximum(-self.places[:, 2], 0.0)
        floor = depths.max() + self.reach_down + 4 * top + self.settings.spacing
        fitted = np.add.outer(np.unique(depths)[-TERRACES:], [top, 2 * top + self.reach_down])
        levels = np.unique([*np.linspace(top, floor, TERRACES), *fitted.ravel()])
        terraces = [
            Obstacle(area, top=-upper)
            for upper, lower in pairwise(levels)
            if not (area := self._bank(lower + lift)).is_empty
        ]
        low = (*chart.low[:2], max(chart.low[2], -floor))
        return replace(chart, obstacles=(*chart.obstacles, *terraces), low=low)

    def _bank(self, most: float) -> shapely.Geometry:
        """Where there is less water than this, but for what is solid at every depth."""
        return polygons_of(
            self.deeper_than(self.water_needed(0.0)).difference(self.deeper_than(most))
        )


@lru_cache(maxsize=8)
def _outside(frame: shapely.Geometry, water: shapely.Geometry) -> shapely.Geometry:
    return polygons_of(frame.difference(water))


@lru_cache(maxsize=8)
def _joined(land: shapely.Geometry, shoals: shapely.Geometry) -> shapely.Geometry:
    return polygons_of(land.union(shoals))
