"""Shapefiles, zipped or not, and GeoPackages, through GDAL."""

import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.archive import read_zip
from shoal.formats.extras import require
from shoal.formats.maps.content import WGS84, MapContent, MapOptions, merge_polygons
from shoal.formats.maps.layers import gdal, read_layer
from shoal.formats.maps.osm import Tagged, chart_of, is_nautical, tags_of
from shoal.formats.maps.s57 import CELL_SUFFIXES, read_zipped_cells
from shoal.formats.notes import Unchecked
from shoal.formats.text import check_file

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
TAG_FIELDS = {"natural", "man_made", "waterway", "other_tags"}  # of an export from OSM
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
        return _read_layer(path, options, path)
    members = read_zip(path, _PARTS + CELL_SUFFIXES)
    if any(name.suffix == ".000" for name in members):
        return read_zipped_cells(members, options, path)
    shapefiles = {name.stem: name for name in members if name.suffix.lower() == ".shp"}
    chosen = shapefiles[_choose_layer(shapefiles, options.layer, path)]
    with tempfile.TemporaryDirectory() as folder:
        for name, content in members.items():
            if name.with_suffix("") == chosen.with_suffix(""):
                Path(folder, f"layer{name.suffix.lower()}").write_bytes(content)
        return _read_layer(Path(folder, "layer.shp"), replace(options, layer=None), path)


def _choose_layer(names: Collection[str], wanted: str | None, path: Path) -> str:
    if wanted is not None and wanted in names:
        return wanted
    if not names:
        raise InputError("it holds no layer of polygons.", "Export the land.", place=str(path))
    if wanted is None and len(names) == 1:
        return next(iter(names))
    remedy = f"Choose one: map: {{file: {path.name}, layer: {next(iter(names))}}}."
    raise InputError(f"the layers of {path.name} are {', '.join(names)}.", remedy)


def _read_layer(source: Path, options: MapOptions, path: Path) -> MapContent:
    require("pyogrio", "gis", f"reading {path.name}")
    kind, wanted = source.suffix.lower(), options.layer
    with source.open("rb") as stream:
        if not stream.read(16).startswith(_SIGNATURES[kind]):
            raise InputError(f"it is not a {kind} file.", "Export it again.", place=str(path))
    if kind == ".shp" and ".shx" not in {part.suffix.lower() for part in shapefile_parts(source)}:
        remedy = "Keep a Shapefile's .shp, .shx, .dbf and .prj files together."
        raise InputError("its .shx file is missing.", remedy, place=str(path))
    notes: list[str] = []
    with gdal(path) as pyogrio:
        shapes = {name: shape for name, shape in pyogrio.list_layers(source.absolute()) if shape}
        about = {name: pyogrio.read_info(source.absolute(), layer=name) for name in shapes}
        tagged = [
            name
            for name in shapes
            if wanted in (None, name) and TAG_FIELDS & {*about[name]["fields"]}
        ]
        if tagged:
            crs, clip = about[tagged[0]]["crs"], _clip(options, about[tagged[0]]["crs"])
            features = [
                Tagged(outline, tags_of(fields))
                for name in tagged
                for outline, fields in read_layer(pyogrio, source, name, bbox=clip and clip.bounds)
                if outline is not None
            ]
            if any(map(is_nautical, features)):
                return chart_of(features, crs, clip, path, notes)
        layers = [n for n, shape in shapes.items() if "Point" not in shape and "Line" not in shape]
        layer = _choose_layer(layers, wanted, path)
        clip = _clip(options, about[layer]["crs"])
        rows = read_layer(pyogrio, source, layer, columns=[], bbox=clip and clip.bounds)
    outlines = np.array([outline for outline, _ in rows], dtype=object)
    if clip:
        outlines = shapely.clip_by_rect(outlines, *clip.bounds)
    if wanted is None and (others := [name for name in shapes if name != layer]):
        notes.append(
            Unchecked(f"{path.name}: left out the points or lines of {', '.join(others)}.")
        )
    if unread := sum(outline is None for outline in outlines):
        lost = f"{path.name}: {unread} feature(s) have no geometry. Is the file whole?"
        notes.append(Unchecked(lost))
    parts = shapely.get_parts(shapely.get_parts(outlines))
    polygons = [part for part in parts if isinstance(part, shapely.Polygon)]
    land = shapely.MultiPolygon()
    if polygons or not clip:
        land = merge_polygons(polygons, len(parts) - len(polygons), path, notes)
    return MapContent(land, about[layer]["crs"], clip, notes=tuple(notes), closed=bool(clip))


def _clip(options: MapOptions, crs: str | None) -> shapely.Polygon | None:
    """The mission's window, in the layer's own coordinates."""
    if options.window is None or crs is None:
        return None
    from pyproj import Transformer

    transformer = Transformer.from_crs(WGS84, crs, always_xy=True)
    return shapely.box(*transformer.transform_bounds(*options.window))
