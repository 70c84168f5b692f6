"""The planners beside their peers.

Times are of this process's CPU, with the kernels compiled beforehand.
"""

import math
import sys
import time
from pathlib import Path

import numpy as np
import shapely
from ompl import base, geometric, util
from w9_pathfinding.envs import DiagonalMovement, Grid
from w9_pathfinding.pf import AStar

from shoal.formats.maps.movingai import read_grid
from shoal.planning import DStarLite, assign_slots, tangent_path
from shoal.planning.search.rrt import Tuning, search_tree
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField

GRIDS = Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "shared/data/grids"
CLEARANCE, RUNS = 1.0, 20


def timed(work, *arguments, **options):
    start = time.process_time()
    result = work(*arguments, **options)
    return time.process_time() - start, result


def first_plan(blocked, start, goal):
    planner = DStarLite(blocked, start, goal)
    return planner, planner.plan()


def replan(planner, cells):
    planner.set_blocked(cells)
    return planner.plan()


def maze():
    blocked = read_grid(GRIDS / "maze512-32-9.map")
    grid = Grid(np.where(blocked, -1.0, 1.0).tolist())
    grid.diagonal_movement = DiagonalMovement.only_when_no_obstacle
    grid.diagonal_movement_cost_multiplier = math.sqrt(2)
    peer, patch = AStar(grid), np.argwhere(np.ones((5, 5))) - 2
    ours, theirs, gains = [], [], []
    for row in (GRIDS / "maze512-32-9.map.scen").read_text().splitlines()[100::40]:
        x0, y0, x1, y1 = map(int, row.split()[4:8])
        took, (planner, path) = timed(first_plan, blocked, (y0, x0), (y1, x1))
        ours.append(took)
        took, found = timed(peer.find_path, (x0, y0), (x1, y1))
        theirs.append(took)
        assert math.isclose(grid.calculate_cost(found), planner.cost, rel_tol=1e-6)
        planner.move_to(path[5])
        cells, changed = (path[15] + patch).clip(0, 511), blocked.copy()
        changed[tuple(cells.T)] = True
        afresh = timed(first_plan, changed, path[5], (y1, x1))[0]
        gains.append(afresh / timed(replan, planner, cells)[0])
    print(f"first plan, {len(ours)} queries: {1e3 * np.mean(ours[1:]):.1f} ms", end="")
    print(f"; w9-pathfinding's A* {1e3 * np.mean(theirs[1:]):.1f} ms")
    print(f"replan: {np.median(gains):.0f} times as fast as planning afresh (median)")


def ompl_route(is_free, seconds):
    space, box = base.RealVectorStateSpace(2), base.RealVectorBounds(2)
    box.setLow(0)
    box.setHigh(100)
    space.setBounds(box)
    setup = geometric.SimpleSetup(space)
    setup.setStateValidityChecker(is_free)
    setup.getSpaceInformation().setStateValidityCheckingResolution(0.005)
    start, goal = space.allocState(), space.allocState()
    start[0], start[1], goal[0], goal[1] = 1, 1, 100, 100
    setup.setStartAndGoalStates(start, goal)
    setup.setPlanner(geometric.RRTstar(setup.getSpaceInformation()))
    setup.solve(seconds)
    return setup.getSolutionPath().length() if setup.haveExactSolutionPath() else math.inf


def sampling():
    rng = np.random.default_rng(0)
    discs = np.column_stack([rng.uniform(15, 85, (16, 2)), rng.uniform(4, 9, 16)]).tolist()
    field = DistanceField(
        Chart(obstacles=tuple(Obstacle(shapely.Point(x, y), r) for x, y, r in discs))
    )
    calls = 0

    def is_free(state):
        nonlocal calls
        calls += 1
        east, north = state[0], state[1]
        return all(math.hypot(east - x, north - y) >= r + CLEARANCE for x, y, r in discs)

    def route(seed, **options):
        ends = (1, 1), (100, 100), (0, 0), (100, 100)
        rng = np.random.default_rng(seed)
        points = search_tree(field, *ends[:2], ends[2:], CLEARANCE, rng, Tuning(**options)).points
        return shapely.LineString(points).length

    route(0)
    for name, options in (("with the field", {}), ("plain", {"field_range": 0})):
        took, length = np.mean([timed(route, seed, **options) for seed in range(RUNS)], axis=0)
        print(f"RRT*, {name}: {length:.1f} m in {1e3 * took:.0f} ms")
    util.setLogLevel(util.LogLevel.LOG_ERROR)
    places = rng.uniform(0, 100, (1000, 2)).tolist()
    each = min(timed(list, map(is_free, places))[0] for _ in range(5)) / len(places)
    for budget in (2 * took, 10 * took, 30 * took):
        calls = 0
        spent, lengths = np.transpose([timed(ompl_route, is_free, budget) for _ in range(RUNS)])
        print(
            f"OMPL's RRT*: {np.median(lengths):.1f} m (median) in {1e3 * spent.mean():.0f} ms, "
            f"about {calls * each / spent.sum():.0%} of it in the Python collision callback"
        )


def forming_up():
    rng = np.random.default_rng(0)
    for count in (8, 30, 200):
        robots, slots = rng.uniform(0, 100, (2, count, 2))
        distance = np.linalg.norm(robots[:, None] - slots, axis=2)
        duration = distance + rng.uniform(0, 3, (count, 1))
        took = min(timed(assign_slots, distance, duration)[0] for _ in range(3))
        print(f"assign_slots, {count} robots: {1e3 * took:.1f} ms")
    took = np.mean([timed(tangent_path, *poses, 1.0)[0] for poses in rng.normal(size=(300, 4, 3))])
    print(f"tangent_path in 3-D: {1e3 * took:.1f} ms")


if __name__ == "__main__":
    maze()
    sampling()
    forming_up()
