"""The keys of `events` and `time`."""

from typing import Literal

from shoal.mission.keys.formation import FormationChange
from shoal.mission.section import Coordinates, Name, Period, Seconds, Section, key


class Push(Section):
    robot: Name = key("The robot that is pushed.", ...)
    by: Coordinates = key("How far (m): [east, north] or [east, north, up].", ...)


class Blackout(Section):
    duration: Period = key("How long (s) it lasts.", ...)
    robot: Name | None = key("The robot that loses its link; all of them by default.")


class Event(Section):
    at: Seconds = key("Seconds from the start.", ...)
    formation: FormationChange | None = key(
        "A change of shape. A shape given here replaces the last; keys left out stay as they were."
    )
    fail: Name | None = key("The robot that fails.")
    then: Literal["drift", "stop"] | None = key("What a failed robot does; it drifts by default.")
    jam: Name | None = key("The robot whose drive jams. It lies where it is; its radio works.")
    push: Push | None = key("Moves a robot at once, as a knock would.")
    blackout: Blackout | None = key("A time without links.")


class Time(Section):
    step: Period | None = key("The control step (s); it follows from the vehicle by default.")
    limit: Period | None = key("Seconds allowed; it follows from the planned route by default.")
    log_period: Period | None = key("Seconds between logged samples; five steps by default.")
