"""What a crew would be told ashore, and all that a pilot or a planner starts from."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from shoal.arrays import Floats, Points
from shoal.mission.defaults import Settings
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.formation import FormationChange
from shoal.mission.schema import Mission
from shoal.world.chart import Chart


@dataclass(frozen=True)
class SurveyArea:
    outline: shapely.Geometry
    swath: float  # m that each robot covers
    z: float = 0.0  # m, at which it is swept
    course: float = 0.0  # rad from east, of the first lane
    done: shapely.Geometry = field(default_factory=shapely.MultiPolygon)  # by earlier runs


class Instruction(NamedTuple):
    """What is asked at a waypoint. None leaves it as the route has it."""

    speed: float | None = None  # m/s, of the leg that leads to it
    hold: float | None = None  # s
    formation: FormationChange | None = None
    square: bool = False  # the team stops to turn, so that both legs stay straight
    lane: bool = False  # it only sketches a survey's lanes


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
    instructions: tuple[Instruction, ...] = ()  # one for each waypoint, or none at all
    berths: Points | None = None  # NaN for a robot that ends in its slot

    @cached_property
    def fastest(self) -> float:
        """The speed (m/s) of the fastest leg."""
        return max([self.settings.speed, *(each.speed or 0.0 for each in self.instructions)])

    @cached_property
    def turns_for_home(self) -> bool:
        """Whether a low battery cuts the job short. A passage has nowhere nearer to go."""
        round_trip = self.berths is not None or self.mission.route.goal == "start"
        return bool(round_trip or self.survey) and any(spec.battery_wh for spec in self.specs)

    @cached_property
    def radii(self) -> Floats:
        return np.array([spec.radius for spec in self.specs])

    def random(self, stream: str) -> np.random.Generator:
        """One source of noise's own stream, so that adding another changes nothing of it."""
        return np.random.default_rng([self.mission.seed, *stream.encode()])
