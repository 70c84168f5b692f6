"""Depths and tides: their files, the water that the plan keeps to, and the judge's own check."""

import shutil
from pathlib import Path

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
from rasterio.transform import Affine

import shoal
from shoal.checks import prepare, restore
from shoal.formats import limits
from shoal.results.logs import judge_logs

BOAT = {"vehicle": {"model": "wamv", "draught": 0.6}, "count": 2}
ROUTE = {"start": [50, 150], "goal": [350, 150]}
PLACES = np.array([[55.0, 155], [205, 155], [205, 275]])


def bank(top=-0.5):
    """Five metres of water, in cells of 10 m from the south-west, and a bank across the route."""
    heights = np.full((30, 40), -5.0)
    heights[:22, 18:22] = top
    return heights


def write_tiff(path, values, corner=(0, 0), crs=None, cell=10, **tags):
    transform = Affine(cell, 0, corner[0], 0, -cell, corner[1] + cell * len(values))
    profile = {"count": 1, "dtype": "float32", "crs": crs, "transform": transform}
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], nodata=-9999, **profile) as file:
        file.write(np.nan_to_num(values[::-1], nan=-9999), 1)
        file.update_tags(**tags)
    return str(path)


def write_netcdf(path, values, name, **attributes):
    with netCDF4.Dataset(path, "w") as file:
        for axis, size in zip("yx", values.shape, strict=True):
            file.createDimension(axis, size)
            file.createVariable(axis, "f8", (axis,))[:] = 5 + 10 * np.arange(size)
        file.createVariable(name, "f4", ("x", "y")).setncatts(attributes)
        file[name][:] = values.T
    return str(path)


def write_soundings(path, values, header, between=","):
    y, x = 5 + 10 * np.indices(values.shape).reshape(2, -1)
    np.savetxt(path, np.c_[x, y, values.ravel()], "%g", between, header=header, comments="")
    return str(path)


def mission(depth, tide=None, **sections):
    keys = {"shoal": 1, "world": {"depth": depth, "tide": tide}, "team": BOAT, "route": ROUTE}
    return shoal.load(keys | {"safety": {"under_keel": 0.5}} | sections)


def northmost(run):
    return run.trajectory["y"].to_numpy().max()


@pytest.mark.parametrize(
    ("write", "sign"),
    [
        (lambda to: write_tiff(to / "a.tif", bank()), "heights"),
        (lambda to: write_tiff(to / "a.tif", -bank()), "depths"),
        (lambda to: write_tiff(to / "a.tif", bank() / 0.3048, units="ft MLLW"), "heights"),
        (lambda to: write_netcdf(to / "a.nc", bank(), "elevation"), "heights"),
        (lambda to: write_netcdf(to / "a.nc", -bank(), "deptho", positive="down"), "depths"),
        (lambda to: write_soundings(to / "a.csv", -bank(), "x,y,depth"), "depths"),
        (lambda to: write_soundings(to / "a.csv", bank(), "X;Y;Depth (m)", ";"), "heights"),
        (lambda to: write_soundings(to / "a.xyz", bank(), "", " "), "heights"),
    ],
)
def test_every_kind_of_file_gives_the_same_seabed_and_says_its_sign(
    mission_with, tmp_path, write, sign
):
    scenario = mission_with(world={"depth": write(tmp_path)}, team=BOAT, route=ROUTE)
    assert scenario.chart.seabed.highest(PLACES) == pytest.approx([-5, -0.5, -5], abs=1e-3)
    assert any(f"took its values as {sign}" in note and "datum" in note for note in scenario.notes)


def test_a_grid_is_placed_by_its_own_coordinate_system(mission_with, tmp_path):
    depth = write_tiff(tmp_path / "a.tif", bank(), (700_000, 5_900_000), "EPSG:32631")
    to_degrees = pyproj.Transformer.from_crs(32631, 4326, always_xy=True).transform
    lon, lat = to_degrees(*(PLACES + np.array([700_000, 5_900_000])).T)
    route = {"start": {"lat": lat[0], "lon": lon[0]}, "goal": {"lat": lat[2], "lon": lon[2]}}
    chart = mission_with(world={"depth": depth}, team=BOAT, route=route).chart
    places = np.column_stack(chart.projection.to_metres(lon, lat))
    assert chart.seabed.highest(places) == pytest.approx([-5, -0.5, -5])


@pytest.mark.parametrize(
    ("name", "place", "height", "datum"),
    [
        ("wadden-vlie.tif", (53.30, 5.16), -5.05, "lowest astronomical tide"),
        ("gebco-oresund.nc", (55.9021, 12.7521), None, "mean sea level"),
    ],
)
def test_real_grids_give_their_published_depths(mission_with, shared, name, place, height, datum):
    path, start = shared / "data/depth" / name, dict(zip(("lat", "lon"), place, strict=True))
    if height is None:
        with netCDF4.Dataset(path) as file:
            row, column = (np.abs(file[key][:] - at).argmin() for key, at in start.items())
            height = float(file["elevation"][row, column])
    scenario = mission_with(world={"depth": str(path)}, route={"start": start, "goal": [5, 0]})
    assert scenario.chart.seabed.highest(np.zeros((1, 2))) == pytest.approx(height, abs=0.15)
    assert any(datum in note for note in scenario.notes)


def test_real_soundings_are_never_made_deeper_and_say_nothing_beyond(mission_with, shared):
    path = shared / "data/depth/bremen-soundings.csv"
    depth, lat, lon = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(2, 3, 4)).T
    deepest = {"lat": lat[depth.argmax()], "lon": lon[depth.argmax()]}
    keys = {"team": {"vehicle": "xk1", "count": 1}, "route": {"start": deepest, "goal": [1, 0]}}
    chart = mission_with(world={"depth": str(path)}, **keys).chart
    places = np.column_stack(chart.projection.to_metres(lon, lat))
    assert (chart.seabed.highest(places) >= -depth - 1e-9).mean() > 0.999
    assert np.isnan(chart.seabed.highest(places.max(axis=0)[None] + 30))


@pytest.mark.parametrize("top", [-0.5, np.nan])
def test_the_team_goes_round_a_bank_or_a_hole_in_the_data(tmp_path, top):
    run = shoal.simulate(mission(write_tiff(tmp_path / "a.tif", bank(top))))
    assert run.summary["verdict"] == "pass" and northmost(run) > 223
    assert run.summary["min_under_keel"] == pytest.approx(5 - 0.6)


def test_at_high_water_it_goes_over_and_the_stored_run_keeps_its_depths(tmp_path):
    run = shoal.simulate(mission(write_tiff(tmp_path / "a.tif", bank()), "3 ft"))
    assert run.summary["verdict"] == "pass" and northmost(run) < 170
    assert run.summary["min_under_keel"] == pytest.approx(0.9144 + 0.5 - 0.6)
    assert min(run.trajectory["under_keel"].to_pylist()) == run.summary["min_under_keel"]
    run.save(tmp_path / "run")
    (tmp_path / "a.tif").unlink()
    page = (tmp_path / "run/report.html").read_text()
    assert "Under the keel" in page and "over 1.1 m" in page
    assert shoal.open_run(tmp_path / "run").scenario.chart.seabed.highest(PLACES)[1] == -0.5


@pytest.mark.parametrize(
    ("tide", "over"),
    [
        ([[0, 0], [30, 1.5]], True),  # it floods before the team can be there
        ([[0, 0], [100, 0], [400, 1.5]], False),
        ([[0, 1.5], [60, 1.5], [90, 0]], False),  # it ebbs as the team comes
        ({"0": 1.5, "20 min": 1.5, "1 h": 0}, True),
    ],
)
def test_the_plan_takes_the_tide_of_the_time_when_the_team_is_there(tmp_path, tide, over):
    run = shoal.simulate(mission(write_tiff(tmp_path / "a.tif", bank()), tide))
    assert run.summary["verdict"] == "pass" and (northmost(run) < 170) == over


def test_a_tide_table_is_read_from_the_mission_s_own_start(mission_with, tmp_path):
    rows = "Date Time, Prediction (ft)\n2025-06-14 12:00,0\n2025-06-14 13:00,10\n"
    (tmp_path / "tide.csv").write_text(rows)
    world = {"tide": "tide.csv", "current_start": "2025-06-14T12:30:00Z"}
    assert mission_with(world=world).chart.tide.at([0, 1800]) == pytest.approx([1.524, 3.048])


def test_a_shallow_goal_is_refused_with_its_depth_and_the_tide_that_it_needs(tmp_path):
    depth, route = write_tiff(tmp_path / "a.tif", bank()), ROUTE | {"goal": [200, 150]}
    with pytest.raises(shoal.InputError, match=r"(?s)has 0.50 m of water.*tide of 0.61 m"):
        mission(depth, route=route)
    assert shoal.simulate(mission(depth, 0.61, route=route)).summary["verdict"] == "pass"
    with pytest.raises(shoal.InputError, match="no known depth"):
        mission(depth, route=ROUTE | {"goal": [500, 150]})


@pytest.mark.parametrize("top", [-0.5, np.nan])
def test_the_judge_sees_a_logged_boat_cross_the_bank(tmp_path, top):
    t = np.arange(0, 220.0)
    rows = np.c_[t, np.minimum(50 + 1.5 * t, 350), 150 + 0 * t]
    np.savetxt(tmp_path / "r1.csv", rows, "%g", ",", header="t,x,y", comments="")
    alone = mission(write_tiff(tmp_path / "a.tif", bank(top)), team=BOAT | {"count": 1})
    summary = judge_logs(prepare(alone), [tmp_path / "r1.csv"]).summary
    if np.isnan(top):
        assert any("no known depth" in each for each in summary["unchecked"])
    else:
        assert summary["contact"] and summary["min_under_keel"] == pytest.approx(-0.1)
        # The bow, and not the centre, is the first to touch.
        assert f"ran aground, by 0.1 m, at t = {np.ceil((180 - 2.75 - 50) / 1.5):.0f}" in str(
            summary
        )


def test_divers_rise_over_a_sill_and_cannot_be_sent_into_the_seabed(tmp_path):
    heights = np.full((30, 40), -8.0)
    heights[:, 18:22] = -3
    depth = write_tiff(tmp_path / "a.tif", heights, cell=1)
    keys = {"team": {"vehicle": "point", "count": 3}, "safety": {}}
    run = shoal.simulate(mission(depth, route={"start": [5, 15, -6], "goal": [35, 15, -6]}, **keys))
    x, z = (run.trajectory[axis].to_numpy() for axis in "xz")
    assert run.summary["verdict"] == "pass" and z[(x > 18) & (x < 22)].min() > -2.75 > z.min()
    assert z.max() < 0
    with pytest.raises(shoal.InputError, match="too shallow"):
        mission(depth, route={"start": [5, 15, -6], "goal": [35, 15, -7.9]}, **keys)


def test_a_large_grid_is_clipped_and_merged_at_its_shallowest(mission_with, tmp_path, monkeypatch):
    heights = np.full((1500, 1500), -5.0)
    heights[100, 200] = -0.2
    monkeypatch.setattr(limits, "DEPTH_CELLS", 20_000)
    keys = {"world": {"depth": write_tiff(tmp_path / "a.tif", heights, cell=1)}, "route": ROUTE}
    (grid,) = mission_with(**keys).chart.seabed.sources
    assert grid.heights.size <= 20_000 and grid.highest(np.array([[200.5, 100.5]])) > -0.21
    monkeypatch.setattr(limits, "GRID_CELLS", 50_000)
    with pytest.raises(shoal.InputError, match="the limit is"):
        mission_with(**keys | {"route": ROUTE | {"goal": [351, 150]}})


def test_depths_given_as_a_picture_are_refused_but_an_old_run_of_them_opens(mission_with, tmp_path):
    case = shutil.copytree(Path(__file__).parents[1] / "cases/float-geotiff", tmp_path / "case")
    with pytest.raises(shoal.InputError, match=r"world\.depth"):
        shoal.load(case / "mission.yaml")
    assert restore(case / "mission.yaml", {}).names == ("r1", "r2", "r3")
    depth = {"file": "depth.tif", "resolution": 10}
    run = shoal.simulate(shoal.load(case / "mission.yaml", {"world": {"depth": depth}}))
    assert run.summary["verdict"] == "pass" and run.summary["route_length"] > 880


def test_a_draught_with_no_depth_is_unchecked(mission_with):
    notes = mission_with(team=BOAT, route=ROUTE).notes
    assert any("no water under the keel was checked" in note for note in notes)


@pytest.mark.parametrize("name", ["a.tif", "a.nc", "a.csv", "a.png"])
def test_a_damaged_file_is_named(mission_with, tmp_path, name):
    (tmp_path / name).write_text("<VRTDataset>not what it says</VRTDataset>")
    with pytest.raises(shoal.InputError, match=name):
        mission_with(world={"depth": name})
