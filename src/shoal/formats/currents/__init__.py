"""Forecasts of currents in NetCDF, by the kind of their grid."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shoal.formats.currents.base import Forecast, find_velocities
from shoal.formats.currents.grids import RegularGrid, TurnedGrid
from shoal.formats.currents.triangles import Triangles
from shoal.formats.netcdf import dimension_role, open_netcdf


@contextmanager
def open_forecast(path: Path, notes: list[str]) -> Iterator[Forecast]:
    with open_netcdf(path, "world.current is [east, north] in m/s, or a NetCDF file.") as dataset:
        variables = dataset.variables
        east, north = find_velocities(variables, path)
        roles = {dimension_role(variables, name) for name in east.dimensions}
        local = {"x", "y"} <= roles and not {"grid_mapping", "coordinates"} & {*east.ncattrs()}
        if ({"lon", "lat"} <= roles or local) and east.dimensions == north.dimensions:
            yield RegularGrid(variables, path, notes)
        elif "nv" in variables:
            yield Triangles(variables, path, notes)
        else:
            yield TurnedGrid(variables, path, notes)
