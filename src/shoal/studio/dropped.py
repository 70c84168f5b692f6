"""Files that are dropped on the chart: keeping them, and what each is to the mission."""

import filecmp
import json
import secrets
from collections.abc import AsyncIterator
from contextlib import suppress
from pathlib import Path

from shoal.errors import InputError
from shoal.formats import maps, routes
from shoal.formats.maps.content import MapOptions
from shoal.formats.maps.of_a_place import map_of_place
from shoal.formats.maps.s57 import CELL_SUFFIXES
from shoal.formats.yaml_file import Key
from shoal.studio.folder import MissionFolder

MAP, ROUTE, DEPTH = ("world", "map"), ("route", "file"), ("world", "depth")
_DEPTHS, _PICTURES = (".nc", ".xyz"), (".tif", ".tiff")
_COMPANIONS = (".shx", ".dbf", ".prj", ".cpg", *CELL_SUFFIXES[1:])
_NAMED = sorted({*maps.READERS, *routes.READERS, *_DEPTHS})


async def keep(folder: MissionFolder, name: str, parts: AsyncIterator[bytes]) -> None:
    """Copy a file into the folder. It replaces none but an earlier drop, left as it came."""
    path = folder.file(name)
    if path.suffix.lower() not in (*_NAMED, *_COMPANIONS):
        cause = f"{name} is not a kind of file that Shoal reads."
        raise InputError(cause, f"A chart, a route or a mission ends in {' '.join(_NAMED)}")
    draft = folder.path / f".{secrets.token_hex(8)}.draft"
    try:
        with draft.open("xb") as file:
            async for part in parts:
                file.write(part)
        if not path.exists() or folder.copies.get(name) == path.stat().st_mtime_ns:
            draft.replace(folder.to_write(name))
            folder.copies[name] = path.stat().st_mtime_ns
        elif not filecmp.cmp(draft, path, shallow=False):
            raise InputError(f"The mission's folder has another {name}.", "Rename one of the two.")
    finally:
        draft.unlink(missing_ok=True)


def uses_of(folder: MissionFolder, names: list[str]) -> dict[Key, list[str]]:
    """The keys that the files belong under. Those that only go with another are left out."""
    companions: set[Path] = set()
    for name in names:
        companions.update(set(folder.check_reads({"map": name})) - {folder.file(name)})
    uses: dict[Key, list[str]] = {}
    for path in map(folder.file, names):
        if path not in companions and path.suffix.lower() not in _COMPANIONS:
            uses.setdefault(_use_of(path), []).append(path.name)
    if not uses:
        raise InputError("These files only go with another.", "Drop the .shp or the .000 too.")
    for key, given in uses.items():
        if key != MAP and len(given) > 1:
            raise InputError(f"{' and '.join(given)} would both be {'.'.join(map(str, key))}.")
    return uses


def _use_of(path: Path) -> Key:
    """Some formats hold either. Polygons are then a map, and a line is a route."""
    suffix = path.suffix.lower()
    if suffix in _DEPTHS:
        return DEPTH
    if suffix in _PICTURES:
        with suppress(InputError):
            return DEPTH if maps.read_map(path, MapOptions(resolution=1.0)).measured else MAP
        return DEPTH
    if suffix not in routes.READERS:
        return MAP
    if suffix in (".geojson", ".json", ".kml", ".kmz"):
        with suppress(InputError):
            maps.read_map(path, MapOptions())
            return MAP
    routes.read_route(path, [])
    return ROUTE


def fetch_map(
    folder: MissionFolder, lat: float, lon: float, radius: float, server: str | None
) -> str:
    """Returns the name of the new file."""
    text = json.dumps(map_of_place(lat, lon, radius, server, []))
    name = folder.free_name("chart", ".geojson")
    with folder.to_write(name).open("x", encoding="utf-8") as file:
        file.write(text)
    return name
