"""Whatever is done to a file, reading it gives a result or an `InputError`."""

import copy
import json
import re
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shoal
from shoal.checks import prepare
from shoal.formats.logs import read_log
from shoal.formats.maps import READERS, read_map
from shoal.formats.maps.content import MapOptions
from shoal.formats.routes import read_route

RING = [[18, 59], [18.1, 59], [18.1, 59.1], [18, 59]]
ITEM = {"command": 16, "frame": 3, "params": [0, 0, 0, None, 47, 8, 0]}
GEOJSON = {
    "type": "FeatureCollection",
    "bbox": [18, 59, 19, 60],
    "crs": {"properties": {"name": "EPSG:4326"}},
    "features": [{"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [RING]}}],
}
PLAN = {
    "mission": {
        "items": [ITEM, {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [ITEM]}}]
    },
    "geoFence": {
        "polygons": [{"polygon": RING}],
        "circles": [{"circle": {"center": [1, 2], "radius": 3}}],
    },
}
MISSION = {
    "shoal": 1,
    "world": {
        "bounds": [[-50, -50], [90, 90]],
        "origin": {"lat": 1, "lon": 2},
        "current": [0.1, 0],
        "obstacles": [
            {"at": [9, 9], "radius": 1},
            {"polygon": [[20, 20], [25, 20], [25, 25]], "z": [-1, 1]},
        ],
        "sources": [{"at": [3, 3], "strength": 10}],
    },
    "team": {
        "vehicle": {"model": "point", "radius": 0.3},
        "robots": [{"name": "a", "at": [0, 0]}, {"at": [0, 3]}],
    },
    "formation": {"shape": {"offsets": [[0, 0], [0, 2]]}, "spacing": 2},
    "route": {
        "via": [[5, -5]],
        "goal": [40, 0],
        "survey": {"area": [[30, 30], [50, 30], [50, 40]], "swath": 2},
    },
    "events": [{"at": 1, "fail": "a"}, {"at": 2, "formation": {"shape": "row"}}],
    "time": {"step": 0.1},
}
KML = (
    "<kml><Polygon><outerBoundaryIs><LinearRing><coordinates>1,2 3,4 5,2</coordinates>"
    "</LinearRing></outerBoundaryIs></Polygon>"
    "<LineString><coordinates>1,2,0 3,4</coordinates></LineString></kml>"
)
POINT = '<trkpt lat="1.5" lon="2"><ele>3</ele><time>2020-01-01T00:00:00Z</time></trkpt>'
GPX = f'<?xml version="1.0" encoding="utf-8"?><gpx><trk><trkseg>{POINT * 2}</trkseg></trk></gpx>'
CSV = "t,robot,lat,lon,z\n0,a,1.5,2,0\n1,a,1.6,2,0\n"
TLOG = "\0\5\0\0\0\0\0\0\xfe\x1c\0\1\1\x21" + "\1" * 30


def as_map(path):
    return READERS[path.suffix](path, MapOptions())


def as_route(path):
    return read_route(path, [])


def as_log(path):
    return read_log(path, True, [])


SAMPLES = [
    ("a.yaml", json.dumps(MISSION), shoal.load),
    (
        "a.yaml",
        "shoal: 1\nteam: &t\n  count: 2\nroute:\n  goal: [1e1, '2']\n  <<: {}\n",
        shoal.load,
    ),
    ("a.geojson", json.dumps(GEOJSON), as_map),
    ("a.kml", KML, as_map),
    ("a.map", "type octile\nheight 2\nwidth 3\nmap\n.@.\nT..\n", as_map),
    (
        "a.yaml",
        "image: a.pgm\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\nmode: scale\n",
        as_map,
    ),
    ("a.plan", json.dumps(PLAN), as_route),
    ("a.txt", "QGC WPL 110\n1\t0\t3\t16\t0\t0\t0\t0\t40.1\t-105.2\t9\t1\n", as_route),
    ("a.kml", KML, as_route),
    ("a.gpx", GPX, as_route),
    ("a.csv", CSV, as_route),
    ("a.gpx", GPX, as_log),
    ("a.csv", CSV, as_log),
    ("a.csv", "date;time;x;y\n2020-01-01;9:00:00;1,5;2\n", as_log),
    ("a.tlog", TLOG, as_log),
]
JUNK = st.sampled_from(
    [
        "",
        "nan",
        "-1",
        "0",
        "1e999",
        "9" * 400,
        "null",
        "[]",
        "{}",
        '"',
        "\n",
        "\0",
        "\xff",
        "*t",
        ",",
        "<",
        "\\ud800",
    ]
) | st.text(st.characters(max_codepoint=255), max_size=3)
VALUES = st.sampled_from(
    [
        None,
        True,
        0,
        -1,
        1e-300,
        1e7,
        1e300,
        10**400,
        float("nan"),
        "",
        "a",
        "\ud800",
        [],
        [[]],
        [0, 0],
        {},
        {1: 2},
    ]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    (folder / "a.pgm").write_bytes(b"P5 2 1 255 \x00\xfe")
    return folder


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:pyproj")
@pytest.mark.parametrize(("name", "text", "reader"), SAMPLES, ids=[s[0] for s in SAMPLES])
@settings(max_examples=120)
@given(edits=st.lists(st.tuples(st.randoms(use_true_random=True), JUNK), min_size=1, max_size=2))
def test_damaged_text_gives_no_traceback(folder, name, text, reader, edits):
    words = re.findall(r"[\w.]+|.", text, re.DOTALL)
    for random, junk in edits:
        words[random.randrange(len(words))] = junk
    (folder / name).write_bytes("".join(words).encode("latin-1"))
    with suppress(shoal.InputError):
        assert reader(folder / name)


def places_in(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places_in(node[key])


@pytest.mark.filterwarnings("error", "ignore::DeprecationWarning:pyproj")
@pytest.mark.parametrize(
    ("name", "tree", "reader"),
    [("", MISSION, shoal.load), ("a.geojson", GEOJSON, as_map), ("a.plan", PLAN, as_route)],
)
@settings(max_examples=400)
@given(random=st.randoms(use_true_random=True), value=VALUES)
def test_any_value_in_any_place_gives_no_traceback(folder, name, tree, reader, random, value):
    tree = copy.deepcopy(tree)
    node, key = random.choice(list(places_in(tree)))
    node[key] = value
    if name:
        (folder / name).write_text(json.dumps(tree))
    with suppress(shoal.InputError):
        assert reader(folder / name if name else tree)


def test_undamaged_mission_is_valid():
    assert prepare(shoal.load(MISSION)).survey.swath == 2


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.kml", b'<!DOCTYPE a [<!ENTITY b "c">]><kml>&b;</kml>', "XML entity"),
        ("a.kml", b'<!DOCTYPE a [\n<!ENTITY b SYSTEM "b.txt">]><kml>&b;</kml>', ":2: .*XML entity"),
        ("a.kml", b"<kml>" + b"<gx:a/>" * 500 + b"\n<Polygon>", ":2: this is not valid XML"),
        ("a.kml", b"", "not valid XML"),
        ("a.kml", b"a shore", "not valid XML"),
        ("a.kml", b"<a>" * 100_000, "nesting"),
        ("a.geojson", b"[" * 100_000, "nesting"),
        ("a.geojson", b'{"type": "Polygon", "type": "Point"}', "duplicate key"),
        ("a.geojson", b'{"type": "LineString", "coordinates": []}', "only points or lines"),
        ("a.map", b"height 100000\nwidth 100000\nmap\n", "limit"),
        ("a.pgm", b"P5 12000 12000 255 ", "limit"),
        ("a.gpkg", b"<OGRVRTDataSource/>", "not a .gpkg file"),
        ("a.dxf", b"0", "not a kind of map"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_map_past_a_limit_is_refused(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(shoal.InputError, match=words):
        read_map(tmp_path / name, MapOptions(resolution=1))


def test_zip_that_expands_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.shp", bytes(101_000_000))
    with pytest.raises(shoal.InputError, match="unzips to 101 MB"):
        read_map(tmp_path / "a.zip", MapOptions())


@pytest.mark.parametrize(
    ("name", "reader", "module", "extra"),
    [
        ("a.gpkg", as_map, "pyogrio", "gis"),
        ("a.bag", as_log, "rosbags.highlevel", "export"),
        ("a.tlog", as_log, "pymavlink.dialects.v20.common", "live"),
    ],
)
def test_missing_extra_names_its_install_command(
    tmp_path, monkeypatch, name, reader, module, extra
):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / name).write_bytes(b"0")
    with pytest.raises(shoal.InputError, match=re.escape(f'pip install ".[{extra}]"')):
        reader(tmp_path / name)
