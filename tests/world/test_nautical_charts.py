"""S-57, on NOAA's chart of Annapolis."""

import runpy
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely

import shoal
from shoal.formats.maps import s57
from shoal.formats.maps.content import Feature

ROUTE = {"start": {"lat": 38.96, "lon": -76.46}, "goal": [50, 0]}


@pytest.fixture(scope="module")
def crossings(shared):
    return runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/crossings.py"))


@pytest.fixture
def cell(shared):
    return shared / "data/enc/US5MD1MC.000"


def test_the_shared_missions_pass_and_the_flats_are_refused_at_low_water(shared):
    for name in ("annapolis", "wadden"):
        summary = shoal.simulate(shoal.load(shared / f"missions/{name}.yaml")).summary
        assert summary["verdict"] == "pass" and 0.5 <= summary["min_under_keel"] < 2
        assert any("restricted area" in note for note in summary["notes"]) == (name == "annapolis")
    with pytest.raises(shoal.InputError, match=r"route\.goal is too shallow: it has 0\.2"):
        shoal.load(shared / "missions/wadden.yaml", {"world.tide": 0})


def test_all_that_an_independent_reading_finds_unsafe_is_solid_to_the_pilots(
    crossings, mission_with, cell
):
    water = crossings["Annapolis"]()
    team = {"vehicle": {"model": "wamv", "draught": 0.6}, "count": 1}
    keys = {"team": team, "route": ROUTE, "safety": {"under_keel": 0.5}}
    chart = mission_with(world={"map": str(cell)}, **keys).briefing.chart
    rng = np.random.default_rng(0)
    anywhere = rng.uniform(water.bounds[:2], water.bounds[2:], (3000, 2))
    piles = shapely.get_coordinates(shapely.point_on_surface(water.solid.geometries))
    x, y = np.vstack([anywhere, piles]).T
    lon, lat = water.to_utm.transform(x, y, direction="INVERSE")
    shapely.prepare(chart.land)
    solid = shapely.dwithin(chart.land, shapely.points(*chart.projection.to_metres(lon, lat)), 0.1)
    assert solid[~water.safe(x, y, 0.01)].all() and solid[water.safe(x, y, 3)].mean() < 0.01


@pytest.mark.parametrize("packing", ["folder", "zip"])
def test_a_folder_or_a_zip_reads_as_its_cell_and_is_stored_with_the_run(cell, tmp_path, packing):
    copy = tmp_path / "ENC_ROOT/US5MD1MC" / cell.name
    copy.parent.mkdir(parents=True)
    shutil.copyfile(cell, copy)
    (tmp_path / "ENC_ROOT/CATALOG.031").write_text("no cell")
    with zipfile.ZipFile(tmp_path / "enc.zip", "w") as archive:
        archive.write(copy, copy.relative_to(tmp_path))
    world = {"map": str(tmp_path / ("enc.zip" if packing == "zip" else "ENC_ROOT"))}
    keys = {"shoal": 1, "world": world, "team": {"vehicle": "wamv", "count": 1}, "route": ROUTE}
    folder = shoal.simulate(shoal.load(keys)).save(tmp_path / "run", report=False)
    shutil.rmtree(tmp_path / "ENC_ROOT")
    assert shoal.open_run(folder).scenario.chart.seabed.highest(np.zeros((1, 2))) == -3.6


def test_an_update_that_is_not_applied_is_unchecked(mission_with, cell, tmp_path):
    shutil.copyfile(cell, tmp_path / cell.name)
    shutil.copyfile(cell, (tmp_path / cell.name).with_suffix(".002"))
    notes = mission_with(world={"map": cell.name}, route=ROUTE).notes
    assert any("US5MD1MC.001 is missing" in note for note in notes)


def test_a_team_passes_under_a_bridge_but_not_beyond_the_chart(cell):
    route = {"start": {"lat": 38.9925, "lon": -76.4840}, "goal": {"lat": 38.9960, "lon": -76.4895}}
    keys = {"shoal": 1, "world": {"map": str(cell)}, "team": {"vehicle": "wamv", "count": 2}}
    summary = shoal.simulate(shoal.load(keys | {"route": route})).summary
    assert summary["verdict"] == "pass" and "headroom" in str(summary["unchecked"])
    with pytest.raises(shoal.InputError, match="beyond"):
        shoal.load(keys | {"route": route | {"goal": {"lat": 38.96, "lon": -76.2}}})


def test_the_cell_of_the_larger_scale_speaks_where_two_overlap():
    def cell(scale, east, depth):
        area = shapely.box(0, 0, east, 1)
        return s57._Cell("", scale, "", area, depths=[Feature(area, height=-depth)])

    chart = s57._quilt([cell(10_000, 1, 5), cell(80_000, 3, 2)], [])
    assert [(each.outline.area, each.height) for each in chart.depths] == [(1, -5), (2, -2)]


def test_another_kind_of_file_is_not_handed_to_gdal(mission_with, tmp_path):
    (tmp_path / "a.000").write_text("<OGRVRTDataSource></OGRVRTDataSource>")
    with pytest.raises(shoal.InputError, match="not an S-57 file"):
        mission_with(world={"map": "a.000"}, route=ROUTE)
