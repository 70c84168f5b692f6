"""What GPX routes and GPX logs share."""

from pathlib import Path

from shoal.errors import InputError
from shoal.formats.text import read_bytes, shorten
from shoal.formats.xml_file import Element, parse_xml


def read_gpx(path: Path, notes: list[str]) -> Element:
    root = parse_xml(read_bytes(path), path, notes)
    if root.tag != "gpx":
        cause = f"this is not GPX: its root is {shorten(root.tag)}."
        raise InputError(cause, "Check the file's extension.", place=str(path))
    return root


def gpx_position(point: Element, path: Path) -> tuple[float, float]:
    """Longitude and latitude."""
    lat, lon = point.get("lat", ""), point.get("lon", "")
    try:
        if abs(float(lon)) <= 180 and abs(float(lat)) <= 90:
            return float(lon), float(lat)
    except ValueError:
        pass
    raise InputError(
        f"lat={shorten(lat)} lon={shorten(lon)} is not a position.",
        "GPX gives degrees, with a decimal point.",
        place=f"{path}:{point.sourceline}",
    )
