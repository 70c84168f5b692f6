"""The ground station's end of a link to a ROS 2 robot: `odom` in, and `cmd_vel` out."""

import math
from contextlib import suppress

import numpy as np
from cyclonedds.core import DDSException
from scipy.spatial.transform import Rotation

from shoal.arrays import Floats
from shoal.live.addresses import Address
from shoal.live.dds import CATCH_UP, Node, newest
from shoal.live.link import Fix, Link, Stamps
from shoal.live.ros_messages import Odometry, Twist, Vector3
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Current

HELM_GAIN = 1.5  # rad/s for each radian off course, in a hull whose lag is a second
STEERAGE = 0.01  # of the top speed: a slower command has no direction


class RosLink(Link):
    def __init__(self, address: Address, node: Node, spec: VehicleSpec, current: Current) -> None:
        super().__init__(address, spec, current)
        self._odometry = node.reader(f"{address.place}/odom", Odometry)
        self._commands = node.writer(f"{address.place}/cmd_vel", Twist)
        self._stamps, self._attitude = Stamps(), np.eye(3)
        self._early: Odometry | None = None

    @property
    def state(self) -> str:
        return "listening" if self._commands.get_matched_subscriptions() else "not listening"

    def trouble(self, now: float) -> str | None:
        if self.fix is None:
            return f"sends no nav_msgs/Odometry on {self.address.place}/odom"
        if not self._commands.get_matched_subscriptions():
            return f"takes no geometry_msgs/Twist on {self.address.place}/cmd_vel"
        return None

    def catch_up(self) -> None:
        self._early = newest(self._odometry, Odometry, CATCH_UP)

    def poll(self, now: float) -> None:
        self._now = now
        message, self._early = newest(self._odometry, Odometry) or self._early, None
        if message is None:
            return
        pose, linear = message.pose.pose, message.twist.twist.linear
        at, turn, stamp = pose.position, pose.orientation, message.header.stamp
        position, body = np.array([at.x, at.y, at.z]), np.array([linear.x, linear.y, linear.z])
        quaternion = np.array([turn.x, turn.y, turn.z, turn.w])
        if not np.isfinite([*position, *body]).all() or not 0.5 < quaternion @ quaternion < 2:
            return
        seconds = stamp.sec + 1e-9 * stamp.nanosec
        time = self._stamps.time_of(seconds, now) if seconds else now
        if time is not None:
            self._attitude = Rotation.from_quat(quaternion).as_matrix()
            level = np.array([1.0, 1.0, not self._spec.planar])
            yaw = math.atan2(self._attitude[1, 0], self._attitude[0, 0])
            self.fix = Fix(time, position * level, self._attitude @ body * level, yaw)

    def send(self, velocity: Floats) -> None:
        forward, left, up = (velocity @ self._attitude).tolist()
        turn = 0.0
        if self._spec.steering == "hull" and self.fix and velocity.any():
            left, up, turn = 0.0, 0.0, self._turn_for(velocity, self.fix)
            forward = forward if self._spec.reverse else max(forward, 0.0)
        with suppress(DDSException):
            self._commands.write(Twist(Vector3(forward, left, up), Vector3(0.0, 0.0, turn)))

    def _turn_for(self, velocity: Floats, fix: Fix) -> float:
        east, north = self._through_water(velocity, fix)
        if math.hypot(east, north) < STEERAGE * self._spec.max_speed:
            return 0.0
        bow = fix.yaw + math.pi * self._goes_astern(velocity, fix)
        error = math.remainder(math.atan2(north, east) - bow, math.tau)
        limit = self._spec.turn_rate
        return min(max(HELM_GAIN / self._spec.lag * error, -limit), limit)
