"""A grid of heights in NetCDF, as GEBCO, EMODnet, ETOPO and GMT write it."""

from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats.depths.content import DepthOptions, HeightGrid, Sign, height_grid, read_window
from shoal.formats.depths.labels import datum_in, metres_in
from shoal.formats.maps.content import WGS84
from shoal.formats.netcdf import attribute, dimension_role, open_netcdf, read_axis, values_of

_HEIGHTS = ("elevation", "z", "band1", "height", "topo", "altitude", "bed_level")
_DEPTHS = ("depth", "deptho", "bathymetry", "h")


def read_netcdf_depths(path: Path, options: DepthOptions) -> HeightGrid:
    with open_netcdf(path, "Download or export it again.") as dataset:
        variables = dataset.variables
        seabed, roles = _find_seabed(variables, path)
        across = ("lon", "lat") if "lon" in roles else ("x", "y")
        x, y = (read_axis(variables[seabed.dimensions[roles.index(r)]], r, path) for r in across)
        steps = np.array([(axis[-1] - axis[0]) / (len(axis) - 1) for axis in (x, y)])
        for axis, step in zip((x, y), steps, strict=True):
            if np.abs(axis - axis[0] - step * np.arange(len(axis))).max() > 0.25 * abs(step):
                remedy = "Resample it onto an even grid."
                raise InputError("its nodes are unevenly spaced.", remedy, place=str(path))
        stated = WGS84 if "lon" in roles else _projected(variables, seabed)
        crs, boxes = options.windows(options.crs or stated)
        if "lon" in roles:  # it may count from 0 to 360
            x = x + 360 * round((boxes[0][0] + boxes[0][2] - x[0] - x[-1]) / 720)
        scale = metres_in(attribute(seabed, "units"), path)

        def read(rows: slice, columns: slice) -> Floats:
            window = dict(zip(across, (columns, rows), strict=True))
            values = scale * values_of(seabed[tuple(window.get(role, 0) for role in roles)])
            return values.T if roles.index(across[0]) < roles.index(across[1]) else values

        frame = np.array([x[0], y[0]]) - steps / 2, np.diag(steps)
        window = read_window(read, (len(y), len(x)), frame, boxes, path)
        labels = " ".join(str(seabed.getncattr(name)) for name in seabed.ncattrs())
        return height_grid(window, crs, (options.positive, _sign(seabed)), datum_in(labels), path)


def _find_seabed(variables: Any, path: Path) -> tuple[Any, list[str]]:
    grids = {}
    for name, variable in variables.items():
        roles = [dimension_role(variables, each) for each in variable.dimensions]
        if ({"lon", "lat"} <= {*roles} or {"x", "y"} <= {*roles}) and (
            sum(size > 1 for size in variable.shape) == 2
        ):
            floor = attribute(variable, "standard_name").startswith("sea_floor_depth")
            grids["depth" if floor else name.lower()] = variable, roles
    for name in (*_HEIGHTS, *_DEPTHS):
        if name in grids:
            return grids[name]
    raise InputError(
        f"it holds no grid of depths, only {', '.join(variables)[:200]}.",
        "Name the variable elevation or depth, on axes of latitude and longitude, or x and y.",
        place=str(path),
    )


def _projected(variables: Any, seabed: Any) -> str | None:
    mapping = variables.get(getattr(seabed, "grid_mapping", ""))
    if mapping is None:
        return None
    from pyproj import CRS

    return CRS.from_cf({name: mapping.getncattr(name) for name in mapping.ncattrs()}).to_wkt()


def _sign(seabed: Any) -> Sign | None:
    positive, kind = attribute(seabed, "positive"), attribute(seabed, "standard_name")
    if positive == "up" or (not positive and (seabed.name == "elevation" or "height" in kind)):
        return "up"
    is_depth = "depth" in kind or seabed.name.lower() in ("depth", "deptho", "h")
    return "down" if positive == "down" or is_depth else None
