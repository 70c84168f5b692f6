"""Shoal's guidance: move with the slot, and close what error remains."""

import math

from shoal.arrays import Points
from shoal.compiled import tight_kernel
from shoal.formation.guidance.base import Guidance, attainable
from shoal.stages import Stage, call
from shoal.world.own_state import OwnState

GAIN = 0.35  # times 1 / lag, which damps the loop at ζ = 0.85


@tight_kernel
def _steer(
    own: OwnState, dead_band: float, wanted: Points, target: Points, velocity: Points
) -> None:
    hulls, position, current = own.hulls, own.position, own.current
    for i in range(len(hulls)):
        hull = hulls[i]
        ex, ey = target[i, 0] - position[i, 0], target[i, 1] - position[i, 1]
        ez = 0.0 if hull.planar else target[i, 2] - position[i, 2]
        vx, vy, vz = velocity[i, 0], velocity[i, 1], velocity[i, 2]
        error = math.sqrt(ex * ex + ey * ey + ez * ez) + 1e-300
        speed = math.sqrt(vx * vx + vy * vy + vz * vz) + 1e-300
        excess = max(error - hull.turns * max(dead_band - speed * hull.lag, 0.0), 0.0)
        closing = min(GAIN / hull.lag * excess, math.sqrt(hull.acceleration * excess)) / error
        x, y, z = vx + closing * ex, vy + closing * ey, vz + closing * ez
        # A boat that is ahead of a moving slot lets it come, and does not turn back for it.
        backward = -(x * vx + y * vy) / speed
        if hull.turns and backward > 0 and error < 8 * speed * hull.lag:
            x, y = x + backward * vx / speed, y + backward * vy / speed
        water = current[i, 0], current[i, 1], current[i, 2]
        wanted[i, 0], wanted[i, 1], wanted[i, 2] = attainable(hull, (x, y, z), water)


class Feedforward(Guidance):
    """The slot's velocity comes from the route ahead, so a robot turns as its slot does."""

    looks_ahead = True

    def steer(self, target: Points, velocity: Points, course: Points) -> Stage:
        return call(_steer, self.own, self.dead_band, self.wanted, target, velocity)
