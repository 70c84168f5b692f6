from pathlib import Path

import numpy as np
import pytest

RINGS = {"point": (1.3, 1.2), "wamv": (14, 1.5)}  # the spacing and the speed


def ring_swap(vehicle, count, form_up):
    spacing, speed = RINGS[vehicle]
    angles = np.arange(count) * 2 * np.pi / count
    ring = max(spacing * count / (2 * np.pi), 4 * spacing) * np.c_[np.cos(angles), np.sin(angles)]
    shape = {"offsets": (-ring).tolist()}
    return {
        "shoal": 1,
        "team": {"vehicle": vehicle, "robots": [{"at": at} for at in ring.tolist()]},
        "formation": {"shape": shape, "assignment": "listed", "form_up": form_up},
        "route": {"start": [0, 0], "goal": [0, 0], "speed": speed},
    }


def swap_sides(fly, vehicle, count, form_up, **sections):
    """The flight, and the time that a straight line would take."""
    mission, (spacing, speed) = ring_swap(vehicle, count, form_up), RINGS[vehicle]
    flight, across = fly.file(mission | sections), mission["formation"]["shape"]["offsets"]
    np.testing.assert_allclose(flight.position[-1, :, :2], across, atol=0.1 * spacing)
    return flight, 2 * np.hypot(*across[0]) / speed


@pytest.mark.parametrize("count", [2, 30])
@pytest.mark.parametrize("vehicle", ["point", "wamv"])
def test_a_planned_form_up_swaps_a_ring_with_no_help_from_the_filter(fly, vehicle, count):
    flight, straight = swap_sides(fly, vehicle, count, "tangent", safety={"filter": "none"})
    assert flight.passed().summary["duration"] < 3 * straight


@pytest.mark.parametrize("count", [2, 12, 30, 100])
@pytest.mark.parametrize("vehicle", ["point", "wamv"])
def test_an_unplanned_ring_swaps_sides_with_the_filter_and_collides_without(fly, vehicle, count):
    flight, straight = swap_sides(fly, vehicle, count, "direct")
    assert flight.passed().summary["duration"] < 3 * straight
    assert swap_sides(fly, vehicle, count, "direct", safety={"filter": "none"})[0].summary[
        "contact"
    ]


@pytest.mark.parametrize("vehicle", ["point", "wamv", "wamv-linear", "ssr", "sur", "xk1"])
def test_filter_alone_untangles_a_ring_whose_paths_all_cross(fly, vehicle):
    size = 2.75 if "wamv" in vehicle else 0.25
    angles = np.arange(12) * np.pi / 6
    ring = 16 * size * np.column_stack([np.cos(angles), np.sin(angles)])
    team = {"vehicle": vehicle, "robots": [{"at": at} for at in ring.tolist()]}
    formation = {
        "shape": {"offsets": (-ring).tolist()},
        "assignment": "listed",
        "form_up": "direct",
    }
    fly(goal=(0, 0), team=team, formation=formation).passed()
    assert fly(goal=(0, 0), team=team, formation=formation, safety={"filter": "none"}).summary[
        "contact"
    ]


@pytest.mark.parametrize("offset", [-2, 0, 2])
def test_boats_meet_a_ship_port_to_port(fly, offset):
    ship = {"at": [400, offset], "radius": 5, "velocity": [-1.5, 0]}
    flight = fly(
        "wamv", 3, (400, 0), world={"obstacles": [ship]}, formation={"shape": "column"}
    ).passed()
    abeam = np.abs(flight.position[..., 0] - (400 - 1.5 * flight.t)[:, None]).argmin(axis=0)
    assert np.all(flight.position[abeam, np.arange(3), 1] < offset)


def test_no_robot_of_a_long_file_is_pinned_between_a_ship_and_a_rock(fly):
    rock = {"at": [30, -1.5], "radius": 0.6}
    ship = {"at": [60, 0], "radius": 0.6, "velocity": [-0.2, 0]}
    flight = fly(
        "sur", 28, (60, 0), world={"obstacles": [rock, ship]}, formation={"shape": "column"},
        route={"planner": "none"},
    ).passed()  # fmt: skip
    east, north, _ = flight.position[np.searchsorted(flight.t, 30 / 0.2)].T  # the ship is abeam
    assert east.min() < 29 and east.max() > 31
    assert not np.any((np.abs(east - 30) < 0.6) & (north < 0) & (north > -1.5))


def test_a_boat_passes_astern_of_a_ship_crossing_from_starboard(fly):
    ship = {"at": [150, -100], "radius": 5, "velocity": [0, 1.0]}
    flight = fly("wamv", 1, (300, 0), world={"obstacles": [ship]}, route={"speed": 1.5}).passed()
    crossing = np.argmax(flight.position[:, 0, 0] >= 150)
    assert flight.position[crossing, 0, 1] < -100 + flight.t[crossing]


def test_boats_hold_their_slots_in_a_strong_cross_current(fly):
    flight = fly("wamv", 5, (300, 0), world={"current": [0, 1.0]}).passed()
    assert flight.error[flight.t > 30].max() < 1.0


def test_a_mixed_team_keeps_its_boats_on_the_surface(fly):
    robots = [{"vehicle": "ssr"}, {"vehicle": "wamv"}, {"vehicle": "sur"}]
    shape = {"offsets": [[10, 0, 0], [-5, 8, -4], [-5, -8, -4]]}
    flight = fly(goal=(30, 0), team={"robots": robots}, formation={"shape": shape}).passed()
    np.testing.assert_allclose(flight.position[-1, :, 2], [-4, 0, -4], atol=0.1)


def test_an_unreachable_goal_fails_with_that_reason_and_no_contact(fly, box):
    world = {"obstacles": [box(20, -10, 21, 10)], "bounds": [[-10, -10], [50, 10]]}
    summary = fly(world=world).summary
    assert "unreachable" in summary["reasons"][0] and not summary["contact"]


def test_scattered_robots_arrive_together_at_one_speed_and_heading(fly):
    poses = [([-9, 6, -2], 200), ([-14, -3, -6], 10), ([3, -9, -4], 90), ([-4, 2, -9], 300)]
    team = {"vehicle": "ssr", "robots": [{"at": at, "yaw_deg": yaw} for at, yaw in poses]}
    formation = {"shape": "tetrahedron", "spacing": 3}
    flight = fly(goal=(20, 0, -5), team=team, formation=formation).passed()
    formed = np.searchsorted(flight.t, flight.events("formed")[0]["t"])
    velocity = np.stack([flight[f"v{axis}"][formed] for axis in "xyz"], axis=1)
    assert flight.error[formed].max() < 0.1 and velocity[:, 0].min() > 0.1
    assert np.ptp(velocity, axis=0).max() < 0.05


@pytest.mark.parametrize("seed", range(6))
def test_crowded_spheres_reach_slots_that_lie_just_beside_them(fly, seed):
    rng = np.random.default_rng(seed)
    slots = 0.8 * (np.indices((3, 3)).reshape(2, -1).T - 1)
    starts, yaws = slots + rng.uniform(-0.12, 0.12, (9, 2)) + (0, 0.25), rng.uniform(-20, 20, 9)
    robots = [{"at": at.tolist(), "yaw_deg": yaw} for at, yaw in zip(starts, yaws, strict=True)]
    formation = {"shape": {"offsets": slots.tolist()}, "form_up": "direct", "law": "consensus"}
    flight = fly(goal=(0, 0), team={"vehicle": "xk1", "robots": robots}, formation=formation)
    assert flight.passed().summary["duration"] < 40


@pytest.mark.parametrize(
    ("start", "goal"), [([0.65, 1.37], (-1.92, -0.88)), ([0.66, 2.02], (-1.88, 0.96))]
)
def test_spheres_at_full_lean_do_not_creep_into_a_post(fly, shared, start, goal):
    fly(
        "xk1", 3, goal, route={"start": start}, formation={"spacing": 0.8},
        world={"map": str(shared / "data/ros/tb3_sandbox.yaml")}, safety={"clearance": 0.05},
    ).passed()  # fmt: skip


def cross_a_canal(fly, box, ship_north, **quay):
    quays = [box(x, y, x + 29, y + 29, **quay) for x in (0, 31) for y in (-29.7, 0.7)]
    ship = {"at": [30, ship_north], "radius": 0.6, "velocity": [0, -0.5]}
    world = {"obstacles": [*quays, ship], "bounds": [[0, -29], [60, 29]]}
    return fly(
        count=8, goal=(52, 0), route={"start": [8, 0]}, world=world, sensing={"range": 15},
        formation={"shape": "column"},
    ).passed()  # fmt: skip


def test_a_column_in_a_canal_waits_for_a_ship_that_it_sees_over_low_quays(fly, box):
    flight = cross_a_canal(fly, box, 10, z=[-20, 20])
    before_it_passes = flight.t < 10 / 0.5
    assert flight.position[before_it_passes, :, 0].max() < 29 and flight.error.max() < 0.3


@pytest.mark.parametrize("ship_north", [8, 10, 12])
def test_a_column_clears_the_crossroads_for_a_ship_that_the_land_hid(fly, box, ship_north):
    flight = cross_a_canal(fly, box, ship_north)
    assert np.abs(flight.position[flight.t < 12, :, 1]).max() < 0.01
    assert all(event["t"] > 12 for event in flight.events("give_way"))


@pytest.mark.parametrize("current", [[0.5, 0], [0.47, -0.17]])
@pytest.mark.parametrize("spacing", [12, 25])
def test_a_boat_with_no_reverse_is_not_set_down_on_a_jammed_one(fly, current, spacing):
    fly(
        {"model": "otter", "turn_radius": 3.3, "reverse": False}, 3, (150, 0),
        formation={"shape": "column", "spacing": spacing}, sensing={"gnss": "standalone"},
        actual={"current": current, "latency": 0.7}, events=[{"at": 30, "jam": "r1"}],
        route={"speed": 1.5}, time={"limit": 400},
    ).passed()  # fmt: skip


@pytest.mark.parametrize("case", ["divers-among-ships", "spheres-across-bows"])
def test_traffic_does_not_pin_a_robot_against_a_rock(fly, case):
    flight = fly.file(Path(__file__).parents[1] / "cases" / case / "mission.yaml").passed()
    assert flight.events("give_way")
