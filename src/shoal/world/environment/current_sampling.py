"""The compiled look-up of a current."""

import numpy as np

from shoal.arrays import Floats, Points
from shoal.compiled import tight_kernel
from shoal.stages import Stage, Variable, call, copy
from shoal.world.chart import Current, UniformCurrent


@tight_kernel
def _between(axis: Floats, value: float) -> tuple[int, int, float]:
    """The nodes on either side of a value, and its share of the way from the first."""
    before, after = len(axis) * 0, len(axis) - 1
    while after - before > 1:
        middle = (before + after) // 2
        before, after = (middle, after) if axis[middle] <= value else (before, middle)
    span = axis[after] - axis[before]
    return before, after, min(max((value - axis[before]) / span, 0.0), 1.0) if span > 0 else 0.0


@tight_kernel
def interpolate(
    corner: tuple[float, float],
    cell: float,
    axes: tuple[Floats, Floats],
    velocity: Floats,
    position: Points,
    time: float,
    out: Points,
) -> None:
    """`axes` are the times and the depths."""
    before, after, later = _between(axes[0], time)
    _, _, rows, columns, _ = velocity.shape
    for i in range(len(position)):
        upper, lower, deeper = _between(axes[1], -position[i, 2])
        x = min(max((position[i, 0] - corner[0]) / cell, 0.0), columns - 1.0)
        y = min(max((position[i, 1] - corner[1]) / cell, 0.0), rows - 1.0)
        column, row = max(min(int(x), columns - 2), 0), max(min(int(y), rows - 2), 0)
        out[i, 0] = out[i, 1] = out[i, 2] = 0.0
        for level, share in ((upper, 1 - deeper), (lower, deeper)):
            for up in range(2):
                for across in range(2):
                    weight = share * (1 - abs(y - row - up)) * (1 - abs(x - column - across))
                    for axis in range(2):
                        early = velocity[before, level, row + up, column + across, axis]
                        late = velocity[after, level, row + up, column + across, axis]
                        out[i, axis] += weight * (early + later * (late - early))


def sampling(current: Current, position: Points, time: Variable, out: Points) -> Stage:
    """The stage that does `current.sample`."""
    if isinstance(current, UniformCurrent):
        return copy(np.full_like(out, current.velocity), out)
    if grid := getattr(current, "grid", None):  # a forecast's
        corner, cell, axes, velocity = grid
        return call(interpolate, corner, cell, axes, velocity, position, time, out)
    return call(current.sample, position, time, out)
