"""The keys of `sensing` and `comms`: what a robot can know."""

from typing import Literal

from shoal.mission.section import (
    BitRate,
    CompassError,
    Distance,
    Length,
    Period,
    Seconds,
    Section,
    Share,
    key,
)


class Sensing(Section):
    range: Distance | None = key(
        "How far (m) a robot senses obstacles and other robots. With 0 it has no sensors, and "
        "knows its teammates by radio alone."
    )
    position_noise: Distance = key("Standard deviation (m) of a fix, on each axis.", 0.0)
    gnss: Literal["rtk", "sbas", "standalone"] | None = key(
        "The satellite fix, whose error wanders and is partly shared by the team."
    )
    compass_deg: CompassError = key("Standard deviation of each compass's fixed bias.", 0.0)
    dropout: Share = key("Share of the time for which a robot has no fix.", 0.0)
    range_noise: Length | None = key("Standard deviation (m) of a range to a neighbour.")


class Comms(Section):
    preset: Literal["radio", "acoustic"] | None = key("Typical range, loss, delay and period.")
    range: Length | None = key("How far (m) a message carries; no limit by default.")
    loss: Share | None = key("Share of messages that are lost, from 0 to 1.")
    delay: Seconds | None = key("Seconds from sending to hearing.")
    period: Period | None = key("Seconds between a robot's messages; every step by default.")
    rate: BitRate | None = key("Bits a second, shared by the team; no limit by default.")
