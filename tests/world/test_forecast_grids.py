"""Real forecasts, against a reading of their own nodes that shares no code with Shoal's."""

from pathlib import Path

import netCDF4
import numpy as np
import pytest

import shoal
from shoal.world.environment.currents import read_current
from shoal.world.geometry.projection import LocalProjection


def roms(file, depth):
    """Places, and east + i north, at the wet cells that have a face on each side."""
    file.set_auto_mask(False)
    rows, columns = file["lon_rho"].shape
    inner = np.s_[..., 1 : rows - 1, 1 : columns - 1]
    u, v = (
        np.where(
            file[f"mask_{name}"][:] > 0.5,
            file.variables.get(name, file.variables.get(f"{name}_sur"))[0],
            0,
        )
        for name in "uv"
    )
    along = (u[..., 1 : rows - 1, : columns - 2] + u[inner]) / 2
    across = (v[..., : rows - 2, 1 : columns - 1] + v[inner]) / 2
    wet = file["mask_rho"][inner] > 0.5
    flow = ((along + 1j * across) * np.exp(1j * file["angle"][inner]))[..., wet]
    if flow.ndim == 2:
        bed, critical = file["h"][inner][wet], file["hc"][:]
        s, stretch = file["s_rho"][:][:, None], file["Cs_r"][:][:, None]
        flow = at_depth(
            flow[::-1], -(bed * (critical * s + bed * stretch) / (critical + bed))[::-1], depth
        )
    return file["lon_rho"][inner][wet], file["lat_rho"][inner][wet], flow


def fvcom(file, depth):
    file.set_auto_mask(False)
    levels = -(file["siglay"][:] * file["h"][:])[:, file["nv"][:] - 1].mean(axis=1)
    flow = at_depth(file["u"][0] + 1j * file["v"][0], levels, depth)
    return file["lonc"][:].astype(float) - 360, file["latc"][:].astype(float), flow


def at_depth(flow, levels, depth):
    return np.array([np.interp(depth, *each) for each in zip(levels.T, flow.T, strict=True)])


@pytest.mark.parametrize(
    ("name", "read", "depth", "span"),
    [
        ("roms-nordic", roms, 0, 4000),
        ("roms-nordic", roms, 40, 300),
        ("roms-wcofs", roms, 0, 4000),
        ("fvcom-san-francisco", fvcom, 0, 800),
        ("fvcom-san-francisco", fvcom, 6, 100),
    ],
)
def test_east_and_north_agree_at_the_model_s_own_nodes(shared, name, read, depth, span):
    path = shared / f"data/currents/{name}.nc"
    with netCDF4.Dataset(path) as file:
        lon, lat, flow = read(file, depth)
    assert np.abs(flow).max() > 0.1
    for k in np.random.default_rng(0).choice(len(lon), 8):
        projection = LocalProjection(lat[k], lon[k])
        visited = np.array([[-span / 3, -span / 4, -depth], [span / 2, span / 2, -depth]])
        current = read_current(path, None, projection, visited, [])
        x, y = projection.to_metres(lon, lat)
        near = (np.abs(x) < span / 2) & (np.abs(y) < span / 2)
        water = np.empty((near.sum(), 3))
        current.sample(np.c_[x[near], y[near], np.full(near.sum(), -depth)], 0.0, water)
        assert np.abs(water[:, 0] + 1j * water[:, 1] - flow[near]).max() < 0.02
        assert current.covers(x[near], y[near]).all()


def test_water_that_the_model_leaves_out_is_unchecked():
    case = Path(__file__).parents[1] / "cases/current-masked-is-zero/mission.yaml"
    short = {"route.start.lon": 8.026}
    unchecked = shoal.simulate(shoal.load(case, short)).summary["unchecked"]
    assert any("model has no data" in each for each in unchecked)
