import json

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

import shoal
from shoal.checks import prepare
from shoal.pilot.protocol.codec import Codec
from shoal.pilot.protocol.messages import Move, Order, Packet
from shoal.results.report.scene import build_scene
from shoal.sim.simulation import Simulation

FIELD = [[0, 0], [150, 0], [150, 90], [0, 90]]
ISLET = {"obstacles": [{"at": [75, 45], "radius": 9}]}


def mission(survey=None, vehicle="blueboat", **sections):
    route = {"start": [-25, 0], "survey": {"area": FIELD, "swath": 10} | (survey or {})}
    team = {"vehicle": vehicle, "count": 3}
    return {"shoal": 1, "team": team, "route": route | {"goal": "start"}} | sections


def column(run, *names):
    robots = len(run.summary["robots"])
    return np.stack([run.trajectory[name].to_numpy().reshape(-1, robots) for name in names], -1)


def swept(run, area=FIELD, swath=10):
    """For seeded points all over the water, whether a working robot came within half a swath."""
    water = shapely.Polygon(area)
    for solid in run.scenario.chart.obstacles:
        water -= solid.footprint.buffer(solid.radius)
    points = np.random.default_rng(0).uniform(water.bounds[:2], water.bounds[2:], (20_000, 2))
    points = points[shapely.contains_xy(water, *points.T)]
    tracks, working = column(run, "x", "y"), column(run, "working")[1:, :, 0]
    between = [(tracks[:-1] + k / 4 * np.diff(tracks, axis=0))[working] for k in range(4)]
    return KDTree(np.vstack(between)).query(points)[0] <= swath / 2


def rehearsed(data):
    run = shoal.simulate(shoal.load(data))
    assert run.summary["reasons"] == []
    return run


def bay(data):
    """The time taken, against the ideal."""
    run, area = rehearsed(data), data["route"]["survey"]["area"]
    settings, obstacles = run.scenario.settings, run.scenario.chart.obstacles
    assert swept(run, area, settings.spacing).mean() >= 0.99
    solids = shapely.union_all([each.footprint.buffer(each.radius) for each in obstacles])
    rate = data["team"]["count"] * settings.spacing * settings.speed
    return run.summary["duration"] * rate / (shapely.Polygon(area) - solids).area


def test_a_bay_with_islets_is_swept_in_good_time():
    shore = [[57, -100], [55, -32], [98, 0], [105, 35], [89, 123], [70, 156], [35, 164], [0, 147]]
    shore += [[-51, 89], [-69, 22], [-101, -21], [-113, -65], [-97, -108], [-45, -137], [16, -150]]
    land = [*shore, [70, -240], [-200, -240], [-200, 250], [190, 250], [190, -240], [140, -240]]
    islets = [{"at": [-61, -39], "radius": 13}, {"at": [-8, 12], "radius": 7}]
    data = mission(world={"obstacles": [{"polygon": land}, *islets]})
    data["team"]["count"] = 4
    data["route"] |= {"start": [55, -160], "survey": {"area": shore}}
    assert bay(data) < 1.7


def test_default_shape_is_a_row_at_the_swath_on_straight_lanes():
    tracks = column(rehearsed(mission({"heading_deg": 90})), "x", "y")
    midway = tracks[(np.abs(tracks[..., 0] - 75) < 45).all(axis=1)]
    midway = midway[: np.flatnonzero(np.abs(np.diff(midway[:, 0, 1])) > 5)[0]]
    assert len(midway) > 30
    assert np.diff(np.sort(midway[..., 1]), axis=1) == pytest.approx(10, abs=0.1)
    assert np.ptp(midway[..., 0], axis=1).max() < 1 and np.ptp(midway[..., 1], axis=0).max() < 0.1


def test_lanes_overlap_on_wandering_fixes():
    survey = {"area": [[0, 0], [200, 0], [200, 96], [0, 96]], "swath": 8, "heading_deg": 90}
    data = mission(survey, sensing={"gnss": "standalone"})
    data["team"]["count"] = 1
    assert swept(rehearsed(data), survey["area"], 8).mean() > 0.99


def test_on_wandering_fixes_lanes_close_on_the_shore_and_the_filter_keeps_its_margin():
    """A slot's usual distance from the shore is more than half this swath."""
    pond = [[0, 0], [140, 0], [140, 60], [0, 60]]
    bank = [*pond, [0, 0], [-9, -9], [-9, 69], [149, 69], [149, -9], [-9, -9]]
    world = {"obstacles": [{"polygon": bank}], "wind": {"speed": 8, "from_deg": 0}}
    data = mission({"area": pond, "swath": 15}, world=world, sensing={"gnss": "standalone"})
    data["route"]["start"] = [50, 30]
    simulation, cuts = Simulation(shoal.load(data)), []
    while not simulation.done:
        simulation.step()
        rules = simulation.rehearsal.pilots.groups[0].issued.rules
        cuts.append(1 - rules.wall_margin / rules.passage_margin)
    assert simulation.result().summary["reasons"] == [] and max(cuts) < 0.05


def test_a_swath_that_is_narrower_than_is_safe_is_swept_in_echelon():
    area = [[0, 0], [90, 0], [90, 36], [0, 36]]
    run = rehearsed(mission({"area": area, "swath": 4}, vehicle="wamv"))
    assert swept(run, area, 4).mean() > 0.99


@pytest.mark.parametrize("robot", ["r1", "r2"], ids=["leader", "follower"])
def test_the_lanes_of_a_lost_boat_are_swept_by_the_others(robot):
    events = [{"at": 70, "fail": robot}]
    assert swept(rehearsed(mission(world=ISLET, events=events))).mean() > 0.99


def test_the_team_goes_back_for_what_a_boat_missed_off_its_lane():
    data = mission({"heading_deg": 90}, events=[{"at": 50, "push": {"robot": "r2", "by": [0, 80]}}])
    data["route"]["wait"] = False  # so the row sails on without it
    run = rehearsed(data)
    assert any("gaps" in event.get("reason", "") for event in run.events)
    assert swept(run).mean() > 0.99


def test_a_survey_goes_on_over_a_lossy_link_and_round_an_uncharted_rock():
    world = {"obstacles": [{"at": [75, 45], "radius": 6, "known": False}]}
    run = rehearsed(mission(world=world, comms={"loss": 0.3, "delay": 0.4, "period": 1}))
    assert swept(run).mean() > 0.99


def test_what_was_missed_travels_in_the_order():
    codec = Codec(prepare(shoal.load(mission())).briefing)
    places, missed = ((1.0, 2.0, 0.0),) * 3, ((1.0, 20.5, 60.0), (2.0, 7.0, 9.0))
    order = Order(9, codec.ids.first, Move.NEXT_LEG, 0, places=places, missed=missed, digest=1)
    assert codec.decode(codec.encode(Packet(0, 0.0, order)), 0.0).content == order


def test_water_that_no_hull_can_reach_is_not_asked_for():
    wall = {"polygon": [[100, -900], [104, -900], [104, 900], [100, 900]]}
    run = rehearsed(mission(world={"obstacles": [wall]}))
    assert run.summary["survey_covered"] > 0.99 and swept(run).mean() < 0.7


def test_a_survey_that_needs_two_batteries_is_finished_in_two_runs(tmp_path):
    area = [[0, 0], [300, 0], [300, 180], [0, 180]]
    vehicle = {"model": "blueboat", "battery_wh": 48}
    first = shoal.simulate(shoal.load(mission({"area": area}, vehicle)))
    assert first.summary["arrived"] and "route.survey.done" in first.summary["reasons"][0]
    assert 0.2 <= min(robot["reserve"] for robot in first.summary["robots"]) < 0.35
    assert np.linalg.norm(column(first, "x", "y")[-1].mean(axis=0) - (-25, 0)) < 2
    assert build_scene(first, 1.0, [])["chart"]["missed"]
    first.save(tmp_path / "first", report=False)
    second = rehearsed(mission({"area": area, "done": str(tmp_path / "first")}, vehicle))
    before, after = swept(first, area), swept(second, area)
    assert (before | after).mean() > 0.99 and (before & after).mean() < 0.1
    # The second folder stands alone, and a third run would go on from both.
    second.save(tmp_path / "second", report=False)
    (tmp_path / "first").rename(tmp_path / "gone")
    assert shoal.open_run(tmp_path / "second").scenario.survey.done.area > 0.3 * 300 * 180
    third = prepare(shoal.load(mission({"area": area, "done": str(tmp_path / "second")})))
    assert third.survey.outline.difference(third.survey.done).area < 0.01 * 300 * 180


RING = [[18.3, 59.4], [18.304, 59.4], [18.304, 59.401], [18.3, 59.401]]
LAT_FIRST = [corner[::-1] for corner in RING]
FILES = {
    "a.geojson": json.dumps({"type": "Polygon", "coordinates": [[*RING, RING[0]]]}),
    "line.geojson": json.dumps({"type": "LineString", "coordinates": RING}),
    "a.kml": "<kml><Polygon><outerBoundaryIs><LinearRing><coordinates>"
    + " ".join(f"{lon},{lat}" for lon, lat in [*RING, RING[0]])
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon></kml>",
    "a.csv": "lat,lon\n" + "".join(f"{lat},{lon}\n" for lon, lat in RING),
    "a.plan": json.dumps({"mission": {"items": [{"type": "ComplexItem", "polygon": LAT_FIRST}]}}),
}


@pytest.mark.parametrize("name", FILES)
def test_an_area_from_a_file_has_its_geodesic_size(mission_with, tmp_path, name):
    from pyproj import Geod

    (tmp_path / name).write_text(FILES[name])
    scenario = mission_with(route={"survey": {"area": name, "swath": 20}})
    size = abs(Geod(ellps="WGS84").polygon_area_perimeter(*np.transpose(RING))[0])
    assert scenario.survey.outline.area == pytest.approx(size, rel=1e-4)


def test_an_area_may_be_a_centre_and_a_radius(mission_with):
    area = {"centre": [5, 7], "radius": "0.02 km"}
    outline = mission_with(route={"survey": {"area": area}}).survey.outline
    assert outline.bounds == pytest.approx((-15, -13, 25, 27))


@pytest.mark.parametrize(
    ("survey", "words"),
    [
        ({"area": "nowhere.kml"}, "nowhere.kml"),
        ({"area": "mission.yaml"}, "not a kind of area"),
        ({"area": {"centre": [0, 0]}}, "radius"),
        ({"area": [[0, 0], [9, 9]]}, "route.survey.area"),
        ({"area": FIELD, "done": "."}, "not a run folder"),
    ],
)
def test_a_survey_that_cannot_be_read_says_why(mission_with, survey, words):
    with pytest.raises(shoal.InputError, match=words):
        mission_with(route={"survey": survey})
