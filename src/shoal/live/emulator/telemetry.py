"""What an emulated autopilot says of its place, its satellites and its battery."""

import math
from typing import Any

from shoal.live.emulator.endpoint import Reading
from shoal.live.links.mavlink.ardupilot import mavlink
from shoal.world.chart import Projection

HEALTHY_EKF = 0b1100111111  # attitude, both velocities, and every kind of position
RECKONING = 7.0  # s without satellites, for which the EKF still claims a position
COLD_START = 43.0  # s until the first fix
UNKNOWN = 2**16 - 1


class Telemetry:
    def __init__(self, projection: Projection) -> None:
        self._projection = projection
        self.fixed_from, self.fixed_until = 0.0, math.inf  # when it has satellites
        self.has_fix = True  # false for an EKF that fails by itself
        self.clock_rate = 1.0  # less on a busy computer
        self._boot, self._now = 0.0, 0.0
        self.streams = {
            mavlink.MAVLINK_MSG_ID_EKF_STATUS_REPORT: self._ekf_status,
            mavlink.MAVLINK_MSG_ID_GPS_RAW_INT: self._satellites,
            mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT: self._global_position,
            mavlink.MAVLINK_MSG_ID_BATTERY_STATUS: self._battery,
        }

    def gave_up(self, now: float) -> bool:
        return now > self.fixed_until + RECKONING

    def located(self, now: float) -> bool:
        return self.has_fix and now >= self.fixed_from and not self.gave_up(now)

    def _ekf_status(self, now: float, reading: Reading) -> Any:
        lost = mavlink.EKF_ATTITUDE | mavlink.EKF_CONST_POS_MODE
        flags = HEALTHY_EKF if self.located(now) else lost
        return mavlink.MAVLink_ekf_status_report_message(flags, *[0.01] * 5)

    def _satellites(self, now: float, reading: Reading) -> Any:
        fixed = self.fixed_from <= now <= self.fixed_until
        kind = mavlink.GPS_FIX_TYPE_3D_FIX if fixed else mavlink.GPS_FIX_TYPE_NO_FIX
        place, accuracies = self._place(reading), (300, 300, 40)
        return mavlink.MAVLink_gps_raw_int_message(
            round(1e6 * now), kind, *place, *[UNKNOWN] * 4, 10 * fixed, 0, *accuracies
        )

    def _global_position(self, now: float, reading: Reading) -> Any:
        self._boot, self._now = self._boot + self.clock_rate * (now - self._now), now
        lat, lon, height = self._place(reading)
        east, north, up = (round(100 * each) for each in reading.velocity.tolist())
        return mavlink.MAVLink_global_position_int_message(
            *(round(1000 * self._boot) % 2**32, lat, lon, height, height),
            *(north, east, -up, round(100 * (90 - math.degrees(reading.yaw))) % 36000),
        )

    def _battery(self, now: float, reading: Reading) -> Any:
        return mavlink.MAVLink_battery_status_message(
            0, 0, 0, 2**15 - 1, [UNKNOWN] * 10, -1, -1, round(reading.energy / 100), -1
        )

    def _place(self, reading: Reading) -> tuple[int, int, int]:
        lon, lat = self._projection.to_lon_lat(reading.position[:1], reading.position[1:2])
        return round(1e7 * lat[0]), round(1e7 * lon[0]), round(1000 * reading.position[2])
