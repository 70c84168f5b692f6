"""Missions on ports of the tests' own choosing, and an emulator with a ground station on it."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from typing import Any
from unittest.mock import patch

import numpy as np
import pytest

from shoal.checks import load, prepare
from shoal.live.clocks import WallClock
from shoal.live.emulator.pacing import keep_lockstep, keep_real_time
from shoal.live.emulator.team import EmulatedTeam
from shoal.live.emulator.warm_up import warm_up
from shoal.live.ground.driving import drive
from shoal.live.ground.watching import watch
from shoal.live.onboard.piloting import pilot
from shoal.live.station import Station
from shoal.planning.team.planner import plan_mission
from shoal.sim.launch import launch


def _free_ports(count: int, kind: int = socket.SOCK_DGRAM) -> list[int]:
    """Below those that the system hands out, so that no other socket takes one meanwhile."""
    ports = []
    while len(ports) < count:
        port = next(_CANDIDATES)
        with socket.socket(socket.AF_INET, kind) as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        ports.append(port)
    return ports


# One of twenty, and never that of the other worker in `pytest -n 2`.
_WORKER = os.environ.get("PYTEST_XDIST_WORKER")
_LANE = (2 * os.getppid() + int(_WORKER[2:]) if _WORKER else os.getpid()) % 20
_CANDIDATES = iter(range(26000 + 300 * _LANE, 32700))


@pytest.fixture
def free_ports():
    return _free_ports


@pytest.fixture
def ros_domain() -> int:
    """One whose four ports, the ground station's and the emulator's, are free."""
    from shoal.live.links.ros.dds import STATION, discovery_port

    for domain in range(32 + 2 * _LANE, 74):
        with ExitStack() as stack:
            try:
                for k in range(4):
                    probe = stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
                    probe.bind(("127.0.0.1", discovery_port(domain, STATION) + k))
            except OSError:
                continue
        return domain
    pytest.fail("no DDS domain is free")


@pytest.fixture
def mission_file(tmp_path):
    """Writes a mission whose robots each have a link, with whole sections replaced."""

    def write(robots: Any = 2, vehicle: Any = "point", onboard: bool = False, **sections: Any):
        robots = [{}] * robots if isinstance(robots, int) else robots
        links = [{"link": f"udpin:127.0.0.1:{port}"} for port in _free_ports(len(robots))]
        for link in links * onboard:
            link["address"] = f"127.0.0.1:{_free_ports(1)[0]}"
        team = {"vehicle": vehicle, "robots": [a | b for a, b in zip(links, robots, strict=True)]}
        usual = {
            "shoal": 1,
            "team": team,
            "formation": {"shape": "row", "spacing": 3},
            "route": {"start": [0, 0], "goal": [30, 0], "speed": 1},
        }
        path = tmp_path / "mission.yaml"
        path.write_text(json.dumps(usual | sections), encoding="utf-8")
        return path

    return write


@pytest.fixture
def spawn():
    """Starts `shoal` in another process."""
    processes = []

    def start(*arguments: object) -> subprocess.Popen:
        command = [sys.executable, "-m", "shoal", *map(str, arguments)]
        process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        processes.append(process)
        return process

    yield start
    for process in processes:
        process.kill()
        process.communicate()


class SteppedClock:
    """Lockstep with an emulator in this process. `script` is called after each wait."""

    real = False

    def __init__(self, team: EmulatedTeam, script) -> None:
        self._team, self._script, self._now = team, script, 0.0

    def now(self) -> float:
        return self._now

    def wait_until(self, moment: float) -> None:
        self._team.advance(moment - self._now)
        self._now = moment
        self._script(self._team)


class SharedClock:
    """The same for several programs, each on a thread. One runs at a time, so no load matters."""

    real = False

    def __init__(self, team, script) -> None:
        self._stepped, self._due = SteppedClock(team, script), {}
        self._own, self._handed_back = threading.local(), threading.Semaphore(0)
        self.now = self._stepped.now

    def wait_until(self, moment: float) -> None:
        self._due[self._own.turn] = moment
        self._handed_back.release()
        self._own.turn.acquire()

    def run(self, programs, starts) -> list:
        """Each one's result, or its error. `starts` are when they are begun."""
        results = [None] * len(programs)

        def play(k, turn):
            self._own.turn = turn
            turn.acquire()
            try:
                results[k] = programs[k]()
            except BaseException as error:
                results[k] = error
            self._handed_back.release()

        for k, start in enumerate(starts):
            self._due[turn := threading.Semaphore(0)] = start
            threading.Thread(target=play, args=(k, turn), daemon=True).start()
        while self._due:
            turn = min(self._due, key=self._due.get)
            if (moment := self._due.pop(turn)) > self.now() + 1e-9:
                self._stepped.wait_until(moment)
            turn.release()
            self._handed_back.acquire()
        return results


class Scripted:
    """An emulated team that calls `script` each time that it has advanced."""

    def __init__(self, team: EmulatedTeam, script) -> None:
        self._team, self._script = team, script
        self.step, self.endpoints = team.step, team.endpoints

    def advance(self, seconds: float) -> None:
        self._team.advance(seconds)
        self._script(self._team)


def _starts(scenario, alone=None):
    """In place of the warm-up, which a clock that waits for the compiler does not need."""
    return launch(scenario, plan_mission(scenario.briefing))[0]


class Rig:
    def __init__(self, path, stack: ExitStack, vehicles=EmulatedTeam) -> None:
        self.scenario, self.folder = prepare(load(path)), path.parent / "run"
        self.team = stack.enter_context(closing(vehicles(self.scenario)))
        self.path, self._stack, self.page, self.said = path, stack, "", []

    def drive(self, script=lambda team: None, clock=None, **options):
        """To the end, faster than the wall clock."""
        options = {"arm": True, "patience": 5.0} | options
        clock = clock or SteppedClock(self.team, script)
        with patch("shoal.live.ground.driving.warm_up", warm_up if clock.real else _starts):
            return drive(self.scenario, Station(clock, lambda: self.folder, self._hear, **options))

    def sail(self, script=lambda team: None, watch_from=0.0, each=lambda row: {}, **options):
        """With a pilot on each boat. Returns the station's run, and each pilot's reasons."""
        clock, options = SharedClock(self.team, script), {"patience": 20.0} | options

        def on_board(row, name):
            given = {"arm": True} | options | each(row)
            scenario = given.pop("scenario", self.scenario)
            return lambda: pilot(scenario, name, Station(clock, None, self.said.append, **given))

        programs = [on_board(row, name) for row, name in enumerate(self.scenario.names)]
        station = Station(clock, lambda: self.folder, self._hear, **options)
        programs.append(lambda: watch(self.scenario, station))
        with patch("shoal.live.onboard.piloting.warm_up", _starts):
            *reasons, run = clock.run(programs, [0.0] * (len(programs) - 1) + [watch_from])
        return run, reasons

    def emulate(self, script=lambda team: None) -> None:
        """In real time, until the test ends."""
        done = threading.Event()
        thread = threading.Thread(target=keep_real_time, args=(Scripted(self.team, script), done))
        thread.start()
        self._stack.callback(thread.join)
        self._stack.callback(done.set)

    def host(self, spawn, script) -> subprocess.Popen:
        """Keep lockstep with `shoal live` in another process, until it leaves."""
        with socket.create_server(("127.0.0.1", 0)) as listener:
            listener.settimeout(120)
            options = "--lockstep", listener.getsockname()[1], "--out", self.folder
            live = spawn("live", self.path, "--arm", "--no-report", *options)
            with suppress(ConnectionError):
                keep_lockstep(Scripted(self.team, lambda team: script(team, live)), listener)
        return live

    def get_under_way(self):
        """In real time. Returns the run's future once every vehicle is moving."""
        self.emulate()
        pool = self._stack.enter_context(ThreadPoolExecutor(1))
        future = pool.submit(self.drive, clock=WallClock(), patience=20.0)
        self._stack.callback(lambda: future.done() or self.press("stop"))
        self.wait_for(lambda: future.done() or self.moving, 120)
        assert not future.done(), future.result().summary["reasons"]
        return future

    def press(self, button: str, **arguments: Any) -> Any:
        """The answer, or the refusal."""
        try:
            return json.loads(self._ask(button, "POST", json.dumps(arguments).encode()))
        except urllib.error.HTTPError as refusal:
            with refusal:
                return json.loads(refusal.read())

    @property
    def state(self) -> dict:
        return json.loads(self._ask("state", "GET"))

    @property
    def moving(self) -> bool:
        return all(np.linalg.norm(each.wanted) > 0.3 for each in self.team.endpoints)

    @property
    def told_to_stop(self) -> bool:
        """Only a message changes `wanted`; the vehicle's own timeout does not."""
        return all(np.linalg.norm(each.wanted) < 0.05 for each in self.team.endpoints)

    @staticmethod
    def wait_for(condition, patience: float = 30.0) -> float:
        """The seconds that it took."""
        began = time.monotonic()
        while not condition():
            assert time.monotonic() - began < patience
            time.sleep(0.005)
        return time.monotonic() - began

    def _ask(self, name: str, method: str, body: bytes | None = None) -> bytes:
        request = urllib.request.Request(self.page + name, body, method=method)
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as answer:
            return answer.read()

    def _hear(self, line: str) -> None:
        self.said.append(line)
        if line.startswith("Live page: "):
            self.page = line.split()[-1]


@pytest.fixture
def wait_for():
    return Rig.wait_for


@pytest.fixture
def rig(mission_file):
    with ExitStack() as stack:

        def rigged(*args, vehicles=EmulatedTeam, **sections):
            return Rig(mission_file(*args, **sections), stack, vehicles)

        yield rigged


@pytest.fixture
def sitl():
    """Makes boats that run on ArduPilot Rover's own simulator."""
    if not (program := os.environ.get("SHOAL_SITL")):
        pytest.skip("needs SHOAL_SITL, the path of ArduPilot's simulator `ardurover`")
    from tests.live.sitl import SitlTeam

    return lambda scenario, **options: SitlTeam(program, scenario, **options)
