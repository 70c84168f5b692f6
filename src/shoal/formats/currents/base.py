"""What every forecast has: two velocities, their units, their times and their levels."""

import re
from abc import ABC, abstractmethod
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.errors import InputError
from shoal.formats import limits
from shoal.formats.extras import require
from shoal.formats.netcdf import LENGTHS, attribute, dimension_role, read_axis, values_of

_STANDARD_NAMES = (
    ("eastward_sea_water_velocity", "northward_sea_water_velocity"),
    ("surface_eastward_sea_water_velocity", "surface_northward_sea_water_velocity"),
    ("sea_water_x_velocity", "sea_water_y_velocity"),
    ("x_sea_water_velocity", "y_sea_water_velocity"),
)
_USUAL_NAMES = (
    *(("uo", "vo"), ("water_u", "water_v"), ("u_eastward", "v_northward"), ("u", "v")),
    *(("u_sur", "v_sur"), ("ubar", "vbar"), ("ua", "va")),
)
_PER_SECOND = re.compile(
    r"([a-z]+?)s?(?: per |/)(?:s|sec|second)|([a-z]+?)s?[ .*](?:s|sec|second)\W*-1"
)
_KNOT = 1852 / 3600
DEGREE = 111e3  # m of latitude


class Sampled(NamedTuple):
    velocity: Floats  # [time, depth, place, east or north] in m/s; 0 far from any wet node
    covered: Flags  # [place]: whether the model has water there


def find_velocities(variables: Any, path: Path) -> tuple[Any, Any]:
    standard = {attribute(each, "standard_name"): each for each in variables.values()}
    usual = {name.lower(): variable for name, variable in variables.items()}
    for found, pairs in ((standard, _STANDARD_NAMES), (usual, _USUAL_NAMES)):
        for east, north in pairs:
            if east in found and north in found:
                return found[east], found[north]
    remedy = f"Give two variables the standard names {' and '.join(_STANDARD_NAMES[0])}."
    raise InputError(
        f"it holds no current, only {', '.join(usual)[:200]}.", remedy, place=str(path)
    )


def at_depths(field: Floats, levels: Floats, depths: Floats) -> Floats:
    """[time, level, …] to [time, depth, …]. Beyond the levels that have data, the nearest holds.

    `levels` are metres down, [level] or [level, …].
    """
    levels = np.broadcast_to(levels.T, field.shape[1:][::-1]).T
    if np.nanmean(levels[0] - levels[-1]) > 0:
        field, levels = field[:, ::-1], levels[::-1]
    field = field.copy()
    for k in range(1, len(levels)):
        field[:, k] = np.where(np.isnan(field[:, k]), field[:, k - 1], field[:, k])
    found = []
    for depth in depths:
        upper = np.clip((levels <= depth).sum(axis=0) - 1, 0, len(levels) - 1)[None]
        lower = np.minimum(upper + 1, len(levels) - 1)
        top, bottom = (np.take_along_axis(levels, each, 0) for each in (upper, lower))
        share = np.nan_to_num(np.clip((depth - top) / (bottom - top + 1e-9), 0, 1))
        above, below = (np.take_along_axis(field, each[None], 1) for each in (upper, lower))
        found.append(above + share * (below - above))
    return np.concatenate(found, axis=1)


class Forecast(ABC):
    """Its axes are read at once, and its velocities only where they are asked for."""

    geographic = True
    bounds: tuple[float, float, float, float]  # west, south, east and north

    def __init__(self, variables: Any, path: Path, notes: list[str]) -> None:
        self._variables, self._path, self._notes = variables, path, notes
        self._parts = find_velocities(variables, path)
        self._roles = {
            name: dimension_role(variables, name)
            for part in self._parts
            for name in part.dimensions
        }
        self._dimensions = {role: name for name, role in self._roles.items() if role}

    @abstractmethod
    def spacing(self, x: float, y: float) -> float:
        """Metres between the nodes near a place."""

    @abstractmethod
    def sample(self, x: Floats, y: Floats, times: slice, depths: Floats) -> Sampled:
        """At places in the file's own coordinates."""

    def refuse(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=str(self._path))

    def _axis(self, role: str) -> Floats:
        return read_axis(self._variables[self._dimensions[role]], role, self._path)

    def times(self, start: datetime | None) -> Floats:
        """Seconds from `start`, or from the file's first time."""
        if "time" not in self._dimensions or len(values := self._axis("time")) == 1:
            return np.zeros(1)
        cftime = require("cftime", "gis", f"reading {self._path.name}")
        clock = self._variables[self._dimensions["time"]]
        units = str(getattr(clock, "units", ""))
        calendar = attribute(clock, "calendar") or "standard"
        if "since" not in units:
            if units.lower() in ("s", "second", "seconds") and start is None:
                return np.asarray(values - values[0])
            raise self.refuse(f"its times are in {units!r}.", "CF writes `hours since 2024-06-01`.")
        dates = cftime.num2date(values, units, calendar)
        since = start.astimezone(UTC).replace(tzinfo=None) if start and start.tzinfo else start
        seconds = values_of(cftime.date2num(dates, f"seconds since {since or dates[0]}", calendar))
        if not seconds[0] <= 0 <= seconds[-1]:
            cause = f"world.current_start is outside {self._path.name}'s times."
            remedy = f"Choose a time from {dates[0]} to {dates[-1]} UTC."
            raise InputError(cause, remedy, key=("world", "current_start"))
        return seconds

    @property
    def layered(self) -> bool:
        part = self._parts[0]
        name = self._dimensions.get("depth")
        return name in part.dimensions and bool(part.shape[part.dimensions.index(name)] > 1)

    def _needed(self, levels: Floats, depths: Floats) -> slice:
        """The levels from the top to just under the greatest depth."""
        shallowest = np.nanmin(levels.reshape(len(levels), -1), axis=1)
        count = int((shallowest < depths.max()).sum()) + 1
        return slice(-count, None) if shallowest[0] > shallowest[-1] else slice(count)

    def _read(self, variable: Any, times: slice, levels: slice, places: dict[str, slice]) -> Floats:
        """[time, level, *places]. `places` has a slice for each of the dimensions across."""
        window = {
            self._dimensions.get("time", "no time"): times,
            self._dimensions.get("depth", "no depth"): levels,
            **places,
        }
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        if any(size > 1 and name not in window for name, size in sizes.items()):
            cause = f"{variable.name} has a dimension that is not time, depth or place."
            raise self.refuse(cause, "Choose one slice of it first.")
        shape = [len(range(sizes[n])[part]) if n in sizes else 1 for n, part in window.items()]
        if np.prod(shape) > limits.CURRENT_VALUES:
            cause = f"near the route it passes the limit of {limits.CURRENT_VALUES:,} values."
            raise self.refuse(cause, "Cut it to the mission's hours.")
        kept = [name for name in sizes if name in window]
        values = values_of(variable[tuple(window.get(name, 0) for name in sizes)])
        return values.transpose([kept.index(n) for n in window if n in kept]).reshape(shape)

    def _checked(self, field: Floats) -> Floats:
        if (np.abs(field) > 50).any():
            cause = f"it holds a speed of {np.nanmax(np.abs(field)):.3g} m/s."
            raise self.refuse(cause, "If that marks land, declare it as the _FillValue.")
        return field

    def _scale(self, variable: Any) -> float:
        units = attribute(variable, "units")
        if units in ("knot", "knots", "kt", "kts", "kn"):
            return _KNOT
        match = _PER_SECOND.fullmatch(units)
        if match and (length := match[1] or match[2]) in LENGTHS:
            return LENGTHS[length]
        cause = f"{variable.name} is in {units!r}." if units else f"{variable.name} has no units."
        raise self.refuse(cause, "Give it the units `m s-1`, `cm s-1` or `knots`.")
