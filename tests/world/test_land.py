import json
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from PIL import Image

import shoal
from shoal.checks import prepare
from shoal.formats.maps.raster import outline_cells
from shoal.world.geometry.projection import LocalProjection

ROUTE = {"start": {"lat": 59.399, "lon": 18.299}, "goal": {"lat": 59.399, "lon": 18.305}}
ISLAND = shapely.box(18.300, 59.400, 18.304, 59.402) - shapely.box(18.301, 59.4005, 18.302, 59.401)
AREA = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(ISLAND))[0])


def in_crs(crs):
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(ISLAND, transformer.transform, interleaved=False)


def write_geojson(path, geometry, **members):
    feature = {"type": "Feature", "geometry": geometry.__geo_interface__}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature], **members}))
    return path.name


def write_with_gdal(path, crs, **options):
    options |= {"driver": "KML"} if path.suffix == ".kml" else {}
    shapes = np.array([in_crs(crs).wkb], dtype=object)
    pyogrio.raw.write(path, shapes, [], [], crs=f"EPSG:{crs}", geometry_type="Polygon", **options)


def test_projected_lengths_equal_geodesics():
    x, y = LocalProjection(59.4, 18.3).to_metres(np.array([18.2, 18.5]), np.array([59.36, 59.46]))
    geodesic = pyproj.Geod(ellps="WGS84").inv(18.2, 59.36, 18.5, 59.46)[2]
    assert np.hypot(*np.diff([x, y])) == pytest.approx(geodesic, abs=0.02)


@pytest.mark.parametrize(
    ("name", "crs"),
    [("a.geojson", 4326), ("a.geojson", 3006), ("å.shp", 32634), ("a.gpkg", 3857), ("a.kml", 4326)],
)
def test_island_written_by_gdal_has_its_true_area_and_lake(mission_with, tmp_path, name, crs):
    write_with_gdal(tmp_path / name, crs)
    chart = mission_with(world={"map": name}, route=ROUTE).chart
    assert chart.land.area == pytest.approx(AREA, rel=1e-4)
    assert len(chart.land.geoms[0].interiors) == 1
    assert np.isinf(chart.low).all()


def test_zipped_shapefile_is_read_from_a_folder_in_upper_case(mission_with, tmp_path):
    write_with_gdal(tmp_path / "a.shp", 32634)
    with zipfile.ZipFile(tmp_path / "COAST.ZIP", "w") as archive:
        for part in tmp_path.glob("a.*"):
            archive.write(part, f"../export/{part.name.upper()}")
    land = mission_with(world={"map": "COAST.ZIP"}, route=ROUTE).chart.land
    assert land.area == pytest.approx(AREA, rel=1e-4)


def test_geopackage_with_two_layers_asks_which(mission_with, tmp_path):
    for layer in ("land", "parks"):
        write_with_gdal(tmp_path / "a.gpkg", 4326, layer=layer)
    with pytest.raises(shoal.InputError, match="land, parks"):
        mission_with(world={"map": "a.gpkg"}, route=ROUTE)
    assert mission_with(world={"map": {"file": "a.gpkg", "layer": "land"}}, route=ROUTE).chart.land


def test_projected_file_with_no_crs_is_not_taken_for_degrees(mission_with, tmp_path):
    name = write_geojson(tmp_path / "a.geojson", in_crs(32634))
    with pytest.raises(shoal.InputError, match="not in degrees"):
        mission_with(world={"map": name}, route=ROUTE)
    chart = mission_with(world={"map": {"file": name, "crs": "EPSG:32634"}}, route=ROUTE).chart
    assert chart.land.area == pytest.approx(AREA, rel=1e-4)


def test_bow_tie_keeps_both_halves(mission_with, tmp_path):
    name = write_geojson(tmp_path / "a.json", shapely.Polygon([(0, 5), (8, 9), (8, 5), (0, 9)]))
    scenario = mission_with(world={"map": {"file": name, "crs": "local"}})
    assert scenario.chart.land.area == 16
    assert "repaired 1" in scenario.notes[0]


def test_polygons_can_be_the_water(mission_with, tmp_path):
    name = write_geojson(tmp_path / "lake.geojson", shapely.Point(5, 0).buffer(20))
    chart = mission_with(world={"map": {"file": name, "polygons": "water"}}).chart
    assert shapely.contains_xy(chart.land, [5, 23], [0, 18]).tolist() == [False, True]
    assert np.isfinite(chart.low[:2]).all()


def test_route_inside_a_clipped_chart_is_walled_in_unless_bounds_say_otherwise(
    mission_with, tmp_path
):
    banks = shapely.box(-20, 5, 30, 9) | shapely.box(-20, -9, 30, -5)
    name = write_geojson(tmp_path / "a.geojson", banks)
    assert mission_with(world={"map": name}).chart.high[:2] == (30, 9)
    wide = mission_with(world={"map": name, "bounds": [[-50, -50], [50, 50]]})
    assert wide.chart.high[:2] == (50, 50)


@pytest.mark.parametrize("name", ["hell-gate", "vaxholm"])
def test_water_of_a_real_chart_ends_at_its_bbox(shared, name):
    scenario = prepare(shoal.load(shared / "missions" / f"{name}.yaml"))
    chart = scenario.chart
    bbox = json.loads((shared / "missions" / scenario.mission.world.map).read_text())["bbox"]
    water = shapely.box(*chart.low[:2], *chart.high[:2]) - chart.land
    water = shapely.transform(water, chart.projection.to_lon_lat, interleaved=False)
    theirs = shapely.from_geojson((shared / "missions" / scenario.mission.world.map).read_text())
    expected = shapely.box(*bbox) - shapely.union_all(theirs.geoms)
    assert shapely.box(*bbox).buffer(1e-6).covers(water)
    assert water.area == pytest.approx(expected.area, rel=1e-4)
    with pytest.raises(shoal.InputError, match="Nothing is known beyond the map"):
        beyond = {"lat": bbox[3] + 0.01, "lon": bbox[0] + 0.01}
        shoal.load(shared / "missions" / f"{name}.yaml", {"route.goal": beyond})


def test_chart_across_the_antimeridian_is_one_piece(mission_with, tmp_path):
    halves = shapely.box(179.99, -17, 180, -16.99) | shapely.box(-180, -17, -179.99, -16.99)
    route = {"start": {"lat": -17.01, "lon": 179.99}, "goal": {"lat": -17.01, "lon": -179.99}}
    name = write_geojson(tmp_path / "a.geojson", halves)
    scenario = mission_with(world={"map": name}, route=route)
    assert scenario.waypoints[1, 0] == pytest.approx(2130, abs=2)
    assert scenario.chart.land.area == pytest.approx(2130 * 1107, rel=0.01)


def test_changed_map_is_read_again(mission_with, tmp_path):
    for side in (10, 200):
        name = write_geojson(tmp_path / "a.geojson", shapely.box(20, 20, 20 + side, 30))
        assert mission_with(world={"map": name}).chart.land.area == 10 * side


@pytest.mark.parametrize("share", [0, 0.1, 0.5, 0.9, 1])
def test_outline_holds_exactly_the_blocked_cells(share):
    blocked = np.random.default_rng(1).random((30, 40)) < share
    land = outline_cells(blocked)
    y, x = np.indices(blocked.shape) + 0.5
    assert land.is_valid
    assert land.area == blocked.sum()
    assert (shapely.contains_xy(land, x, y) == blocked).all()


def test_block_of_cells_has_four_corners():
    assert shapely.get_num_coordinates(outline_cells(np.ones((50, 70), bool))) == 5


@pytest.mark.parametrize(("name", "corner"), [("depot", (0, 0)), ("tb3_sandbox", (-10, -10))])
def test_ros_map_is_free_only_where_it_is_white(mission_with, shared, name, corner):
    pixels = np.asarray(Image.open(shared / "data" / "ros" / f"{name}.pgm"))
    place = [4, 7.5] if name == "depot" else [0.55, 0.55]
    scenario = mission_with(
        world={"map": str(shared / "data" / "ros" / f"{name}.yaml")},
        route={"start": place, "goal": place},
    )
    rows, columns = np.indices(pixels.shape) + 0.5
    x, y = corner[0] + 0.05 * columns, corner[1] + 0.05 * (len(pixels) - rows)
    assert (shapely.contains_xy(scenario.chart.land, x, y) == (pixels <= 205)).all()
    assert scenario.chart.low[:2] == corner
    assert "grey 205" in scenario.notes[0]


def test_turned_ros_map_turns_about_its_origin(mission_with, tmp_path):
    pixels = np.full((10, 30), 254, np.uint8)
    pixels[-1, 20] = 0
    Image.fromarray(pixels).save(tmp_path / "a.png")
    (tmp_path / "a.yaml").write_text(f"image: a.png\nresolution: 1\norigin: [0, 0, {np.pi / 4}]")
    land = mission_with(
        world={"map": "a.yaml"}, route={"start": [0, 5], "goal": [9, 14]}
    ).chart.land
    post, beyond = (20 / 2**0.5, 21 / 2**0.5), (15, 2)
    assert shapely.contains_xy(land, [post, beyond, (0, 5)]).tolist() == [True, True, False]


@pytest.mark.parametrize("name", ["Berlin_1_256", "maze512-32-9", "random-32-32-10"])
def test_grid_has_x_as_the_column_and_y_as_the_row(mission_with, shared, name):
    path = shared / "data" / "grids" / f"{name}.map"
    blocked = np.array([[cell != "." for cell in row] for row in path.read_text().split()[7:]])
    place = (np.argwhere(~blocked)[0][::-1] + 0.5).tolist()
    chart = mission_with(world={"map": str(path)}, route={"start": place, "goal": place}).chart
    y, x = np.indices(blocked.shape) + 0.5
    assert (shapely.contains_xy(chart.land, x, y) == blocked).all()
    assert chart.high[:2] == blocked.shape[::-1]


def test_plain_image_needs_a_scale_and_has_north_up(mission_with, tmp_path):
    pixels = np.full((20, 40, 3), 230, np.uint8)
    pixels[0, 0] = 20
    Image.fromarray(pixels).save(tmp_path / "a.PNG")
    with pytest.raises(shoal.InputError, match="no scale"):
        mission_with(world={"map": "a.PNG"})
    entry = {"file": "a.PNG", "resolution": 0.5, "corner": [-5, -5]}
    assert mission_with(world={"map": entry}).chart.land.bounds == (-5, 4.5, -4.5, 5)
