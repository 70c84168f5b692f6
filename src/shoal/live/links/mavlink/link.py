"""Our end of a link to an ArduPilot vehicle."""

import math
from collections import deque
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.live.links.addresses import Address
from shoal.live.links.ais import from_autopilot
from shoal.live.links.earth import Earth
from shoal.live.links.link import Fix, Helm, Link, Stamps, printable
from shoal.live.links.mavlink import ardupilot
from shoal.live.links.mavlink.ardupilot import FIRMWARES, Firmware, mavlink
from shoal.live.links.mavlink.channel import Channel, Voice
from shoal.live.links.mavlink.requests import Command, Commands, Parameters
from shoal.live.links.mavlink.targets import STOP, Targets, target_for
from shoal.mission.defaults import FALSE_ALARM
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Current

GROUND_STATION = 255  # the system whose heartbeat ArduPilot's GCS failsafe watches by default
HEARTBEAT_PERIOD = 1.0  # s
STATUS_TIMEOUT = 5.0  # s
PROBE_PERIOD = 2.0  # s between the commands whose answers show that it still hears us
DEAF = 2.5  # s without that answer; longer on a link that loses messages
BEHIND = 0.3  # s: positions that seem older than this may come from a slow clock
SHORTEST_PERIOD = 0.1  # s between positions
NO_HEADING = 65535
_INTERVAL, _POSITION = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, "GLOBAL_POSITION_INT"


class Radio:
    """One channel, and the links to the vehicles behind it."""

    def __init__(self, address: Address, key: bytes | None = None) -> None:
        self._channel, self.signed = Channel(address, key), key is not None
        self._voice = Voice(GROUND_STATION, mavlink.MAV_COMP_ID_USER1, self._channel)
        self.links: list[MavlinkLink] = []
        self._next_beat = -math.inf

    @property
    def refused(self) -> int:
        """How many messages lacked a good signature."""
        return int(self._channel.signing.reject_count)

    def poll(self, now: float) -> None:
        for message in self._channel.receive():
            for link in self.links:
                link.hear(message, now)
        self._channel.mend(now)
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
        """`period` is the seconds between positions to ask for, and between targets."""
        super().__init__(address, spec, current)
        radio.links.append(self)
        self._radio, self._earth, self._period = radio, earth, period
        self.pins_earth = False
        self.stale = 1.0  # s without a position that count as a fault
        self.thrifty = True  # whether to turn off the telemetry that we do not read
        self._system, self._component = address.system, 0
        self._firmware: Firmware | None = None
        self._heartbeat: Any = None
        self._beat_at = self._located_at = self._answered_at = -math.inf
        self._timed_out_at, self._driven_at = -math.inf, -math.inf
        self._round_trip = 0.0
        self._satellites, self._uses_satellites = True, False
        self._commands, self._parameters = Commands(self._tell), Parameters(self._tell)
        self._fault: str | None = None
        self._said, self._first_energy = "", math.nan
        self._sequence: int | None = None
        self._gaps: deque[int] = deque(maxlen=200)
        self._unread = set(ardupilot.UNREAD)
        # Signatures add a quarter to the traffic, which fewer messages make up for.
        thrift = 2.0 if radio.signed else 1.0
        self._stamps, self._targets = Stamps(), Targets(period, thrift)
        self._probe_period = PROBE_PERIOD * thrift
        self._periods = {
            _POSITION: period * (1.5 if radio.signed else 1.0),
            "EKF_STATUS_REPORT": 0.5 * thrift,
            "HEARTBEAT": 0.5 * thrift,
            "GPS_RAW_INT": 1.0 * thrift,
            "BATTERY_STATUS": 5.0,
        }
        self._commands.waiting.extend(_interval(*each) for each in self._periods.items())

    @property
    def obeys(self) -> bool:
        return self._armed and self._guided

    @property
    def dives(self) -> bool:
        return bool(self._firmware and self._firmware.dives)

    @property
    def loiter_radius(self) -> float | None:
        if self._firmware is None or self._heartbeat.type != mavlink.MAV_TYPE_SURFACE_BOAT:
            return None
        return self.parameters.get("LOIT_RADIUS") or ardupilot.LOITER_RADIUS

    @property
    def parameters(self) -> dict[str, float | None]:
        return self._parameters.values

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
            if self._radio.refused and not self._firmware:
                return f"sends nothing on {self.address} that is signed with this key"
            return f"sends no heartbeat on {self.address}"
        if now - self._located_at > STATUS_TIMEOUT:
            return "has no position fix"
        return None if self._satellites else "has lost its GPS fix"

    def deafness(self, now: float) -> str | None:
        if self._timed_out_at > self._answered_at:
            return f'gets no targets (it says "{ardupilot.NO_TARGET}")'
        waited, tries = now - self._commands.asked_since, self._commands.tries
        by_chance = (1 - (1 - self._lost_share) ** 2) ** tries  # each try or its answer was lost
        deaf = waited > DEAF and by_chance < FALSE_ALARM
        return f"has not answered for {waited:.1f} s" if deaf else None

    def unready(self, now: float) -> str | None:
        if needed := [each for each in self._commands.waiting if each.needed]:
            signs = "; it signs its messages, so give --key" * self._signs_alone
            return f"has not acknowledged {needed[0].name}{signs}"
        pending = self._parameters.pending(now)
        return f"has not yet given {pending[0]}" if pending else None

    @property
    def _signs_alone(self) -> bool:
        beat = self._heartbeat
        signs = beat and beat.get_header().incompat_flags & mavlink.MAVLINK_IFLAG_SIGNED
        return bool(signs and not self._radio.signed)

    def arm(self) -> None:
        assert self._firmware
        self._said, waiting = "", self._commands.waiting
        if not self._guided:
            custom = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
            waiting.append(Command(mavlink.MAV_CMD_DO_SET_MODE, custom, self._firmware.guided))
        if not self._armed:
            waiting.append(Command(mavlink.MAV_CMD_COMPONENT_ARM_DISARM, 1, 0))

    def poll(self, now: float) -> None:
        self._now = now
        self._radio.poll(now)
        if not self._firmware:
            return
        # An answer can show a message to be as new as a round trip, and no newer.
        wait = BEHIND if self._stamps.age > BEHIND + self._round_trip else self._probe_period
        due = now >= self._answered_at + wait or self._timed_out_at > self._answered_at
        if due and not self._commands.waiting:
            self._commands.waiting.append(_interval(_POSITION, self._position_period(), False))
        self._commands.poll(now)
        self._parameters.poll(now)

    def send(self, velocity: Floats, helm: Helm | None = None) -> None:
        if self._firmware and self.fix:
            way = self._through_water(velocity, self.fix)
            target = target_for(self._firmware, velocity, way, self.fix.yaw, helm)
            if self._targets.due(target, self._now):
                self._driven_at = self._now
                self._aim(target)

    def stop(self) -> None:
        """A boat loiters only once its targets cease, so it is not told for long."""
        if self._firmware and self._targets.stop_due(self._now, self.loiter_radius is None):
            self._aim(STOP._replace(mask=ardupilot.FULL_VELOCITY) if self.dives else STOP)

    def hear(self, message: Any, now: float) -> None:
        kind = message.get_type()
        if kind == "HEARTBEAT" and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID:
            self._meet(message, now)
        if self._firmware is None or message.get_srcSystem() != self._system:
            return
        if kind == "NAMED_VALUE_INT" and message.name == ardupilot.COUNTS:
            self._count_up_to(message.value)  # the counter may be a component of its own
        if message.get_srcComponent() != self._component:
            return
        self._count(message.get_seq())
        if kind == _POSITION:
            self._locate(message, now)
        elif kind == "EKF_STATUS_REPORT":
            lost = message.flags & mavlink.EKF_CONST_POS_MODE
            good = message.flags & self._firmware.position_flags and not lost
            self._located_at = now if good else -math.inf
        elif kind == "GPS_RAW_INT":
            self._check_satellites(message.fix_type)
        elif kind == "COMMAND_ACK":
            self._acknowledged(message, now)
        elif kind == "PARAM_VALUE":
            self._parameters.hear(message)
        elif kind == "BATTERY_STATUS" and message.id == 0:
            self._take_battery(message)
        elif kind == "STATUSTEXT":
            self._take_warning(message, now)
        elif kind == "AIS_VESSEL":
            self.ships[message.MMSI] = from_autopilot(message, now)
        elif kind in self._unread and self.thrifty:
            self._unread.remove(kind)
            self._commands.waiting.append(_interval(kind, -1e-6, needed=False))

    @property
    def _lost_share(self) -> float:
        """Of single messages: an outage counts once."""
        return sum(map(bool, self._gaps)) / (len(self._gaps) + 1)

    def _position_period(self) -> float:
        """Shorter on a link that loses messages, unless it is full, so that few go stale."""
        usual, lost = self._periods[_POSITION], self._lost_share
        if not lost or self._stamps.age > BEHIND:
            return usual
        in_a_row = math.ceil(math.log(FALSE_ALARM) / math.log(lost))
        return min(usual, max(self.stale / in_a_row, SHORTEST_PERIOD))

    def _aim(self, target: Any) -> None:
        mask, vx, vy, vz, yaw = target
        message = mavlink.MAVLink_set_position_target_local_ned_message(
            *(round(1000 * self._now) % 2**32, self._system, self._component),
            *(mavlink.MAV_FRAME_LOCAL_NED, mask, 0, 0, 0, vx, vy, vz, 0, 0, 0, yaw, 0),
        )
        self._radio.send(message, self._system)

    def _tell(self, message_type: Any, *fields: Any) -> None:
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

    def _check_satellites(self, fix_type: int) -> None:
        """The EKF reckons on for seconds without them. A vehicle that never had any needs none."""
        fixed = fix_type >= mavlink.GPS_FIX_TYPE_3D_FIX
        self._uses_satellites |= fixed and not self.dives
        self._satellites = fixed or not self._uses_satellites

    def _take_battery(self, message: Any) -> None:
        """Either figure is -1 where the autopilot does not know it."""
        self.battery = message.battery_remaining / 100 if message.battery_remaining >= 0 else None
        if message.energy_consumed >= 0:
            if math.isnan(self._first_energy):
                self._first_energy = message.energy_consumed
            self.energy = 100.0 * (message.energy_consumed - self._first_energy)

    def _take_warning(self, message: Any, now: float) -> None:
        text = printable(message.text)
        if text.startswith(ardupilot.NO_TARGET):
            if now - self._driven_at > ardupilot.TARGET_TIMEOUT / 2:
                return  # we have let it go
            self._timed_out_at = now
        if message.severity <= mavlink.MAV_SEVERITY_WARNING:
            self._said = text
            self.warnings.append(text)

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
            self.fix = Fix(time, position, velocity, yaw, 1e-3 * report.time_boot_ms)

    def _acknowledged(self, ack: Any, now: float) -> None:
        assert self._firmware
        if not (answer := self._commands.answered(ack)):
            return
        command, self._stamps.not_before = answer
        self._answered_at, self._round_trip = now, min(now - answer[1], self._round_trip + BEHIND)
        if not self.parameters:  # now that it is known to hear us
            self._parameters.ask(self._firmware.parameters, now)
        if ack.result == mavlink.MAV_RESULT_ACCEPTED or not command.needed:
            return
        if command.number == _INTERVAL:  # old firmware has only streams
            for stream in (mavlink.MAV_DATA_STREAM_POSITION, mavlink.MAV_DATA_STREAM_EXTRA3):
                rate = math.ceil(1 / self._period)
                self._tell(mavlink.MAVLink_request_data_stream_message, stream, rate, 1)
        else:
            self._fault = f"refused {command.name}"
            self._commands.waiting.clear()


def _interval(message: str, seconds: float, needed: bool = True) -> Command:
    number = getattr(mavlink, f"MAVLINK_MSG_ID_{message}")
    return Command(_INTERVAL, number, round(1e6 * seconds), needed)
