"""How much of a survey's area the robots passed over."""

import numpy as np
import pyarrow as pa
import shapely

from shoal.arrays import Flags, Floats
from shoal.world.scenario import Scenario


def share_covered(scenario: Scenario, trajectory: pa.Table) -> float:
    x, y, working = (
        trajectory[name].to_numpy().reshape(-1, len(scenario.names))
        for name in ("x", "y", "working")
    )
    return share_swept(scenario, np.stack([x, y], axis=-1), working)


def share_swept(scenario: Scenario, position: Floats, working: Flags) -> float:
    """The share of the area's water that lay within half a swath of a working robot.

    Both arrays are over times and then robots. Nothing is swept across a gap in a track.
    """
    survey = scenario.survey
    assert survey is not None
    swaths = []
    for track, alive in zip(position[..., :2].swapaxes(0, 1), working.T, strict=True):
        seen = np.pad(alive & np.isfinite(track[:, 0]), 1)
        for begin, end in np.flatnonzero(np.diff(seen)).reshape(-1, 2):
            line = shapely.linestrings(np.vstack([track[begin], track[begin:end]]))
            swaths.append(line.simplify(survey.swath / 500).buffer(survey.swath / 2))
    islands = [
        solid.footprint.buffer(solid.radius)
        for solid in scenario.chart.obstacles
        if np.isinf(solid.top) and not solid.moves
    ]
    water = survey.outline.difference(scenario.briefing.chart.land).difference(
        shapely.union_all(islands)
    )
    return (
        float(water.intersection(shapely.union_all(swaths)).area / water.area)
        if water.area
        else 0.0
    )
