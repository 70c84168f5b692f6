"""Forecasts on rows and columns: along the compass, or turned and staggered as in ROMS."""

from abc import abstractmethod
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.formats import limits
from shoal.formats.currents.base import DEGREE, Forecast, Sampled, at_depths
from shoal.formats.netcdf import attribute, role_of, values_of


class _Grid(Forecast):
    _shape: tuple[int, ...]

    @abstractmethod
    def _indices(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Rows and columns, with fractions, and beyond the grid for a place beyond it."""

    @abstractmethod
    def _velocities(self, times: slice, depths: Floats, rows: slice, columns: slice) -> Floats:
        """[time, depth, row, column, east or north]; NaN on land."""

    def sample(self, x: Floats, y: Floats, times: slice, depths: Floats) -> Sampled:
        """Bilinear over the wet nodes alone, since land says nothing of the water beside it."""
        exact, last = np.array(self._indices(x, y)), np.array(self._shape)[:, None] - 1
        within = exact.clip(0, last)
        before = np.minimum(within.astype(np.int64), last - 1)
        rows, columns = (slice(index.min(), index.max() + 2) for index in before)
        field = self._checked(self._velocities(times, depths, rows, columns))
        (above, right), (row, column) = within - before, before - before.min(axis=1, keepdims=True)
        wet = np.isfinite(field.sum(axis=-1))
        velocity = np.zeros((*field.shape[:2], len(x), 2))
        for moment, water, total in zip(np.nan_to_num(field), wet, velocity, strict=True):
            weights = np.full(total.shape[:-1], 1e-300)
            for up, across in ((0, 0), (0, 1), (1, 0), (1, 1)):
                weight = (above if up else 1 - above) * (right if across else 1 - right)
                weight = weight * water[:, row + up, column + across]
                total += weight[..., None] * moment[:, row + up, column + across]
                weights += weight
            total /= weights[..., None]
        nearest_is_wet = wet[0, 0, row + (above > 0.5), column + (right > 0.5)]
        return Sampled(velocity, nearest_is_wet & (np.abs(exact - within) <= 0.5).all(axis=0))

    def _fixed_levels(self) -> Floats:
        return np.abs(self._axis("depth")) if self.layered else np.zeros(1)


class RegularGrid(_Grid):
    def __init__(self, variables: Any, path: Path, notes: list[str]) -> None:
        super().__init__(variables, path, notes)
        self.geographic = {"lon", "lat"} <= self._dimensions.keys()
        self._across = ("lat", "lon") if self.geographic else ("y", "x")
        self._y, self._x = (self._axis(role) for role in self._across)
        self._shape = len(self._y), len(self._x)
        self.bounds = self._x.min(), self._y.min(), self._x.max(), self._y.max()

    def spacing(self, x: float, y: float) -> float:
        return float(np.abs(np.diff(self._y)).min() * (DEGREE if self.geographic else 1))

    def _indices(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        def along(axis: Floats, values: Floats) -> Floats:
            wider = np.concatenate([[2 * axis[0] - axis[1]], axis, [2 * axis[-1] - axis[-2]]])
            order = np.argsort(wider)
            return np.asarray(np.interp(values, wider[order], order - 1))

        return along(self._y, y), along(self._x, x)

    def _velocities(self, times: slice, depths: Floats, rows: slice, columns: slice) -> Floats:
        levels = self._fixed_levels()
        needed, names = self._needed(levels, depths), map(self._dimensions.get, self._across)
        window = times, needed, dict(zip(map(str, names), (rows, columns), strict=True))
        field = np.stack([self._read(p, *window) * self._scale(p) for p in self._parts], axis=-1)
        for variable in self._variables.values():
            kind = attribute(variable, "standard_name") or variable.name.lower()
            is_land = kind in ("land_binary_mask", "land_mask", "landmask")
            if is_land or kind in ("sea_binary_mask", "sea_mask"):
                dry = (self._read(variable, *window) > 0.5) == is_land
                field = np.where(dry[..., None], np.nan, field)
            elif kind == "mask":
                self._notes.append(f"{self._path.name}: `mask` has no standard_name, so is unused.")
        return at_depths(field, levels[needed], depths)


class TurnedGrid(_Grid):
    """Each node has its own latitude and longitude. The velocities may lie on the cells' faces."""

    def __init__(self, variables: Any, path: Path, notes: list[str]) -> None:
        super().__init__(variables, path, notes)
        self._staggered = self._parts[0].dimensions != self._parts[1].dimensions
        centres = variables.get("lon_rho") if self._staggered else self._parts[0]
        self._cells: tuple[str, ...] = () if centres is None else centres.dimensions[-2:]
        self._lon, self._lat = self._places(self._cells)
        self._shape = self._lon.shape
        self.bounds = self._lon.min(), self._lat.min(), self._lon.max(), self._lat.max()

    def _places(self, dimensions: tuple[str, ...]) -> tuple[Floats, Floats]:
        found = {role_of(v): v for v in self._variables.values() if v.dimensions == dimensions}
        if len(dimensions) != 2 or not {"lon", "lat"} <= found.keys():
            cause = "its grid is curvilinear, staggered or projected, but its nodes have no places."
            remedy = "Keep its latitudes and longitudes, such as lon_rho and lat_rho, in the file."
            raise self.refuse(cause, remedy)
        if found["lon"].size > limits.CURRENT_VALUES // 4:
            raise self.refuse("its grid passes the limit.", "Cut out the mission's part.")
        lon, lat = values_of(found["lon"][:]), values_of(found["lat"][:])
        if min(lon.shape) < 2 or not np.isfinite(lon + lat).all():
            raise self.refuse("its grid is too small, or has nodes with no place.", "Cut it again.")
        middle = lon[len(lon) // 2, lon.shape[1] // 2]
        return (lon - middle + 180) % 360 - 180 + middle, lat

    def _steps(self, row: Any, column: Any) -> Floats:
        """[…, east or north, row or column]: metres from these nodes to the next."""
        steps = []
        for up, across in ((1, 0), (0, 1)):
            ends = [
                (
                    np.clip(row + side * up, 0, self._shape[0] - 1),
                    np.clip(column + side * across, 0, self._shape[1] - 1),
                )
                for side in (1, -1)
            ]
            nodes = ends[0][0] - ends[1][0] + ends[0][1] - ends[1][1]
            east = (self._lon[ends[0]] - self._lon[ends[1]]) * self._narrowing(row, column)
            north = self._lat[ends[0]] - self._lat[ends[1]]
            steps.append(np.stack([east / nodes, north / nodes], axis=-1))
        return np.asarray(DEGREE * np.stack(steps, axis=-1))

    def _narrowing(self, row: Any, column: Any) -> Any:
        return np.cos(np.radians(self._lat[row, column]))

    def _nearest(self, x: Floats, y: Floats) -> Any:
        from scipy.spatial import KDTree

        narrowing = np.cos(np.radians(y.mean()))
        nodes = np.column_stack([narrowing * self._lon.ravel(), self._lat.ravel()])
        tree = KDTree(nodes, balanced_tree=False, compact_nodes=False)
        return np.unravel_index(tree.query(np.column_stack([narrowing * x, y]))[1], self._shape)

    def spacing(self, x: float, y: float) -> float:
        steps = self._steps(*self._nearest(np.array([x]), np.array([y])))
        return float(np.linalg.norm(steps, axis=-2).min())

    def _indices(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        node = self._nearest(x, y)
        off = np.stack([(x - self._lon[node]) * self._narrowing(*node), y - self._lat[node]], -1)
        rows, columns = np.linalg.solve(self._steps(*node), DEGREE * off[..., None])[..., 0].T
        return node[0] + rows, node[1] + columns

    def _velocities(self, times: slice, depths: Floats, rows: slice, columns: slice) -> Floats:
        levels = self._levels(rows, columns)
        needed = self._needed(levels, depths)
        along, across = (
            at_depths(self._at_centres(k, times, needed, rows, columns), levels[needed], depths)
            for k in (0, 1)
        )
        part = self._parts[0]
        if "east" not in f"{attribute(part, 'standard_name')} {part.name.lower()}":
            # The nodes' own places give the angle, which a file may leave out or misname.
            east, north = np.moveaxis(self._steps(*np.mgrid[rows, columns])[..., 1], -1, 0)
            turned = (along + 1j * across) * np.exp(1j * np.arctan2(north, east))
            along, across = turned.real, turned.imag
        field = np.stack([along, across], axis=-1)
        field[:, :, ~self._wet(self._cells, (rows, columns))] = np.nan
        return field

    def _wet(self, dimensions: tuple[str, ...], window: tuple[slice, ...]) -> Any:
        """Packed files hold a number on land too, so the masks decide."""
        for name, variable in self._variables.items():
            if name.startswith("mask") and variable.dimensions == dimensions:
                return values_of(variable[window]) > 0.5
        return np.True_

    def _at_centres(
        self, k: int, times: slice, levels: slice, rows: slice, columns: slice
    ) -> Floats:
        """A cell takes the mean of its two faces. No water flows through a face of land."""
        part, axis, window = self._parts[k], 1 - k, [rows, columns]
        dimensions = part.dimensions[-2:]
        faces = np.arange(window[axis].start, window[axis].stop + 1) + self._first_face(k, axis)
        if self._staggered:
            faces = faces.clip(0, part.shape[axis - 2] - 1)
            window[axis] = slice(faces[0], faces[-1] + 1)
        values = self._read(part, times, levels, dict(zip(dimensions, window, strict=True)))
        values = values * self._scale(part)
        if not self._staggered:
            return values
        values = np.where(self._wet(dimensions, tuple(window)), values, np.nan)
        sides = [values.take(each - faces[0], axis + 2) for each in (faces[:-1], faces[1:])]
        dry = np.isnan(sides).all(axis=0) & ("mask_rho" not in self._variables)
        return np.where(dry, np.nan, np.nan_to_num(sides).mean(axis=0))

    def _first_face(self, k: int, axis: int) -> int:
        """The index of the face before the first cell: ROMS leaves that one out."""
        return -1 if self._parts[k].shape[axis - 2] <= self._shape[axis] else 0

    def _levels(self, rows: slice, columns: slice) -> Floats:
        """Metres down. ROMS's follow the seabed, by its Vtransform 1 or 2."""
        if not self.layered or self._dimensions["depth"] != "s_rho":
            return self._fixed_levels()
        variables = self._variables
        if missing := [name for name in ("h", "hc", "Cs_r", "s_rho") if name not in variables]:
            self._notes.append(f"{self._path.name} has no {missing[0]}: took its top level.")
            count = self._parts[0].shape[self._parts[0].dimensions.index("s_rho")]
            return limits.COORDINATE * np.arange(count)[::-1]
        variables["Cs_r"].set_auto_mask(False)  # its valid range is often stated unpacked
        s, stretch = (values_of(variables[name][:])[:, None, None] for name in ("s_rho", "Cs_r"))
        bed, critical = values_of(variables["h"][rows, columns]), values_of(variables["hc"][:])
        if "Vtransform" in variables and variables["Vtransform"][:] == 2:
            return np.asarray(-bed * (critical * s + bed * stretch) / (critical + bed))
        return np.asarray(-critical * s - (bed - critical) * stretch)
