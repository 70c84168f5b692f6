"""Three boats, judged on their true positions: on the emulator, and on Rover's own simulator.

Each trial is run from the ground station, and with a pilot on each boat.
"""

import math
from itertools import product

import numpy as np
import pytest
import shapely
import yaml

from shoal.live.emulator.team import EmulatedTeam
from shoal.live.onboard.mesh import Mesh
from shoal.vehicles.rover import STOCK, TUNED

ORIGIN = {"origin": {"lat": 59.4, "lon": 18.3}}
HULL = {"model": "wamv", "radius": 1.14, "max_speed": 3.0, "mass": 80, "thrust": 400}
either_way = pytest.mark.parametrize("onboard", [False, True], ids=["station", "onboard"])


def like_the_simulator(scenario, stock=False):
    """Rover's motorboat has a rudder, of which these missions tell their pilots nothing."""
    team = EmulatedTeam(scenario)
    for rover in team.fleet.rovers:
        boat = rover.boat._replace(turn_radius=0.9 / rover.scale.speed / rover.scale.time)
        rover.fit_out(boat, STOCK if stock else TUNED)
    return team


@pytest.fixture(params=["emulator", pytest.param("sitl", marks=pytest.mark.full)])
def boats(request):
    return like_the_simulator if request.param == "emulator" else request.getfixturevalue("sitl")


class Truth:
    """A script that keeps the least gaps between the true hulls, and from them to the shore."""

    def __init__(self, bench, script=lambda team: None):
        self._bench, self._script, self.track = bench, script, []

    def __call__(self, team):
        self.track.append(team.fleet.motion.position[:, :2].copy())
        self._script(team)

    @property
    def separation(self):
        track = np.array(self.track)
        apart = np.linalg.norm(track - np.roll(track, 1, axis=1), axis=2)  # each pair of three
        return apart.min() - 2 * self._bench.scenario.radii[0]

    @property
    def clearance(self):
        scenario, points = self._bench.scenario, shapely.multipoints(np.vstack(self.track))
        gaps = [each.footprint.distance(points) - each.radius for each in scenario.chart.obstacles]
        return min(gaps, default=math.inf) - scenario.radii[0]


def finish(bench, script=lambda team: None):
    truth, settings = Truth(bench, script), bench.scenario.settings
    if bench.scenario.mission.team.onboard:
        run, reasons = bench.sail(truth, patience=120.0)
        assert reasons == [[]] * 3, bench.said
    else:
        run = bench.drive(truth, patience=120.0)
    summary = run.summary
    print(
        f"{summary['duration']:.0f} s, slot error {summary['formation_rmse']:.2f} m, "
        f"separation {truth.separation:.2f} m of {settings.separation:.2f}, "
        f"clearance {truth.clearance:.2f} m of {settings.clearance:.2f}"
    )
    assert summary["reasons"] == [] and summary["arrived"], bench.said
    assert truth.separation >= settings.separation and truth.clearance >= settings.clearance
    return run, truth


@either_way
def test_a_dogleg_in_a_tide(rig, boats, onboard):
    world = ORIGIN | {"current": [0, 0.3], "obstacles": [{"at": [22, 18], "radius": 5}]}
    route = {"start": [0, 0], "via": [[36, 0]], "goal": [46, 30], "speed": 1.5}
    formation = {"shape": "wedge"}
    finish(rig(3, HULL, onboard, vehicles=boats, world=world, route=route, formation=formation))


def case(shared, name):
    (path,) = (shared / "cases" / name).glob("*.yaml")
    mission = yaml.safe_load(path.read_text())
    return mission.pop("team"), {"formation": {}} | mission | {
        "world": ORIGIN | mission.get("world", {})
    }


@either_way
def test_leaving_a_quay_bows_in(rig, boats, onboard, shared):
    team, mission = case(shared, "rover-quay")
    (moored,) = team["robots"]
    robots = [moored | {"at": [x, moored["at"][1]]} for x in (0, -10, 10)]
    _, truth = finish(rig(robots, team["vehicle"], onboard, vehicles=boats, **mission))
    assert truth.clearance > 1.0


@either_way
def test_out_and_back(rig, boats, onboard, shared):
    team, mission = case(shared, "rover-out-and-back")
    finish(rig(3, team["vehicle"], onboard, vehicles=boats, **mission))


@either_way
def test_a_hold_ends_on_boats_with_the_stock_tuning(rig, boats, onboard):
    route = {"start": [0, 0], "via": [[15, 0]], "goal": [30, 0], "speed": 1.5, "hold": 10}
    stock, row = lambda scenario: boats(scenario, stock=True), {"shape": "row"}
    run, _ = finish(rig(3, HULL, onboard, vehicles=stock, world=ORIGIN, route=route, formation=row))
    assert 2 * 10 + 30 / 1.5 < run.summary["duration"] < 90


class Cuts:
    """A script that cuts each link in turn, each time that the column is back at its speed."""

    def __init__(self, bench, cuts, seconds=6.0):
        self._bench, self.left, self._seconds = bench, list(cuts), seconds
        self.deaf, self.mute = bench.team.deaf, bench.team.mute
        self._until, self._resumes = -math.inf, not bench.scenario.mission.team.onboard

    def __call__(self, team):
        if team.time < self._until:
            return
        self.deaf[:] = self.mute[:] = False
        if self._resumes and 0 < team.time - self._until < 3:
            self._bench.press("resume")
        cruising = np.abs(team.fleet.motion.velocity[:, 0] - 2).max() < 0.15
        if self.left and cruising and team.time > self._until + 4:
            row, (deaf, mute) = self.left.pop(0)
            self.deaf[row], self.mute[row], self._until = deaf, mute, team.time + self._seconds


EVERY_CUT = [*product(range(3), [(True, True), (True, False), (False, True)])]
COLUMN = {"shape": "column", "spacing": 7}


def column(rig, boats, onboard, metres):
    route = {"start": [0, 0], "goal": [metres, 0], "speed": 2}
    return rig(3, HULL, onboard, vehicles=boats, world=ORIGIN, route=route, formation=COLUMN)


@either_way
def test_a_column_whose_autopilots_are_each_cut_off_in_turn(rig, boats, onboard):
    bench = column(rig, boats, onboard, 300)
    run, _ = finish(bench, cuts := Cuts(bench, EVERY_CUT))
    assert not cuts.left
    cut_off = None
    for event in run.events:  # a leader that comes back gives nobody else up
        cut_off = event["robot"] if event["kind"] == "fault" else cut_off
        assert event["kind"] != "lost" or event["robot"] == cut_off
    assert sum(event["kind"] == "fault" for event in run.events) >= len(EVERY_CUT)
    assert sum("was not seen" in each for each in run.summary["unchecked"]) == 6


def test_a_column_whose_pilots_are_each_cut_off_in_turn(rig, boats, monkeypatch):
    bench, post = column(rig, boats, True, 300), Mesh._post
    cuts = Cuts(bench, EVERY_CUT)
    cuts.deaf, cuts.mute = np.zeros((2, 256), dtype=bool)

    def over_the_air(mesh, to, *rest):
        if not (cuts.mute[mesh.me] or cuts.deaf[to]):
            post(mesh, to, *rest)

    monkeypatch.setattr(Mesh, "_post", over_the_air)
    run, _ = finish(bench, cuts)
    assert not cuts.left
    assert sum("was not seen" in each for each in run.summary["unchecked"]) == 6
