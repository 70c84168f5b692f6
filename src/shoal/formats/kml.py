"""What KML maps and KML routes share."""

import re
from pathlib import Path

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.archive import read_zip
from shoal.formats.text import read_bytes, shorten
from shoal.formats.xml_file import Element, parse_xml


def read_kml(path: Path, notes: list[str]) -> Element:
    if path.suffix.lower() != ".kmz":
        return parse_xml(read_bytes(path), path, notes)
    documents = read_zip(path, (".kml",))
    if not documents:
        raise InputError("it holds no .kml file.", "Export it again.", place=str(path))
    return parse_xml(next(iter(documents.values())), path, notes)


def kml_coordinates(element: Element, path: Path) -> Floats:
    """Longitude and latitude, (k, 2), of every position inside `element`."""
    positions = []
    for node in (node for node in element.iter() if node.tag in ("coordinates", "coord")):
        text = re.sub(r", +", ",", node.text or "")
        if node.tag == "coord":  # a gx:Track has one for each position, with spaces in it
            text = ",".join(text.split())
        for word in text.split():
            try:
                lon, lat, *height = map(float, word.split(","))
                valid = abs(lon) <= 360 and abs(lat) <= 90 and len(height) <= 1
            except ValueError:
                valid = False
            if not valid:
                remedy = "KML positions are longitude,latitude[,altitude], with decimal points."
                place = f"{path}:{node.sourceline}"
                raise InputError(f"{shorten(word)} is not a position.", remedy, place=place)
            positions.append((lon, lat))
    return np.array(positions).reshape(-1, 2)
