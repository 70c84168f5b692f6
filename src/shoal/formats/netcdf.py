"""What currents and depths in NetCDF share: the file, and the CF conventions' names and units."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.extras import require
from shoal.formats.text import check_file

LENGTHS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "centimeter": 0.01,
           "centimetre": 0.01, "mm": 0.001, "km": 1000.0}  # fmt: skip
_AXES = {
    "lon": ("longitude", "lon", "degrees_east", "degree_east", "degrees_e"),
    "lat": ("latitude", "lat", "degrees_north", "degree_north", "degrees_n"),
    "x": ("x", "projection_x_coordinate"),
    "y": ("y", "projection_y_coordinate"),
    "time": ("time", "t"),
    "depth": ("depth", "z", "lev", "level", "altitude", "s_rho", "siglay"),
}


def attribute(variable: Any, name: str) -> str:
    return str(getattr(variable, name, "")).strip().lower()


def values_of(data: Any) -> Floats:
    """NaN where there is none."""
    return np.asarray(np.ma.filled(np.ma.asarray(data, dtype=float), np.nan))


def role_of(variable: Any) -> str:
    """Which kind of coordinate it is; empty if none."""
    units = attribute(variable, "units")
    marks = {variable.name.lower(), units, attribute(variable, "standard_name")}
    role = next((role for role, names in _AXES.items() if marks & {*names}), "")
    return "time" if " since " in units else role


def dimension_role(variables: Any, dimension: str) -> str:
    if dimension in variables:
        return role_of(variables[dimension])
    return "depth" if dimension in _AXES["depth"] else ""


def read_axis(variable: Any, role: str, path: Path) -> Floats:
    """Degrees, or metres, in order."""
    if variable.size > limits.CURRENT_VALUES // 10:
        cause = f"its {role} axis passes the limit."
        raise InputError(cause, "Cut out the mission's part.", place=str(path))
    values = values_of(variable[:])
    if role == "lon":
        values = np.unwrap(values, period=360)
    if role in ("x", "y"):
        values = values * LENGTHS.get(attribute(variable, "units").removesuffix("s") or "m", np.nan)
    steps = np.diff(values)
    ordered = (steps > 0).all() or (role != "time" and (steps < 0).all())
    short = len(values) < 1 + (role not in ("time", "depth"))
    if short or not ordered or not np.isfinite(values).all():
        cause = f"its {role} axis is too short, out of order, or in unknown units."
        raise InputError(cause, "Export it again.", place=str(path))
    return values


@contextmanager
def open_netcdf(path: Path, remedy: str) -> Iterator[Any]:
    check_file(path, limits.BINARY_BYTES)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        netcdf = require("netCDF4", "gis", f"reading {path.name}")
        try:
            with netcdf.Dataset(path.absolute()) as dataset:
                yield dataset
        except InputError:
            raise
        except (OSError, RuntimeError, ValueError, TypeError, OverflowError, LookupError) as error:
            cause = f"it cannot be read as NetCDF ({getattr(error, 'strerror', None) or error})."
            raise InputError(cause, remedy, place=str(path)) from None
