"""Draw a whole job from a seed: a bay to sweep, a marina to leave, a patrol or an escorted dive."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from numpy.random import Generator

from shoal.campaign.gauntlet.grounds import rounded
from shoal.campaign.gauntlet.weather import draw_autopilot, draw_weather
from shoal.mission.defaults import Settings, derive_settings
from shoal.mission.hulls import MODELS
from shoal.mission.schema import Mission

Entry = dict[str, Any]
BOATS = ("wamv", "blueboat", "otter")
IN_WEATHER = ("bay", "patrol")  # a marina's slips are narrower than a plain fix's error
SHARE = 0.08  # of the gauntlet's seeds


def _settings(model: str, count: int) -> Settings:
    bare = Mission.model_validate({"shoal": 1, "team": {}, "route": {}})
    return derive_settings(bare, [MODELS[model]] * count, 0.0)


def _blob(rng: Generator, radius: float, rough: float, corners: int) -> shapely.Polygon:
    """Round the origin, with capes and coves of a few sizes."""
    angles, waves = np.linspace(0, math.tau, corners, endpoint=False), np.arange(2, 7)[:, None]
    swell = rng.normal(0, rough, waves.shape) / waves
    swell = (swell * np.cos(waves * angles + rng.uniform(0, math.tau, waves.shape))).sum(axis=0)
    ring = radius * np.exp(swell + 1j * angles)
    return shapely.Polygon(np.column_stack([ring.real, ring.imag]))


def _solid(polygon: shapely.Polygon) -> Entry:
    return {"polygon": rounded(shapely.get_coordinates(polygon.exterior)[:-1])}


def draw_bay(rng: Generator, failure: bool | None = None, widths: float = 8.0) -> Entry:
    """A survey of a bay with up to three islets, from its mouth and back, on the defaults.

    The bay is about `widths` times as wide as the team.
    """
    model, count = BOATS[rng.integers(len(BOATS))], int(rng.integers(3, 6))
    settings = _settings(model, count)
    width = count * settings.spacing
    radius = width * widths / 2 * rng.uniform(0.8, 1.25)
    bay = _blob(rng, radius, 0.3, 60)
    turn = np.exp(1j * rng.uniform(0, math.tau))

    def turned(x: float, y: float) -> tuple[float, float]:
        return (complex(x, y) * turn).real, (complex(x, y) * turn).imag

    mouth = shapely.LineString([(0, 0), turned(9 * radius, 0)])
    sea = mouth.buffer(1.2 * width, cap_style="flat")
    shore = bay.envelope.buffer(3 * width, join_style="mitre").difference(bay.union(sea))
    start = mouth.interpolate(mouth.intersection(bay).length + width)
    solids = list(shapely.get_parts(shore))
    for _ in range(rng.integers(1, 4)):
        at = rng.uniform(-0.6, 0.6, 2) * radius
        islet = _blob(rng, radius * rng.uniform(0.04, 0.12), 0.3, 16)
        islet = shapely.transform(islet, lambda points, at=at: points + at)
        if shapely.distance(solids, islet).min() > 2 * settings.spacing:
            solids.append(islet)
    mission: Entry = {
        "world": {"obstacles": [_solid(each) for each in solids]},
        "team": {"vehicle": model, "count": count},
        "route": {
            "start": rounded([start.x, start.y]),
            "survey": {"area": _solid(bay)["polygon"]},
            "goal": "start",
        },
    }
    at = round(bay.area / (width * settings.speed) * rng.uniform(0.2, 1.1), 1)
    event = {"at": at, "fail": f"r{rng.integers(count) + 1}"}
    if rng.random() < 0.3 if failure is None else failure:
        mission["events"] = [event]
    return mission


def draw_marina(rng: Generator) -> Entry:
    """Boats leave finger piers behind a breakwater, and each comes back to a berth."""
    model, count = BOATS[rng.integers(len(BOATS))], int(rng.integers(2, 9))
    need = MODELS[model].radius + _settings(model, count).clearance  # m from a centre to a pier
    slip, finger, pier = need * rng.uniform(3.2, 4.5), need * rng.uniform(3.5, 5), 0.4 * need
    fairway, mouth = need * rng.uniform(5, 9), need * rng.uniform(5, 9)
    sides = int(rng.integers(1, 3))
    slips = math.ceil(count / sides) + int(rng.integers(0, 3))
    east, north = slips * slip + mouth, sides * finger + fairway
    boxes = [(-2 * pier, -pier, east + pier, 0), (-2 * pier, 0, -pier / 2, north + pier)]
    boxes += [(east, 0, east + pier, north + mouth), (-pier, north, slips * slip, north + pier)]
    berths = []
    for side in range(sides):
        south = side * (north - finger)
        boxes += [
            (k * slip - pier / 2, south, k * slip + pier / 2, south + finger)
            for k in range(slips + 1)
        ]
        berths += [((k + 0.5) * slip, south + finger / 2, 180 * (1 - side)) for k in range(slips)]
    turn = np.exp(1j * (angle := rng.uniform(0, math.tau)))

    def placed(x: float, y: float) -> list[float]:
        return [round((complex(x, y) * turn).real, 3), round((complex(x, y) * turn).imag, 3)]

    leaves, returns = (rng.permutation(len(berths))[:count] for _ in range(2))
    returns = leaves if rng.random() < 0.5 else returns
    robots = [
        {
            "at": placed(*berths[a][:2]),
            "heading_deg": round(berths[a][2] + 180 * rng.integers(2) - math.degrees(angle), 1),
            "berth": placed(*berths[b][:2]),
        }
        for a, b in zip(leaves, returns, strict=True)
    ]
    far = need * (20 + 4 * count)
    via = placed(east + far * rng.uniform(-0.6, 0.6), north + far)
    return {
        "world": {
            "obstacles": [
                {"polygon": [placed(a, b), placed(c, b), placed(c, d), placed(a, d)]}
                for a, b, c, d in boxes
            ]
        },
        "team": {"vehicle": model, "robots": robots},
        "formation": {"shape": ("wedge", "row", "column", "grid")[rng.integers(4)]},
        "route": {"via": [via], "goal": "start"},
    }


def draw_patrol(rng: Generator) -> Entry:
    """Laps of a ring, with a slow leg, a hold and a change of shape."""
    model, count = BOATS[rng.integers(len(BOATS))], int(rng.integers(2, 7))
    settings = _settings(model, count)
    corners, radius = int(rng.integers(3, 6)), settings.spacing * (count + rng.uniform(4, 8))
    ring = radius * np.exp(1j * math.tau * (np.arange(corners) + 0.5) / corners)
    via: list[Entry] = [{"at": rounded([each.real, each.imag])} for each in ring]
    via[rng.integers(corners)]["speed"] = rounded(settings.speed * rng.uniform(0.4, 1.3))
    via[rng.integers(corners)]["hold"] = round(rng.uniform(5, 40))
    via[rng.integers(corners)]["formation"] = ("row", "column", "circle")[rng.integers(3)]
    route = {"start": rounded([1.5 * radius, 0]), "via": via, "laps": int(rng.integers(1, 3))}
    return {"team": {"vehicle": model, "count": count}, "route": route | {"goal": "start"}}


def draw_escort(rng: Generator) -> Entry:
    """A small boat keeps above divers that go down and come up again."""
    divers = int(rng.integers(1, 4))
    boat = {"vehicle": {"model": "blueboat", "radius": 0.5, "max_speed": 1.5}}
    offsets = [[0, 0, 0], *([-3, 4 * k - 2 * (divers - 1), -1] for k in range(divers))]
    via = [
        rounded([20 * (k + 1), rng.uniform(-8, 8), -rng.uniform(2, 9)])
        for k in range(rng.integers(1, 3))
    ]
    return {
        "world": {"surface": 0, "floor": -15},
        "team": {"robots": [boat, *({"vehicle": "sur"} for _ in range(divers))]},
        "formation": {"shape": {"offsets": offsets}, "anchor": "first"},
        "route": {"start": [0, 0], "via": via, "goal": [20 * len(via) + 20, 0]},
    }


JOBS: dict[str, Callable[[Generator], Entry]] = {
    "bay": lambda rng: draw_bay(rng, widths=5.0),
    "marina": draw_marina,
    "patrol": draw_patrol,
    "escort": draw_escort,
}


def draw_job(seed: int, weather: bool = False) -> Entry | None:
    """For a share of the seeds. It has a stream of its own, so the others' draws do not move."""
    rng = np.random.default_rng([seed, *b"gauntlet's jobs"])
    if rng.random() >= SHARE:
        return None
    kind = [*JOBS][rng.integers(len(JOBS))]
    job = {"formation": {}, **JOBS[kind](rng)}
    job["formation"]["law"] = ("structure", "consensus")[rng.integers(2)]
    if weather and kind in IN_WEATHER:
        day = draw_weather(rng, [MODELS[job["team"]["vehicle"]]])
        job |= {"world": job.get("world", {}) | day.world, "sensing": day.sensing}
        job["actual"] = day.actual | {"current": rounded(day.actual["current"])}
    model = job["team"].get("vehicle")  # an escorted dive has no one model
    if weather and model and (autopilot := draw_autopilot(seed, [model])):
        job["team"]["vehicle"] = {"model": model, **autopilot}
    return {"shoal": 1, "name": f"Gauntlet {seed}: {kind}", "seed": seed, **job}
