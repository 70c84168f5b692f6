"""What the safety filter relies on, measured for every model and for rescaled ones."""

import numpy as np
import pytest

from shoal import InputError
from shoal.mission.hulls import MODELS, is_built_in, vehicle_spec
from shoal.mission.keys.team import VehicleEntry
from shoal.vehicles import Motion, build_vehicles

VEHICLES = [{"model": model} for model in MODELS] + [
    {"model": "wamv", "radius": 0.6, "max_speed": 2, "mass": 10, "thrust": 50, "turn_rate_deg": 90},
    {"model": "wamv", "radius": 6, "max_speed": 5, "mass": 8000, "thrust": 1e4, "turn_rate_deg": 6},
    {"model": "wamv", "radius": 0.6, "thrust": 500},
    {"model": "blueboat", "max_speed": 2.5, "acceleration": 1, "turn_rate_deg": 100},
    {"model": "otter", "acceleration": 0.4, "turn_rate_deg": 15},
    {"model": "ssr", "radius": 2, "max_speed": 2, "mass": 900, "thrust": 400},
    {"model": "sur", "radius": 2, "max_speed": 2},
    {"model": "xk1", "radius": 0.5, "max_speed": 3, "turn_rate_deg": 90},
    {"model": "point", "max_speed": 10},
]
each_vehicle = pytest.mark.parametrize(
    "entry", VEHICLES, ids=lambda e: "-".join(map(str, e.values()))
)


def slip(spec):
    """The printed linear boat always slides sideways."""
    return 0.023 * spec.max_speed if spec.model == "wamv-linear" else 0.0


@each_vehicle
@pytest.mark.parametrize(
    ("before", "after"),
    [(0, 0.1), (0.5, 0.55), (0.5, 0.45), (0.5, 0.5 + 0.03j), (0, 1), (1, 0), (0.6, 0)],
)
def test_a_step_is_followed_as_quickly_as_the_spec_says(trial, entry, before, after):
    robot = trial(**entry)
    spec = robot.spec
    old, new = (spec.max_speed * np.array([each.real, each.imag, 0]) for each in (before, after))
    robot.follow(old, 100 * spec.lag)
    times, moved, velocity = robot.follow(new, 25 * spec.lag)
    change = np.linalg.norm(new - old)
    along, knee = (new - old) / change, min(change, spec.acceleration * spec.lag)
    allowed = (change**2 - knee**2) / (2 * spec.acceleration) + knee * spec.lag
    assert ((times[:, None] * new - moved) @ along).max() <= 1.001 * allowed
    assert ((velocity - new) @ along).max() < 0.04 * change
    assert np.linalg.norm(velocity[-1] - new) < 0.003 * spec.max_speed + slip(spec) * (after == 0)


@each_vehicle
@pytest.mark.parametrize("steps_in_a_lag", [0.2, 3, 40])
def test_a_command_across_a_current_is_met_at_any_step(trial, entry, steps_in_a_lag):
    robot = trial(**entry)
    spec = robot.spec
    command, current = spec.max_speed * np.array([[-0.2, 0.4, 0.2], [0.2, 0.1, 0]])
    dt = spec.lag / steps_in_a_lag
    velocity = robot.follow(command, 60 * spec.lag, dt, current)[2]
    expected = command * [1, 1, not spec.planar]
    np.testing.assert_allclose(velocity[-1], expected, atol=0.012 * spec.max_speed)


@each_vehicle
def test_top_speed_is_the_specs_and_costs_more_energy_than_rest(trial, entry):
    robot, idle = trial(**entry), trial(**entry)
    spec = robot.spec
    velocity = robot.follow((5 * spec.max_speed, 0, 0), 60 * spec.lag)[2]
    assert spec.max_speed * 0.995 < velocity[:, 0].max() < spec.max_speed * 1.07
    moved = idle.follow((0, 0, 0), 60 * spec.lag)[1]
    assert np.abs(moved).max() <= slip(spec) * 60 * spec.lag
    assert robot.motion.energy[1] > idle.motion.energy[1] > 0


@each_vehicle
def test_a_failed_robot_coasts_drifts_and_draws_nothing(trial, entry):
    robot = trial(**entry)
    spec = robot.spec
    command, current = spec.max_speed * np.array([[0.5, 0, 0], [0, 0.2, 0]])
    robot.follow(command, 20 * spec.lag)
    robot.motion.powered[1], energy = False, robot.motion.energy[1]
    _, moved, velocity = robot.follow(command, 400 * spec.lag, spec.lag, current)
    assert moved[-1, 0] > 0 and robot.motion.energy[1] == energy
    np.testing.assert_allclose(velocity[-1], current * spec.floats, atol=0.02 * spec.max_speed)


@each_vehicle
def test_a_push_does_not_disturb_the_autopilot(trial, entry):
    pushed, other = trial(**entry), trial(**entry)
    command, lag = (0.5 * pushed.spec.max_speed, 0, 0), pushed.spec.lag
    for robot in (pushed, other):
        robot.follow(command, 3 * lag)
    pushed.motion.position[1] += (30, -20, 0)
    np.testing.assert_array_equal(
        pushed.follow(command, 9 * lag)[2], other.follow(command, 9 * lag)[2]
    )


@each_vehicle
def test_the_yaw_comes_round_at_the_turn_rate(trial, entry):
    robot, yaws = trial(**entry), [0.0]
    spec = robot.spec
    dt = min(spec.lag, 1 / spec.turn_rate) / 5
    for _ in range(150):
        robot.follow((0, spec.max_speed, 0), dt, dt)
        yaws.append(robot.motion.yaw[1])
    fastest = np.abs(np.diff(yaws)).max() / dt
    assert fastest <= 1.05 * spec.turn_rate
    if spec.steering != "roll":
        assert fastest > 0.9 * spec.turn_rate and yaws[-1] == pytest.approx(np.pi / 2, abs=0.05)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"model": "WAM-V"}, "Did you mean 'wamv'"),
        ({"model": "wamv", "autopilot": "pd"}, "Only the ssr"),
        ({"model": "otter", "acceleration": 1, "thrust": 200}, "only one of"),
        ({"model": "wamv", "mass": 151_000, "thrust": 5}, "Check the units"),
    ],
)
def test_a_vehicle_that_cannot_be_built_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        vehicle_spec(VehicleEntry(**entry))


PLUGIN = """
from shoal.vehicles import VehicleSpec

class Sledge:
    spec = VehicleSpec("", 0.5, 1.0, 9.0, 0.1, 3.0, 4.0, 36.0, "any", True, False)

    def __init__(self, spec, rows, motion):
        self.rows, self.motion = rows, motion

    def step(self, command, current, dt):
        self.motion.position[self.rows] += command[self.rows] * dt
"""


@pytest.mark.parametrize("name", ["sledge", "otter"])
def test_another_package_can_register_a_vehicle(tmp_path, monkeypatch, request, name):
    is_built_in.cache_clear()
    request.addfinalizer(is_built_in.cache_clear)
    (tmp_path / "sledges.py").write_text(PLUGIN)
    info = tmp_path / "sledges-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: sledges\nVersion: 1\n")
    entries = f"[shoal.vehicles]\n{name} = sledges:Sledge\nbroken = sledges:Missing\n"
    (info / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    motion = Motion(*np.zeros((2, 1, 3)), *np.zeros((2, 1)), np.ones(1, bool))
    (sledge,) = build_vehicles([vehicle_spec(name)], motion)
    sledge.step(np.ones((1, 3)), np.zeros((1, 3)), 2.0)
    assert motion.position.tolist() == [[2, 2, 2]]
    with pytest.raises(InputError, match="failed to load"):
        vehicle_spec("broken")
