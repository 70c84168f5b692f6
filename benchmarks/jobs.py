"""Whole jobs on random bays and marinas, checked from the logged tracks alone.

python benchmarks/jobs.py bays [--failure] [--count 100] [--first 0] [--widths 8]
python benchmarks/jobs.py marinas [--count 100] [--first 0]
"""

import argparse

import numpy as np
import shapely
from scipy.spatial import KDTree

import shoal
from shoal.campaign.gauntlet.jobs import draw_bay, draw_marina


def column(run, *names):
    """(samples, robots, names)"""
    robots = len(run.summary["robots"])
    return np.stack([run.trajectory[name].to_numpy().reshape(-1, robots) for name in names], -1)


def water_of(mission):
    """All of it, up to the very shore."""
    solids = [shapely.Polygon(each["polygon"]) for each in mission["world"]["obstacles"]]
    area = shapely.Polygon(mission["route"]["survey"]["area"])
    return area.difference(shapely.union_all(solids))


def swept(run, water, swath):
    """For random points in the water, whether a working robot came within half a swath."""
    points = np.random.default_rng(0).uniform(water.bounds[:2], water.bounds[2:], (60_000, 2))
    points = points[shapely.contains_xy(water, *points.T)]
    tracks, working = column(run, "x", "y"), column(run, "working")[1:, :, 0]
    between = [(tracks[:-1] + k / 4 * np.diff(tracks, axis=0))[working] for k in range(4)]
    return KDTree(np.vstack(between)).query(points, distance_upper_bound=swath)[0] <= swath / 2


def bay(seed, failure=False, widths=8.0):
    mission = {"shoal": 1, **draw_bay(np.random.default_rng(seed), failure, widths)}
    run = shoal.simulate(shoal.load(mission))
    settings, water = run.scenario.settings, water_of(mission)
    ideal = water.area / (mission["team"]["count"] * settings.spacing * settings.speed)
    share = swept(run, water, settings.spacing).mean()
    return run, {"swept": share, "time over ideal": run.summary["duration"] / ideal}


def reversals(run):
    """How often each robot changed between going ahead and astern."""
    vx, vy, yaw = np.moveaxis(column(run, "vx", "vy", "yaw"), -1, 0)
    surge = (vx * np.cos(yaw) + vy * np.sin(yaw)).T
    return [int(np.count_nonzero(np.diff(np.sign(each[np.abs(each) > 0.05])))) for each in surge]


def marina(seed):
    mission = {"shoal": 1, **draw_marina(np.random.default_rng(seed))}
    run = shoal.simulate(shoal.load(mission))
    berths = [robot["berth"] for robot in mission["team"]["robots"]]
    fastest = np.linalg.norm(column(run, "vx", "vy"), axis=2).max()
    return run, {
        "from berth": np.linalg.norm(column(run, "x", "y")[-1] - berths, axis=1).max(),
        "reversals": max(reversals(run)),
        "speed over route's": fastest / run.scenario.settings.speed,
        "breaches": run.summary["breaches"],
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["bays", "marinas"])
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--widths", type=float, default=8.0, help="a bay's, in the team's")
    parser.add_argument("--failure", action="store_true", help="one boat fails part-way")
    asked = parser.parse_args()
    rows, passed = [], 0
    for seed in range(asked.first, asked.first + asked.count):
        run, row = bay(seed, asked.failure, asked.widths) if asked.kind == "bays" else marina(seed)
        rows.append(row)
        passed += run.summary["verdict"] == "pass"
        figures = ", ".join(f"{name} {value:.4g}" for name, value in row.items())
        print(seed, run.summary["verdict"], figures, *run.summary["reasons"], flush=True)
    print(f"{passed} of {len(rows)} passed. Least, median and greatest:")
    for name in rows[0]:
        print(f"  {name}:", *np.percentile([row[name] for row in rows], [0, 50, 100]).round(4))


if __name__ == "__main__":
    main()
