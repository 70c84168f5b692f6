"""Shapefiles, zipped or not, and GeoPackages, through GDAL."""

import tempfile
import warnings
from collections.abc import Collection
from pathlib import Path

import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.archive import read_zip
from shoal.formats.extras import require
from shoal.formats.maps.content import MapContent, MapOptions, merge_polygons
from shoal.formats.notes import Unchecked
from shoal.formats.text import check_file

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
# GDAL picks its driver by content, and some of its formats point at other files or at servers.
_SIGNATURES = {".shp": b"\0\0\x27\x0a", ".gpkg": b"SQLite format 3\0"}


def shapefile_parts(path: Path) -> list[Path]:
    return [
        part
        for part in sorted(path.parent.iterdir())
        if part.stem == path.stem and part.suffix.lower() in _PARTS
    ]


def read_gis(path: Path, options: MapOptions) -> MapContent:
    check_file(path, limits.BINARY_BYTES)
    if path.suffix.lower() != ".zip":
        return _read_layer(path, options.layer, path)
    members = read_zip(path, _PARTS)
    shapefiles = {name.stem: name for name in members if name.suffix.lower() == ".shp"}
    chosen = shapefiles[_choose_layer(shapefiles, options.layer, path)]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in members.items():
            if name.with_suffix("") == chosen.with_suffix(""):
                Path(folder, f"layer{name.suffix.lower()}").write_bytes(content)
        return _read_layer(Path(folder, "layer.shp"), None, path)


def _choose_layer(names: Collection[str], wanted: str | None, path: Path) -> str:
    if wanted is not None and wanted in names:
        return wanted
    if not names:
        raise InputError("it holds no layer of polygons.", "Export the land.", place=str(path))
    if wanted is None and len(names) == 1:
        return next(iter(names))
    remedy = f"Choose one: map: {{file: {path.name}, layer: {next(iter(names))}}}."
    raise InputError(f"the layers of {path.name} are {', '.join(names)}.", remedy)


def _read_layer(source: Path, wanted: str | None, path: Path) -> MapContent:
    pyogrio = require("pyogrio", "gis", f"reading {path.name}")
    kind = source.suffix.lower()
    with source.open("rb") as stream:
        if not stream.read(16).startswith(_SIGNATURES[kind]):
            raise InputError(f"it is not a {kind} file.", "Export it again.", place=str(path))
    if kind == ".shp" and ".shx" not in {part.suffix.lower() for part in shapefile_parts(source)}:
        remedy = "Keep a Shapefile's .shp, .shx, .dbf and .prj files together."
        raise InputError("its .shx file is missing.", remedy, place=str(path))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            shapes = {
                name: shape for name, shape in pyogrio.list_layers(source.absolute()) if shape
            }
            layers = [
                n for n, shape in shapes.items() if "Point" not in shape and "Line" not in shape
            ]
            layer = _choose_layer(layers, wanted, path)
            meta, _, encoded, _ = pyogrio.raw.read(source.absolute(), layer=layer, columns=[])
        parts = shapely.get_parts(shapely.get_parts(shapely.from_wkb(encoded, on_invalid="fix")))
    except (RuntimeError, shapely.errors.ShapelyError) as error:
        raise InputError(
            f"it cannot be read ({error}).", "Export it again.", place=str(path)
        ) from None
    notes: list[str] = []
    if wanted is None and (others := [name for name in shapes if name != layer]):
        notes.append(
            Unchecked(f"{path.name}: left out the points or lines of {', '.join(others)}.")
        )
    if unread := sum(geometry is None for geometry in encoded):
        lost = f"{path.name}: {unread} feature(s) have no geometry. Is the file whole?"
        notes.append(Unchecked(lost))
    polygons = [part for part in parts if isinstance(part, shapely.Polygon)]
    land = merge_polygons(polygons, len(parts) - len(polygons), path, notes)
    return MapContent(land, meta["crs"], notes=tuple(notes))
