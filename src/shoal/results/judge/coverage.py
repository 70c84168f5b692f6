"""How much of a survey's area the robots passed over."""

import numpy as np
import pyarrow as pa
import shapely

from shoal.world.scenario import Scenario


def share_covered(scenario: Scenario, trajectory: pa.Table) -> float:
    """The share of the area's water that lay within half a swath of a working robot."""
    survey = scenario.survey
    assert survey is not None
    x, y, working = (
        trajectory[name].to_numpy().reshape(-1, len(scenario.names)).T
        for name in ("x", "y", "working")
    )
    swaths = []
    for track in (np.column_stack(row)[alive] for *row, alive in zip(x, y, working, strict=True)):
        if len(track):
            line = shapely.linestrings(np.vstack([track[:1], track]))
            swaths.append(line.simplify(survey.swath / 500).buffer(survey.swath / 2))
    water = survey.outline.difference(scenario.chart.land)
    return (
        float(water.intersection(shapely.union_all(swaths)).area / water.area)
        if water.area
        else 0.0
    )
