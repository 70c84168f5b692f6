"""ROS occupancy maps: a YAML file beside an image, as Nav2's map_server reads them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import MapContent, MapOptions
from shoal.formats.maps.raster import grid_content, read_pixels
from shoal.formats.text import beside, read_text, shorten
from shoal.formats.yaml_file import Key, parse_yaml

_UNKNOWN_GREY = 205


def read_ros_header(path: Path, notes: list[str]) -> tuple[dict[str, Any], dict[Key, int]]:
    data, lines = parse_yaml(read_text(path, notes, limits.YAML_BYTES), str(path), ["image"])
    if not isinstance(data, dict) or not isinstance(data.get("image"), str):
        remedy = "A ROS map's YAML file gives `image`, `resolution` and `origin`."
        raise InputError("it names no image.", remedy, place=str(path))
    return data, lines


def read_ros_map(path: Path, options: MapOptions) -> MapContent:
    notes: list[str] = []
    data, lines = read_ros_header(path, notes)

    def refuse(key: str, wanted: str) -> InputError:
        found = f"is {shorten(data[key])}" if key in data else "is missing"
        place = f"{path}:{lines.get((key,), 1)}"
        return InputError(f"{key} {found}.", f"It should be {wanted}.", place=place)

    def number(key: str, value: Any, low: float, high: float, wanted: str) -> float:
        try:
            if low <= float(value) <= high:
                return float(value)
        except (TypeError, ValueError):
            pass
        raise refuse(key, wanted)

    resolution = number("resolution", data.get("resolution"), 1e-6, 1e4, "metres a pixel, above 0")
    free = number("free_thresh", data.get("free_thresh", 0.196), 0, 1, "from 0 to 1")
    negate = number("negate", data.get("negate", 0), 0, 1, "0 or 1")
    origin, reach = data.get("origin"), limits.COORDINATE
    if not isinstance(origin, list) or len(origin) != 3:
        raise refuse("origin", "[x, y, yaw]")
    x, y, yaw = (number("origin", value, -reach, reach, "[x, y, yaw]") for value in origin)
    mode = str(data.get("mode", "trinary")).lower()
    if mode not in ("trinary", "scale", "raw"):
        raise refuse("mode", "trinary, scale or raw")

    grey, opacity = read_pixels(beside(path.parent, data["image"]))
    shade = np.arange(256)
    occupancy = shade / 100 if mode == "raw" else (shade if negate else 255 - shade) / 255
    is_free = occupancy < max(free, math.ulp(0))
    if mode == "trinary" and not negate and (grey == _UNKNOWN_GREY).any():
        trap = f", though free_thresh {free:g} would make it free" if is_free[_UNKNOWN_GREY] else ""
        notes.append(f"{path.name}: grey 205 means unknown, and is treated as blocked{trap}.")
        is_free[_UNKNOWN_GREY] = False
    return grid_content(~is_free[grey] | (opacity < 255), resolution, (x, y, yaw), notes)
