"""Boats with a rudder on ordinary missions, drawn from seeds: simulated, and through `Pilot`."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

import shoal
from shoal.checks import prepare
from shoal.sim import fleet

HULL_RADII = {"wamv": 2.75, "blueboat": 0.76, "otter": 1.14}
KINDS = ("scattered", "dogleg", "about-turn", "narrows", "rock", "current", "wind")


def scattered(rng, count, reach, apart):
    places = []
    while len(places) < count:
        place = rng.uniform(-reach, reach, 2)
        if all(np.hypot(*(place - other)) > apart for other in places):
            places.append(place)
    return [{"at": place.tolist(), "yaw_deg": rng.uniform(-180, 180)} for place in places]


def draw(kind, seed):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    model, count = str(rng.choice([*HULL_RADII])), int(rng.integers(3, 7))
    hull = HULL_RADII[model]
    turn = round(hull * rng.uniform(2, 6), 1)
    vehicle = {"model": model, "turn_radius": turn, "reverse": bool(rng.integers(2))}
    size = 2 * turn + 5 * hull + 4  # about one spacing
    team, world = {"count": count, "vehicle": vehicle}, {}
    route = {"start": [0, 0], "goal": [12 * size, 0]}
    if kind == "scattered" or (kind in ("current", "wind") and rng.integers(2)):
        team["robots"] = scattered(rng, count, 1.5 * size, 5 * hull)
    if kind in ("dogleg", "current", "wind"):
        angle = rng.choice([-1, 1]) * np.radians(rng.uniform(30, 100))
        route["via"] = [[7 * size, 0]]
        route["goal"] = [float(7 * size * each) for each in (1 + np.cos(angle), np.sin(angle))]
    if kind == "about-turn":
        route |= {"via": [[7 * size, 0]], "goal": [0, rng.uniform(-1, 1) * size]}
    if kind == "narrows":
        gap, near, far = hull * rng.uniform(3, 6), 6 * size, 8 * size
        route["goal"] = [15 * size, 0]
        corners = [(near, gap), (far, gap), (far, 30 * size), (near, 30 * size)]
        world["obstacles"] = [{"polygon": [[x, side * y] for x, y in corners]} for side in (1, -1)]
    if kind == "rock":
        at, radius = [6 * size, rng.uniform(-0.5, 0.5) * size], rng.uniform(0.2, 1) * size
        world["obstacles"] = [{"at": at, "radius": radius, "known": bool(rng.integers(2))}]
    mission = {"shoal": 1, "seed": seed, "team": team, "world": world, "route": route}
    if kind == "current":
        bearing, speed = rng.uniform(0, 2 * np.pi), rng.uniform(0.1, 0.5)
        current = [float(speed * np.cos(bearing)), float(speed * np.sin(bearing))]
        mission.setdefault(str(rng.choice(["world", "actual"])), {})["current"] = current
    if kind == "wind":
        speed = rng.uniform(3, 10)
        world["wind"] = {"speed": speed, "from_deg": rng.uniform(0, 360), "gust": 0.12 * speed}
    return mission | {"formation": {"shape": str(rng.choice(["wedge", "row", "column"]))}}


def rehearse(mission):
    """Whether it passed, and whether it had a contact."""
    summary = shoal.simulate(shoal.load(mission)).summary
    return summary["verdict"] == "pass", summary["contact"]


def untold(mission):
    """The same mission at the same spacing, for boats that can pivot."""
    formation = mission["formation"] | {"spacing": prepare(shoal.load(mission)).settings.spacing}
    team = mission["team"] | {"vehicle": mission["team"]["vehicle"]["model"]}
    return mission | {"team": team, "formation": formation}


def rehearse_untold(mission, monkeypatch):
    limits = {key: mission["team"]["vehicle"][key] for key in ("turn_radius", "reverse")}
    with monkeypatch.context() as patch:
        patch.setattr(fleet, "_as_built", lambda spec, actual: replace(spec, **limits))
        return rehearse(untold(mission))


def sail(crew, mission, briefed=None):
    """The same on the tests' own hull, which turns only with way on, and by the tests' geometry."""
    vehicle, scenario = mission["team"]["vehicle"], prepare(shoal.load(mission))
    coasts = None if vehicle["reverse"] else 1.5
    team = crew(briefed or mission, scenario.specs[0].turn_rate, 0, vehicle["turn_radius"], coasts)
    team.reach, solids = scenario.settings.sensing_range, []
    for each in mission["world"].get("obstacles", []):
        if "polygon" in each:
            solids.append(shapely.Polygon(each["polygon"]))
        else:
            solids.append(shapely.Point(each["at"]).buffer(each["radius"]))
            team.rocks.append(("rock", np.array([*each["at"], 0]), (0, 0, 0), each["radius"]))
    while not team.done and team.time < 1000:
        team.step()
        assert briefed or vehicle["reverse"] or min(step.speed for step in team.steps) >= 0
    track = shapely.multipoints(np.array(team.tracks)[..., :2].reshape(-1, 2))
    clearance = min((track.distance(each) for each in solids), default=np.inf) - team.radius
    settings, slots = scenario.settings, np.array([step.slot for step in team.steps])
    arrived = team.done and np.linalg.norm(team.position - slots, axis=1).max() < settings.arrival
    arrived &= np.hypot(*(slots.mean(axis=0)[:2] - mission["route"]["goal"])) < settings.spacing
    kept = team.least_gap >= settings.separation and clearance >= settings.clearance
    return arrived and kept, min(team.least_gap, clearance) < 0


@pytest.mark.parametrize("kind", KINDS)
def test_ordinary_missions_pass(kind):
    assert [rehearse(draw(kind, seed)) for seed in range(2)] == [(True, False)] * 2


def test_the_same_hulls_collide_if_their_pilots_are_not_told(monkeypatch):
    starts = (draw("scattered", seed) | {"time": {"limit": 400}} for seed in range(10))
    mission = next(each for each in starts if rehearse_untold(each, monkeypatch)[1])
    assert not rehearse(mission)[1]


@pytest.mark.parametrize(("kind", "seed"), [("about-turn", 0)])
def test_lone_pilots_steer_a_hull_that_cannot_pivot(crew, kind, seed):
    assert sail(crew, draw(kind, seed)) == (True, False)


def boats(model, turn_radius, reverse, count=3, **rest):
    vehicle = {"model": model, "turn_radius": turn_radius, "reverse": reverse}
    route = {"start": [0, 0], "goal": [100, 0]}
    return {"shoal": 1, "team": {"count": count, "vehicle": vehicle}, "route": route, **rest}


def tracks_of(mission):
    """Places (steps, robots, 2), slots, yaws that are not wrapped, and the summary."""
    simulation, states = shoal.Simulation(shoal.load(mission)), []
    while not simulation.done:
        simulation.step()
        states.append((simulation.position[:, :2], simulation.slot[:, :2], simulation.yaw))
    places, slots, yaws = map(np.array, zip(*states, strict=True))
    return places, slots, np.unwrap(yaws, axis=0), simulation.result().summary


@pytest.mark.parametrize("current", [[0, 0], [0.4, 0.1]])
def test_a_boat_holds_its_stated_circle_without_looping(current):
    route = {"start": [0, 0], "goal": [60, 0], "hold": 200}
    mission = boats("blueboat", 4, False, route=route, actual={"current": current})
    places, slots, yaws, summary = tracks_of(mission)
    circle, held = prepare(shoal.load(mission)).settings.arrival, slice(-800, None)  # 160 s
    assert summary["verdict"] == "pass" and circle < 3 * 4
    assert any(f"within {circle:.3g} m of its slot" in note for note in summary["notes"])
    assert np.linalg.norm(places - slots, axis=2)[held].max() < circle
    assert np.ptp(yaws[held], axis=0).max() < np.pi


def test_no_slot_takes_a_bend_tighter_than_the_hull_can():
    route = {"start": [0, 0], "via": [[300, 0]], "goal": [300, 300], "turn_radius": 5}
    _, slots, _, summary = tracks_of(boats("otter", 15, True, route=route))
    assert summary["verdict"] == "pass"
    for track in map(shapely.LineString, slots.transpose(1, 0, 2)):
        points = shapely.line_interpolate_point(track, np.arange(0, track.length, 5.0))
        turns = np.diff(np.unwrap(np.angle(np.diff(shapely.get_coordinates(points) @ (1, 1j)))))
        assert np.abs(turns).max() < 5.0 / 15


def canal(reverse):
    route = {"start": [0, 0], "via": [[60, 0]], "goal": [0, 0]}
    return boats("otter", 5, reverse, 1, route=route, world={"bounds": [[-99, -5], [199, 5]]})


def test_a_boat_backs_and_fills_where_it_has_no_room_to_come_about():
    _, _, yaws, summary = tracks_of(canal(reverse=True))
    assert summary["verdict"] == "pass" and np.cos(yaws[-1, 0]) < -0.9


def test_with_no_reverse_it_stops_there_and_says_why():
    summary = shoal.simulate(shoal.load(canal(reverse=False))).summary
    assert summary["reasons"][0].startswith("no room to turn: r1") and not summary["contact"]


@pytest.mark.parametrize(("turn_radius", "fits"), [(6, True), (30, False)])
def test_a_corner_is_refused_only_if_the_hull_cannot_take_it(turn_radius, fits):
    inside = {"polygon": [[-99, 4], [96, 4], [96, 199], [-99, 199]]}
    world = {"bounds": [[-99, -4], [104, 199]], "obstacles": [inside]}
    route = {"start": [0, 0], "goal": [100, 100]}
    mission = boats("blueboat", turn_radius, False, 1, world=world, route=route)
    reasons = shoal.simulate(shoal.load(mission)).summary["reasons"]
    assert not reasons if fits else reasons[0].startswith("no room to turn: the way bends")


def test_a_boat_bound_for_a_wall_keeps_a_turning_circle_free():
    """Its slot is 4 m from the wall, and bows on there it could never leave."""
    mission = boats("otter", 8, False, 1, world={"bounds": [[-99, -99], [104, 99]]})
    places, _, yaws, summary = tracks_of(mission)
    centres = places[-1, 0, 0] + 8 * np.array([1, -1]) * np.sin(yaws[-1, 0])
    assert summary["verdict"] == "pass" and centres.min() + 8 + 1.14 < 104


def test_a_jammed_boat_is_left_and_the_rest_arrive():
    mission = boats("otter", 5, False, events=[{"at": 20, "jam": "r2"}])
    summary = shoal.simulate(shoal.load(mission)).summary
    assert summary["verdict"] == "pass"
    assert any("r2 could not get on" in note for note in summary["unchecked"])
