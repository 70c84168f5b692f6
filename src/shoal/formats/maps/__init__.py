"""Maps, read by their extension."""

from collections.abc import Callable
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
from shoal.formats.maps.raster import read_image
from shoal.formats.maps.ros import read_ros_header, read_ros_map
from shoal.formats.text import beside, check_file

ROS_SUFFIXES = (".yaml", ".yml")
READERS: dict[str, Callable[[Path, MapOptions], MapContent]] = {
    **dict.fromkeys((".geojson", ".json"), read_geojson),
    **dict.fromkeys((".shp", ".zip", ".gpkg"), read_gis),
    **dict.fromkeys((".kml", ".kmz"), read_kml_map),
    **dict.fromkeys(ROS_SUFFIXES, read_ros_map),
    **dict.fromkeys((".fen", ".txt", ".waypoints"), read_fence_map),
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
    if path.suffix.lower() in ROS_SUFFIXES:
        return [path, beside(path.parent, read_ros_header(path, [])[0]["image"])]
    return shapefile_parts(path) if path.suffix.lower() == ".shp" else [path]


def read_map(path: Path, options: MapOptions) -> MapContent:
    """Read once, until one of its files changes: a sweep asks for the same map many times."""
    check_file(path, limits.BINARY_BYTES)
    if path.suffix.lower() not in READERS:
        cause = f"{path.name} is not a kind of map that Shoal reads."
        raise InputError(cause, f"A map ends in one of {' '.join(READERS)}")
    stamps = []
    for file in map_files(path):
        check_file(file, limits.BINARY_BYTES)
        stamps.append((file.absolute(), file.stat().st_mtime_ns, file.stat().st_size))
    return _read(path, options, tuple(stamps))


@lru_cache(maxsize=8)
def _read(path: Path, options: MapOptions, stamps: object) -> MapContent:
    return READERS[path.suffix.lower()](path, options)
