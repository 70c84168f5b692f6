"""Maps, read by their extension."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import MapContent, MapOptions
from shoal.formats.maps.fences import read_fence_map
from shoal.formats.maps.geojson import read_geojson
from shoal.formats.maps.gis import read_gis, shapefile_parts
from shoal.formats.maps.kml import read_kml_map
from shoal.formats.maps.movingai import read_movingai
from shoal.formats.maps.osm_files import read_osm
from shoal.formats.maps.raster import read_image
from shoal.formats.maps.ros import read_ros_header, read_ros_map
from shoal.formats.maps.s57 import CELL_SUFFIXES, cell_files, read_s57
from shoal.formats.text import beside, check_file

ROS_SUFFIXES = (".yaml", ".yml")
READERS: dict[str, Callable[[Path, MapOptions], MapContent]] = {
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    **dict.fromkeys((".shp", ".zip", ".gpkg"), read_gis),
    **dict.fromkeys((".kml", ".kmz"), read_kml_map),
    **dict.fromkeys(ROS_SUFFIXES, read_ros_map),
    **dict.fromkeys((".fen", ".txt", ".waypoints"), read_fence_map),
    ".000": read_s57,
    **dict.fromkeys((".osm", ".pbf"), read_osm),
    ".map": read_movingai,
    **dict.fromkeys((".png", ".pgm", ".bmp", ".jpg", ".jpeg", ".tif", ".tiff"), read_image),
}


def options_read(path: Path) -> set[str]:
    """The fields of `MapOptions` that this kind of map has a use for."""
    reader = READERS.get(path.suffix.lower())
    if reader is read_gis:
        return {"layer"}
    return {"resolution", "corner"} if reader in (read_movingai, read_image) else set()


def map_files(path: Path) -> list[Path]:
    """The file and those that belong with it."""
    if path.is_dir() or path.suffix == ".000":
        return cell_files(path)
    if path.suffix.lower() in ROS_SUFFIXES:
        return [path, beside(path.parent, read_ros_header(path, [])[0]["image"])]
    return shapefile_parts(path) if path.suffix.lower() == ".shp" else [path]


def read_map(path: Path, options: MapOptions) -> MapContent:
    """Read once, until one of its files changes: a sweep asks for the same map many times."""
    if not (os.path.isdir(path) and cell_files(path)):  # noqa: PTH112, as it takes any name
        check_file(path, limits.BINARY_BYTES)
        if path.suffix.lower() not in READERS:
            raise _unknown_kind(path)
    stamps = []
    for file in map_files(path):
        check_file(file, limits.BINARY_BYTES)
        stamps.append((file.absolute(), file.stat().st_mtime_ns, file.stat().st_size))
    if sum(size for *_, size in stamps) < limits.WHOLE_MAP_BYTES:
        options = replace(options, window=None)
    return _read(path, options, tuple(stamps))


def _unknown_kind(path: Path) -> InputError:
    remedy = f"A map ends in one of {' '.join(READERS)}"
    if path.suffix.lower() in (".nc", ".csv", ".xyz"):
        remedy = f"If it holds depths, give it as world.depth. {remedy}"
    if path.suffix in CELL_SUFFIXES:
        remedy = f"It is an update: name {path.stem}.000, and keep the two together."
    return InputError(f"{path.name} is not a kind of map that Shoal reads.", remedy)


@lru_cache(maxsize=8)
def _read(path: Path, options: MapOptions, stamps: object) -> MapContent:
    return (read_s57 if path.is_dir() else READERS[path.suffix.lower()])(path, options)
