import json
from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.checks import prepare
from shoal.formats.notes import unchecked_among

CASES = Path(__file__).parents[1] / "cases"


def column(run, *names):
    robots = len(run.summary["robots"])
    return np.stack([run.trajectory[name].to_numpy().reshape(-1, robots) for name in names], -1)


def rehearsed(mission):
    run = shoal.simulate(shoal.load(mission))
    assert run.summary["reasons"] == []
    return run


def three(**route):
    return {"shoal": 1, "team": {"count": 3}, "route": {"start": [0, 0], "speed": 1} | route}


def test_each_leg_has_its_own_speed_and_each_waypoint_its_own_hold():
    via = [{"at": [20, 0], "speed": 0.4}, {"at": [40, 0], "speed": 1.5, "hold": "0.5 min"}]
    run = rehearsed(three(via=via, goal=[60, 0]))
    x, speed = column(run, "x", "vx").mean(axis=1).T
    speeds = [np.median(speed[np.abs(x - middle) < 5]) for middle in (10, 30, 50)]
    assert speeds == pytest.approx([0.4, 1.5, 1], rel=0.02)
    resting = column(run, "t")[np.abs(x - 40) < 0.2, 0]
    assert np.ptp(resting) == pytest.approx(30, abs=2.5)


def test_the_team_takes_a_waypoints_shape_there_and_keeps_it():
    via = [{"at": [20, 0], "formation": "column"}, {"at": [40, 0], "formation": {"shape": "row"}}]
    tracks = column(rehearsed(three(via=via, goal=[60, 0])), "x", "y")
    wedge, file, row = (
        np.ptp(tracks[np.abs(tracks[..., 0].mean(axis=1) - x).argmin()], axis=0)
        for x in (10, 30, 60)
    )
    assert wedge.min() > 1 and file[1] < 0.1 and row[0] < 0.1


def test_a_patrol_sails_its_laps_and_comes_home():
    run = rehearsed(three(via=[[20, 0], [20, 20], [0, 20]], laps=3, goal="start"))
    centre = column(run, "x", "y").mean(axis=1)
    at_the_corner = np.linalg.norm(centre - (20, 20), axis=1) < 3
    assert np.count_nonzero(np.diff(at_the_corner.astype(int)) > 0) == 3
    assert centre[-1] == pytest.approx([0, 0], abs=0.2)


def test_a_patrol_comes_home_early_with_its_reserve():
    mission = three(via=[[200, 0], [200, 100]], laps=20, goal="start")
    mission["team"]["vehicle"] = {"model": "blueboat", "battery_wh": 2}
    summary = shoal.simulate(shoal.load(mission)).summary
    assert summary["arrived"] and "did not pass" in summary["reasons"][0]
    assert min(robot["reserve"] for robot in summary["robots"]) >= 0.2


def test_a_boat_stays_above_its_divers():
    run = rehearsed(CASES / "mixed-dive" / "mission.yaml")
    z, slot = np.moveaxis(column(run, "z", "slot_z"), -1, 0)
    assert not slot[:, 0].any() and z[:, 1:].min() == pytest.approx(-9, abs=0.2)
    tracks = column(run, "x", "y")
    assert np.linalg.norm(tracks[:, 1:] - tracks[:, :1], axis=2).max() < 5


def test_jumps_and_the_return_to_launch_are_sailed():
    run = rehearsed(CASES / "jump-and-rtl" / "mission.yaml")
    assert run.summary["route_length"] == pytest.approx(800, abs=1)


def rows(*items, home=(47, 8, 0)):
    """Each is a command and two parameters; then east (in 1e-3°) and up, if it has a place."""
    lines = ["QGC WPL 110", "0\t1\t0\t16\t0\t0\t0\t0\t{}\t{}\t{}\t1".format(*home)]
    for k, (command, first, second, *place) in enumerate(items, 1):
        where = (47, 8 + place[0] / 1000, place[1]) if place else (0, 0, 0)
        lines.append("\t".join(map(str, (k, 0, 3, command, first, second, 0, 0, *where, 1))))
    return "\n".join(lines)


@pytest.fixture
def from_file(mission_with, tmp_path):
    def prepared(text, vehicle="blueboat", **sections):
        (tmp_path / "r.waypoints").write_text(text)
        team = {"vehicle": vehicle, "count": 1}
        return mission_with(team=team, route={"file": "r.waypoints"}, **sections)

    return prepared


def east(scenario):
    return (scenario.waypoints[:, 0] / 76.06).round().tolist()


def test_a_files_speeds_and_holds_are_taken_and_a_speed_beyond_the_hull_is_capped(from_file):
    items = (16, 0, 0, 0, 0), (178, 1, 1.2), (16, 20, 0, 1, 0), (178, 1, 9), (19, 5, 0, 2, 0)
    scenario = from_file(rows(*items, (93, 7, 0), (178, 1, -2), (16, 0, 0, 3, 0)))
    assert [each.speed for each in scenario.instructions] == [None, 1.2, 2.7, None]
    assert scenario.holds.tolist() == [0, 20, 12, 0]
    assert any("9 m/s" in note and "capped" in note for note in scenario.notes)


@pytest.mark.parametrize(("vehicle", "heights"), [("sur", [0, -6]), ("blueboat", [0, 0])])
def test_a_files_depths_are_for_those_that_dive(from_file, vehicle, heights):
    scenario = from_file(rows((16, 0, 0, 0, 50), (16, 0, 0, 1, -6)), vehicle)
    assert scenario.waypoints[:, 2].tolist() == heights


def test_a_jump_back_is_repeated_as_often_as_it_says(from_file):
    legs = (16, 0, 0, 0, 0), (16, 0, 0, 1, 0), (16, 0, 0, 2, 0)
    assert east(from_file(rows(*legs, (177, 2, 2), (16, 0, 0, 3, 0)))) == [0, *[1, 2] * 3, 3]
    endless = from_file(rows(*legs, (177, 2, -1)))
    assert east(endless) == [0, 1, 2] and "for ever" in " ".join(unchecked_among(endless.notes))
    with pytest.raises(shoal.InputError, match=r"r.waypoints:6: item 4 jumps to 9"):
        from_file(rows(*legs, (177, 9, 1)))
    with pytest.raises(shoal.InputError, match="jumps make more than"):
        from_file(rows(*legs, (177, 2, 1e9)))


def test_the_return_is_to_the_files_home_unless_that_is_on_land(from_file):
    text = rows((16, 0, 0, 0, 0), (16, 0, 0, 1, 0), (20, 0, 0), home=(47, 7.999, 0))
    assert east(from_file(text)) == [0, 1, -1]
    assert east(from_file(text, world={"obstacles": [{"at": [-76, 0], "radius": 9}]})) == [0, 1, 0]


@pytest.mark.parametrize(
    ("route", "words"),
    [
        ({"via": [{"at": [5, 5], "sped": 1}]}, "speed"),
        ({"via": [{"at": [5, 5], "speed": 9}]}, r"route.via\[0\].speed is 9 m/s, beyond"),
        ({"via": [{"speed": 1}]}, r"route.via\[0\].at"),
        ({"via": [{"at": [5, 5], "formation": {"spacing": 0.1}}]}, "puts two slots"),
        ({"via": [{"lat": 5}]}, "lon"),
        ({"goal": "home"}, "`start` to come home"),
    ],
)
def test_a_waypoint_that_is_wrong_says_why(route, words):
    with pytest.raises(shoal.InputError, match=words):
        shoal.load(three(**{"goal": [9, 0]} | route))


@pytest.mark.parametrize("vehicle", ["blueboat", pytest.param("wamv", marks=pytest.mark.full)])
def test_a_survey_drawn_up_to_its_fence_runs_on_straight_lanes(shared, vehicle):
    path = shared / "data" / "routes" / "fenced-survey.plan"
    mission = {"shoal": 1, "team": {"vehicle": vehicle, "count": 1}, "route": {"file": str(path)}}
    run = rehearsed(mission)
    assert any("moved in" in note for note in run.summary["notes"])
    items = json.loads(path.read_text())["mission"]["items"][1]["TransectStyleComplexItem"]["Items"]
    lanes = prepare(shoal.load(mission)).waypoints[::2, 0]
    assert len(lanes) == len(items) / 2
    x, y = column(run, "x", "y")[:, 0].T
    on_a_lane = (y.min() + 7 < y) & (y < y.max() - 7)
    assert np.abs(x[on_a_lane, None] - lanes).min(axis=1).max() < 0.5
