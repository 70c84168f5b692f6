"""The water's depth in a few bands, for the maps to shade."""

from typing import NamedTuple

import numpy as np
import shapely

from shoal.formats.maps.content import polygons_of
from shoal.world.scenario import Scenario

CONTOURS = (2, 5, 10, 20, 50, 100, 200, 500)  # m
SHADES = ("#a9d3e8", "#c0e0f0", "#d7ebf6", "#edf6fb")  # from the shallowest that is deep enough
TOO_SHALLOW, UNKNOWN = "#b9cfae", "#e4e8ec"
MARKED_COLOURS = {"bridge": "#5d6a77", "restricted area": "#c0399f"}
LANE_COLOUR = "#8a63c9"


class Band(NamedTuple):
    label: str
    colour: str
    area: shapely.Geometry


def depth_bands(scenario: Scenario, window: shapely.Polygon) -> list[Band]:
    """In the order of drawing: each lies within the last. Depths are at the start's tide."""
    seabed, shoals = scenario.chart.seabed, scenario.shoals
    if seabed is None or shoals is None:
        return []
    least, tide = shoals.water_needed(0.0), float(scenario.chart.tide.at(np.zeros(1))[0])
    deeper = [each for each in CONTOURS if each > 1.5 * least][: len(SHADES) - 1]
    bands = [
        Band("no depth known", UNKNOWN, window),
        Band("too shallow", TOO_SHALLOW, seabed.known),
        Band(f"over {least:.2g} m", SHADES[0], shoals.deeper_than(least)),
    ]
    for metres, shade in zip(deeper, SHADES[1:], strict=False):
        bands.append(Band(f"over {metres} m", shade, seabed.below(tide - metres)))
    bands = [band._replace(area=polygons_of(band.area.intersection(window))) for band in bands]
    return [band for band in bands if not band.area.is_empty]
