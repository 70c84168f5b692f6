from functools import reduce

import jsonschema
import pytest
import yaml
from scipy import constants

import shoal
from shoal.formats.routes import read_route
from shoal.mission.loading import parse_mission
from shoal.mission.reference import json_schema
from shoal.mission.saving import write_mission

MISSION = {"shoal": 1, "team": {"count": 1}, "route": {"goal": [10, 0]}}


def value_of(key, written):
    return reduce(getattr, key.split("."), parse_mission(MISSION, {key: written}))


@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        *(("route.speed", f"3{unit}", 3 * constants.knot) for unit in ("kn", " kts", "\xa0Knots")),
        *(("route.speed", f"3 {unit}", 3 * constants.kmh) for unit in ("km/h", "kph", "KMH")),
        *(("route.speed", f"3 {unit}", 3) for unit in ("m/s", "m s⁻¹", "metres per second")),
        ("route.speed", "3 mph", 3 * constants.mph),
        ("route.speed", "50 cm/s", 0.5),
        *(("comms.range", f"2 {u}", 2 * constants.nautical_mile) for u in ("nm", "NM", "nmi")),
        ("comms.range", "2 nautical miles", 2 * constants.nautical_mile),
        ("comms.range", "1.5e-1 KM", 150),
        *(
            ("formation.spacing", f"50{unit}", 50 * constants.foot)
            for unit in (" ft.", "′", " feet")
        ),
        ("formation.spacing", "5 ft 6 in", 66 * constants.inch),
        ("world.floor", "−2 fathoms", -12 * constants.foot),
        *(("time.limit", text, 5400) for text in ("90 min", "1.5 hours", "1h30min", "01:30:00")),
        ("comms.delay", "250 ms", 0.25),
        ("comms.loss", "5 %", 0.05),
        ("comms.rate", "64 kbit/s", 64_000),
        ("comms.rate", "1.3 kB/s", 10_400),
        ("formation.rotate_deg", "45°", 45),
        ("formation.rotate_deg", "1 rad", 1 / constants.degree),
        ("world.current", ["1 kn", "-0.5 kn"], [constants.knot, -0.5 * constants.knot]),
        ("route.goal", ["1 km", "–100 ft"], [1000, -100 * constants.foot]),
        ("route.seek.dose_limit", "2 mSv/h", 2000),
    ],
)
def test_quantity_with_a_unit_is_read_in_si(key, written, value):
    assert value_of(key, written) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    ("key", "written", "words"),
    [
        ("route.speed", "3 ft", "not a unit of a speed"),
        ("time.limit", "5 m", "not a unit of a time"),
        ("formation.rotate_deg", "5 %", "not a unit of an angle"),
        ("comms.range", "2 miles", "nmi for nautical"),
        ("comms.range", "2 M", "two meanings"),
        ("time.limit", "1:30", "hours and minutes, or"),
        ("comms.range", "1,500 m", "thousands, leave it out"),
        ("comms.range", "1 500 m", "several numbers"),
        ("comms.range", "9**9**9 m", "not a length"),
        ("route.speed", "-3 kn", "above 0"),
        ("route.speed_kn", 3, "`speed: 3 kn`"),
    ],
)
def test_quantity_in_doubt_is_refused_with_advice_that_keeps_its_value(key, written, words):
    with pytest.raises(shoal.InputError, match=words):
        value_of(key, written)


@pytest.mark.parametrize(
    "text",
    [
        "x (ft),y [ft],depth_ft\n10,20,5",
        "x,y,z\n10 ft,20 ft,-5 ft",
        "x;y;z\n3,0480 m;6,0960 m;-1,5240",
    ],
)
def test_table_takes_the_same_units(tmp_path, text):
    (tmp_path / "r.csv").write_text(text)
    assert read_route(tmp_path / "r.csv", []).points[0] == pytest.approx([3.048, 6.096, -1.524])


def test_editor_allows_units_and_a_run_keeps_plain_numbers(mission_with, tmp_path):
    route = {"start": "59°24'N 18°21'E", "goal": {"lat": "59.41 N", "lon": 18.35}, "speed": "2 kn"}
    jsonschema.validate(MISSION | {"route": route}, json_schema())
    scenario = mission_with(route=route)
    write_mission(scenario.mission, scenario.settings, tmp_path / "run")
    saved = yaml.safe_load((tmp_path / "run" / "mission.yaml").read_text())["route"]
    assert saved["speed"] == pytest.approx(2 * constants.knot)
    assert saved["start"] == pytest.approx({"lat": 59.4, "lon": 18.35})
