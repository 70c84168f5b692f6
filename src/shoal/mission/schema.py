"""The mission file's top level."""

from typing import Literal

from pydantic import PrivateAttr

from shoal.mission.keys.events import Event, Time
from shoal.mission.keys.formation import Formation
from shoal.mission.keys.live import Live
from shoal.mission.keys.route import Route
from shoal.mission.keys.safety import Safety
from shoal.mission.keys.sensing import Comms, Sensing
from shoal.mission.keys.team import Team
from shoal.mission.keys.world import Actual, World
from shoal.mission.section import Items, Name, Section, key
from shoal.mission.source import MissionSource


class Mission(Section):
    """A formation mission: the world, the team, its shape and its route."""

    shoal: Literal[1] = key("The format's version.", ...)
    name: Name = key("The title of the report.", "Mission")
    seed: int = key("Seeds every source of noise.", 0, ge=0, le=2**63 - 1)
    world: World = key("The map, and what is on it.", {}, validate_default=True)
    actual: Actual = key("What is really so. No pilot is told.", {}, validate_default=True)
    team: Team = key("The robots.", ...)
    formation: Formation = key("The shape, and how it is kept.", {}, validate_default=True)
    route: Route = key("Where the team goes.", ...)
    safety: Safety = key("The gaps to keep.", {}, validate_default=True)
    sensing: Sensing = key("What each robot senses.", {}, validate_default=True)
    comms: Comms = key("The links between robots; perfect by default.", {}, validate_default=True)
    events: Items[Event] = key("What happens on the way.", [])
    time: Time = key("Steps, the time limit and the log.", {}, validate_default=True)
    live: Live = key("What only `shoal live` and `shoal onboard` need.", {}, validate_default=True)

    _source: MissionSource = PrivateAttr(default_factory=MissionSource)

    @property
    def source(self) -> MissionSource:
        return self._source

    @source.setter
    def source(self, source: MissionSource) -> None:
        self._source = source
