"""How much of a survey's area the robots passed over."""

import numpy as np
import pyarrow as pa
import shapely

from shoal.arrays import Flags, Floats
from shoal.formats.maps.content import polygons_of
from shoal.world.geometry.swaths import swept_by
from shoal.world.scenario import Scenario


class Coverage:
    """What earlier runs swept counts too."""

    def __init__(self, scenario: Scenario) -> None:
        assert scenario.survey is not None
        self._survey = scenario.survey
        self.water = _within_reach(scenario)

    def missed(self, position: Floats, working: Flags) -> shapely.Geometry:
        """Both arrays are over times and then robots."""
        swept = swept_by(position, working, self._survey.swath)
        return polygons_of(self.water.difference(swept).difference(self._survey.done))

    def share(self, position: Floats, working: Flags) -> float:
        return 1 - self.missed(position, working).area / self.water.area if self.water else 0.0


def _tracks(scenario: Scenario, trajectory: pa.Table) -> tuple[Floats, Flags]:
    x, y, working = (
        trajectory[name].to_numpy().reshape(-1, len(scenario.names))
        for name in ("x", "y", "working")
    )
    return np.stack([x, y], axis=-1), working


def share_covered(scenario: Scenario, trajectory: pa.Table) -> float:
    return max(Coverage(scenario).share(*_tracks(scenario, trajectory)), 0.0)


def water_missed(scenario: Scenario, trajectory: pa.Table) -> shapely.Geometry:
    return Coverage(scenario).missed(*_tracks(scenario, trajectory))


def _within_reach(scenario: Scenario) -> shapely.Geometry:
    """The area's water where a hull keeps its clearance, and to which it can come."""
    survey, chart = scenario.survey, scenario.briefing.chart
    assert survey is not None
    need = float(scenario.radii.max()) + scenario.settings.clearance
    team = shapely.Point(
        (scenario.waypoints if scenario.starts is None else scenario.starts)[0, :2]
    )
    held = survey.outline.union(team)
    window = held.envelope.buffer(held.envelope.length / 4 + 10 * need, join_style="mitre")
    low = np.maximum(window.bounds[:2], np.add(chart.low[:2], need))
    high = np.maximum(low, np.minimum(window.bounds[2:], np.subtract(chart.high[:2], need)))
    solids = [chart.land.intersection(window).buffer(need)] + [
        solid.footprint.buffer(solid.radius + need)
        for solid in (*scenario.chart.obstacles, *chart.obstacles)
        if not solid.moves and max(solid.bottom - survey.z, survey.z - solid.top) <= solid.radius
    ]
    waters = shapely.get_parts(shapely.box(*low, *high).difference(shapely.union_all(solids)))
    waters = waters[shapely.intersects(waters, survey.outline)]
    if not len(waters):
        return shapely.MultiPolygon()
    return polygons_of(waters[shapely.distance(waters, team).argmin()].intersection(survey.outline))
