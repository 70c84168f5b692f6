import netCDF4
import numpy as np
import pytest

import shoal

ROUTE = {"start": {"lat": 50.0, "lon": -4.0}, "goal": {"lat": 50.004, "lon": -3.99}}


def flow(hours, lat, lon):
    """Linear, so that interpolation is exact."""
    return 0.2 + 10 * (lon + 4) + 0.1 * hours, -0.1 + 5 * (lat - 50) + 0 * hours


def write_currents(path, units="m s-1", per_unit=1.0, turn=0, packed=False, dry=None):
    lat, lon, hours = np.linspace(50.02, 49.98, 21), np.linspace(-4.03, -3.96, 36), np.arange(3.0)
    with netCDF4.Dataset(path, "w", format="NETCDF4" if packed else "NETCDF3_CLASSIC") as file:
        for name, values, unit in (
            ("time", hours, "hours since 2025-06-01 00:00"),
            ("depth", [10.0, 0.5], "m"),
            ("row", lat, "degrees_north"),
            ("column", lon + turn, "degrees_east"),
        ):
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", (name,))[:] = values
            file[name].units = unit
        grid = np.meshgrid(hours, lat, lon, indexing="ij")
        for way, values in zip(("eastward", "northward"), flow(*grid), strict=True):
            variable = file.createVariable(
                way, "i2" if packed else "f8", ("time", "depth", "row", "column"), fill_value=-32767
            )
            variable.setncatts({"standard_name": f"{way}_sea_water_velocity", "units": units})
            if packed:
                variable.scale_factor = 1e-4
            variable[:, 0] = 0
            variable[:, 1] = np.ma.masked_where(
                (dry == "fill") & (grid[2] > -3.993), values / per_unit
            )
        if dry == "mask":
            mask = file.createVariable("wet", "i2", ("row", "column"))
            mask.standard_name, mask[:] = "sea_binary_mask", grid[2][0] < -3.993
    return path.name


def sample(scenario, time):
    points = np.array([[0.0, 0, 0], [123, 77, 0], [600, 400, 0]])
    water = np.empty((3, 3))
    scenario.chart.current.sample(points, time, water)
    lon, lat = scenario.chart.projection.to_lon_lat(points[:, 0], points[:, 1])
    return water[:, :2], lat, lon


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"units": "cm/s", "per_unit": 0.01},
        {"units": "knots", "per_unit": 1852 / 3600},
        {"units": "meter second-1", "turn": 360},
        {"packed": True},
    ],
)
def test_current_equals_the_field_that_was_written(mission_with, tmp_path, options):
    world = {"current": write_currents(tmp_path / "tide.nc", **options)}
    water, lat, lon = sample(mission_with(world=world, route=ROUTE), 5400)
    assert water == pytest.approx(np.column_stack(flow(1.5, lat, lon)), abs=1e-4)


def test_run_starts_at_the_chosen_time_and_the_last_field_holds(mission_with, tmp_path):
    world = {
        "current": write_currents(tmp_path / "a.nc"),
        "current_start": "2025-06-01T02:30+02:00",
    }
    scenario = mission_with(world=world, route=ROUTE)
    assert sample(scenario, 0)[0][0, 0] == pytest.approx(0.25)
    assert sample(scenario, 1e6)[0][0, 0] == pytest.approx(0.4)


@pytest.mark.parametrize("dry", ["fill", "mask"])
def test_land_has_no_current(mission_with, tmp_path, dry):
    scenario = mission_with(
        world={"current": write_currents(tmp_path / "a.nc", dry=dry)}, route=ROUTE
    )
    water = sample(scenario, 0)[0]
    assert water[0] == pytest.approx([0.2, -0.1])
    assert water[2].tolist() == [0, 0]
    assert scenario.chart.current.strongest < 0.6


def test_current_that_would_be_misread_is_refused(mission_with, tmp_path):
    with pytest.raises(shoal.InputError, match="furlongs"):
        mission_with(world={"current": write_currents(tmp_path / "a.nc", "furlongs")}, route=ROUTE)
    far = {"start": {"lat": 50.1, "lon": -4}, "goal": {"lat": 50.11, "lon": -4}}
    with pytest.raises(shoal.InputError, match="the route leaves"):
        mission_with(world={"current": write_currents(tmp_path / "b.nc")}, route=far)
    (tmp_path / "c.nc").write_text("not NetCDF")
    with pytest.raises(shoal.InputError, match="cannot be read as NetCDF"):
        mission_with(world={"current": "c.nc"}, route=ROUTE)


def test_boats_cross_a_varying_current(mission_with, tmp_path):
    world, team = {"current": write_currents(tmp_path / "a.nc")}, {"vehicle": "wamv", "count": 2}
    tidal = shoal.simulate(
        mission_with(world=world, team=team, route=ROUTE | {"speed": 1.2}).mission
    )
    slack = shoal.simulate(mission_with(team=team, route=ROUTE | {"speed": 1.2}).mission)
    assert tidal.summary["verdict"] == "pass"
    assert tidal.summary["robots"][0]["energy_wh"] < 0.9 * slack.summary["robots"][0]["energy_wh"]
    tidal.save(tmp_path / "run")
    (tmp_path / "a.nc").unlink()
    assert shoal.open_run(tmp_path / "run").scenario.chart.current.strongest > 0.3
