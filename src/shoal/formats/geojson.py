"""What GeoJSON maps and GeoJSON routes share (RFC 7946, and the `crs` that GDAL still writes)."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.text import shorten

AREAS = ("Polygon", "MultiPolygon")
_MEMBERS = {"FeatureCollection": "features", "GeometryCollection": "geometries"}
_NO_AREA = ("Point", "MultiPoint", "LineString", "MultiLineString")


@contextmanager
def as_geojson(path: Path) -> Iterator[None]:
    """Whatever goes wrong inside is the file's fault."""
    try:
        yield
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:120]
        cause = f"this is not valid GeoJSON: {detail}."
        raise InputError(cause, "Export it again.", place=str(path)) from None


def described(
    node: Any, properties: Any = None, depth: int = 0
) -> Iterator[tuple[dict[str, Any], Any]]:
    """Each geometry, with its feature's properties."""
    if depth > limits.NESTING:
        raise ValueError(f"the nesting passes the limit of {limits.NESTING}")
    if node is None:
        return
    kind = node["type"]
    if kind == "Feature":
        yield from described(node["geometry"], node.get("properties"), depth + 1)
    elif kind in _MEMBERS:
        for member in node[_MEMBERS[kind]]:
            yield from described(member, properties, depth + 1)
    elif kind in (*AREAS, *_NO_AREA):
        yield node, properties
    else:
        raise ValueError(f"{shorten(kind)} is not one of its types")


def geometries(node: Any) -> Iterator[dict[str, Any]]:
    return (geometry for geometry, _ in described(node))


def positions(listed: list[Any]) -> Floats:
    """(k, 2), without any heights."""
    points = np.array([position[:2] for position in listed], dtype=float)
    if points.ndim != 2 or points.shape[1] != 2 or not np.isfinite(points).all():
        raise ValueError("each position must be two finite numbers")
    return points


def crs_of(data: dict[str, Any]) -> str | None:
    member = data.get("crs")
    if member is None or isinstance(member, str):
        return member
    properties = member["properties"]
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties["name"])
