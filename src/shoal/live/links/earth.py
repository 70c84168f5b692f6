"""Where the mission's metres lie on the Earth."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.live.links.addresses import Address
from shoal.world.chart import Projection
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario


class Earth:
    """A mission with no origin is pinned by its first vehicle's first fix, with y to the north."""

    def __init__(self, projection: Projection | None, first_start: Floats, first: int = 0) -> None:
        self.first = first  # the row of the vehicle that pins it
        self.pinned_at: tuple[float, float] | None = None
        self._projection, self._first_start = projection, first_start[:2]
        self._shift = np.zeros(2)
        self.note: str | None = None

    def pin(self, lat: float, lon: float) -> None:
        if self._projection is None:
            self._projection, self._shift = LocalProjection(lat, lon), self._first_start
            self.pinned_at, (x, y) = (lat, lon), self._shift
            self.note = (
                f"The mission has no world.origin, so [{x:.2f}, {y:.2f}] was put at the first "
                f"vehicle's first fix, {{lat: {lat:.7f}, lon: {lon:.7f}}}."
            )

    def to_metres(self, lat: float, lon: float) -> Floats | None:
        if self._projection is None:
            return None
        x, y = self._projection.to_metres(np.array([lon]), np.array([lat]))
        return np.concatenate([x, y]) + self._shift


def earth_for(scenario: Scenario, addresses: list[Address], starts: Points) -> Earth:
    first = next((row for row, each in enumerate(addresses) if each.kind != "ros2"), 0)
    return Earth(scenario.chart.projection, starts[first], first)
