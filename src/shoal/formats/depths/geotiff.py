"""A grid of heights in GeoTIFF, through GDAL."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.depths.content import DepthOptions, HeightGrid, Sign, height_grid, read_window
from shoal.formats.depths.labels import datum_in, metres_in
from shoal.formats.extras import require
from shoal.formats.maps.content import LOCAL


def read_geotiff(path: Path, options: DepthOptions) -> HeightGrid:
    rasterio = require("rasterio", "gis", f"reading {path.name}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # With no siblings, GDAL follows nothing that lies beside the file.
            with (
                rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"),
                rasterio.open(path.absolute(), driver="GTiff") as file,
            ):
                return _read(file, options, path)
    except rasterio.errors.RasterioError as error:
        cause = f"it cannot be read as GeoTIFF ({error.__cause__ or error})."
        raise InputError(cause, "Download or export it again.", place=str(path)) from None


def _read(file: Any, options: DepthOptions, path: Path) -> HeightGrid:
    if file.colorinterp[0].name in ("red", "palette"):
        remedy = "Export the depths themselves, in one band, and not their colours."
        raise InputError("it is a coloured picture.", remedy, place=str(path))
    a, b, c, d, e, f = file.transform[:6]
    origin, axes = np.array([c, f]), np.array([[a, d], [b, e]])
    crs = options.crs or (file.crs.to_wkt() if file.crs else None)
    if file.transform.is_identity:
        if options.resolution is None:
            remedy = f"Give the metres for each cell: depth: {{file: {path.name}, resolution: 10}}."
            raise InputError(f"{path.name} does not say where it lies.", remedy)
        origin = np.add(options.corner, (0, options.resolution * file.height))
        axes, crs = options.resolution * np.diag([1.0, -1.0]), crs or LOCAL
    crs, boxes = options.windows(crs)
    tags = {**file.tags(), **file.tags(1)}
    units = file.units[0] or tags.get("units", "")
    scale = metres_in(units, path)

    def read(rows: slice, columns: slice) -> Floats:
        window = (rows.start, rows.stop), (columns.start, columns.stop)
        values = file.read(1, window=window, masked=True).astype(float).filled(np.nan)
        return np.asarray(scale * (values * file.scales[0] + file.offsets[0]))

    names = " ".join([file.descriptions[0] or "", tags.get("long_name", "")]).lower()
    down = tags.get("positive", "").lower() == "down" or re.search(r"\bdepth", names)
    hinted: Sign | None = "down" if down else None
    vertical = re.search(r'VERT_CS\["([^"]+)', crs)
    datum = vertical[1] if vertical else datum_in(" ".join([units, *tags.values()]))
    window = read_window(read, file.shape, (origin, axes), boxes, path)
    return height_grid(window, crs, (options.positive, hinted), datum, path)
