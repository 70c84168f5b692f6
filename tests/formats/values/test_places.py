import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import shoal
from shoal.formats.routes import read_route
from shoal.mission.loading import parse_mission

NEWPORT = 41.482, -71.32


def start_of(place):
    start = parse_mission({"shoal": 1, "team": {}, "route": {"start": place}}).route.start
    return start.lat, start.lon


def table(folder, text):
    (folder / "r.csv").write_text(text, encoding="utf-8")
    return read_route(folder / "r.csv", []).points[:, 1::-1]


@pytest.mark.parametrize(
    "place",
    [
        "41.482, -71.32",
        "41.482,-71.32",
        "41.482 -71.32",
        "41.482\t-71.32",
        "(41.482, -71.32)",
        "“41.482,\xa0−71.32”",
        "\u200e41.482, –71.32\u200b",
        "４１.４８２，－７１.３２",
        "41,482; -71,32",
        "41,482, -71,32",
        "41,482 -71,32",
        "41.482° N, 71.32° W",
        "41.482n 71.32w",
        "41.482N71.32W",
        "N41.482 W71.32",
        "71.32 W, 41.482 N",
        "41.482 North, 71.32 West",
        "41°28.92'N 71°19.2'W",
        "41º28,92’N 071º19,2’W",
        "41°28′55.2″N 71°19′12″W",
        "41°28'55.2''N, 71°19'12''W",
        "41°28.92', -71°19.2'",
        "41°28.92' -71°19.2'",
        "N 41 28.92 W 71 19.2",
        "41 28 55.2 N 71 19 12 W",
        "41-28.92N 071-19.2W",
        "41d28m55.2sN 71d19m12sW",
        "41:28:55.2, -71:19:12",
        "4128.920,N,07119.200,W",
        "412855.2N 0711912W",
        "414820000, -713200000",
        "lon: -71.32, lat: 41.482",
        "geo:41.482,-71.32",
        "41.482, 288.68",
        ["41.482 N", "71.32 W"],
        {"lat": 414820000, "lon": -713200000},
        {"lat": "41°28.92'N", "lon": "71.32 W"},
        {"lat": "41.482", "lon": "-71.32 W"},
    ],
    ids=str,
)
def test_place_as_people_write_it_is_the_same_place(place):
    assert start_of(place) == pytest.approx(NEWPORT, abs=1e-9)


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("30, 40", r"metres as \[30, 40\]"),
        ("300.5, 100", "metres are x and y"),
        ("151.2, -33.9", "swapped"),
        ("41.482 N, 71.32 S", "not one latitude"),
        ("41.482, -71.32, 5", "not one latitude"),
        ("41 28 21 19", "not one latitude"),
        ("Newport", "not one latitude"),
        ({"lat": "41°68'N", "lon": 1}, "under 60"),
        ({"lat": "71.32 W", "lon": "41.482 N"}, "swapped"),
        ({"lat": 4128.92, "lon": -7119.2}, "needs its hemispheres"),
        ({"lat": 4593000, "lon": 306000}, "metres are x and y"),
    ],
    ids=str,
)
def test_place_in_doubt_is_refused(place, words):
    with pytest.raises(shoal.InputError, match=words):
        start_of(place)


def in_minutes(thousandths, letters):
    degrees, minutes = divmod(abs(thousandths), 60_000)
    return degrees, f"{minutes / 1000:06.3f}", letters[thousandths < 0]


@given(st.integers(-90 * 60_000, 90 * 60_000), st.integers(-180 * 60_000, 180 * 60_000))
def test_every_form_holds_anywhere_on_earth(tmp_path_factory, north, east):
    (a, b, c), (d, e, f) = in_minutes(north, "NS"), in_minutes(east, "EW")
    lat, lon = north / 60_000, east / 60_000
    sign = {"S": "-", "W": "-"}.get
    for text in (
        f"{lat:.9f}, {lon:.9f}",
        f"{a}°{b}'{c} {d}°{e}'{f}",
        f"{sign(c, '')}{a}°{b}', {sign(f, '')}{d}°{e}'",
        f"{a:02d}{b},{c},{d:03d}{e},{f}",
    ):
        assert start_of(text) == pytest.approx((lat, lon), abs=1e-8)
    for text in (
        f"lat,NS,lon,EW\n{a:02d}{b},{c},{d:03d}{e},{f}",
        f"lat_deg,lat_min,lat_hem,lon_deg,lon_min,lon_hem\n{a},{b},{c},{d},{e},{f}",
        f"lat (degE7),lon (degE7)\n{round(lat * 1e7)},{round(lon * 1e7)}",
    ):
        found = table(tmp_path_factory.getbasetemp(), text)
        np.testing.assert_allclose(found, [[lat, lon]], atol=1e-7)


@pytest.mark.parametrize(
    "text",
    [
        "lat,N/S,lon,E/W\n41.482,N,71.32,W",
        "lat,,lon,\n41.482,north,71.32,west",
        "NS,lat,EW,lon\nN,41.482,W,71.32",
        "lat,lon,a,b\n41.482,71.32,N,W",
        "lat,lon,lon_dir\n41.482,71.32,W",
        "lat,dir,lon,dir,wind\n41.482,N,71.32,W,S",
        "Lat (°N),Long (°W)\n41.482,71.32",
        "lat_N,lon_W\n41.482,71.32",
        "Latitude North,Longitude West\n41.482,71.32",
        "lat,NS,lon,EW\n4128.92,N,7119.2,W",
        "lat (deg),lat (min),lat (sec),lon (deg),lon (min),lon (sec)\n41,28,55.2,-71,19,12",
        "lat;lon\n41°28,92'N;71°19,2'W",
        "lat,lon\n41°28'55.2\"N,71°19'12\"W",
        "lat,lon\n414820000,-713200000",
        "name,lat,lon\n,deg N,deg W\nbuoy,41.482,71.32",
        "lat,NS,lon,EW\n4.1482E+01,N,7.132E+01,W",
        "GPS.Lat,GPS.Lng\n41.482,-71.32",
        f"lat (rad),lon (rad)\n{np.radians(41.482)},{np.radians(-71.32)}",
        'name,position\nbuoy,"41.482, -71.32"',
        "name,lat,lon,note,wind\nS,41.482,-71.32,calm,",
    ],
)
def test_table_of_places_gives_the_same_place(tmp_path, text):
    np.testing.assert_allclose(table(tmp_path, text), [NEWPORT], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,NS,lon,EW\n41.4,N,71.3,W\n41.5,N,71.4,", "r.csv:3: .*no hemisphere"),
        ("lat,NS,lon,EW\n41.4,N,71.3,", "none gives that of lon"),
        ("lat,lon,dir\n41.4,71.3,W", "may be its hemisphere"),
        ("lat,NS,lon,EW\n71.3,W,41.4,N", "swapped"),
        ("lat,lon\n41.4,71.3\n41.5,seventy", "r.csv:3: lon is 'seventy'"),
    ],
)
def test_table_in_doubt_is_refused(tmp_path, text, words):
    with pytest.raises(shoal.InputError, match=words):
        table(tmp_path, text)


@pytest.mark.parametrize(
    ("start", "goal"),
    [
        ("16°48'S 179°59.8'E", "16°48'S 179°59.8'W"),
        ("0°0.2'N 0°0.1'W", "0°0.1'S 0°0.2'E"),
        ("89.998, 10.0", "89.998, -170.0"),
    ],
)
def test_route_across_a_seam_of_the_globe_has_its_true_length(mission_with, start, goal):
    from pyproj import Geod

    (lat, lon), (to_lat, to_lon) = start_of(start), start_of(goal)
    waypoints = mission_with(route={"start": start, "goal": goal}).waypoints
    length = Geod(ellps="WGS84").inv(lon, lat, to_lon, to_lat)[2]
    assert np.linalg.norm(waypoints[1] - waypoints[0]) == pytest.approx(length, abs=0.01)
