"""The keys of `safety`."""

from typing import Literal

from shoal.mission.section import Distance, Length, Section, key


class FieldGains(Section):
    robot_range: Length | None = key(
        "How far (m) beyond the separation a robot repels; 3.3 radii by default."
    )
    obstacle_range: Length | None = key(
        "How far (m) beyond the clearance an obstacle repels; 5.7 radii by default."
    )
    robot_strength: float = key(
        "A robot's push at half its range, as a share of the top speed.", 0.7, ge=0, le=100
    )
    obstacle_strength: float = key("An obstacle's push, likewise.", 0.7, ge=0, le=100)
    power: float = key(
        "For `apf`: near its target, a robot is pushed by that distance to this power.",
        5.0,
        ge=0,
        le=100,
    )
    guarded: bool = key(
        "False, as in the paper: the push fades even for a target that is in an obstacle.", True
    )


class Safety(Section):
    separation: Distance | None = key("Least gap (m), hull to hull; half a radius by default.")
    clearance: Distance | None = key("Least gap (m), hull to obstacle; half a radius by default.")
    under_keel: Distance | None = key(
        "Least water (m) under a hull, where the depth is known; half its draught by default."
    )
    passing: Distance | None = key(
        "Least distance (m) from a robot's centre to that of a ship under way; 18 radii by default."
    )
    filter: Literal["barrier", "apf", "apf-classic", "none"] = key(
        "What keeps the robots from each other and from obstacles.", "barrier"
    )
    field: FieldGains | None = key("The gains of `apf` and `apf-classic` (Hou's eqs. 13 to 16).")
