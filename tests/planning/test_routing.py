import itertools

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

import shoal
from shoal.checks import prepare
from shoal.planning.team.form_up import Poses
from shoal.planning.team.planner import Planner, plan_mission
from shoal.world.chart import Obstacle
from shoal.world.geometry.field import DistanceField


def briefing(route, vehicle="wamv", count=1, **sections):
    mission = {"shoal": 1, "team": {"vehicle": vehicle, "count": count}, "route": route}
    return prepare(shoal.load({**mission, **sections})).briefing


def through(points, **keys):
    start, *via, goal = np.asarray(points, dtype=float).tolist()
    return {"start": start, "via": via, "goal": goal, **keys}


def box(west, south, east, north):
    return {"polygon": [[west, south], [east, south], [east, north], [west, north]]}


def off_legs(points, waypoints):
    """Each point's distance from the legs, and from the nearest via point."""
    places = shapely.points(points[:, :2])
    legs, via = shapely.LineString(waypoints), shapely.MultiPoint(waypoints[1:-1])
    return shapely.distance(places, legs), shapely.distance(places, via)


def test_a_boat_keeps_to_its_lanes():
    waypoints = [[0, 0], [1000, 0], [1000, 30], [0, 30]]
    mission = {"shoal": 1, "team": {"vehicle": "wamv", "count": 1}, "route": through(waypoints)}
    track = shoal.simulate(shoal.load(mission)).trajectory
    off, from_via = off_legs(np.column_stack([track["x"], track["y"]]), waypoints)
    assert off[from_via > 12].max() < 1 and off.max() < 2.5


@pytest.mark.parametrize("seed", range(12))
def test_legs_are_straight_and_turns_pass_their_waypoints_in_shape(seed):
    rng = np.random.default_rng(seed)
    shape, count = ("row", "wedge", "column", "circle")[seed % 4], int(rng.integers(3, 7))
    courses = np.cumsum(rng.uniform(-1.8, 1.8, 5))
    legs = rng.uniform(300, 700, (5, 1)) * np.column_stack([np.cos(courses), np.sin(courses)])
    waypoints = np.vstack([[0, 0], legs.cumsum(axis=0)])
    formation = {"shape": shape, "spacing": 15}
    plan = plan_mission(briefing(through(waypoints), count=count, formation=formation))
    width = np.ptp(plan.forms.offsets[0, :, 1]) + 15
    off, from_via = off_legs(plan.route_points, waypoints)
    assert off[from_via > 1.5 * width + 10].max() < 0.01 and off.max() < 0.3 * width + 1
    assert (
        shapely.distance(shapely.points(waypoints), shapely.linestrings(plan.route_points)).max()
        < 0.2
    )
    assert plan.choreography.form.max() < 0.5


def test_a_turn_has_the_radius_that_was_asked_for():
    route = plan_mission(
        briefing(through([[0, 0], [500, 0], [500, 500]], turn_radius=80))
    ).leg.route
    course = np.unwrap(np.arctan2(*np.diff(route.points, axis=0)[:, 1::-1].T))
    assert route.step / np.abs(np.diff(course)).max() == pytest.approx(80, rel=0.05)


def test_a_leg_that_the_team_just_fits_beside_a_wall_is_straight():
    formation, wall = {"shape": "row", "spacing": 15}, box(100, 36.5, 500, 60)
    told = briefing(
        through([[0, 0], [600, 0]]), count=5, formation=formation, world={"obstacles": [wall]}
    )
    plan = plan_mission(told)
    assert not plan.route_points[:, 1].any() and not plan.choreography.form.any()


def test_a_rock_found_beside_one_leg_leaves_the_others_straight():
    waypoints = [[0, 0], [600, 0], [600, 600], [0, 600]]
    told = briefing(through(waypoints), count=3, formation={"shape": "row", "spacing": 15})
    for aside in (15, 0):  # it narrows the route; it blocks it
        planner, rock = Planner(told), Obstacle(shapely.Point(300, aside), 4.0)
        leg = planner.first(None).leg
        planner.routing.update(DistanceField(told.chart, [rock]))
        points = planner.routing.mend(leg, 0.0, 20.0, 20.0).route.points
        off, from_via = off_legs(points, waypoints)
        assert np.hypot(*(points[:, :2] - (300, aside)).T).min() > 22
        assert off[(points[:, 1] > 60) & (from_via > 60)].max() < 0.01


def test_a_turn_beside_a_wall_keeps_its_clearance():
    wall = box(255, -40, 285, -9)
    formation = {"shape": "row", "spacing": 15}
    waypoints = [[0, 0], [300, 0], [300, 300]]
    told = briefing(through(waypoints), count=5, formation=formation, world={"obstacles": [wall]})
    line = shapely.linestrings(plan_mission(told).route_points)
    assert line.distance(shapely.Polygon(wall["polygon"])) > 5.5
    assert line.distance(shapely.Point(300, 0)) < 0.5


@pytest.mark.parametrize(
    ("shape", "waypoints"),
    [
        ("row", [[0, 0, -1], [0, 0, -10], [30, 0, -10]]),
        ("wedge", [[0, 0, -1], [0, 0, -10], [0, -20, -10], [0, -20, -1]]),
        ("column", [[0, 0, -1], [15, 0, -1], [14.5, 0.3, -10], [30, 0.3, -10]]),
        ("wedge", [[0, 0, -1], [12, 0, -10], [24, 0, -1], [36, 0, -10]]),
    ],
)
def test_a_dive_neither_overshoots_nor_spins(shape, waypoints):
    team, formation = {"vehicle": "sur", "count": 4}, {"shape": shape, "spacing": 3}
    mission = {"shoal": 1, "team": team, "formation": formation, "route": through(waypoints)}
    run = shoal.simulate(shoal.load(mission))
    x, y, z = (run.trajectory[axis].to_numpy().reshape(-1, 4) for axis in "xyz")
    assert run.summary["verdict"] == "pass"
    assert -10.2 < z.min() < -9.8 and z.max() < -0.8
    across = (x if waypoints[-1][1] < 0 else y)[:, :, None]
    abeam = across - across.transpose(0, 2, 1)
    assert np.ptp(abeam, axis=0).max() < 0.3


def test_a_coarse_grid_does_not_send_the_team_round_the_bank():
    vehicle = {"model": "wamv", "radius": 1.14, "max_speed": 3.0, "mass": 80, "thrust": 239}
    solids = [box(-100, 25, 500, 50), box(-100, -50, 500, -25), {"at": [150, 0], "radius": 4}]
    told = briefing(
        through([[0, 0], [300, 0]], speed=1.0),
        {**vehicle, "turn_rate_deg": 15},
        count=4,
        formation={"shape": "row", "spacing": 8},
        world={"current": [1.0, 0], "obstacles": solids},
        safety={"separation": 2, "clearance": 2},
    )
    assert plan_mission(told).length == pytest.approx(304, abs=3)


def random_walls(seed):
    """Slanted walls and discs between [0, 0] and [200, 0], as shapes."""
    rng, solids = np.random.default_rng(seed), []
    for centre in rng.uniform((25, -70), (175, 70), (12, 2)):
        half = rng.uniform(0, 45) * np.array([rng.uniform(-0.3, 0.3), 1])
        wall = shapely.LineString([centre - half, centre + half])
        solids.append(wall.buffer(rng.uniform(1, 5), cap_style="square"))
    return solids


def shortest_way(solids, reach, ends):
    """By brute force: Dijkstra on every clear line between the grown solids' corners."""
    grown = shapely.union_all(shapely.buffer(solids, reach, quad_segs=3))
    nodes = np.vstack([ends, np.unique(shapely.get_coordinates(grown), axis=0)])
    a, b = np.triu_indices(len(nodes), 1)
    core = grown.buffer(-1e-6)
    shapely.prepare(core)
    clear = ~shapely.intersects(core, shapely.linestrings(np.stack([nodes[a], nodes[b]], axis=1)))
    lengths = np.zeros((len(nodes),) * 2)
    lengths[a, b] = clear * np.linalg.norm(nodes[a] - nodes[b], axis=1)
    return dijkstra(lengths, directed=False, indices=0)[1]


def among(solids, count, **route):
    obstacles = [{"polygon": shapely.get_coordinates(each)[:-1].tolist()} for each in solids]
    route = through([[0, 0], [200, 0]], **route)
    return briefing(route, count=count, formation={"shape": "row"}, world={"obstacles": obstacles})


@pytest.mark.parametrize("seed", [*range(15), 124])
def test_a_route_is_within_a_tenth_of_the_shortest_way_that_the_hull_fits(seed):
    solids = random_walls(seed)
    told = among(solids, count=1 + 4 * (seed % 2))
    bare = told.radii.max() + told.settings.clearance
    route = Planner(told).routing.lay(told.waypoints[0], told.waypoints[1:], 0.0).route
    assert route.length < 1.1 * shortest_way(solids, bare, told.waypoints[:, :2])
    assert shapely.distance(shapely.linestrings(route.points), solids).min() > 0.99 * bare


@pytest.mark.parametrize(
    ("planner", "seed"), [*itertools.product(["dstar-lite", "rrt-star"], [1, 2])]
)
def test_a_route_does_not_depend_on_what_was_searched_or_found_before(planner, seed):
    solids = random_walls(seed)
    told, rocks = among(solids[:6], 3, planner=planner), [*map(Obstacle, solids[6:])]
    charted, goal = list(told.chart.obstacles), told.waypoints[1:]
    seasoned, fresh = Planner(told).routing, Planner(told).routing
    for count in range(1, len(rocks) + 1):
        seasoned.lay(np.array([-20.0, 7.0 * count, 0]), goal, 0.0)
        seasoned.update(DistanceField(told.chart, charted + rocks[:count]))
    fresh.update(DistanceField(told.chart, charted + rocks[::-1]))
    first, second = (each.lay(np.array([3.0, 2, 0]), goal, 0.0) for each in (seasoned, fresh))
    np.testing.assert_array_equal(first.route.points, second.route.points)


def test_a_new_route_does_not_start_from_a_robot_that_is_taken_to_be_against_a_wreck():
    """An order holds where each robot is expected to stop, and that may be on a hull."""
    planner = Planner(briefing(through([[0, 0], [300, 0]]), count=3))
    wreck = Obstacle(shapely.Point(100, 0), radius=2.0)
    planner.routing.update(DistanceField(planner.briefing.chart, [wreck]), [wreck])
    places = np.array([[97.9, 0, 0], [100, 20, 0], [100, -20, 0]])
    poses = Poses(places, np.tile([1.0, 0, 0], (3, 1)))
    plan = planner.afresh(planner.first_roster, poses, None, np.array([[300.0, 0, 0]]), 0.0)
    assert planner.routing.field.distances(plan.leg.route.points).min() > 3
