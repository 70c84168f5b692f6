"""The water that robots have passed over."""

import numpy as np
import shapely

from shoal.arrays import Flags, Floats


def swept_by(position: Floats, working: Flags, swath: float) -> shapely.Geometry:
    """All that lay within half a swath of a working robot.

    Both arrays are over times and then robots. Nothing is swept across a gap in a track.
    """
    swaths = []
    for track, alive in zip(position[..., :2].swapaxes(0, 1), working.T, strict=True):
        seen = np.pad(alive & np.isfinite(track[:, 0]), 1)
        for begin, end in np.flatnonzero(np.diff(seen)).reshape(-1, 2):
            line = shapely.linestrings(np.vstack([track[begin], track[begin:end]]))
            swaths.append(line.simplify(swath / 500, preserve_topology=False).buffer(swath / 2))
    return shapely.union_all(swaths)
