import numpy as np
import pytest
import shapely

from shoal import InputError
from shoal.formats.maps.movingai import read_grid
from shoal.papers.he.maps import clutter
from shoal.papers.shortest import shortest
from shoal.planning import rrt_star
from shoal.planning.search.rrt import Tuning, search_tree
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField

START, GOAL, LOW, HIGH = (1, 1, 0), (100, 100, 0), (0, 0, 0), (100, 100, 0)


def routes(land, clearance, runs, **options):
    field = DistanceField(Chart(land=land))
    results = [
        search_tree(
            field,
            START,
            GOAL,
            (LOW, HIGH),
            clearance,
            np.random.default_rng(seed),
            Tuning(**options),
        )
        for seed in range(runs)
    ]
    for result in results:
        np.testing.assert_allclose(result.points[[0, -1]], [START, GOAL])
    return [shapely.LineString(result.points) for result in results]


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_routes_keep_the_clearance_and_are_within_5_percent_of_the_shortest(seed):
    land = clutter(seed)
    found = routes(land, 1.0, 50 if seed == 0 else 10)
    assert shapely.distance(found, land).min() >= 1.0
    assert shapely.length(found).mean() < 1.05 * shortest(land, 1.0, START[:2], GOAL[:2])


@pytest.mark.parametrize("polish", [False, True])
def test_the_field_raises_the_clearance(polish):
    land = clutter(0)
    plain = shapely.distance(routes(land, 1.0, 15, field_range=0, polish=polish), land)
    repelled = shapely.distance(routes(land, 1.0, 15, polish=polish), land)
    assert repelled.mean() > plain.mean() + 0.15


def test_polishing_rounds_the_corners():
    def sharpest(line):
        headings = np.unwrap(np.angle(np.diff(shapely.get_coordinates(line) @ [1, 1j])))
        return np.abs(np.diff(headings)).max()

    raw, polished = (routes(clutter(0), 1.0, 10, polish=polish) for polish in (False, True))
    assert np.mean([*map(sharpest, polished)]) < 0.5 * np.mean([*map(sharpest, raw)])


@pytest.mark.parametrize("field_range", [0, None])
def test_a_slot_barely_wider_than_the_clearance_is_found(field_range):
    wall = shapely.box(45, -9, 55, 109).difference(shapely.box(40, 20, 60, 20.7))
    assert shapely.distance(routes(wall, 0.3, 5, field_range=field_range), wall).min() >= 0.3


def test_a_walled_in_goal_has_no_route():
    ring = shapely.box(90, 90, 110, 110).difference(shapely.box(91, 91, 109, 109))
    field, rng = DistanceField(Chart(land=ring)), np.random.default_rng(0)
    assert search_tree(field, START, GOAL, (LOW, HIGH), 0.5, rng, Tuning(probes=9000)) == (
        None,
        None,
        13000,
    )


def test_a_wall_is_crossed_by_going_over_it():
    wall = Obstacle(shapely.box(48, -50, 52, 150), bottom=-50, top=10)
    field, rng = DistanceField(Chart(obstacles=(wall,))), np.random.default_rng(0)
    path = search_tree(field, START, GOAL, (LOW, (100, 100, 30)), 1.0, rng, Tuning()).points
    fine = np.linspace(path[:-1], path[1:], 200).reshape(-1, 3)
    beside, above = np.abs(fine[:, 0] - 50) - 2, fine[:, 2] - 10
    assert np.hypot(beside.clip(0), above.clip(0)).min() >= 1.0


def test_the_longest_way_through_the_maze_is_found(shared):
    rows, columns = np.nonzero(read_grid(shared / "data/grids/maze512-32-9.map"))
    land = shapely.union_all(shapely.box(columns, rows, columns + 1, rows + 1)).simplify(0)
    last = (shared / "data/grids/maze512-32-9.map.scen").read_text().splitlines()[-1].split()
    start, goal = np.array(last[4:8], dtype=float).reshape(2, 2) + 0.5
    field, rng = DistanceField(Chart(land=land)), np.random.default_rng(0)
    result = search_tree(field, start, goal, ((0, 0), (512, 512)), 0.4, rng, Tuning())
    route = shapely.LineString(result.points)
    assert route.distance(land) >= 0.4 and route.length < 1.2 * float(last[8])


@pytest.mark.parametrize("repulsion", [None, 5.0])
def test_on_plain_arrays_a_path_keeps_clear_of_discs_and_polygons(repulsion):
    square = [(60, 50), (80, 50), (80, 80), (60, 80)]
    path = rrt_star(
        (1, 1), (99, 99), [(30, 30, 10), square], ((0, 0), (100, 100)), 2, repulsion=repulsion
    )
    line = shapely.LineString(path)
    assert path[[0, -1]].tolist() == [[1, 1], [99, 99]] and line.length < 170
    assert (
        line.distance(shapely.Point(30, 30)) >= 12 and line.distance(shapely.Polygon(square)) >= 2
    )


def test_on_plain_arrays_a_path_in_space_goes_over_a_sphere():
    path = rrt_star((0, 0, 0), (20, 0, 0), [(10, 0, 0, 4)], ((0, -1, 0), (20, 1, 9)), 0.5)
    assert path.shape[1] == 3 and path[:, 2].max() > 4.3


@pytest.mark.parametrize(
    "changes",
    [{"goal": (1, 2, 3)}, {"goal": (50, 0)}, {"obstacles": [(1, 2)]}, {"bias": 2}, {"start": "a"}],
)
def test_bad_arrays_are_refused(changes):
    usual = {"start": (0, 0), "goal": (9, 0), "obstacles": [], "bounds": ((0, 0), (9, 9))}
    with pytest.raises(InputError):
        rrt_star(**usual | changes)
