"""What a crew would be told ashore, and all that a pilot or a planner starts from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.mission.defaults import Settings
from shoal.mission.hulls import VehicleSpec
from shoal.mission.schema import Mission
from shoal.world.chart import Chart


@dataclass(frozen=True)
class SurveyArea:
    outline: shapely.Geometry
    swath: float  # m that each robot covers


@dataclass(frozen=True)
class Briefing:
    """It holds no uncharted obstacle, no ship, no source and no fault."""

    mission: Mission  # with no `actual`, no `world` but the weather, and no fault
    settings: Settings
    chart: Chart
    names: tuple[str, ...]
    specs: tuple[VehicleSpec, ...]  # one for each robot
    starts: Points | None  # None: the team is placed in formation
    yaws: Floats  # rad; NaN where the mission gives none
    pitches: Floats  # rad
    waypoints: Points  # the start, each via point and the goal
    survey: SurveyArea | None

    @cached_property
    def radii(self) -> Floats:
        return np.array([spec.radius for spec in self.specs])

    def random(self, stream: str) -> np.random.Generator:
        """One source of noise's own stream, so that adding another changes nothing of it."""
        return np.random.default_rng([self.mission.seed, *stream.encode()])
