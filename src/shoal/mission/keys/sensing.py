"""The keys of `sensing` and `comms`: what a robot can know."""

from typing import Literal

from shoal.mission.section import (
    BitRate,
    CompassError,
    Distance,
    DoseRate,
    Length,
    Period,
    Power,
    Seconds,
    Section,
    Share,
    key,
)


class Detector(Section):
    power: Power = key("What it draws (W) while it counts.", ...)
    sleep: Seconds = key("Seconds for which it sleeps after each second of a low dose rate.", 0.0)
    wake_above: DoseRate = key("The dose rate (µSv/h) above which it stays awake.", 0.05)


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
    detector: Detector | None = key("The radiation detector's power, and when it sleeps.")


class Comms(Section):
    preset: Literal["radio", "acoustic"] | None = key("Typical range, loss, delay and period.")
    range: Length | None = key("How far (m) a message carries; no limit by default.")
    loss: Share | None = key("Share of messages that are lost, from 0 to 1.")
    delay: Seconds | None = key("Seconds from sending to hearing.")
    period: Period | None = key("Seconds between a robot's messages; every step by default.")
    rate: BitRate | None = key("Bits a second, shared by the team; no limit by default.")
