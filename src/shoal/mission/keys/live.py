"""The keys of `live`."""

from typing import Annotated

from pydantic import Field

from shoal.formats.values import quantities
from shoal.mission.section import Length, Metres, Period, Section, key
from shoal.mission.values import measured

Wait = Annotated[float, Field(gt=0, le=60), measured(quantities.TIME)]
Corners = tuple[
    tuple[Metres, Metres], tuple[Metres, Metres], tuple[Metres, Metres], tuple[Metres, Metres]
]


class Camera(Section):
    source: int | str = key("The camera's number, or a video file relative to the mission.", 0)
    pixels: Corners = key("Four marks in the picture, as [column, row] from its top left.", ...)
    metres: Corners = key("The same four marks, as [x, y] in the mission.", ...)


class Live(Section):
    stale: Wait = key("Seconds without a position after which the team holds.", 1.0)
    resume_within: Period = key("Seconds after a fault in which the operator may resume.", 20.0)
    jump: Length | None = key(
        "The jump (m) in a position that stops the team; a radius and five times "
        "`sensing.position_noise` by default."
    )
    ros_domain: int = key("The robots' `ROS_DOMAIN_ID`.", 0, ge=0, le=232)
    ais: str | None = key(
        "Where an AIS receiver's NMEA comes in: `udpin:0.0.0.0:10110` or `/dev/ttyUSB1,38400`."
    )
    camera: Camera | None = key("An overhead camera, which then gives every robot's x and y.")
