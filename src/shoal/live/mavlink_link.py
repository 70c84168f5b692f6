"""The ground station's end of a link to an ArduPilot vehicle."""

import math
from collections import deque
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.live import ardupilot
from shoal.live.addresses import Address
from shoal.live.ardupilot import FIRMWARES, Firmware, mavlink
from shoal.live.channel import Channel, Voice
from shoal.live.earth import Earth
from shoal.live.link import Fix, Link, Stamps
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Current

GROUND_STATION = 255  # the system whose heartbeat ArduPilot's GCS failsafe watches by default
HEARTBEAT_PERIOD = 1.0  # s
STATUS_PERIOD = 0.25  # s, asked of the vehicle's heartbeat and EKF report
STATUS_TIMEOUT = 5.0  # s
RETRY = 0.3  # s until an unacknowledged command goes again
STILL = 0.005  # m/s: a slower command has no direction worth steering for
NO_HEADING = 65535


class Radio:
    """One channel, and the links to the vehicles behind it."""

    def __init__(self, address: Address) -> None:
        self._channel = Channel(address)
        self._voice = Voice(GROUND_STATION, mavlink.MAV_COMP_ID_USER1)
        self.links: list[MavlinkLink] = []
        self._next_beat = -math.inf

    def poll(self, now: float) -> None:
        for message in self._channel.receive():
            for link in self.links:
                link.hear(message, now)
        if now >= self._next_beat:
            self._next_beat = now + HEARTBEAT_PERIOD
            kind, autopilot = mavlink.MAV_TYPE_GCS, mavlink.MAV_AUTOPILOT_INVALID
            self.send(
                mavlink.MAVLink_heartbeat_message(
                    kind, autopilot, 0, 0, mavlink.MAV_STATE_ACTIVE, 3
                )
            )

    def send(self, message: Any, system: int | None = None) -> None:
        self._channel.send(self._voice.pack(message), system)

    def close(self) -> None:
        self._channel.close()


class MavlinkLink(Link):
    def __init__(
        self,
        address: Address,
        radio: Radio,
        spec: VehicleSpec,
        current: Current,
        earth: Earth,
        period: float,
    ) -> None:
        """`period` is the seconds between positions to ask for."""
        super().__init__(address, spec, current)
        radio.links.append(self)
        self._radio, self._earth = radio, earth
        self.pins_earth = False
        self._system, self._component = address.system, 0
        self._firmware: Firmware | None = None
        self._heartbeat: Any = None
        self._beat_at = self._located_at = self._asked_at = -math.inf
        self._stamps, self._tries = Stamps(), 0
        self._fault: str | None = None
        self._said, self._first_energy = "", math.nan
        self._sequence: int | None = None
        self._gaps: deque[int] = deque(maxlen=200)
        periods = {
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: period,
            mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: STATUS_PERIOD,
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: STATUS_PERIOD,
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: 1.0,
        }
        self._period = period
        # One at a time: an acknowledgement names the command, but not its parameters.
        self._commands: deque[tuple[int, float, float]] = deque(
            (mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, message, 1e6 * seconds)
            for message, seconds in periods.items()
        )

    @property
    def obeys(self) -> bool:
        return self._armed and self._guided

    @property
    def dives(self) -> bool:
        return bool(self._firmware and self._firmware.dives)

    @property
    def state(self) -> str:
        if self._firmware is None:
            return "not heard"
        mode = self._firmware.mode_name(self._heartbeat.custom_mode)
        return f"{'armed' if self._armed else 'disarmed'}, in {mode}"

    @property
    def _armed(self) -> bool:
        beat = self._heartbeat
        return bool(beat and beat.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)

    @property
    def _guided(self) -> bool:
        return bool(self._firmware and self._heartbeat.custom_mode == self._firmware.guided)

    def trouble(self, now: float) -> str | None:
        if self._fault:
            return self._fault + (f' (it says "{self._said}")' if self._said else "")
        if now - self._beat_at > STATUS_TIMEOUT:
            return f"sends no heartbeat on {self.address}"
        if now - self._located_at > STATUS_TIMEOUT:
            return "has no position fix"
        if self._commands:
            return f"has not acknowledged {_command_name(self._commands[0][0])}"
        return None

    def arm(self) -> None:
        assert self._firmware
        self._said = ""
        if not self._guided:
            custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
            self._commands.append((mavlink.MAV_CMD_DO_SET_MODE, custom, self._firmware.guided))
        if not self._armed:
            self._commands.append((mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0))

    def poll(self, now: float) -> None:
        self._now = now
        self._radio.poll(now)
        if self._commands and self._firmware and now >= self._asked_at + RETRY:
            command, first, second = self._commands[0]
            self._tell(
                mavlink.MAVLink_command_long_message,
                *(command, min(self._tries, 255), first, second, 0, 0, 0, 0, 0),
            )
            self._asked_at, self._tries = now, self._tries + 1

    def send(self, velocity: Floats) -> None:
        if self._firmware is None:
            return
        if self._firmware.dives:
            east, north, up = velocity.tolist()
            mask, vx, vy, vz, yaw = ardupilot.FULL_VELOCITY, north, east, -up, 0.0
        else:
            (mask, vx, vy, yaw), vz = self._rover_target(velocity), 0.0
        target = mavlink.MAVLink_set_position_target_local_ned_message(
            *(round(1000 * self._now) % 2**32, self._system, self._component),
            *(mavlink.MAV_FRAME_LOCAL_NED, mask, 0, 0, 0, vx, vy, vz, 0, 0, 0, yaw, 0),
        )
        self._radio.send(target, self._system)

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID:
            self._meet(message, now)
        source = message.get_srcSystem(), message.get_srcComponent()
        if self._firmware is None or source != (self._system, self._component):
            return
        self._count(message.get_seq())
        if kind == "GLOBAL_POSITION_INT":
            self._locate(message, now)
        elif kind == "EKF_STATUS_REPORT":
            lost = message.flags & mavlink.EKF_CONST_POS_MODE
            good = message.flags & self._firmware.position_flags and not lost
            self._located_at = now if good else -math.inf
        elif kind == "COMMAND_ACK":
            self._acknowledged(message)
        elif kind == "BATTERY_STATUS" and message.id == 0 and message.energy_consumed >= 0:
            if math.isnan(self._first_energy):
                self._first_energy = message.energy_consumed
            self.energy = 100.0 * (message.energy_consumed - self._first_energy)
        elif kind == "STATUSTEXT" and message.severity <= mavlink.MAV_SEVERITY_WARNING:
            self._said = message.text

    def _rover_target(self, velocity: Floats) -> tuple[int, float, float, float]:
        """The mask, vx, vy and yaw. Rover holds a heading, and allows for no current itself."""
        if self.fix is None or not velocity.any():  # a bare zero would turn it north
            return ardupilot.SPEED_AND_YAW_RATE, 0.0, 0.0, 0.0
        east, north = self._through_water(velocity, self.fix)
        steers = math.hypot(east, north) >= STILL
        heading = math.atan2(east, north) if steers else math.pi / 2 - self.fix.yaw
        if self._goes_astern(velocity, self.fix):
            heading = math.remainder(heading + math.pi, math.tau)
        speed = float(velocity[0] * math.sin(heading) + velocity[1] * math.cos(heading))
        speed = speed if self._spec.reverse else max(speed, 0.0)
        if not steers:
            return ardupilot.SPEED_AND_YAW_RATE, speed, 0.0, 0.0
        if speed < STILL:  # it stems the current, or drops back with it
            return ardupilot.SPEED_AND_YAW, speed, 0.0, heading
        return ardupilot.LEVEL_VELOCITY, speed * math.cos(heading), speed * math.sin(heading), 0.0

    def _tell(self, message_type: Any, *fields: float) -> None:
        self._radio.send(message_type(self._system, self._component, *fields), self._system)

    def _meet(self, beat: Any, now: float) -> None:
        system = beat.get_srcSystem()
        if self._system not in (None, system):
            if self.address.system is None:
                self._fault = (
                    f"hears systems {self._system} and {system} on {self.address}; "
                    f"choose one, as in {self.address}#{system}"
                )
            return
        firmware = FIRMWARES.get(beat.type)
        if beat.autopilot != mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA or firmware is None:
            self._fault = "is not an ArduPilot boat, rover or submarine"
            return
        self._system, self._component = system, beat.get_srcComponent()
        self._firmware, self._heartbeat, self._beat_at = firmware, beat, now

    def _count(self, sequence: int) -> None:
        if self._sequence is not None and (gap := (sequence - self._sequence - 1) % 256) < 128:
            self._gaps.append(gap)
            missed = sum(self._gaps)
            self.loss = missed / (missed + len(self._gaps))
        self._sequence = sequence

    def _locate(self, report: Any, now: float) -> None:
        assert self._firmware
        if now - self._located_at > STATUS_TIMEOUT or not (report.lat or report.lon):
            return
        lat, lon = 1e-7 * report.lat, 1e-7 * report.lon
        if abs(lat) > 90 or report.hdg == NO_HEADING:
            return
        if self.pins_earth:
            self._earth.pin(lat, lon)
        place = self._earth.to_metres(lat, lon)
        time = self._stamps.time_of(1e-3 * report.time_boot_ms, now)
        if place is not None and time is not None:
            dives = self._firmware.dives and not self._spec.planar
            position = np.append(place, 1e-3 * report.relative_alt * dives)
            velocity = 0.01 * np.array([report.vy, report.vx, -report.vz * dives])
            yaw = math.remainder(math.radians(90 - 0.01 * report.hdg), math.tau)
            self.fix = Fix(time, position, velocity, yaw)

    def _acknowledged(self, ack: Any) -> None:
        if not self._commands or not self._tries or ack.command != self._commands[0][0]:
            return
        if ack.target_component not in (0, mavlink.MAV_COMP_ID_USER1):
            return  # another ground station's
        if ack.result in (mavlink.MAV_RESULT_IN_PROGRESS, mavlink.MAV_RESULT_TEMPORARILY_REJECTED):
            return
        self._commands.popleft()
        self._asked_at, self._tries = -math.inf, 0
        if ack.result == mavlink.MAV_RESULT_ACCEPTED:
            return
        if ack.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:  # old firmware has only streams
            for stream in (mavlink.MAV_DATA_STREAM_POSITION, mavlink.MAV_DATA_STREAM_EXTRA3):
                rate = math.ceil(1 / self._period)
                self._tell(mavlink.MAVLink_request_data_stream_message, stream, rate, 1)
        else:
            self._fault = f"refused {_command_name(ack.command)}"
            self._commands.clear()


def _command_name(command: int) -> str:
    return str(mavlink.enums["MAV_CMD"][command].name)
