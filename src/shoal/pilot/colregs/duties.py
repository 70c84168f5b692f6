"""Which rule governs a meeting. Places and velocities are complex: east + i north."""

import cmath
import math
from enum import IntEnum

ABAFT = math.radians(112.5)  # rule 13: from more than 22.5° abaft her beam
RECIPROCAL = math.radians(13)  # rule 14: courses this near to opposite; in doubt, they are


class Duty(IntEnum):
    NONE = 0  # it is at rest, or the team is
    HEAD_ON = 1  # rule 14
    GIVE_WAY = 2  # rule 15: it crosses from starboard
    OVERTAKE = 3  # rule 13
    KEEP_CLEAR = 4  # rules 9 and 18: it cannot give way
    STAND_ON = 5  # rule 17: it crosses from port
    OVERTAKEN = 6  # rule 17

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ").replace("head on", "head-on")


def duty_toward(offset: complex, own: complex, its: complex, hampered: bool) -> Duty:
    """`offset` leads from the team to the ship."""
    if not own or not its:
        return Duty.NONE
    if abs(cmath.phase(-offset / its)) > ABAFT and abs(own) > abs(its):
        return Duty.OVERTAKE
    if abs(cmath.phase(offset / own)) > ABAFT:
        return Duty.KEEP_CLEAR if hampered else Duty.OVERTAKEN
    if abs(cmath.phase(-its / own)) <= RECIPROCAL:
        return Duty.HEAD_ON
    if (offset / own).imag < 0:
        return Duty.GIVE_WAY
    return Duty.KEEP_CLEAR if hampered else Duty.STAND_ON
