"""A ROS 2 robot that publishes `odom` and follows `cmd_vel`."""

import math
from typing import Any

import numpy as np

from shoal.arrays import Floats
from shoal.live.emulator.endpoint import Endpoint, Reading
from shoal.live.links.ros import messages as ros
from shoal.live.links.ros.dds import CATCH_UP, Node, newest
from shoal.live.links.ros.link import HELM_GAIN, STEERAGE
from shoal.mission.hulls import VehicleSpec

EPOCH = 1.0  # s, since a stamp of zero means none
TOO_OLD = 0.5  # s, for a stamped command: diff_drive_controller's cmd_vel_timeout


class RosRobot(Endpoint):
    timeout = 1.0

    def __init__(self, node: Node, namespace: str, spec: VehicleSpec, stamped: bool) -> None:
        super().__init__()
        self._spec, self._kind = spec, ros.TwistStamped if stamped else ros.Twist
        self._counter = node.writer(f"{namespace}/counts", ros.UInt32)
        self._commands = node.reader(f"{namespace}/cmd_vel", self._kind)
        self._odometry = node.writer(f"{namespace}/odom", ros.Odometry)
        self._early: Any = None
        self._expecting = False

    def catch_up(self) -> None:
        self._early = newest(self._commands, self._kind, CATCH_UP * self._expecting)
        self._expecting = self._early is not None

    def listen(self, now: float, reading: Reading) -> None:
        twist, self._early = newest(self._commands, self._kind) or self._early, None
        if twist is None or self.lost(True):
            return
        if isinstance(twist, ros.TwistStamped):
            stamp, twist = twist.header.stamp, twist.twist
            if abs(EPOCH + now - stamp.sec - 1e-9 * stamp.nanosec) > TOO_OLD:
                return
        body = np.array([twist.linear.x, twist.linear.y, twist.linear.z])
        if not np.isfinite([*body, twist.angular.z]).all():
            return
        self.commanded_at, self.wanted = now, _axes(reading.yaw) @ body
        if self._spec.steering == "hull" and (body[0] or twist.angular.z):
            # The model's autopilot takes a course: the one that it turns to at the rate asked.
            current = reading.current * self._spec.floats
            off = min(max(twist.angular.z * self._spec.lag / HELM_GAIN, -1.0), 1.0)
            ahead = (body[0] - current @ _axes(reading.yaw)[:, 0]) / math.cos(off)
            if ahead > 0 or not self._spec.turn_radius:  # a rudder steers astern too
                ahead = max(ahead, STEERAGE * self._spec.max_speed * bool(off))
            self.wanted = ahead * _axes(reading.yaw + off)[:, 0] + current

    def report(self, now: float, reading: Reading) -> None:
        if not self.lost(False):
            if reading.counts is not None:
                self._counter.write(ros.UInt32(reading.counts))
            self._odometry.write(odometry_of(EPOCH + now, reading))


def odometry_of(stamp: float, reading: Reading) -> ros.Odometry:
    turn = ros.Quaternion(0.0, 0.0, math.sin(reading.yaw / 2), math.cos(reading.yaw / 2))
    body = ros.Vector3(*(reading.velocity @ _axes(reading.yaw)).tolist())
    return ros.Odometry(
        ros.Header(ros.Time(*divmod(round(1e9 * stamp), 10**9)), "map"),
        "base_link",
        ros.PoseWithCovariance(ros.Pose(ros.Point(*reading.position.tolist()), turn), [0.0] * 36),
        ros.TwistWithCovariance(ros.Twist(body, ros.Vector3(0.0, 0.0, 0.0)), [0.0] * 36),
    )


def _axes(yaw: float) -> Floats:
    """Columns: forward, left and up."""
    cosine, sine = math.cos(yaw), math.sin(yaw)
    return np.array([[cosine, -sine, 0.0], [sine, cosine, 0.0], [0.0, 0.0, 1.0]])
