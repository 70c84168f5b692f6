"""The true world of a mission. Pilots and planners are given only its `briefing`."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shoal.arrays import Floats, Points
from shoal.mission.defaults import Settings
from shoal.mission.hulls import VehicleSpec
from shoal.mission.keys.events import Event
from shoal.mission.keys.world import Actual, World
from shoal.mission.schema import Mission
from shoal.world.briefing import Briefing, Instruction, SurveyArea
from shoal.world.chart import Chart
from shoal.world.chart.shoals import Shoals

SURVEY = "the survey"  # the label of each waypoint on a survey's lanes


@dataclass(frozen=True)
class Scenario:
    mission: Mission
    settings: Settings
    chart: Chart
    names: tuple[str, ...]
    specs: tuple[VehicleSpec, ...]  # one for each robot
    starts: Points | None  # None: the team is placed in formation
    yaws: Floats  # rad; NaN where the mission gives none
    pitches: Floats  # rad
    waypoints: Points  # the start, each via point and the goal
    notes: tuple[str, ...] = ()  # what the user should know of how their files were read
    survey: SurveyArea | None = None
    labels: tuple[str, ...] = ()  # what a message calls each waypoint
    shoals: Shoals | None = None  # where the depth is known
    instructions: tuple[Instruction, ...] = ()  # one for each waypoint, or none at all
    berths: Points | None = None  # NaN for a robot that ends in its slot

    @cached_property
    def briefing(self) -> Briefing:
        mission, chart = self.mission, self.chart
        orders = [
            Event(at=each.at, formation=each.formation) for each in mission.events if each.formation
        ]
        forecast = World(wind=mission.world.wind, waves=mission.world.waves)
        charted = tuple(each for each in chart.obstacles if each.known and not each.moves)
        chart = replace(chart, obstacles=charted, sources=(), ships=())
        return Briefing(
            mission=mission.model_copy(
                update={"world": forecast, "actual": Actual(), "events": orders}
            ),
            settings=self.settings,
            chart=self.shoals.pilots_chart(chart) if self.shoals else chart,
            names=self.names,
            specs=self.specs,
            starts=self.starts,
            yaws=self.yaws,
            pitches=self.pitches,
            waypoints=self.waypoints,
            survey=self.survey,
            instructions=self.instructions,
            berths=self.berths,
        )

    @property
    def radii(self) -> Floats:
        return self.briefing.radii

    @property
    def holds(self) -> Floats:
        """Seconds of rest at each waypoint."""
        asked = self.instructions or [Instruction()] * len(self.waypoints)
        usual = [self.mission.route.hold * bool(k and not a.lane) for k, a in enumerate(asked)]
        return np.array(
            [hold if a.hold is None else a.hold for a, hold in zip(asked, usual, strict=True)]
        )

    @property
    def mean_speed(self) -> float:
        """Metres a second over all the legs, each at its own speed."""
        legs = np.linalg.norm(np.diff(self.waypoints, axis=0), axis=1) + 1e-9
        speeds = [each.speed or self.settings.speed for each in self.instructions[1:]]
        if set(speeds) <= {self.settings.speed}:
            return self.settings.speed
        return float(legs.sum() / (legs / speeds).sum())

    @property
    def top_speed(self) -> float:
        """The most (m/s) that any robot can make over the ground."""
        return max(spec.max_speed for spec in set(self.specs)) + self.chart.current.strongest

    def random(self, stream: str) -> np.random.Generator:
        return self.briefing.random(stream)
