"""The operator's commands, when the team has troubles of its own."""

import numpy as np

import shoal
from shoal.pilot.protocol.messages import Command


def commanded(mission_with, command, seconds, **sections):
    """The simulation, so many seconds after its start. The command comes at 5 s."""
    simulation = shoal.Simulation(mission_with(**sections).mission)
    while not simulation.done and simulation.time < seconds:
        if simulation.time > 5:
            simulation.rehearsal.pilots.leadership.command = command
        simulation.step()
    return simulation


def kinds(simulation, *wanted):
    return [event["kind"] for event in simulation.result().events if event["kind"] in wanted]


def test_a_new_leader_waits_where_the_old_one_was_sent(mission_with):
    sections = {"team": {"count": 3}, "route": {"goal": [60, 0]}, "comms": {"preset": "radio"}}
    go = Command(1, "go", (10.0, 25.0, 0.0))
    simulation = commanded(mission_with, go, 150, events=[{"at": 12, "fail": "r1"}], **sections)
    assert not simulation.done
    assert np.linalg.norm(simulation.position[1:].mean(axis=0) - go.place) < 1
    assert kinds(simulation, "order", "refused", "awaiting") == ["order", "awaiting"]


def test_a_command_with_no_way_is_refused_and_the_team_goes_on(mission_with):
    sections = {"world": {"obstacles": [{"at": [10, 25], "radius": 5}]}, "route": {"goal": [30, 0]}}
    simulation = commanded(mission_with, Command(1, "go", (10.0, 25.0, 0.0)), 200, **sections)
    assert simulation.result().summary["verdict"] == "pass" and simulation.position[0, 0] > 29
    assert kinds(simulation, "order", "refused") == ["refused"]


def test_a_low_battery_turns_a_team_home_from_its_errand(mission_with):
    team = {"vehicle": {"model": "blueboat", "battery_wh": 8}, "count": 1}
    route = {"start": [0, 0], "via": [[100, 0]], "goal": "start"}
    go = Command(1, "go", (0.0, 700.0, 0.0))
    simulation = commanded(mission_with, go, 2000, team=team, route=route)
    assert kinds(simulation, "order", "low_battery") == ["order", "low_battery"]
    assert simulation.done and np.linalg.norm(simulation.position[0]) < 2
