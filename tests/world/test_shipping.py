"""Ships from the mission and from recorded AIS, and what the team hears of them."""

import numpy as np
import pyais
import pytest

import shoal
from shoal.checks import prepare
from shoal.formats import limits
from shoal.formats.ais import read_ais
from shoal.results.logs import judge_logs
from shoal.world.sensing.lookout import Lookout

ROUTE = {"start": {"lat": 55.0, "lon": 11.0}, "goal": [0, 50]}
# Seconds, MMSI, latitude and longitude. The fourth row jumps 60 km, and the fifth has no place.
REPORTS = [
    *((0, 219000001, 55.001, 11.0), (0, 219000002, 55.0, 11.01), (60, 219000001, 55.001, 11.002)),
    *((70, 219000001, 55.5, 11.002), (80, 219000001, 91, 181), (120, 219000001, 55.001, 11.004)),
    (110, 219000002, 55.0, 11.01),
]


def clock(seconds, between=":"):
    return between.join(["12", f"{seconds // 60:02}", f"{seconds % 60:02}"])


def marine_cadastre():
    yield "MMSI,BaseDateTime,LAT,LON,SOG,COG,Heading,VesselName,Status,Length,Width"
    for t, mmsi, lat, lon in REPORTS:
        yield f"{mmsi},2024-02-01T{clock(t)},{lat},{lon},4,-60,511,TERN,3,40,8"


def danish():
    yield "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,Name,Width,Length"
    yield "01/02/2024 12:00:00,Base Station,2190001,55.0,11.0,,,,"
    for t, mmsi, lat, lon in REPORTS:
        yield f"01/02/2024 {clock(t)},Class A,{mmsi},{lat},{lon},Constrained by draught,TERN,8,40"


def nmea():
    for t, mmsi, lat, lon in REPORTS:
        body = f"GPZDA,{clock(t, '')},01,02,2024,00,00"
        yield f"${body}*{np.bitwise_xor.reduce(list(body.encode())):02X}"
        position = {"type": 1, "mmsi": mmsi, "lat": lat, "lon": lon, "status": 3, "heading": 511}
        sizes = {"to_bow": 30, "to_stern": 10, "to_port": 4, "to_starboard": 4}
        for message in (position, {"type": 5, "mmsi": mmsi, "shipname": "TERN", **sizes}):
            yield from pyais.encode_dict(message, sentence_type="VDM")


@pytest.mark.parametrize("lines", [marine_cadastre, danish, nmea])
@pytest.mark.parametrize("large", [False, True])
def test_each_format_gives_the_same_ships(mission_with, tmp_path, monkeypatch, lines, large):
    (tmp_path / "ais.txt").write_text("\r\n".join(lines()))
    monkeypatch.setattr(limits, "WHOLE_MAP_BYTES", 0 if large else 10**7)
    ships = {"file": "ais.txt", "from": "2024-02-01T12:00:30Z"}
    scenario = mission_with(world={"ships": [ships]}, route=ROUTE)
    (ship,), (moored,) = scenario.chart.ships, scenario.chart.obstacles
    assert (ship.name, ship.length, ship.beam, ship.restricted) == ("TERN", 40, 8, True)
    x, y = scenario.chart.projection.to_metres(11.003, 55.001)
    assert ship.at(np.array([60.0]))[0] == pytest.approx([x, y, 0, x / 90, 0], abs=0.2)
    assert np.isnan(ship.at(np.array([91.0]))).all()
    assert moored.footprint.centroid.x == pytest.approx(640, abs=1)
    assert any("dropped 2 bad" in note for note in scenario.notes) or (large and lines != nmea)


def test_a_spreadsheet_s_numbers_are_read_or_refused_by_line(tmp_path):
    head = "MMSI,BaseDateTime,LAT,LON\n219000001,2024-02-01T12:00:00,55,"
    (tmp_path / "a.csv").write_text(head + "\N{MINUS SIGN}11.5")
    assert read_ais(tmp_path / "a.csv", (0, 0, 0, 0)).reports[0].lon == -11.5
    (tmp_path / "b.csv").write_text(head + "(11.5)")
    with pytest.raises(shoal.InputError, match=r"b.csv:2: '\(11.5\)' under lon"):
        read_ais(tmp_path / "b.csv", (0, 0, 0, 0))


def test_the_real_recordings_hold_what_their_sources_say(shared):
    harlingen = read_ais(shared / "data/ais/harlingen.nmea", (0, 0, 0, 0))
    assert len(harlingen.reports) == pytest.approx(1322, abs=harlingen.dropped)
    assert len({report.mmsi for report in harlingen.reports}) == pytest.approx(162, abs=2)
    new_york = read_ais(shared / "data/ais/new-york.csv", (0, 0, 0, 0))
    assert len({report.mmsi for report in new_york.reports}) == 295


@pytest.mark.parametrize(
    ("ship", "cause"),
    [
        ({"at": [9, 9], "speed": 2}, "neither a ship"),
        ({"file": "ais.csv", "speed": 2}, "cannot have `speed`"),
        ({"file": "ais.csv", "from": "2023-01-01T00:00:00Z"}, "runs from 2024-02-01 12:00:00"),
        ({"file": "mission.yaml"}, "no row names"),
    ],
)
def test_a_ship_that_cannot_be_is_refused(mission_with, tmp_path, ship, cause):
    (tmp_path / "ais.csv").write_text("\n".join(marine_cadastre()))
    with pytest.raises(shoal.InputError, match=cause):
        mission_with(world={"ships": [ship]}, route=ROUTE)


def test_a_ship_passes_its_via_points_at_its_speed_and_holds_on(mission_with):
    entry = {"at": [0, 100], "via": [[300, 100], [300, 600]], "speed": "4 kn", "length": 20}
    (ship,) = mission_with(world={"ships": [entry]}).chart.ships
    states = ship.at(np.arange(0, 900, 0.2))
    assert np.hypot(*states[:, 3:].T) == pytest.approx(4 * 1852 / 3600)
    for point in entry["via"]:
        assert np.linalg.norm(states[:, :2] - point, axis=1).min() < 0.5
    assert np.abs(np.diff(states[:, 2])).max() / 0.2 <= 1.01 * 2.06 / 40 and states[-1, 1] > 1400


@pytest.mark.parametrize(("knots", "period"), [(0.4, 180), (10, 10), (20, 6), (30, 2)])
def test_ais_comes_at_class_a_s_rates(mission_with, knots, period):
    entry = {"at": [0, 900], "course_deg": 0, "speed": f"{knots} kn"}
    scenario = mission_with(world={"ships": [entry]}, team={"vehicle": "wamv", "count": 1})
    lookout, here = Lookout(scenario, scenario.chart.ships), np.zeros((1, 3))
    heard = [t for t in np.arange(0, 200, 0.2) if len(lookout.fixes(t, here, here, np.arange(1)))]
    assert np.diff(heard) == pytest.approx(period) and len(heard) > 1
    assert not scenario.briefing.chart.ships and not scenario.briefing.mission.world.ships


@pytest.mark.parametrize(
    ("ship", "aside", "duty", "broken"),
    [
        ({"at": [0, 600], "course_deg": 180}, 70, "head-on", []),
        ({"at": [0, 600], "course_deg": 180}, -70, "head-on", [14]),
        ({"at": [0, 600], "course_deg": 180}, 0, "head-on", [8, 14, 16]),
        ({"at": [345, 300], "course_deg": 270}, 0, "give way", [8, 15, 16]),
        ({"at": [-300, 300], "course_deg": 90}, -150, "stand on", [17]),
    ],
)
def test_the_judge_scores_a_recorded_log(tmp_path, ship, aside, duty, broken):
    t = np.arange(430.0)
    y = np.minimum(1.5 * t, 600)
    x = np.interp(y, [40, 140, 440, 590], [0, aside, aside, 0])
    np.savetxt(tmp_path / "r1.csv", np.c_[t, x, y], "%g", ",", header="t,x,y", comments="")
    mission = {
        "shoal": 1,
        "world": {"ships": [ship | {"speed": 1.5}]},
        "team": {"vehicle": "wamv", "count": 1},
        "route": {"start": [0, 0], "goal": [0, 600], "speed": 1.5},
    }
    summary = judge_logs(prepare(shoal.load(mission)), [tmp_path / "r1.csv"]).summary
    (encounter,) = summary["encounters"]
    assert (encounter["duty"], encounter["broken"]) == (duty, broken)
    assert (summary["verdict"] == "fail") == (8 in broken)
