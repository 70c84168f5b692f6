"""The simulator's fleet, with an endpoint for each robot's link."""

import math
from collections import deque
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from shoal.formats.extras import require
from shoal.live.emulator.endpoint import Endpoint, Reading
from shoal.live.emulator.guided import Course
from shoal.live.emulator.hulls import EmulatedFleet
from shoal.live.emulator.radio import Air
from shoal.live.links.addresses import LOOPBACK, Address, as_linked, refusal, team_addresses
from shoal.planning.team.planner import plan_mission
from shoal.sim.launch import launch
from shoal.world.environment.radiation import count_rates
from shoal.world.geometry.projection import LocalProjection
from shoal.world.scenario import Scenario

LONGEST_STEP = 0.05  # s
OPEN_SEA = LocalProjection(45.0, -30.0)  # for a mission with no origin


@dataclass(frozen=True)
class Conditions:
    drop: float = 0.0  # the share of packets that is lost, each way
    rate: float | None = None  # bits a second for all MAVLink; by default the mission's
    delay: float | None = None  # s, each way
    key: bytes | None = None
    cold: bool = False  # whether the autopilots have yet to find their satellites
    stamped: bool = False  # whether ROS robots take TwistStamped


class EmulatedTeam:
    """The vehicles lie moored, and the mission's clock stands, until the first velocity comes."""

    def __init__(self, scenario: Scenario, conditions: Conditions | None = None) -> None:
        self.addresses, self._given = team_addresses(scenario), conditions or Conditions()
        self.scenario = scenario = as_linked(scenario, self.addresses)
        self._random, self._decay = scenario.random("drop"), scenario.random("radiation")
        ends = [_far_end(scenario, row, each) for row, each in enumerate(self.addresses)]
        self.step = scenario.settings.step / math.ceil(scenario.settings.step / LONGEST_STEP - 1e-9)
        fine = replace(scenario, settings=replace(scenario.settings, step=self.step))
        poses = launch(scenario, plan_mission(scenario.briefing))
        spare = EmulatedFleet(fine, *poses)  # so that the kernels are ready
        spare.command(0 * spare.position)
        self.fleet, self.air = EmulatedFleet(fine, *poses), _air(scenario, self._given)
        self.time, self._owed, self._moored = 0.0, 0.0, True
        # Links that are cut, up to the vehicle and down from it, as well as by `blackout`.
        self.deaf, self.mute = np.zeros((2, len(ends)), dtype=bool)
        self._current = np.zeros((len(ends), 3))
        route = scenario.mission.route
        counting = scenario.chart.sources or route.seek or route.adaptive_sampling
        self._counts = np.zeros(len(ends), dtype=np.int64) if counting else None
        self._channels: dict[Address, tuple[Any, list[Any]]] = {}
        self._node: Any = None
        with ExitStack() as self._stack:
            self.endpoints: list[Any] = [self._open(row, end) for row, end in enumerate(ends)]
            self._stack = self._stack.pop_all()
        for row, endpoint in enumerate(self.endpoints):
            endpoint.lost = partial(self._lost, row)
        self._boats = [row for rover in self.fleet.rovers for row in rover.rows.tolist()]
        self._late = deque([{row: Course() for row in self._boats}] * self._steps_late)

    def advance(self, seconds: float) -> None:
        """Each step is reported, but to ROS only the last: its readers keep just the newest."""
        self._owed += seconds
        while self._owed > self.step - 1e-9:
            self._owed -= self.step
            self._listen()
            self._moored &= all(each.commanded_at == -math.inf for each in self.endpoints)
            if not self._moored:
                self._sail()
            self._count_radiation()
            self.time += self.step
            for row, endpoint in enumerate(self.endpoints):
                if self.addresses[row].kind != "ros2" or self._owed <= self.step - 1e-9:
                    endpoint.report(self.time, self.reading(row))
            self.air.deliver(self.time)

    def reading(self, row: int) -> Reading:
        fleet, motion = self.fleet, self.fleet.motion
        return Reading(
            *(fleet.position[row], fleet.velocity[row], float(fleet.yaw[row])),
            *(float(motion.energy[row]), self._current[row], bool(motion.powered[row])),
            counts=None if self._counts is None else int(self._counts[row]),
        )

    def close(self) -> None:
        self._stack.close()

    @property
    def _steps_late(self) -> int:
        return round(self.scenario.mission.actual.latency / self.step)

    def _sail(self) -> None:
        endpoints = self.endpoints
        self._late.append({row: endpoints[row].course(self.reading(row)) for row in self._boats})
        self.fleet.steer(self._late.popleft())
        self.fleet.command(np.array([each.velocity(self.time) for each in endpoints]))

    def _count_radiation(self) -> None:
        if self._counts is not None:
            rates = np.zeros(len(self._counts))
            count_rates(self.scenario.chart, self.fleet.motion.position, rates)
            self._counts = (self._counts + self._decay.poisson(rates * self.step)) % 2**31

    def _listen(self) -> None:
        fleet = self.fleet
        self.scenario.chart.current.sample(fleet.position, fleet.time, self._current)
        for channel, autopilots in self._channels.values():
            for message in channel.receive():
                for autopilot in autopilots:
                    autopilot.hear(message, self.time)
        for row, endpoint in enumerate(self.endpoints):
            endpoint.listen(self.time, self.reading(row))

    def _lost(self, row: int, up: bool) -> bool:
        time, name = self.fleet.time, self.scenario.names[row]
        dark = not self._moored and any(
            event.blackout
            and event.blackout.robot in (None, name)
            and 0 <= time - event.at < event.blackout.duration
            for event in self.scenario.mission.events
        )
        cut = (self.deaf if up else self.mute)[row]
        return bool(dark or cut or self._random.random() < self._given.drop)

    def _open(self, row: int, end: Address) -> Endpoint:
        scenario, spec, given = self.scenario, self.scenario.specs[row], self._given
        if end.kind == "ros2":
            require("cyclonedds.domain", "ros", "A ROS 2 link")
            from shoal.live.emulator.ros_robot import RosRobot
            from shoal.live.links.ros.dds import EMULATOR, Node

            if spec.autopilot == "ardupilot":
                cause = f"{scenario.names[row]} is under ArduPilot, which is emulated on MAVLink."
                raise refusal(scenario, row, cause, "Remove `autopilot`, or change the link.")
            domain = scenario.mission.live.ros_domain
            self._node = self._node or self._stack.enter_context(closing(Node(domain, EMULATOR)))
            return RosRobot(self._node, end.place, spec, given.stamped)
        from shoal.live.emulator.autopilot import Autopilot
        from shoal.live.emulator.telemetry import COLD_START
        from shoal.live.links.mavlink.channel import Channel

        if end.channel not in self._channels:
            try:
                channel = self._stack.enter_context(closing(Channel(end, given.key)))
            except OSError as error:
                cause = f"port {end.number} did not open: {error.strerror or error}."
                raise refusal(scenario, row, cause, "Is another emulator running?") from error
            self._channels[end.channel] = channel, []
        channel, autopilots = self._channels[end.channel]
        projection = scenario.chart.projection or OPEN_SEA
        autopilot = Autopilot(channel, self.air, end.system or row + 1, spec, projection)
        autopilot.telemetry.fixed_from = COLD_START * given.cold
        autopilots.append(autopilot)
        return autopilot


def _air(scenario: Scenario, given: Conditions) -> Air:
    """`comms` is the telemetry radio, unless the pilots are on board or speak through water."""
    comms = scenario.mission.comms
    radio = not scenario.mission.team.onboard and comms.preset != "acoustic"
    delay = scenario.settings.links.delay * radio if given.delay is None else given.delay
    return Air(given.rate or (radio and comms.rate) or math.inf, delay)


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
