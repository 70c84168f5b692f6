"""What keeps a boat with no reverse off the shore, when its hull and its fix are not as stated."""

import numpy as np
import pytest
import shapely

import shoal
from shoal.mission.weather import GNSS_ERROR, SIGMAS

OTTER = {"model": "otter", "turn_radius": 2.5, "reverse": False}
RADIUS, CLEARANCE = 1.14, 0.57
FIX = SIGMAS * GNSS_ERROR["standalone"]


def one_boat(route, robot=None, vehicle=OTTER, **sections):
    team = {"vehicle": vehicle, "robots": [robot or {"at": [0, 0], "yaw_deg": 0}]}
    return shoal.Simulation(shoal.load({"shoal": 1, "team": team, "route": route, **sections}))


def sail(simulation, record):
    records = []
    while not simulation.done:
        simulation.step()
        records.append(record(simulation.rehearsal.pilots))
    assert simulation.result().summary["verdict"] == "pass"
    return np.array(records)


@pytest.mark.parametrize(("mass", "thrust"), [(1, 1), (1.25, 0.75)])
def test_a_pilot_finds_how_fast_its_boat_truly_turns(mass, thrust):
    route, robot = {"start": [0, 0], "goal": [100, 0]}, {"at": [-30, 0], "yaw_deg": 170}
    actual = {"mass": mass, "thrust": thrust}
    simulation = one_boat(route, robot, formation={"form_up": "direct"}, actual=actual)
    slowness = sail(simulation, lambda pilots: pilots.beliefs.own.hulls["slowness"][0])
    assert slowness[-1] == pytest.approx(mass / thrust**0.5, rel=0.08)


def test_a_boat_far_from_its_slot_does_not_race_through_its_turn():
    route = {"start": [0, 0], "goal": [200, 0], "speed": 1.5, "wait": False}
    robot = {"at": [-30, 0], "yaw_deg": 170}
    simulation = one_boat(route, robot, formation={"form_up": "direct"})
    yaws, speeds = sail(
        simulation, lambda pilots: (pilots.beliefs.own.yaw[0], np.hypot(*pilots.velocities[0, :2]))
    ).T
    assert speeds[np.cos(yaws) < 0].max() < 1.51 and speeds.max() > 2.5


@pytest.mark.parametrize("vehicle", [OTTER, "otter"])
def test_a_goal_by_the_shore_does_not_cut_the_margin_on_the_way_there(vehicle):
    """With no planner the route grazes a rock, so the filter alone keeps the boat off."""
    route = {"start": [0, 0], "goal": [200, 0], "planner": "none"}
    world = {"bounds": [[-99, -99], [205, 99]], "obstacles": [{"at": [80, 14], "radius": 10}]}
    sections = {"world": world, "sensing": {"gnss": "standalone"}, "formation": {"narrows": "hold"}}
    simulation = one_boat(route, vehicle=vehicle, **sections)
    places = sail(simulation, lambda pilots: pilots.beliefs.own.position[0].copy())
    assert np.linalg.norm(places[:, :2] - [80, 14], axis=1).min() > 10 + RADIUS + CLEARANCE + FIX


@pytest.mark.parametrize(("gnss", "through"), [("rtk", True), ("standalone", False)])
def test_a_short_cut_is_not_bought_with_the_room_that_a_fix_needs(gnss, through):
    half = RADIUS + CLEARANCE + 1.05 * FIX
    walls = [shapely.box(50, low, 60, high) for low, high in ((half, 70), (-70, -half))]
    world = {"obstacles": [{"polygon": [*map(list, wall.exterior.coords)]} for wall in walls]}
    simulation = one_boat({"goal": [110, 0]}, world=world, sensing={"gnss": gnss})
    points = simulation.rehearsal.pilots.book.first.plan.leg.route.points
    assert (np.abs(points[:, 1]).max() < half) == through


def test_a_boat_that_is_set_into_a_corner_turns_while_it_still_can():
    """Its only way out takes most of its margin, and to lie still would put it ashore."""
    mission = {
        "shoal": 1,
        "world": {"bounds": [[-99, -99], [0, 0]], "current": [0.2, 0.2]},
        "team": {
            "vehicle": OTTER | {"turn_radius": 4},
            "robots": [{"at": [-14, -14], "yaw_deg": 45}],
        },
        "route": {"start": [-40, -40], "goal": [-70, -70]},
        "sensing": {"gnss": "standalone"},
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []


def test_a_boat_at_rest_backs_off_a_wall_on_to_which_it_drifts():
    """The drift is too slight for its pilot to estimate, and it stays within its stated circle."""
    mission = {
        "shoal": 1,
        "world": {"bounds": [[-99, -99], [66, 99]]},
        "actual": {"current": [0.05, 0]},
        "team": {"vehicle": {"model": "wamv", "turn_radius": 10}, "count": 1},
        "route": {"start": [0, 0], "goal": [60, 0], "hold": 300},
    }
    assert shoal.simulate(shoal.load(mission)).summary["reasons"] == []


def test_a_boat_ahead_of_its_slot_and_far_off_its_line_sails_across():
    route = {"start": [0, 0], "goal": [200, 0], "speed": 1.0, "wait": False, "planner": "none"}
    robot = {"at": [12, 30], "yaw_deg": 0}
    simulation = one_boat(route, robot, formation={"form_up": "direct"})
    while simulation.time < 12:  # by when the slot has only come abreast
        simulation.step()
    assert simulation.position[0, 1] < 24


def test_a_boat_does_not_back_and_fill_in_the_lane_of_traffic():
    obstacles = [
        {"at": [432.829, 137.238], "radius": 1.663, "velocity": [-1.691, -1.123]},
        {"at": [512.029, 0], "radius": 1.752, "velocity": [-1.757, 0]},
    ]
    mission = {
        "shoal": 1,
        "world": {"wind": {"speed": 2.977, "from_deg": 321, "gust": 0.359}, "obstacles": obstacles},
        "team": {"vehicle": {"model": "otter", "turn_radius": 4.08}, "count": 2},
        "formation": {"shape": "triangle", "law": "leader-follower"},
        "route": {"start": [0, 0], "goal": [520, 0]},
        "sensing": {"gnss": "standalone", "compass_deg": 2},
        "actual": {"current": [0.077, -0.014], "mass": 1.1, "thrust": 1.036, "latency": 0.92},
    }
    assert shoal.simulate(shoal.load(mission)).summary["min_clearance"] > 3 * CLEARANCE


@pytest.mark.parametrize(("half_width", "yaw"), [(6, 40), (7, -20), (7, 10)])
def test_a_boat_backs_and_fills_in_a_canal_though_its_commands_act_late(half_width, yaw):
    route, robot = {"start": [0, 0], "goal": [-40, 0]}, {"at": [10, 0], "yaw_deg": yaw}
    world = {"bounds": [[-60, -half_width], [30, half_width]]}
    sections = {"world": world, "formation": {"form_up": "direct"}, "actual": {"latency": 0.8}}
    simulation = one_boat(route, robot, OTTER | {"reverse": True}, **sections)
    speeds = sail(simulation, lambda pilots: pilots.helm(0)[1])
    assert speeds.min() < -0.5


@pytest.mark.parametrize(
    ("seed", "current", "apart", "headings", "route"),
    [
        (227, [-0.35, 0.02], 11, (72, 319), {"start": [-3, -18], "goal": [60, 56]}),
        (244, [-0.22, 0.07], 13, (112, 235), {"start": [-19, -3], "goal": [60, -42]}),
        (113, [0.13, 0.18], 10, (105, 264), {"start": [30, 0], "goal": [60, -40]}),
        (136, [0.22, 0.1], 10, (72, 317), {"start": [5, 18], "goal": [60, -34]}),
        (63, [0.37, -0.01], 11, (91, 228), {"start": [-11, -5], "goal": [60, -25]}),
    ],
)
def test_two_boats_adrift_bows_to_bows_do_not_dash_at_each_other(
    seed, current, apart, headings, route
):
    robots = [{"at": [k * apart, 0], "heading_deg": headings[k]} for k in range(2)]
    mission = {
        "shoal": 1,
        "seed": seed,
        "team": {
            "vehicle": {"model": "wamv", "turn_radius": 10, "reverse": False},
            "robots": robots,
        },
        "formation": {"shape": "row", "form_up": "direct"},
        "route": route,
        "sensing": {"gnss": "standalone"},
        "actual": {"current": current, "latency": 0.5},
    }
    simulation, least = shoal.Simulation(shoal.load(mission)), np.inf
    while simulation.time < 70 and not simulation.done:
        simulation.step()
        least = min(least, np.linalg.norm(np.diff(simulation.position, axis=0)))
    assert least - 2 * 2.75 > simulation.scenario.settings.separation


def test_boats_that_meet_at_a_creep_keep_their_separation():
    """A turn gains little at a creep, so it must cost less than one at speed."""
    places = {(0, 0): 93, (16, 0): 246, (8, 14): 122}
    mission = {
        "shoal": 1,
        "team": {
            "vehicle": {"model": "wamv", "turn_radius": 9.7, "reverse": False},
            "robots": [{"at": [*at], "heading_deg": heading} for at, heading in places.items()],
        },
        "formation": {"shape": "row", "form_up": "direct"},
        "route": {"start": [18, 1], "goal": [70, 29]},
        "sensing": {"gnss": "standalone"},
        "actual": {"current": [0.01, -0.04], "latency": 0.2, "thrust": 0.81, "mass": 1.25},
        "time": {"limit": 80},
    }
    run = shoal.simulate(shoal.load(mission))
    assert run.summary["min_separation"] > run.scenario.settings.separation
