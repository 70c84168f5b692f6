"""What differs between ArduPilot's Rover, which also drives boats, and its Sub."""

from dataclasses import dataclass
from typing import Any

from shoal.formats.extras import require

mavlink: Any = require("pymavlink.dialects.v20.ardupilotmega", "live", "A MAVLink link")

TARGET_TIMEOUT = 3.0  # s without a velocity target, after which a vehicle stops
NO_TARGET = "target not received"  # how Rover's warning of that begins
LOITER_RADIUS = 2.0  # m, as shipped
COUNTS = "COUNTS"  # the NAMED_VALUE_INT that holds a radiation counter's running total
# What the firmware streams by default, at about 8 kbit/s, and Shoal does not read.
UNREAD = (
    *("AHRS", "AHRS2", "ATTITUDE", "DISTANCE_SENSOR", "ESC_TELEMETRY_1_TO_4", "FENCE_STATUS"),
    *("GPS2_RAW", "LOCAL_POSITION_NED", "MCU_STATUS", "MEMINFO", "MISSION_CURRENT"),
    *("NAV_CONTROLLER_OUTPUT", "POSITION_TARGET_GLOBAL_INT", "POWER_STATUS", "RANGEFINDER"),
    *("RAW_IMU", "RC_CHANNELS", "RC_CHANNELS_SCALED", "RPM", "SCALED_IMU2", "SCALED_IMU3"),
    *("SCALED_PRESSURE", "SCALED_PRESSURE2", "SERVO_OUTPUT_RAW", "SYSTEM_TIME", "SYS_STATUS"),
    *("VFR_HUD", "VIBRATION", "WIND"),
)

# Type masks: the fields of SET_POSITION_TARGET_LOCAL_NED to ignore.
# Rover takes a velocity's direction for its heading, and its length for its speed along that.
LEVEL_VELOCITY = 3559
# Given a yaw or a yaw rate as well, it steers by that, and goes astern if vx is negative.
SPEED_AND_YAW, SPEED_AND_YAW_RATE = 2535, 1511
# Sub ignores a velocity whose z is masked.
FULL_VELOCITY = 3527


@dataclass(frozen=True)
class Firmware:
    dives: bool
    modes: str  # MAVLink's name for the list of its modes
    guided: int
    idle: int
    position_flags: int  # any of these in EKF_STATUS_REPORT means that it knows where it is
    parameters: tuple[str, ...]  # that matter to a mission

    def mode_name(self, mode: int) -> str:
        entry = mavlink.enums[self.modes].get(mode)
        known = entry and not entry.name.endswith("ENUM_END")
        return str(entry.name.removeprefix(f"{self.modes}_")) if known else f"mode {mode}"


ROVER = Firmware(
    False,
    "ROVER_MODE",
    mavlink.ROVER_MODE_GUIDED,
    mavlink.ROVER_MODE_HOLD,
    mavlink.EKF_POS_HORIZ_ABS,
    ("WP_SPEED", "ATC_ACCEL_MAX", "ATC_DECEL_MAX", "ATC_STR_RAT_MAX", "ATC_BRAKE", "LOIT_RADIUS"),
)
SUB = Firmware(
    True,
    "SUB_MODE",
    mavlink.SUB_MODE_GUIDED,
    mavlink.SUB_MODE_MANUAL,
    mavlink.EKF_POS_HORIZ_ABS | mavlink.EKF_POS_HORIZ_REL,  # a DVL gives only the second
    ("FS_PILOT_INPUT",),
)

FIRMWARES = {
    mavlink.MAV_TYPE_GROUND_ROVER: ROVER,
    mavlink.MAV_TYPE_SURFACE_BOAT: ROVER,
    mavlink.MAV_TYPE_SUBMARINE: SUB,
}
