"""Forecasts on FVCOM's triangles, each of which holds one velocity."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from shoal.arrays import Floats
from shoal.formats import limits
from shoal.formats.currents.base import DEGREE, Forecast, Sampled, at_depths
from shoal.formats.netcdf import values_of


class Triangles(Forecast):
    def __init__(self, variables: Any, path: Path, notes: list[str]) -> None:
        super().__init__(variables, path, notes)
        self._element = self._parts[0].dimensions[-1]
        if (
            not {"lon", "lat"} <= variables.keys()
            or self._element not in variables["nv"].dimensions
        ):
            remedy = "Keep lon, lat and nv in the file, with u and v on the triangles."
            raise self.refuse("its triangles have no places, or no velocities.", remedy)
        if variables["nv"].size > limits.CURRENT_VALUES:
            raise self.refuse("its mesh passes the limit.", "Cut out the mission's part.")
        nodes = np.asarray(variables["nv"][:], dtype=np.int64) - 1  # FVCOM counts from 1
        self._nodes = nodes.T if variables["nv"].dimensions[-1] == self._element else nodes
        lon, lat = (values_of(variables[name][:]) for name in ("lon", "lat"))
        lon = (lon - lon[0] + 180) % 360 - 180 + lon[0]
        self._corners = np.column_stack([lon, lat])[self._nodes]
        self.bounds = lon.min(), lat.min(), lon.max(), lat.max()

    def spacing(self, x: float, y: float) -> float:
        away = np.linalg.norm(self._corners[:, 0] - (x, y), axis=1)
        near = shapely.polygons(self._corners[np.argsort(away)[:50]])
        return float(DEGREE * np.sqrt(shapely.area(near).min()))

    def sample(self, x: Floats, y: Floats, times: slice, depths: Floats) -> Sampled:
        """A place just off the mesh takes the nearest triangle's, since its shore is coarse."""
        low, high = self._corners.min(axis=1), self._corners.max(axis=1)
        near = np.flatnonzero(((high >= (x.min(), y.min())) & (low <= (x.max(), y.max()))).all(1))
        if not len(near):
            return Sampled(np.zeros((1, len(depths), len(x), 2)), np.zeros(len(x), bool))
        tree, places = shapely.STRtree(shapely.polygons(self._corners[near])), shapely.points(x, y)
        element = np.full(len(x), -1)
        at, found = tree.query(places, "intersects")
        element[at] = found
        covered, outside = element >= 0, np.flatnonzero(element < 0)
        reach = float(np.median((high - low)[near]))
        at, found = tree.query_nearest(places[outside], reach, all_matches=False)
        element[outside[at]] = found

        span = {self._element: slice(near[0], near[-1] + 1)}
        levels = self._levels(near)
        needed = self._needed(levels, depths)
        parts = [self._read(p, times, needed, span) * self._scale(p) for p in self._parts]
        field = self._checked(np.stack(parts, axis=-1)[:, :, near - near[0]])
        field = at_depths(field, levels[needed][..., None], depths)[:, :, element]
        covered &= np.isfinite(field[0, 0, :, 0])
        return Sampled(np.nan_to_num(field) * (element >= 0)[:, None], covered)

    def _levels(self, elements: Any) -> Floats:
        """[level, element], in metres down. Each is a share of the water's depth."""
        variables = self._variables
        if not self.layered:
            return np.zeros((1, len(elements)))
        if not {"siglay", "h"} <= variables.keys():
            self._notes.append(f"{self._path.name} has no siglay or no h: took its top level.")
            count = self._parts[0].shape[-2]
            return limits.COORDINATE * np.arange(count)[:, None] * np.ones(len(elements))
        shares, bed = values_of(variables["siglay"][:]), values_of(variables["h"][:])
        depths = -shares.reshape(len(shares), -1) * bed
        return np.asarray(depths[:, self._nodes[elements]].mean(axis=2))
