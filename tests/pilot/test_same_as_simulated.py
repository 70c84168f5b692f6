"""One pilot in each process, sharing only bytes, sails the simulation's tracks."""

import itertools
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

import shoal
from shoal.campaign.gauntlet.drawing import draw_mission
from shoal.checks import prepare
from shoal.journal import Journal
from shoal.pilot.protocol.codec import Codec
from shoal.pilot.protocol.messages import Packet, Sent
from shoal.pilot.protocol.status import STATUS
from shoal.planning.team.planner import plan_mission
from shoal.sim.launch import launch
from shoal.sim.network import Network
from shoal.sim.world import TrueWorld
from shoal.stages import Program
from shoal.world.chart import Obstacle
from shoal.world.sensing.percepts import SHIP

ROCKS = Path(__file__).parents[1] / "cases/uncharted-rocks-in-3d/mission.yaml"
MOST = 5  # robots, each with a process of its own


@pytest.fixture(scope="module")
def processes():
    started = []

    def first(count):
        command = [sys.executable, Path(__file__).with_name("remote_pilot.py")]
        while len(started) < count:
            started.append(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        return started[:count]

    yield first
    for process in started:
        process.communicate(pickle.dumps(None))


def tell(process, *request):
    pickle.dump(request, process.stdin)
    process.stdin.flush()


def contacts_of(robot, readings, names):
    first, entries = readings.contacts.value
    for *at, vx, vy, vz, radius, half, number, sensed in entries[
        first[robot] : first[robot + 1]
    ].tolist():
        if number == SHIP:
            shape = Obstacle(shapely.Point(at[:2]), radius, -half, half)
            yield "ship", at, (vx, vy, vz), radius, shape
        elif sensed:
            yield names[number], at, (vx, vy, vz), radius
    for finder, body in readings.obstacles.items:
        if finder == robot:
            yield id(body), (0, 0, 0), (0, 0, 0), body.radius, body


def bytes_for(robot, mail, codec):
    statuses, reaches = mail.letters.value
    yield from map(codec.encode_status, statuses[: mail.count][reaches[robot, : mail.count]])
    yield from (data for data, reaches in mail.packets.items if reaches[robot])


def greatest_difference(keys, processes):
    mission = shoal.load(keys)
    scenario, simulation = prepare(mission), shoal.Simulation(mission)
    names, codec = scenario.names, Codec(scenario.briefing)
    network = Network(scenario, codec.status_bytes)
    network.perfect = False
    world = TrueWorld(
        scenario, launch(scenario, plan_mission(scenario.briefing)), network, Journal()
    )
    remote, worst = processes(len(names)), 0.0
    for process, name in zip(remote, names, strict=True):
        tell(process, keys, name)
    seen, mail, sent = world.readings, network.mail, Sent(len(names))
    observe, broadcast = Program(world.observing()), Program(world.broadcasting(sent))
    while not simulation.done:
        observe.run()
        living, time = world.fleet.faults.living.value.tolist(), world.fleet.time
        for i in living:
            readings = time, seen.position[i].tolist(), seen.velocity[i].tolist(), seen.yaw[i]
            heard = [*contacts_of(i, seen, names)], [*bytes_for(i, mail, codec)]
            tell(
                remote[i],
                (*readings, *heard),
                {"accuracy": seen.accuracy[i], "counts": seen.counts[i]},
            )
        commands, statuses, packets = np.zeros((len(names), 3)), [np.zeros(0, STATUS)], []
        for i in living:
            commands[i], said = pickle.load(remote[i].stdout)
            for data in said:
                message = codec.decode(data, time)
                packets.append((i, data)) if isinstance(message, Packet) else statuses.append(
                    message
                )
        for handled in seen.obstacles, mail.packets, sent.packets:
            handled.take()
        statuses = np.concatenate(statuses)
        sent.room[: len(statuses)], sent.count[()] = statuses, len(statuses)
        sent.packets.add(*packets)
        broadcast.run()
        world.fleet.command(commands)
        simulation.step()
        worst = max(worst, np.abs(world.fleet.motion.position - simulation.position).max())
    return worst


def size(team):
    return team.get("count") or len(team["robots"])


def lossy_missions():
    """Of small teams on links with no limit of rate, since the others take minutes each."""
    for keys in map(draw_mission, itertools.count(700_000)):
        if "loss" in keys["comms"] and "rate" not in keys["comms"] and size(keys["team"]) <= MOST:
            yield keys


@pytest.mark.parametrize(
    "comms", [{}, {"loss": 0.3, "delay": 0.2}, {"rate": 2000, "loss": 0.1, "range": 4}]
)
def test_an_eventful_mission_is_sailed_alike(processes, comms):
    obstacles = [
        {"polygon": [[9, -1], [11, -1], [11, 2], [9, 2]], "known": False},
        {"at": [40, 0], "radius": 0.5, "velocity": [-1, 0]},
    ]
    keys = {
        "shoal": 1,
        "world": {"obstacles": obstacles, "current": [0, 0.1]},
        "team": {"count": 3},
        "formation": {"law": "consensus"},
        "route": {"start": [0, 0], "goal": [30, 0], "planner": "rrt-star"},
        "sensing": {"range": 5, "position_noise": 0.03},
        "comms": comms,
        "events": [{"at": 4, "formation": {"shape": "row"}}, {"at": 12, "fail": "r1"}],
    }
    assert greatest_difference(keys, processes) < 1e-3


def test_a_teammates_new_map_does_not_change_how_a_robot_passes_a_rock(processes):
    assert greatest_difference(yaml.safe_load(ROCKS.read_text()), processes) == 0


@pytest.mark.full
def test_twenty_lossy_missions_of_the_gauntlet_are_sailed_alike(processes):
    differences = {}
    for keys in itertools.islice(lossy_missions(), 20):
        differences[keys["seed"]] = greatest_difference(keys, processes)
        print(keys["seed"], differences[keys["seed"]], flush=True)
    assert max(differences.values()) < 1e-3, differences
