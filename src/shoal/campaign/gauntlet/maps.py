"""Random starts and goals on a user's own map."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.random import Generator

from shoal.campaign.gauntlet.grounds import Ground, Sizes, rounded
from shoal.formats.maps import read_map
from shoal.formats.maps.content import LOCAL, WGS84, MapOptions
from shoal.mission.loading import parse_mission
from shoal.world.chart.land import Land, read_land
from shoal.world.geometry.places import choose_projection


@cache
def _charted(path: Path) -> tuple[dict[str, Any], Land]:
    world: dict[str, Any] = {"map": str(path.resolve())}
    content = read_map(path, MapOptions(None, (0.0, 0.0), None))
    x, y = content.polygons.envelope.centroid.coords[0]
    if content.crs not in (LOCAL, None):
        x, y = pyproj.Transformer.from_crs(content.crs, WGS84, always_xy=True).transform(x, y)
    if content.crs != LOCAL and abs(x) <= 180 and abs(y) <= 90:
        world["origin"] = {"lat": round(y, 5), "lon": round(x, 5)}
    route = {"start": [0, 0], "goal": [0, 0]}
    mission = parse_mission(
        {"shoal": 1, "world": world, "team": {"count": 1}, "route": route}, None
    )
    land = read_land(mission, choose_projection(mission, []))
    assert land is not None
    return world, land


def on_map(rng: Generator, sizes: Sizes, path: Path) -> Ground | None:
    """Two places in the water near a random stretch of shore; None if there is no room."""
    world, land = _charted(path)
    shore = shapely.get_coordinates(land.area.boundary.interpolate(rng.random(), normalized=True))[
        0
    ]
    charted = land.extent.buffer(-0.002 * land.extent.length).envelope
    window = shapely.box(*(shore - sizes.length), *(shore + sizes.length)).intersection(charted)
    if not window.area:
        return None
    corners, ashore = np.reshape(window.bounds, (2, 2)), land.area.intersection(window)
    places = rng.uniform(corners[0], corners[1], (200, 2))
    solid = shapely.union(ashore, window.boundary)
    room = rng.choice([sizes.reach, 0.55 * sizes.passage])
    places = places[shapely.distance(solid, shapely.points(places)) >= room]
    if len(places) < 2:
        return None
    goal = places[np.abs(np.linalg.norm(places - places[0], axis=1) - sizes.length).argmin()]
    return Ground(places[0], goal, [], {**world, "bounds": rounded(corners)}, ashore)
