"""The simulator's fleet, with an endpoint for each robot's link."""

import math
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from shoal.formats.extras import require
from shoal.journal import Journal
from shoal.live.addresses import LOOPBACK, Address, refusal, team_addresses
from shoal.live.emulator.endpoint import Endpoint, Reading
from shoal.planning.team.planner import plan_mission
from shoal.sim.fleet import SimulatedFleet
from shoal.sim.launch import launch
from shoal.world.projection import LocalProjection
from shoal.world.scenario import Scenario

LONGEST_STEP = 0.05  # s
OPEN_SEA = LocalProjection(45.0, -30.0)  # for a mission with no origin


class EmulatedTeam:
    """The vehicles lie moored, and the mission's clock stands, until the first velocity comes."""

    def __init__(self, scenario: Scenario, drop: float = 0.0) -> None:
        self.scenario, self._drop, self._random = scenario, drop, scenario.random("drop")
        self.addresses = team_addresses(scenario)
        ends = [_far_end(scenario, row, each) for row, each in enumerate(self.addresses)]
        self.step = scenario.settings.step / math.ceil(scenario.settings.step / LONGEST_STEP - 1e-9)
        fine = replace(scenario, settings=replace(scenario.settings, step=self.step))
        poses = launch(scenario, plan_mission(scenario.briefing))
        rehearsal = SimulatedFleet(fine, *poses, Journal())  # so that the kernels are ready
        rehearsal.command(0 * rehearsal.position)
        self.fleet = SimulatedFleet(fine, *poses, Journal())
        self.time, self._owed, self._moored = 0.0, 0.0, True
        self.silenced = np.zeros(len(ends), dtype=bool)  # as well as by the mission's blackouts
        self._current = np.zeros((len(ends), 3))
        self._channels: dict[Address, tuple[Any, list[Any]]] = {}
        self._node: Any = None
        with ExitStack() as self._stack:
            self.endpoints = [self._open(row, end) for row, end in enumerate(ends)]
            self._stack = self._stack.pop_all()

    def advance(self, seconds: float) -> None:
        """Each step is reported, but to ROS only the last: its readers keep just the newest."""
        self._owed += seconds
        while self._owed > self.step - 1e-9:
            self._owed -= self.step
            self._listen()
            self._moored &= all(each.commanded_at == -math.inf for each in self.endpoints)
            if not self._moored:
                self.fleet.command(np.array([each.velocity(self.time) for each in self.endpoints]))
            self.time += self.step
            for row, endpoint in enumerate(self.endpoints):
                if self.addresses[row].kind != "ros2" or self._owed <= self.step - 1e-9:
                    endpoint.report(self.time, self.reading(row))

    def reading(self, row: int) -> Reading:
        fleet = self.fleet
        return Reading(
            *(fleet.position[row], fleet.velocity[row], float(fleet.yaw[row])),
            *(
                float(self.fleet.motion.energy[row]),
                self._current[row],
                bool(fleet.motion.powered[row]),
            ),
        )

    def close(self) -> None:
        self._stack.close()

    def _listen(self) -> None:
        fleet = self.fleet
        self.scenario.chart.current.sample(fleet.position, fleet.time, self._current)
        for channel, autopilots in self._channels.values():
            for message in channel.receive():
                for autopilot in autopilots:
                    autopilot.inbox.append(message)
        for row, endpoint in enumerate(self.endpoints):
            endpoint.listen(self.time, self.reading(row))

    def _lost(self, row: int) -> bool:
        time, name = self.fleet.time, self.scenario.names[row]
        dark = not self._moored and any(
            event.blackout
            and event.blackout.robot in (None, name)
            and 0 <= time - event.at < event.blackout.duration
            for event in self.scenario.mission.events
        )
        return bool(dark or self.silenced[row] or self._random.random() < self._drop)

    def _open(self, row: int, end: Address) -> Endpoint:
        scenario, spec, lost = self.scenario, self.scenario.specs[row], partial(self._lost, row)
        if end.kind == "ros2":
            require("cyclonedds.domain", "ros", "A ROS 2 link")
            from shoal.live.dds import EMULATOR, Node
            from shoal.live.emulator.ros_robot import RosRobot

            domain = scenario.mission.live.ros_domain
            self._node = self._node or self._stack.enter_context(closing(Node(domain, EMULATOR)))
            return RosRobot(self._node, end.place, spec, lost)
        from shoal.live.channel import Channel
        from shoal.live.emulator.autopilot import Autopilot

        if end.channel not in self._channels:
            try:
                self._channels[end.channel] = self._stack.enter_context(closing(Channel(end))), []
            except OSError as error:
                cause = f"port {end.number} did not open: {error.strerror or error}."
                raise refusal(scenario, row, cause, "Is another emulator running?") from error
        channel, autopilots = self._channels[end.channel]
        projection = scenario.chart.projection or OPEN_SEA
        autopilots.append(
            autopilot := Autopilot(channel, end.system or row + 1, spec, projection, lost)
        )
        return autopilot


def _far_end(scenario: Scenario, row: int, address: Address) -> Address:
    """The vehicle's side of a link."""
    if address.kind == "ros2":
        return address
    if address.kind == "udpin" and address.place == "0.0.0.0":
        address = replace(address, place=LOOPBACK)
    if address.kind not in ("udpin", "udpout") or not address.on_loopback:
        raise refusal(
            scenario,
            row,
            f"the emulator speaks only UDP and DDS on this machine, and not {address}.",
            f"Give both commands --set team.robots.{row}.link=null, for the default link.",
        )
    return replace(address, kind="udpout" if address.kind == "udpin" else "udpin")
