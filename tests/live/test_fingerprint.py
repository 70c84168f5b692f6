"""The start check covers all that a plan depends on, and nothing that may differ between boats."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from shoal.checks import load, prepare
from shoal.live.onboard import fingerprint as start_check
from shoal.live.onboard.fingerprint import fingerprint, mismatch
from shoal.live.onboard.team import as_on_board
from shoal.planning.team.planner import plan_mission

ROBOTS = [{"address": "127.0.0.1:14601"}, {"address": "127.0.0.1:14602"}]
MISSION = {
    "shoal": 1,
    "world": {"origin": {"lat": 59.4, "lon": 18.3}, "obstacles": [{"at": [40, 30], "radius": 3}]},
    "team": {"vehicle": "blueboat", "robots": ROBOTS},
    "route": {"start": [0, 0], "goal": [80, 0], "planner": "rrt-star"},
}


def on_board(changes=None):
    return as_on_board(prepare(load(MISSION, changes or {})))


def of(changes=None):
    return fingerprint(on_board(changes))


@pytest.mark.parametrize(
    "change",
    [
        {"route.planner": "dstar-lite"},
        {"route.rrt.bias": 0.301},
        {"seed": 1},
        {"safety.clearance": 2.5},
        {"route.turn_radius": 15},
        {"route.wait": False},
        {"formation.narrows": "column"},
        {"sensing.gnss": "rtk"},
        {"time.limit": 900},
        {"team.vehicle": {"model": "blueboat", "max_speed": 2.5}},
        {"world.current": [0, 0.1]},
        {"world.wind": {"speed": 3}},
        {"world.bounds": [[-50, -50], [150, 50]]},
        {"world.origin": {"lat": 59.400001, "lon": 18.3}},
        {"world.obstacles": [{"at": [40, 31], "radius": 2}]},
        {"events": [{"at": 9, "formation": {"shape": "column"}}]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_what_a_plan_depends_on_changes_it(change):
    assert "has another mission" in mismatch(of(), of(change))


@pytest.mark.parametrize(
    "change",
    [
        {"name": "Another title"},
        {"live": {"stale": 2, "ais": "udpin:127.0.0.1:10110"}},
        {"time.log_period": 3},
        {"team.robots": [{"address": f"localhost:{k}", "link": "/dev/ttyACM0"} for k in (1, 2)]},
        {"actual.current": [0.2, 0], "events": [{"at": 9, "fail": "r2"}]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_what_may_differ_between_boats_does_not(change):
    assert mismatch(of(), of(change)) is None


def islet(east):
    ring = [[30 + east, 20], [50 + east, 20], [40 + east, 40], [30 + east, 20]]
    return json.dumps({"type": "Polygon", "coordinates": [ring]})


def soundings(deeper):
    places = [(x, y) for x in range(-60, 160, 20) for y in range(-60, 80, 20)]
    return "x,y,depth\n" + "".join(f"{x},{y},{9 + deeper * (x == 0)}\n" for x, y in places)


def track(north):
    return f"lat,lon\n59.4001,18.3003\n{59.4001 + north * 1e-5},18.3009\n"


def area(east):
    return f"lat,lon\n59.3999,18.3002\n59.3999,{18.301 + east * 1e-5}\n59.3995,18.3006\n"


@pytest.mark.parametrize(
    ("suffix", "text", "naming"),
    [
        ("geojson", islet, lambda file: {"world.map": {"file": file, "crs": "local"}}),
        ("csv", soundings, lambda file: {"world.depth": {"file": file, "crs": "local"}}),
        ("csv", track, lambda file: {"route.file": file}),
        ("csv", area, lambda file: {"route.survey": {"area": file}}),
    ],
    ids=["map", "depth", "route", "survey"],
)
def test_a_file_counts_by_its_contents_and_not_by_its_path(tmp_path, suffix, text, naming):
    def with_file(name, change):
        (path := tmp_path / f"{name}.{suffix}").write_text(text(change), encoding="utf-8")
        return of(naming(str(path)))

    assert with_file("here", 0) == with_file("there", 0) != with_file("newer", 1)


def test_the_last_bits_of_a_long_shore_do_not_count():
    scenario, shore = on_board(), shapely.Point(0, 5000).buffer(4000, quad_segs=25_000)
    noise = np.random.default_rng(0).normal(0, 1e-9, shapely.get_coordinates(shore).shape)
    noise[-1] = noise[0]
    lands = shore, shapely.transform(shore, lambda points: points + noise)
    charts = [replace(scenario.chart, land=land) for land in lands]
    assert len({fingerprint(replace(scenario, chart=chart)) for chart in charts}) == 1


def test_planning_does_not_change_it():
    scenario = on_board()
    plan_mission(scenario.briefing)
    assert fingerprint(scenario) == of()


def test_another_release_is_named(monkeypatch):
    ours = of()
    monkeypatch.setattr(start_check, "version", lambda _: "99.1")
    assert "another release of Shoal: 99.1" in mismatch(ours, of())
    assert "another release of Shoal: an older one" in mismatch(ours, "0123abcd")
