"""Each model against its paper, and the printed forms that do not work."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from shoal.vehicles import ssr, twin_screw, wamv, xk1
from shoal.vehicles.adrc import AXIS, feedback, fst, observe
from shoal.vehicles.wamv_linear import printed_model


def test_the_printed_thrust_curves_have_the_wrong_sign_at_rest_and_ours_is_monotone():
    assert np.polyval(wamv.AHEAD, 1) < 0 < np.polyval(wamv.ASTERN, -1)
    rpm = np.arange(-2000.0, 2001)
    thrust = np.array([wamv.thrust_at(each) for each in rpm])
    assert (np.diff(thrust) >= 0).all() and rpm[thrust == 0][[0, -1]].tolist() == [-60, 44]
    inverse = [twin_screw.rpm_for(wamv.SCREWS, each) for each in thrust[thrust != 0]]
    np.testing.assert_allclose(inverse, rpm[thrust != 0])


def test_the_printed_boat_spins_with_no_thrust():
    settled = solve_ivp(lambda t, state: printed_model(*state, 0.0, 0.0), (0, 400), [0.0, 0, 0])
    u, _, r = settled.y[:, -1]
    assert (u, r) == pytest.approx((0.67, 1.29), abs=0.01)


def test_the_linear_boat_needs_the_papers_trim_to_stand_still(trial):
    boat = trial("wamv-linear")
    boat.follow((0, 0, 0), 200)
    port, starboard = boat.vehicle.helms[0][["port", "starboard"]].tolist()
    assert (port + starboard, (port - starboard) * 1.25) == pytest.approx((-244, -30), abs=0.5)


def test_the_battery_lasts_three_hours_at_three_knots(trial):
    boat = trial("wamv")
    boat.follow((3 * 1852 / 3600, 0, 0), 3 * 3600, dt=600)
    assert boat.motion.energy[1] / 3600 == pytest.approx(wamv.battery_wh(), rel=0.01)


def test_a_boat_goes_astern_while_it_turns_about(trial):
    boat = trial("wamv")
    _, moved, velocity = boat.follow((-1, 0.01, 0), 15)
    assert moved[:, 0].max() <= 0 and velocity[5, 0] < -0.5
    assert abs(boat.motion.yaw[1]) == pytest.approx(np.pi, abs=0.02)


@pytest.mark.parametrize(("speed", "yaw"), [(0.03, np.pi / 2), (0.01, 0)])
def test_a_boat_turns_to_a_slow_command_but_not_to_a_negligible_one(trial, speed, yaw):
    boat = trial("wamv")
    boat.follow((0, speed, 0), 7)
    assert boat.motion.yaw[1] == pytest.approx(yaw, abs=0.02)


def test_steering_comes_before_speed():
    helm = twin_screw.new_helms(np.zeros(1))[0]
    force, moment = twin_screw.drive(wamv.SCREWS, helm, 1e4, 200.0, 10.0)
    assert moment == pytest.approx(200) and force == pytest.approx(2 * 305.8 - 160, abs=0.1)


def test_adrc_holds_station_in_a_current_and_pd_does_not(trial):
    def offsets(autopilot):
        moved = trial("ssr", autopilot=autopilot).follow((0, 0, 0), 60, current=(0.09, 0.12, 0))[1]
        return np.linalg.norm(moved, axis=1)

    assert offsets("adrc").max() < 0.02 < offsets("pd")[-1]
    assert offsets("adrc")[-1] < 1e-6


def test_adrc_does_not_wind_up_against_its_thrust_limit(trial):
    robot = trial("ssr")
    robot.follow((3, 0, 0), 60)
    _, moved, velocity = robot.follow((0, 0, 0), 10)
    assert moved[:, 0].max() < 0.2 and np.abs(velocity[60:]).max() < 1e-3


@pytest.mark.parametrize(("h", "settles"), [(0.02, False), (0.05, True), (0.1, True)])
def test_the_differentiator_settles_only_with_h_of_a_step_or_more(h, settles):
    value, rate, errors = 0.0, 0.0, []
    for _ in range(400):
        value, rate = value + 0.05 * rate, rate + 0.05 * fst(value - 1, rate, 1e4, h)
        errors.append(abs(value - 1))
    assert max(errors[-100:]) < 1e-6 if settles else max(errors[-100:]) > 10


@pytest.mark.parametrize("printed", [True, False])
def test_the_printed_gains_leave_a_6_5_kg_robot_swinging(printed):
    ours = 1 / ssr.MASS, ssr.BANDWIDTH, ssr.OBSERVER_BANDWIDTH
    b, bandwidth, observer = (1 / 0.4212, 10**0.5, 8.0) if printed else ours
    axis, x, v, errors = np.zeros(1, AXIS)[0], 0.0, 0.0, []
    axis["v1"] = 1.0
    for _ in range(1400):
        asked = feedback(axis, bandwidth, True) / b
        thrust = np.clip(asked, -3.8, 3.8)
        observe(axis, x, b * (asked if printed else thrust), observer, 0.05)
        x, v = x + 0.05 * v, v + 0.05 * (thrust - ssr.DRAG * v * abs(v)) / 6.5
        errors.append(abs(x - 1))
    assert max(errors[1200:]) > 0.2 if printed else max(errors[200:]) < 0.001


def test_four_thrusters_in_an_x_give_the_force_and_no_moment():
    left, right, up = ssr.allocate(1.0, -2.0, 3.0)
    places = np.array([[1, -1, 0], [-1, 1, 0], [1, 1, 0], [-1, -1, 0]])
    level = np.array([[left, left]] * 2 + [[right, -right]] * 2) / np.sqrt(2)
    forces = np.column_stack([level, np.full(4, up)])
    np.testing.assert_allclose(forces.sum(axis=0), [1, -2, 3])
    np.testing.assert_allclose(np.cross(places, forces).sum(axis=0), 0, atol=1e-12)


def test_the_sphere_obeys_eq_1_within_its_limits(trial):
    robot, rng, dt = trial("xk1"), np.random.default_rng(0), 0.01
    leans = []
    for command in np.repeat(rng.uniform(-0.7, 0.7, (20, 3)), 100, axis=0):
        psi, beta = robot.motion.yaw[1] + np.pi / 2, robot.vehicle.drive.lean[0]
        dx, dy, _ = robot.follow(command, dt, dt)[2][0]
        lean = robot.vehicle.drive.lean[0]
        lean_rate = (lean - beta) / dt
        roll_rate = (dx * np.sin(psi) - dy * np.cos(psi)) / (0.2 * np.cos(lean))
        turned = np.angle(np.exp(1j * (robot.motion.yaw[1] + np.pi / 2 - psi)))
        assert dx * np.cos(psi) + dy * np.sin(psi) == pytest.approx(0.2 * lean_rate, abs=1e-9)
        assert turned / dt == pytest.approx(roll_rate * np.sin(lean), abs=1e-9)
        assert abs(lean_rate) <= xk1.SIDEWAYS / 0.2 + 1e-9
        leans.append(abs(lean))
    assert max(leans) == pytest.approx(np.pi / 4)


@pytest.mark.parametrize("sense", [1, -1])
def test_a_sphere_sent_sideways_strays_about_a_radius_and_never_speeds(trial, sense):
    command = np.array([0.01 * sense, 0.3, 0])
    times, moved, velocity = trial("xk1").follow(command, 10)
    strayed = sense * (moved - times[:, None] * command)[:, 0]
    assert 0.1 < strayed.max() < 0.24
    assert np.linalg.norm(velocity, axis=1).max() <= np.linalg.norm(command) + 1e-9
