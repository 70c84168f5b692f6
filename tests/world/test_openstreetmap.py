"""One invented harbour, in each form that OpenStreetMap's data comes in."""

import json
import sys
import threading
import urllib.parse
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import numpy as np
import osmium
import pyogrio
import pytest
import shapely

import shoal
from shoal.cli import main
from shoal.formats.maps.coastlines import close_coast

LAT, LON, UNIT = -33.0, 151.0, 1e-3  # places below are in thousandths of a degree from these
COAST = {"natural": "coastline"}
WAYS = [
    (COAST, [(-30, 2), (0, 2), (0, -1)]),  # eastward, so the land is to the north
    (COAST, [(0, -1), (2, -1), (2, 2), (30, 2)]),
    (COAST, [(5, -4), (7, -4), (7, -2), (5, -2), (5, -4)]),
    ({"man_made": "pier", "width": "6 m"}, [(-4, 2), (-4, 0)]),
    ({"leisure": "marina"}, [(-6, 0), (-5, 0), (-5, 1), (-6, 0)]),
    ({}, [(4, 4), (9, 4), (9, 9)]),  # a lake in two ways, and its island
    ({}, [(9, 9), (4, 9), (4, 4)]),
    ({}, [(6, 6), (7, 6), (7, 7), (6, 7), (6, 6)]),
]
LAKE = {"type": "multipolygon", "natural": "water"}, [(6, "outer"), (7, "outer"), (8, "inner")]
LAND = [(-5, 5), (1, 0), (6, -3), (-4, 1), (-4.025, 1), (6.5, 6.5)]
WATER = [(-2, 0), (4, 0), (1, -3), (-5.2, 0.3), (-4.05, 1), (5, 5)]


def degrees(points):
    return np.array([LON, LAT]) + UNIT * np.array(points, dtype=float)


def overpass():
    def geometry(points):
        return [{"lon": lon, "lat": lat} for lon, lat in degrees(points).tolist()]

    ways = [
        {"type": "way", "id": k, "tags": tags, "geometry": geometry(points)}
        for k, (tags, points) in enumerate(WAYS, 1)
    ]
    members = [ways[ref - 1] | {"ref": ref, "role": role} for ref, role in LAKE[1]]
    return {
        "elements": [*ways[:5], {"type": "relation", "id": 1, "tags": LAKE[0], "members": members}]
    }


def exported():
    lake = shapely.box(4, 4, 9, 9).difference(shapely.box(6, 6, 7, 7))
    shapes = [(shapely.Polygon if p[0] == p[-1] else shapely.LineString)(p) for _, p in WAYS[:5]]
    return shapely.transform([*shapes, lake], degrees), [*(tags for tags, _ in WAYS[:5]), LAKE[0]]


def write(path):
    shapes, tags = exported()
    if path.suffix in (".osm", ".pbf"):
        nodes = {place: k for k, place in enumerate({p for _, way in WAYS for p in way}, 1)}
        with osmium.SimpleWriter(str(path)) as file:
            for place, k in nodes.items():
                file.add_node(osmium.osm.mutable.Node(id=k, location=tuple(degrees(place))))
            for k, (its, way) in enumerate(WAYS, 1):
                file.add_way(osmium.osm.mutable.Way(id=k, tags=its, nodes=[nodes[p] for p in way]))
            members = [("w", ref, role) for ref, role in LAKE[1]]
            file.add_relation(osmium.osm.mutable.Relation(id=1, tags=LAKE[0], members=members))
    elif path.suffix == ".gpkg":
        keys = ["natural", "man_made", "width", "leisure"]
        fields = [np.array([each.get(key) for each in tags], dtype=object) for key in keys]
        options = {"geometry_type": "Unknown", "crs": "EPSG:4326"}
        pyogrio.raw.write(str(path), shapely.to_wkb(shapes), fields, keys, **options)
    else:
        features = [
            {"type": "Feature", "properties": its, "geometry": shape.__geo_interface__}
            for shape, its in zip(shapes, tags, strict=True)
        ]
        collection = {"type": "FeatureCollection", "features": features}
        path.write_text(json.dumps(overpass() if path.suffix == ".json" else collection))
    return path.name


def solid(mission_with, maps):
    start = dict(zip(("lon", "lat"), degrees((1, -3)).tolist(), strict=True))
    chart = mission_with(world={"map": maps}, route={"start": start, "goal": [9, 0]}).chart
    places = chart.projection.to_metres(*degrees(LAND + WATER).T)
    return shapely.contains_xy(chart.land, *places).tolist()


@pytest.mark.parametrize("name", ["a.osm", "a.osm.pbf", "a.json", "a.geojson", "a.gpkg"])
def test_coast_island_pier_and_lake_are_on_their_right_sides(mission_with, tmp_path, name):
    assert solid(mission_with, write(tmp_path / name)) == [True] * len(LAND) + [False] * len(WATER)


def test_what_is_solid_on_any_of_several_maps_is_solid(mission_with, tmp_path):
    rock = shapely.transform(shapely.box(-3, -1, -1, 1), degrees)
    (tmp_path / "rock.geojson").write_text(shapely.to_geojson(rock))
    found = solid(mission_with, [write(tmp_path / "a.osm"), {"file": "rock.geojson"}])
    assert found == [True] * (len(LAND) + 1) + [False] * (len(WATER) - 1)


def test_a_headland_that_is_an_open_line_is_sailed_round():
    case = Path(__file__).parents[1] / "cases/osm-mainland-dropped/mission.yaml"
    summary = shoal.simulate(shoal.load(case)).summary
    assert summary["verdict"] == "pass" and summary["route_length"] > 520
    assert "stops short" in summary["unchecked"][0]


@pytest.mark.parametrize("seed", range(20))
def test_closing_the_coast_of_a_random_land_gives_that_land_back(seed):
    rng, frame = np.random.default_rng(seed), shapely.box(-5, -5, 5, 5)
    discs = shapely.buffer(shapely.points(rng.uniform(-9, 9, (25, 2))), rng.uniform(0.5, 4, 25))
    land = shapely.orient_polygons(shapely.union_all(discs))
    points, ring = shapely.get_coordinates(
        shapely.get_rings(shapely.get_parts(land)), return_index=True
    )
    pieces = shapely.linestrings(np.stack([points[:-1], points[1:]], 1)[ring[:-1] == ring[1:]])
    closed, loose = close_coast(
        [*rng.permutation(pieces[shapely.intersects(pieces, frame)])], frame
    )
    assert closed.symmetric_difference(land.intersection(frame)).area < 1e-6 and not len(loose)


@pytest.fixture
def server():
    """A stand-in for Overpass, which answers `server.status` and keeps what it was asked."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            stand_in.asked += urllib.parse.parse_qs(body)["data"]
            self.send_response(stand_in.status)
            self.end_headers()
            self.wfile.write(json.dumps(overpass()).encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as stand_in:
        stand_in.asked, stand_in.status = [], 200
        threading.Thread(target=stand_in.serve_forever, args=[0.01], daemon=True).start()
        yield stand_in
        stand_in.shutdown()


@pytest.fixture
def command(server, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SHOAL_OVERPASS", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["shoal", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, "".join(capsys.readouterr())

    return run


def test_chart_writes_the_harbour_and_replaces_no_file_of_the_user_s(command, server, mission_with):
    assert command("chart -33.0, 151.0")[0] == 0
    assert solid(mission_with, "chart.geojson") == [True] * len(LAND) + [False] * len(WATER)
    assert "(-33.017966,150.978578,-32.982034,151.021422)" in server.asked[0]
    assert command("chart -33,151")[0] == 2 and command("chart -33,151 --overwrite")[0] == 0
    assert command(f"chart -33,151 --overwrite --out {write(Path('mine.geojson'))}")[0] == 2
    assert len(server.asked) == 2


def test_a_mission_starts_from_a_place_ashore_and_passes(command, server):
    assert command("new --at -32.999,151.001")[0] == 0
    status, told = command("run mission.yaml --no-report")
    assert status == 0 and "Not checked: The map is OpenStreetMap's" in told
    assert len(server.asked) == 1


@pytest.mark.parametrize("offline", [False, True])
def test_with_no_answer_the_world_shoreline_serves_and_says_how_coarse(
    command, server, shared, offline
):
    server.status = 504
    status, told = command(f"chart 59.41,18.37 {'--offline' * offline}")
    assert status == 0 and "50 to 500 m out" in told and len(server.asked) == (not offline)
    ours = json.loads(Path("chart.geojson").read_text())
    frame = shapely.box(*ours["bbox"])
    theirs = shapely.from_geojson((shared / "data/coast/vaxholm.geojson").read_text())
    theirs = shapely.union_all(shapely.make_valid(shapely.get_parts(theirs)))
    land = shapely.geometry.shape(ours["features"][0]["geometry"])
    assert land.symmetric_difference(theirs.intersection(frame)).area < 0.02 * frame.area


@pytest.mark.parametrize(
    "line", ["24,10", "95,10", "here", "59,18 --radius 90km", "59,18 --radus 1"]
)
def test_a_place_that_gives_no_map_is_refused(command, line):
    assert command(f"chart {line} --offline")[0] == 2 and not Path("chart.geojson").exists()
