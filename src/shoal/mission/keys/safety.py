"""The keys of `safety`."""

from typing import Literal

from shoal.mission.section import (
    Distance,
    Section,
    key,
)


class Safety(Section):
    separation: Distance | None = key("Least gap (m), hull to hull; half a radius by default.")
    clearance: Distance | None = key("Least gap (m), hull to obstacle; half a radius by default.")
    filter: Literal["barrier", "apf", "apf-classic", "none"] = key(
        "What keeps the robots from each other and from obstacles.", "barrier"
    )
