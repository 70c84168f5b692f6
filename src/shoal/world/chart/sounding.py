"""The seabed and the tide that a mission describes."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.depths import read_depths
from shoal.formats.depths.content import DepthOptions
from shoal.formats.maps.content import LOCAL, WGS84
from shoal.formats.text import check_file
from shoal.formats.tides import read_tide_table
from shoal.mission.keys.world import DepthEntry
from shoal.mission.schema import Mission
from shoal.mission.source import about
from shoal.world.chart.seabed import NO_TIDE, DepthAreas, DepthGrid, Seabed, Tide
from shoal.world.geometry.frames import Box, Frame
from shoal.world.geometry.projection import LocalProjection


def read_seabed(
    mission: Mission,
    projection: LocalProjection | None,
    charted: tuple[DepthAreas, ...],
    boxes: tuple[Box, ...],
    notes: list[str],
) -> Seabed | None:
    """`charted` is what the maps know of it. Only the part of a file within `boxes` is read."""
    given = mission.world.depth
    if given is None:
        return _together(charted) if charted else None
    entry = DepthEntry(file=given) if isinstance(given, str) else given
    with about("world", "depth"):
        path = mission.source.path(entry.file)
        check_file(path, limits.BINARY_BYTES)
        stamp = path.stat().st_mtime_ns, path.stat().st_size
        grid, told = _read_grid(path.absolute(), stamp, entry.model_dump_json(), projection, boxes)
    notes += told
    return _together((*charted, grid))


@lru_cache(maxsize=8)
def _together(sources: tuple[DepthAreas | DepthGrid, ...]) -> Seabed:
    """One object for the same sources, since it keeps the contours that it has worked out."""
    return Seabed(sources)


@lru_cache(maxsize=4)
def _read_grid(
    path: Path, stamp: object, keys: str, projection: LocalProjection | None, boxes: tuple[Box, ...]
) -> tuple[DepthGrid, tuple[str, ...]]:
    entry = DepthEntry.model_validate_json(keys)

    def windows(crs: str | None) -> tuple[str, list[Box]]:
        if crs is None and projection is not None:
            raise InputError(
                f"{path.name} does not say what its coordinates are in.",
                f"Name its CRS, as in depth: {{file: {path.name}, crs: 'EPSG:32618'}}, or write "
                "crs: local.",
            )
        crs = WGS84 if crs and crs.endswith('AUTHORITY["EPSG","4326"]]') else crs or LOCAL
        if crs != LOCAL and projection is None:
            raise InputError(
                f"{path.name} is geographic, but the start has no latitude and longitude.",
                "Give route.start or world.origin as {lat, lon}. If the file is in the mission's "
                f"metres, write depth: {{file: {path.name}, crs: local}}.",
            )
        return crs, [Frame(crs, projection).box(each) for each in boxes]

    corner = entry.corner or (0.0, 0.0)
    options = DepthOptions(windows, entry.crs, entry.positive, entry.resolution, corner, entry.gap)
    grid = read_depths(path, options)
    return DepthGrid(grid.heights, grid.origin, grid.axes, Frame(grid.crs, projection)), grid.notes


def read_tide(mission: Mission, notes: list[str]) -> Tide:
    if not (given := mission.world.tide):
        return NO_TIDE
    if isinstance(given, str):
        with about("world", "tide"):
            path = mission.source.path(given)
            return Tide(*read_tide_table(path, mission.world.current_start, notes))
    times, levels = np.array(given if isinstance(given, list) else [(0.0, given)]).T
    if (np.diff(times) <= 0).any():
        remedy = "Write each row as [seconds from the start, metres], in order of time."
        raise InputError("world.tide's times do not rise.", remedy, key=("world", "tide"))
    return Tide(times, levels)
