import json

import gpxpy
import numpy as np
import pytest
import shapely
from pymavlink import mavwp
from pyproj import Proj

import shoal
from shoal.formats.notes import unchecked_among
from shoal.formats.routes import read_route

CLEAN = "name,lat,lon\nÅsa,59.4,18.3\nb,59.41,-18.325\n"


def read(path):
    notes = []
    return read_route(path, notes).points[:, :2], " ".join(notes)


def test_waypoint_file_equals_pymavlinks_without_home_or_speed_commands(shared):
    path, loader = shared / "data" / "routes" / "rover1.txt", mavwp.MAVWPLoader()
    items = [loader.wp(i) for i in range(1, loader.load(str(path)))]
    points, notes = read(path)
    assert points == pytest.approx(np.array([(w.y, w.x) for w in items if w.command != 178]))
    assert "NAV_LOITER_TURNS" in notes
    assert [call.speed for call in read_route(path, []).actions[:10]] == [5] * 3 + [1] * 5 + [5] * 2


@pytest.mark.parametrize(
    ("name", "count", "listed"),
    [("", 3, "NAV_TAKEOFF"), ("_with_survey", 8, "DO_SET_CAM_TRIGG_DIST × 4")],
)
def test_plan_gives_its_waypoints_and_lists_the_rest(shared, name, count, listed):
    points, notes = read(shared / "data" / "routes" / f"qgroundcontrol_sample{name}.plan")
    assert points == pytest.approx(np.tile([8.546, 47.398], (count, 1)), abs=0.001)
    assert listed in notes


@pytest.mark.parametrize(
    ("name", "words"),
    [("with_structured_scan", "StructureScan.*no waypoints"), ("without_mission", "no mission")],
)
def test_plan_with_no_waypoints_says_why(shared, name, words):
    with pytest.raises(shoal.InputError, match=words):
        read(shared / "data" / "routes" / f"qgroundcontrol_sample_{name}.plan")


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("route", 55),
        ("cerknicko-jezero", 296),
        ("track-with-empty-segment", 9),
        ("unicode_with_bom", 1),
    ],
)
def test_gpx_equals_gpxpys(shared, name, count):
    path = shared / "data" / "routes" / f"{name}.gpx"
    gpx = gpxpy.parse(path.read_text("utf-8-sig"))
    theirs = [p for r in gpx.routes for p in r.points] or list(gpx.walk(True)) or gpx.waypoints
    assert len(theirs) == count
    assert read(path)[0].tolist() == [[p.longitude, p.latitude] for p in theirs]


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n\r\n,,\r\n").encode(),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        CLEAN.replace(",", "\t").replace("-", "−").encode(),
        CLEAN.replace("lat,lon", "LATITUDE (deg), Lng").encode(),
        f"sep=,\nTrial on the 3rd, morning\n\n{CLEAN}".encode(),
        b'lon,lat\n"18,3","59,4"\n"-18,325","59,41"',
    ],
)
def test_csv_as_spreadsheets_save_it_gives_the_clean_route(tmp_path, saved):
    (tmp_path / "R.CSV").write_bytes(saved)
    assert read(tmp_path / "R.CSV")[0].tolist() == [[18.3, 59.4], [-18.325, 59.41]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1,2\n3,4", "r.csv:1: no row names"),
        ("lat,lon\n59,4,18,3", "r.csv:2: this row has 4 cells"),
        ("x;y\n1,500;2\n", "r.csv:2: the comma in '1,500'"),
        ("x,y\n1,2\n3,", "r.csv:3: this row lacks"),
        ("lat,lon\n59°24'E,18", "swapped"),
        ("lat,lon\n-105,40", "swapped"),
        ("x (kg),y (kg)\n1,2", "'kg' is not a unit of a length"),
        ("x,y,x\n1,2,3", "heads two columns"),
    ],
)
def test_ambiguous_csv_names_the_cause(tmp_path, text, words):
    (tmp_path / "r.csv").write_text(text)
    with pytest.raises(shoal.InputError, match=words):
        read(tmp_path / "r.csv")


def test_kml_path_is_preferred_to_its_placemarks(tmp_path):
    (tmp_path / "r.kml").write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Point><coordinates>1,1</coordinates></Point>'
        "<LineString><coordinates>\n18.3,59.4,0 18.4, 59.5\n</coordinates></LineString></kml>"
    )
    assert read(tmp_path / "r.kml")[0].tolist() == [[18.3, 59.4], [18.4, 59.5]]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_kml_as_people_edit_it_is_read_and_its_fault_has_a_line(tmp_path, encoding):
    text = (
        '\n<?xml version="1.0" encoding="UTF-8"?>\n<kml><name>Süd</name><gx:Track>\n'
        "<gx:coord>18.3 <!-- quay -->59.4 0</gx:coord>\n<gx:coord>18.4 59.5 0</gx:coord>\n"
        "</gx:Track></kml>"
    )
    (path := tmp_path / "r.kml").write_text(text, encoding)
    assert read(path)[0].tolist() == [[18.3, 59.4], [18.4, 59.5]]
    path.write_text(text.replace("59.5", "north"), encoding)
    with pytest.raises(shoal.InputError, match=r"r\.kml:5: .* is not a position"):
        read(path)


def test_geofences_become_land_and_walls(mission_with, tmp_path):
    def plan(last_lon):
        items = [
            {"command": 16, "frame": 3, "params": [0, 0, 0, None, 47, lon, 50]}
            for lon in (8, last_lon)
        ]
        corners = [[46.999, 7.999], [46.999, 8.003], [47.001, 8.003], [47.001, 7.999]]
        fence = {
            "polygons": [{"inclusion": True, "polygon": corners}],
            "circles": [{"inclusion": False, "circle": {"center": [47, 8.001], "radius": 20}}],
        }
        (tmp_path / "r.plan").write_text(
            json.dumps({"mission": {"items": items}, "geoFence": fence})
        )
        return mission_with(route={"file": "r.plan"})

    chart = plan(8.002).chart
    places = [(76, 19.9), (76, 21), (0, 110), (0, 112)]
    assert shapely.contains_xy(chart.land, places).tolist() == [True, False, False, True]
    assert 112 < chart.high[1] < 120
    with pytest.raises(shoal.InputError, match="outside an inclusion geofence"):
        plan(8.004)


def test_route_file_supplies_the_start_and_the_origin(mission_with, shared):
    scenario = mission_with(route={"file": str(shared / "data" / "routes" / "route.gpx")})
    assert scenario.waypoints[0] == pytest.approx([0, 0, 0], abs=1e-6)
    assert len(scenario.waypoints) == 55


LINE = [[18.3, 59.4], [18.4, 59.5], [18.5, 59.5]]


def features(*shapes):
    listed = [{"type": "Feature", "geometry": {"type": k, "coordinates": c}} for k, c in shapes]
    return {"type": "FeatureCollection", "features": listed}


@pytest.mark.parametrize(
    "data",
    [
        features(("LineString", [[*point, 12.0] for point in LINE])),
        features(("MultiLineString", [LINE[:1], LINE[1:]])),
        features(("Point", LINE[0]), ("MultiPoint", LINE[1:])),
        features(("LineString", np.column_stack(Proj("EPSG:32634")(*np.transpose(LINE))).tolist()))
        | {"crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32634"}}},
    ],
    ids=["heights", "several lines", "points", "UTM"],
)
def test_geojson_gives_its_line_or_its_points(tmp_path, data):
    (tmp_path / "r.geojson").write_text(json.dumps(data))
    assert read(tmp_path / "r.geojson")[0] == pytest.approx(np.array(LINE))


def test_shapes_that_a_route_leaves_out_are_unchecked(tmp_path):
    data = features(("LineString", LINE), ("Point", LINE[0]), ("Polygon", [[*LINE, LINE[0]]]))
    (tmp_path / "r.json").write_text(json.dumps(data))
    read_route(tmp_path / "r.json", notes := [])
    assert "left out its point(s) and polygon(s)" in unchecked_among(notes)[0]
