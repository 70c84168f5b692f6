"""Imazu's 22 problems and DNV's 55 situations, checked with no code of Shoal's judge.

Usage: python benchmarks/encounters.py [scaled|real] [BOATS] [NAME…]. Scaled, 100 m stands for a
nautical mile and 1.5 m/s for the own ship's speed. The ships hold their course.
"""

import csv
import json
import sys
from pathlib import Path

import numpy as np
import pyproj

import shoal

DATA = Path(__file__).resolve().parents[2] / "shared/data/encounters"
SPEED, PASSING, MILE, KNOT = 1.5, 50.0, 100.0, 1852 / 3600
IMAZU_LENGTH = 106.0  # m, of Sawada, Sato and Majima's ships
DUTIES = {"HO": "head-on", "CR-GW": "give way", "CR-SO": "stand on", "OT-GW": "overtake"}


def problems():
    """By name: the own ship's miles and knots, and each ship's place, course, knots and length."""
    found = {}
    with (DATA / "imazu.csv").open() as file:
        for row in csv.DictReader(file):
            at = complex(float(row["east_nm"]), float(row["north_nm"]) + 6)
            ship = at, float(row["course_deg"]), float(row["speed_kn"]), IMAZU_LENGTH, None
            found.setdefault(f"imazu-{row['case']}", (12.0, 12.0, []))[2].append(ship)
    for path in sorted((DATA / "dnv").glob("*.json")):
        situation = json.loads(path.read_text())
        start, goal = situation["ownShip"]["waypoints"]

        def miles(waypoint, origin=start["position"]):
            place = waypoint["position"]
            azimuth, _, metres = pyproj.Geod(ellps="WGS84").inv(
                origin["lon"], origin["lat"], place["lon"], place["lat"]
            )
            return metres / 1852 * 1j * np.exp(-1j * np.radians(azimuth))

        ships = []
        for target, duty in zip(
            situation["targetShips"], situation["title"].split(", "), strict=True
        ):
            first, second = (miles(each) for each in target["waypoints"][:2])
            knots, length = (
                target["waypoints"][0]["leg"]["sog"],
                target["static"]["dimensions"]["length"],
            )
            course = 90 - np.degrees(np.angle(second - first))
            ships.append((first, course, knots, length, DUTIES.get(duty, "overtaken")))
        found[f"dnv-{int(path.stem[-2:])}"] = abs(miles(goal)), start["leg"]["sog"], ships
    return found


def mission(problem, boats, real=False):
    """At its real speed, a ship starts further off, to come to the same place at the same time."""
    miles, own_knots, ships = problem
    entries = []
    for at, course, knots, length, _ in ships:
        way = 1j * np.exp(-1j * np.radians(course))
        at, speed = MILE * at, SPEED * knots / own_knots
        if real:
            meeting = (at / (1j * SPEED - speed * way)).real
            at, speed = at + meeting * (speed - KNOT * knots) * way, KNOT * knots
        size = length if real else length * MILE / 1852
        keys = {"at": [at.real, at.imag], "course_deg": course, "speed": speed, "length": size}
        entries.append(keys)
    return {
        "shoal": 1,
        "world": {"ships": entries},
        "team": {"vehicle": "wamv", "count": boats},
        "formation": {"shape": "wedge"},
        "route": {"start": [0, 0], "goal": [0, MILE * miles], "speed": SPEED},
        "safety": {"passing": PASSING},
    }


def duty_of(at, velocity):
    bearing, aspect = np.degrees(np.angle([at / 1j, -at / velocity]))
    if abs(aspect) > 112.5 or abs(bearing) > 112.5:
        return "overtake" if abs(aspect) > 112.5 else "overtaken"
    return (
        "head-on" if abs(bearing) < 7 > abs(aspect) else "give way" if bearing < 0 else "stand on"
    )


def faults(run, ship, duty, alone):
    """What the team did wrong toward one ship."""
    t, x, y, vx, vy = (
        run.trajectory[name].to_numpy().reshape(-1, len(run.summary["robots"]))
        for name in ("t", "x", "y", "vx", "vy")
    )
    way, start = 1j * np.exp(-1j * np.radians(ship["course_deg"])), complex(*ship["at"])
    duty = duty or duty_of(start, way)
    offsets = (x + 1j * y - start) / way - ship["speed"] * t  # ahead of it, and to its port
    distance = np.abs(offsets).min(axis=1)
    closest, found = distance.argmin(), set()
    abeam = np.abs(offsets.real) - ship["length"] / 2
    if (np.hypot(abeam.clip(0), (np.abs(offsets.imag) - ship["length"] / 8).clip(0)) < 2.75).any():
        found.add("contact")
    bearings = np.sort(np.angle(offsets), axis=1)
    if (np.diff(bearings, axis=1, append=bearings[:, :1] + 2 * np.pi).max(axis=1) < np.pi).any():
        found.add("between")
    if distance.min() < PASSING:
        found.add("distance")
    crossing = (offsets.imag[1:] * offsets.imag[:-1] < 0) & (offsets.real[1:] > 0)
    if duty == "give way" and (crossing & (offsets.real[1:] < 2 * PASSING)).any():
        found.add("rule 15")
    if duty == "head-on" and offsets[closest].imag.min() < 0:
        found.add("rule 14")
    velocity, t = (vx + 1j * vy).mean(axis=1)[:closest], t[:closest, 0]
    turn = np.degrees(np.angle(velocity / 1j)) * (np.abs(velocity) > 0.3 * SPEED)
    slowed = (np.abs(velocity) < 0.5 * SPEED) & (t > 15)
    if alone and duty in ("stand on", "overtaken"):
        early = t < 0.25 * t[-1] - 15
        if ((np.abs(turn) > 10) | slowed)[early].any() or (duty == "stand on" and turn.max() > 10):
            found.add("rule 17")
    elif alone and not ((np.abs(turn) >= 20) | slowed)[t < t[-1] / 2].any():
        found.add("rule 16")
    return found


def outcome(problem, boats, real=False):
    """The run, each ship's faults, and the delay as a share of the time with no ship."""
    keys = mission(problem, boats, real)
    run, ships = shoal.simulate(shoal.load(keys)), keys["world"]["ships"]
    duties = [duty for *_, duty in problem[2]]
    found = [faults(run, *each, len(ships) == 1) for each in zip(ships, duties, strict=True)]
    return run, found, run.summary["duration"] * SPEED / (MILE * problem[0]) - 1


if __name__ == "__main__":
    real, boats, names = (
        sys.argv[1:2] == ["real"],
        int(sys.argv[2]) if sys.argv[2:] else 5,
        sys.argv[3:],
    )
    encounters, delays, arrived = [], [], 0
    for name, problem in problems().items():
        if names and name not in names:
            continue
        run, found, delay = outcome(problem, boats, real)
        found = [each & {"contact", "between", "distance"} for each in found] if real else found
        broken = {
            each["ship"]: each["broken"] for each in run.summary["encounters"] if each["broken"]
        }
        if any(found) or broken or run.summary["reasons"]:
            print(name, found, broken, f"{delay:.0%}", run.summary["reasons"][:1], flush=True)
        encounters, delays, arrived = (
            encounters + found,
            [*delays, delay],
            arrived + run.summary["arrived"],
        )
    print(
        f"{arrived} of {len(delays)} arrived;",
        f"median delay {np.median(delays):.0%}, most {max(delays):.0%}",
    )
    print(f"{sum(not each for each in encounters)} of {len(encounters)} encounters had no fault")
