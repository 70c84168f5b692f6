"""Electronic navigational charts in the IHO's S-57: a cell with its updates, a folder or a zip."""

import math
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import shapely

from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.maps.content import WGS84, Feature, MapContent, MapOptions, area_of, structure
from shoal.formats.maps.layers import gdal, read_layer
from shoal.formats.notes import Unchecked

CELL_SUFFIXES = tuple(f".{update:03}" for update in range(1000))
# Object classes, by their acronyms in the standard's catalogue.
SOLID = (
    *("LNDARE", "SLCONS", "PONTON", "PILPNT", "MORFAC", "HULKES", "FLODOC", "OFSPLF", "PYLONS"),
    *("DAMCON", "CAUSWY", "GATCON", "DRYDOC", "DYKCON", "OILBAR", "FSHFAC", "LITFLT", "LITVES"),
    *("DAYMAR", "LNDMRK"),
)
MARKS = ("BCN", "BOY")  # begin the classes of beacons and buoys
DEPTHS, DANGERS = ("DEPARE", "DRGARE"), ("WRECKS", "UWTROC", "OBSTRN")
MARKED = {
    **dict.fromkeys(("RESARE", "MIPARE", "MARCUL"), "restricted area"),
    **dict.fromkeys(("TSSLPT", "TSSRON", "TSSCRS", "TSEZNE", "DWRTPT", "TWRTPT"), "traffic lane"),
    "FAIRWY": "fairway",
    "BRIDGE": "bridge",
}
_FIELDS = ["DRVAL1", "VALSOU", "CATWRK", "CATCOV", "OBJNAM"]
HARMLESS_WRECK, HARMLESS_DEPTH = 1, 20.1  # CATWRK, and the metres that S-52 takes over one
DATUMS = {
    1: "mean low water springs",
    3: "mean sea level",
    5: "mean low water",
    12: "mean lower low water",
    23: "the lowest astronomical tide",
}

Rows = list[tuple[Any, dict[str, Any]]]


@dataclass
class _Cell:
    name: str
    scale: int
    datum: str
    coverage: shapely.Geometry
    solid: list[Feature] = field(default_factory=list)
    depths: list[Feature] = field(default_factory=list)
    dangers: list[Feature] = field(default_factory=list)
    marked: list[Feature] = field(default_factory=list)


def cell_files(path: Path) -> list[Path]:
    """A cell and its updates, or all those in a folder."""
    near = path.rglob("*.[0-9][0-9][0-9]") if path.is_dir() else path.parent.iterdir()
    files = [each for each in near if each.suffix in CELL_SUFFIXES and each.is_file()]
    cells = {each.stem for each in files if each.suffix == ".000" and path.is_dir()}
    return sorted(each for each in files if each.stem in (cells or {path.stem}))


def read_s57(path: Path, options: MapOptions) -> MapContent:
    files = cell_files(path)
    if len(files) > limits.ZIP_MEMBERS:
        cause = f"it holds {len(files):,} cells and updates; the limit is {limits.ZIP_MEMBERS:,}."
        raise InputError(cause, "Name a folder with only the mission's cells.", place=str(path))
    return _read_cells({PurePosixPath(each): each.read_bytes for each in files}, options, path)


def read_zipped_cells(
    members: Mapping[PurePosixPath, bytes], options: MapOptions, path: Path
) -> MapContent:
    files = {name: data.__bytes__ for name, data in members.items() if name.suffix in CELL_SUFFIXES}
    return _read_cells(files, options, path)


def _read_cells(
    files: Mapping[PurePosixPath, Callable[[], bytes]], options: MapOptions, path: Path
) -> MapContent:
    """GDAL applies the updates that lie beside a cell. An exchange set may keep them apart."""
    cells, notes = [], list[str]()
    for stem in sorted({name.stem for name in files if name.suffix == ".000"}):
        with tempfile.TemporaryDirectory() as folder:
            for name in (each for each in files if each.stem == stem):
                data = files[name]()
                # GDAL picks its driver by content, so let only ISO 8211's leader through.
                if not (data[:5].isdigit() and data[5:7] in (b"3L", b"2L", b"1L")):
                    remedy = "Download it again. Shoal cannot read a chart that S-63 encrypts."
                    raise InputError(f"{name.name} is not an S-57 file.", remedy, place=str(path))
                Path(folder, f"cell{name.suffix}").write_bytes(data)
            updates = sorted(int(each.suffix[1:]) for each in files if each.stem == stem)
            cell = _read_cell(Path(folder, "cell.000"), stem, updates[-1], options, path, notes)
        cells += [cell] if cell else []
    if not cells:
        raise InputError("none of its cells covers the mission.", "Add one.", place=str(path))
    return _quilt(sorted(cells, key=lambda cell: cell.scale), notes)


def _read_cell(
    source: Path, name: str, last_update: int, options: MapOptions, path: Path, notes: list[str]
) -> _Cell | None:
    with gdal(path) as pyogrio:
        classes = {layer for layer, _ in pyogrio.list_layers(source)}

        def rows(layer: str) -> Rows:
            found = read_layer(pyogrio, source, layer, columns=_FIELDS) if layer in classes else []
            return [row for row in found if row[0] is not None and not row[0].is_empty]

        coverage = area_of(outline for outline, its in rows("M_COVR") if its.get("CATCOV") == 1)
        if coverage.is_empty:
            coverage = area_of(o for layer in ("LNDARE", *DEPTHS) for o, _ in rows(layer))
        if coverage.is_empty or "DSID" not in classes:
            cause = f"{name}.000 charts no land and no water."
            raise InputError(cause, "Download it again.", place=str(path))
        if options.window and not coverage.intersects(shapely.box(*options.window)):
            return None
        header = read_layer(pyogrio, source, "DSID")[0][1]
        datum = DATUMS.get(int(header["DSPM_SDAT"]), f"datum {header['DSPM_SDAT']} of S-57's list")
        cell = _Cell(name, int(header["DSPM_CSCL"]), datum, coverage)
        for layer in sorted(classes):
            if layer in (*SOLID, *DEPTHS, *DANGERS, *MARKED) or layer.startswith(MARKS):
                _take(cell, layer, rows(layer))
    applied = int(header["DSID_UPDN"] or 0)
    notes.append(
        f"{name}: edition {header['DSID_EDTN']}, update {applied}, at 1:{cell.scale:,}. Depths are "
        f"below {datum}, and each area counts at its shallowest."
    )
    if applied < last_update:
        missing = f"{name}.{applied + 1:03} is missing or damaged"
        notes.append(Unchecked(f"{missing}, so the updates from there on were not applied."))
    return cell


def _take(cell: _Cell, layer: str, rows: Rows) -> None:
    for outline, fields in rows:
        depth = _number(fields.get("DRVAL1" if layer in DEPTHS else "VALSOU"))
        if layer == "WRECKS" and depth is None and fields.get("CATWRK") == HARMLESS_WRECK:
            depth = HARMLESS_DEPTH
        if layer in MARKED:
            name = str(fields.get("OBJNAM") or "")
            cell.marked.append(structure(outline)._replace(kind=MARKED[layer], name=name))
        elif layer in DEPTHS:
            if depth is not None and outline.area:
                cell.depths.append(Feature(outline, height=-depth))
        elif layer in DANGERS and depth is not None:
            cell.dangers.append(structure(outline, height=-depth))
        else:
            cell.solid.append(structure(outline))


def _number(value: Any) -> float | None:
    return None if value is None or math.isnan(value) else float(value)


def _quilt(cells: list[_Cell], notes: list[str]) -> MapContent:
    """Where cells overlap, the one of the larger scale speaks. It comes first."""
    charted: shapely.Geometry = shapely.MultiPolygon()
    whole = _Cell("", 0, "", charted)
    for cell in cells:
        for kind in ("solid", "depths", "dangers", "marked"):
            for feature in getattr(cell, kind):
                outline = shapely.make_valid(feature.outline).difference(charted)
                if not outline.is_empty:
                    getattr(whole, kind).append(feature._replace(outline=outline))
        charted = charted.union(cell.coverage)
    if len({cell.datum for cell in cells}) > 1:
        notes.append(Unchecked("The cells have different datums, and one tide was taken for all."))
    return MapContent(
        area_of(each.outline for each in whole.solid if not each.half_width),
        WGS84,
        charted,
        grid=True,
        notes=tuple(notes),
        sided=True,
        structures=tuple(each for each in whole.solid if each.half_width),
        depths=tuple(whole.depths),
        dangers=tuple(whole.dangers),
        marked=tuple(whole.marked),
    )
