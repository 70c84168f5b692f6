"""As much of ArduPilot's Rover and Sub as a ground station in GUIDED mode meets."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.live.emulator.endpoint import Endpoint, Reading
from shoal.live.emulator.guided import Course, Loiter, course_of
from shoal.live.emulator.radio import Air
from shoal.live.emulator.telemetry import Telemetry
from shoal.live.links.mavlink import ardupilot
from shoal.live.links.mavlink.ardupilot import FIRMWARES, TARGET_TIMEOUT, mavlink
from shoal.live.links.mavlink.channel import Channel, Voice
from shoal.mission.hulls import ROVER_RAMP, VehicleSpec
from shoal.world.chart import Projection

IGNORE_POSITION, IGNORE_VXY, IGNORE_VZ, IGNORE_ACCELERATION = 0b11, 0b11000, 0b100000, 0b11000000
PILOT_TIMEOUT = 3.0  # s, Sub's FS_PILOT_TIMEOUT


class Autopilot(Endpoint):
    """It boots disarmed, and sends each message once a second until asked for more."""

    timeout = TARGET_TIMEOUT

    def __init__(
        self, channel: Channel, air: Air, system: int, spec: VehicleSpec, projection: Projection
    ) -> None:
        super().__init__()
        self.channel, self._air, self.system = channel, air, system
        on_top = mavlink.MAV_TYPE_SURFACE_BOAT if spec.floats else mavlink.MAV_TYPE_GROUND_ROVER
        self.kind = on_top if spec.planar else mavlink.MAV_TYPE_SUBMARINE
        self._firmware, self._voice = FIRMWARES[self.kind], Voice(system, 1, channel)
        self.mode, self.armed = self._firmware.idle, False
        self.telemetry, self.inbox = Telemetry(projection), deque[Any]()
        self.parameters = {"FS_PILOT_INPUT": 0.0} if self._firmware.dives else _rovers(spec)
        self._streams: dict[int, Callable[[float, Reading], Any]] = {
            mavlink.MAVLINK_MSG_ID_HEARTBEAT: self._heartbeat,
            **self.telemetry.streams,
        }
        self._periods = dict.fromkeys(self._streams, 1.0)
        self._due = dict.fromkeys(self._streams, -math.inf)
        self._now, self._armed_at, self._state = 0.0, 0.0, (self.mode, self.armed)
        self._course: Course | None = None  # the last target, until it times out
        self._loiter: Loiter | None = None
        self._counted: int | None = None

    def hear(self, message: Any, now: float) -> None:
        if getattr(message, "target_system", 0) in (0, self.system) and not self.lost(True):
            self._air.carry(len(message.get_msgbuf()), now, partial(self.inbox.append, message))

    def listen(self, now: float, reading: Reading) -> None:
        self._now = now
        self.armed &= reading.powered
        while self.inbox:
            self._take(self.inbox.popleft(), now, reading)
        self._watch(now)

    def course(self, reading: Reading) -> Course:
        """A boat's. In any mode but GUIDED it does not brake."""
        if self._following and not self._course:
            radius = self.parameters.get("LOIT_RADIUS", ardupilot.LOITER_RADIUS)
            self._loiter = self._loiter or Loiter(reading, radius)
            return self._loiter.course(reading)
        self._loiter = None
        return self._course or Course()

    def report(self, now: float, reading: Reading) -> None:
        self._now = now
        if self._state != (self.mode, self.armed):
            self._state = self.mode, self.armed
            self.send(self._heartbeat(now, reading))
        for stream, compose in self._streams.items():
            if now >= self._due[stream] - 1e-6:
                period = self._periods[stream]
                self._due[stream] = max(self._due[stream] + period, now + period / 2)
                self.send(compose(now, reading))
        if reading.counts != self._counted:
            self._counted, name = reading.counts, ardupilot.COUNTS.encode()
            self.send(mavlink.MAVLink_named_value_int_message(0, name, reading.counts))

    def send(self, message: Any) -> None:
        data = self._voice.pack(message)
        if not self.lost(False):
            self._air.carry(len(data), self._now, partial(self.channel.send, data))

    def warn(self, text: str, severity: int = mavlink.MAV_SEVERITY_CRITICAL) -> None:
        self.send(mavlink.MAVLink_statustext_message(severity, text.encode()))

    @property
    def _following(self) -> bool:
        return self.armed and self.mode == self._firmware.guided

    def _take(self, message: Any, now: float, reading: Reading) -> None:
        kind = message.get_type()
        if kind == "COMMAND_LONG":
            result = self._obey(message, reading)
            source = message.get_srcSystem(), message.get_srcComponent()
            self.send(mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *source))
        elif kind == "SET_MODE":
            self.mode = message.custom_mode
        elif kind == "SET_POSITION_TARGET_LOCAL_NED":
            self._aim(message, now, reading)
        elif kind == "PARAM_REQUEST_READ" and message.param_id in self.parameters:
            name, real = message.param_id, mavlink.MAV_PARAM_TYPE_REAL32
            fields = self.parameters[name], real, len(self.parameters), 2**16 - 1
            self.send(mavlink.MAVLink_param_value_message(name.encode(), *fields))

    def _watch(self, now: float) -> None:
        """Its timeouts and failsafes."""
        if not self.armed:
            self._armed_at = now
        elif self.parameters.get("FS_PILOT_INPUT") == 2 and now > self._armed_at + PILOT_TIMEOUT:
            self.warn("Lost manual control")
            self.armed = False
        if self._following and self.telemetry.gave_up(now):
            self.warn("EKF failsafe")
            self.mode = self._firmware.idle
        if not self._following:
            self.commanded_at, self._course = -math.inf, None
        elif self._course and now - self.commanded_at > self.timeout:
            self._course = None
            self.warn(f"{ardupilot.NO_TARGET} last 3secs, stopping", mavlink.MAV_SEVERITY_WARNING)

    def _obey(self, order: Any, reading: Reading) -> Any:
        if not math.isfinite(order.param1 + order.param2):
            return mavlink.MAV_RESULT_DENIED
        if order.command == mavlink.MAV_CMD_SET_MESSAGE_INTERVAL:
            if (stream := int(order.param1)) not in self._streams:
                return mavlink.MAV_RESULT_DENIED
            period = math.inf if order.param2 < 0 else 1e-6 * order.param2 or 1.0
            if period != self._periods[stream]:
                self._periods[stream] = period
                self._due[stream] = math.inf if order.param2 < 0 else -math.inf
        elif order.command == mavlink.MAV_CMD_DO_SET_MODE:
            if not int(order.param1) & mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED:
                return mavlink.MAV_RESULT_DENIED
            self.mode = int(order.param2) % 256
        elif order.command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
            if order.param1 and not (reading.powered and self.telemetry.located(self._now)):
                self.warn("PreArm: " + ("no position" if reading.powered else "no power"))
                return mavlink.MAV_RESULT_FAILED
            self.armed = bool(order.param1)
        else:
            return mavlink.MAV_RESULT_UNSUPPORTED
        return mavlink.MAV_RESULT_ACCEPTED

    def _aim(self, target: Any, now: float, reading: Reading) -> None:
        """Like the firmware, it silently ignores a target with the wrong mask."""
        dives, mask = self._firmware.dives, target.type_mask
        if (
            self._following
            and target.coordinate_frame == mavlink.MAV_FRAME_LOCAL_NED
            and mask & IGNORE_POSITION
            and mask & IGNORE_ACCELERATION
            and not mask & (IGNORE_VXY | IGNORE_VZ * dives)
            and math.isfinite(target.vx + target.vy + target.vz + target.yaw)
        ):
            self.wanted, self.commanded_at = np.array([target.vy, target.vx, -target.vz]), now
            if not dives:
                self._course = course_of(target, self.parameters)
                self.wanted = self._velocity_on(self._course, reading)

    def _velocity_on(self, course: Course, reading: Reading) -> Floats:
        """The ground velocity that comes of it, for a model that takes velocities."""
        if not course.speed:
            return np.zeros(3)
        yaw = reading.yaw if math.isnan(course.yaw) else course.yaw
        bow = np.array([math.cos(yaw), math.sin(yaw), 0.0])
        current = reading.current * (self.kind == mavlink.MAV_TYPE_SURFACE_BOAT)
        return np.asarray((course.speed - current @ bow) * bow + current)

    def _heartbeat(self, now: float, reading: Reading) -> Any:
        flags = mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED
        flags |= mavlink.MAV_MODE_FLAG_SAFETY_ARMED * self.armed
        status = mavlink.MAV_STATE_ACTIVE if self.armed else mavlink.MAV_STATE_STANDBY
        return mavlink.MAVLink_heartbeat_message(
            self.kind, mavlink.MAV_AUTOPILOT_ARDUPILOTMEGA, flags, self.mode, status, 3
        )


def _rovers(spec: VehicleSpec) -> dict[str, float]:
    """Its parameters, as set for this vehicle."""
    return {
        "WP_SPEED": 2 * spec.max_speed,
        "ATC_ACCEL_MAX": max(spec.acceleration, ROVER_RAMP),
        "ATC_DECEL_MAX": 0.0,
        "ATC_STR_RAT_MAX": max(math.degrees(spec.turn_rate), 120.0),
        "ATC_BRAKE": 1.0,
        "LOIT_RADIUS": ardupilot.LOITER_RADIUS,
    }
