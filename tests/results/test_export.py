"""Each export is read back by someone else's library."""

import csv
import json
from xml.etree import ElementTree

import gpxpy
import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory
from PIL import Image
from pymavlink import mavwp

import shoal
from shoal.formats.routes import read_route
from shoal.results.export import export_files
from shoal.results.export.naming import safe_names
from shoal.results.export.thinning import thinned

CENTIMETRE = 0.01


def export(run, kind, folder):
    writers = export_files(run, kind)
    for name, write in writers.items():
        write(folder / name)
    return [folder / name for name in writers]


def track(run, robot):
    return run.to_pandas().iloc[robot :: len(run.scenario.names)]


def metres(lon_lat):
    """By geodesics from the origin, with no help from Shoal's projection."""
    lon, lat = np.asarray(lon_lat, dtype=float)[:, :2].T
    bearing, _, distance = pyproj.Geod(ellps="WGS84").inv(0 * lon + 18.3, 0 * lat + 59.4, lon, lat)
    return distance[:, None] * np.column_stack(
        [np.sin(np.radians(bearing)), np.cos(np.radians(bearing))]
    )


def assert_is_track(run, robot, lon_lat):
    assert np.abs(metres(lon_lat) - track(run, robot)[["x", "y"]].to_numpy()).max() < CENTIMETRE


def test_csv_is_exact_and_holds_no_formula(boat_run, tmp_path):
    with export(boat_run, "csv", tmp_path)[0].open(encoding="utf-8-sig") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["robot"] for row in rows[:3]] == ["'=1+1", *boat_run.scenario.names[1:]]
    assert [float(row["x"]) for row in rows] == boat_run.trajectory["x"].to_pylist()


@pytest.mark.parametrize("kind", ["geojson", "kml"])
def test_gdal_reads_the_tracks(boat_run, tmp_path, kind):
    meta, _, lines, fields = pyogrio.raw.read(export(boat_run, kind, tmp_path)[0])
    names = fields[list(meta["fields"]).index("robot" if kind == "geojson" else "Name")]
    assert tuple(names) == boat_run.scenario.names
    for robot, line in enumerate(shapely.from_wkb(lines)):
        assert_is_track(boat_run, robot, line.coords)


def test_gpxpy_reads_the_tracks_and_their_times(boat_run, tmp_path):
    tracks = gpxpy.parse(export(boat_run, "gpx", tmp_path)[0].read_text("utf-8")).tracks
    assert tuple(each.name for each in tracks) == boat_run.scenario.names
    for robot, each in enumerate(tracks):
        assert_is_track(boat_run, robot, [(p.longitude, p.latitude) for p in each.walk(True)])
        assert each.get_duration() == pytest.approx(boat_run.summary["duration"])


def test_pymavlink_reads_waypoints_that_follow_each_track(boat_run, tmp_path):
    plans = export(boat_run, "plan", tmp_path)
    for robot, path in enumerate(export(boat_run, "waypoints", tmp_path)):
        assert path.resolve().parent == tmp_path.resolve()
        loader = mavwp.MAVWPLoader()
        _, speed, *items = (loader.wp(i) for i in range(loader.load(str(path))))
        assert (speed.command, speed.param2) == (178, boat_run.scenario.settings.speed)
        places = np.array([(item.y, item.x) for item in items])
        travelled = track(boat_run, robot)[["x", "y"]].to_numpy()
        assert (
            shapely.distance(shapely.points(metres(places)), shapely.multipoints(travelled)).max()
            < CENTIMETRE
        )
        assert (
            shapely.distance(shapely.points(travelled), shapely.LineString(metres(places))).max()
            < 0.5 * 2.75 + CENTIMETRE
        )
        assert len(items) <= 12
        assert json.loads(plans[robot].read_text())["fileType"] == "Plan"
        assert read_route(plans[robot], []).points[:, :2] == pytest.approx(places, abs=1e-8)


def test_a_straight_way_takes_two_waypoints_and_a_trip_back_is_kept():
    x = np.concatenate([np.arange(90.0), np.arange(90.0, 20, -1), np.arange(20.0, 101)])
    wobble = np.random.default_rng(0).uniform(-0.1, 0.1, len(x))
    points, leeway = np.column_stack([x, wobble, 0 * x]), np.full(len(x), 0.5)
    assert len(thinned(points[:90], leeway[:90])) == 2
    assert thinned(points, leeway)[:, 0].tolist() == [0, 90, 20, 100]


def test_legs_keep_the_clearance_where_the_track_has_little_to_spare(tmp_path):
    world = {"origin": {"lat": 59.4, "lon": 18.3}, "obstacles": [{"at": [10, 0], "radius": 5}]}
    mission = {"shoal": 1, "world": world, "team": {"count": 1}, "route": {"goal": [20, 0]}}
    run = shoal.simulate(shoal.load(mission))
    places = metres(read_route(export(run, "plan", tmp_path)[0], []).points)
    gap = shapely.LineString(places).distance(shapely.Point(10, 0)) - 5 - run.scenario.radii[0]
    assert gap >= run.scenario.settings.clearance and len(places) < 10


@pytest.mark.parametrize("key", ["route.file", "world.map"])
def test_plans_and_waypoint_files_keep_their_fences(tmp_path, key):
    ring = [(59.399, 18.299), (59.399, 18.302), (59.401, 18.302), (59.401, 18.299)]
    rows = [(16, 0, 59.4, 18.3), *((5001, 4, *corner) for corner in ring), (5004, 3, 59.4005, 18.3)]
    lines = [
        f"{k} 0 0 {command} {size} 0 0 0 {lat} {lon} 0 1"
        for k, (command, size, lat, lon) in enumerate(rows)
    ]
    (tmp_path / "f.waypoints").write_text("\n".join(["QGC WPL 110", *lines]))
    route = {"start": {"lat": 59.4, "lon": 18.3}, "goal": {"lat": 59.4, "lon": 18.3002}}
    mission = {"shoal": 1, "team": {"count": 2}, "route": route}
    shoal.simulate(shoal.load(mission, {key: str(tmp_path / "f.waypoints")})).save(
        tmp_path / "run", report=False
    )
    (tmp_path / "f.waypoints").unlink()
    run = shoal.open_run(tmp_path / "run")
    for path in export(run, "plan", tmp_path):
        assert json.loads(path.read_text())["geoFence"] == {
            "version": 2,
            "polygons": [{"version": 1, "inclusion": True, "polygon": [*map(list, ring)]}],
            "circles": [
                {
                    "version": 1,
                    "inclusion": False,
                    "circle": {"center": [59.4005, 18.3], "radius": 3},
                }
            ],
        }
    loader = mavwp.MAVWPLoader()
    loader.load(str(export(run, "waypoints", tmp_path)[-1]))
    assert [(w.command, w.param1, w.x, w.y) for w in loader.wpoints[1:]] == rows[1:]


def test_mcap_decodes_from_its_own_schemas(boat_run, tmp_path):
    topics = {}
    with export(boat_run, "mcap", tmp_path)[0].open("rb") as stream:
        reader = make_reader(stream, decoder_factories=[DecoderFactory()])
        for _, channel, _, message in reader.iter_decoded_messages():
            topics.setdefault(channel.topic, []).append(message)
    assert_is_track(boat_run, 1, [(fix.longitude, fix.latitude) for fix in topics["/x/fix"]])
    assert [m.pose.pose.position.x for m in topics["/x/odom"]] == track(boat_run, 1).x.tolist()
    cruising = topics["/x/odom"][len(topics["/tf"]) // 3].twist.twist.linear
    assert cruising.x > 10 * abs(cruising.y)
    assert len(topics["/tf"][0].transforms) == 3
    assert all(
        np.hypot(p.x - 90, p.y - 25) == pytest.approx(10) for p in topics["/shore"][0].points
    )


def test_figures_open_at_print_size_and_the_animation_moves(boat_run, tmp_path):
    for path in export(boat_run, "png", tmp_path):
        with Image.open(path) as picture:
            assert picture.width == 2100
            assert (np.asarray(picture.convert("RGB")) == (0x0B, 0x6F, 0xB8)).all(
                axis=2
            ).sum() > 100
    for path in export(boat_run, "svg", tmp_path):
        assert ElementTree.parse(path).getroot().tag.endswith("svg")
    with Image.open(export(boat_run, "gif", tmp_path)[0]) as animation:
        assert animation.n_frames > 50


def test_names_become_distinct_plain_file_names():
    names = ["../x", "X", "..", "CON", "-rf", "Åsa 1", "x_2"]
    assert safe_names(names) == ["x", "X_2", "robot_3", "robot_CON", "rf", "Åsa_1", "x_2_7"]


def test_run_with_no_origin_cannot_go_on_the_globe(mission_with):
    with pytest.raises(shoal.InputError, match=r"world\.origin"):
        export_files(shoal.simulate(mission_with().mission), "gpx")
