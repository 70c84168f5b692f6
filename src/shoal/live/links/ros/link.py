"""Our end of a link to a ROS 2 robot: `odom`, `detections` and `counts` in, `cmd_vel` out."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from cyclonedds.core import DDSException
from scipy.spatial.transform import Rotation

from shoal.arrays import Floats
from shoal.live.links.addresses import Address
from shoal.live.links.link import Fix, Helm, Link, Stamps, printable
from shoal.live.links.ros.dds import CATCH_UP, Node, newest
from shoal.live.links.ros.detections import Tracker
from shoal.live.links.ros.messages import (
    Detection3DArray,
    Header,
    Odometry,
    Time,
    Twist,
    TwistStamped,
    UInt32,
    Vector3,
)
from shoal.mission.hulls import VehicleSpec
from shoal.world.chart import Current

HELM_GAIN = 1.5  # rad/s for each radian off course, in a hull whose lag is a second
STEERAGE = 0.01  # of the top speed: a slower command has no direction


class RosLink(Link):
    def __init__(
        self,
        address: Address,
        node: Node,
        spec: VehicleSpec,
        current: Current,
        rest_speed: float = 0.1,
    ) -> None:
        super().__init__(address, spec, current)
        self._odometry = node.reader(f"{address.place}/odom", Odometry)
        self._detections = node.reader(f"{address.place}/detections", Detection3DArray)
        self._counter = node.reader(f"{address.place}/counts", UInt32)
        self._node, self._tracker = node, Tracker(address.place, rest_speed)
        self.contacts = self._tracker.contacts
        self._commands: Any = None  # once the robot has shown which type it takes
        self._stamped, self._frames, self._clock_ahead = False, ("", ""), 0.0
        self._strange_frames: set[str] = set()
        self._stamps, self._attitude = Stamps(), np.eye(3)
        self._early: Odometry | None = None

    @property
    def _listening(self) -> bool:
        return bool(self._commands and self._commands.get_matched_subscriptions())

    @property
    def state(self) -> str:
        return "listening" if self._listening else "not listening"

    def trouble(self, now: float) -> str | None:
        if self.fix is None:
            return f"sends no nav_msgs/Odometry on {self.address.place}/odom"
        return None

    def deafness(self, now: float) -> str | None:
        topic = f"{self.address.place}/cmd_vel"
        return None if self._listening else f"takes no Twist or TwistStamped on {topic}"

    def catch_up(self) -> None:
        self._early = newest(self._odometry, Odometry, CATCH_UP)

    def poll(self, now: float) -> None:
        self._now = now
        message, self._early = newest(self._odometry, Odometry) or self._early, None
        if message:
            self._locate(message, now)
        if counted := newest(self._counter, UInt32):
            self._count_up_to(counted.data)
        if seen := newest(self._detections, Detection3DArray):
            self._look(seen, now)
        topic = f"{self.address.place}/cmd_vel"
        for kind in (Twist, TwistStamped):
            if not self._commands and self._node.is_read_as(topic, kind):
                self._commands, self._stamped = self._node.writer(topic, kind), kind is TwistStamped

    def _look(self, seen: Detection3DArray, now: float) -> None:
        (world, body), frame = self._frames, seen.header.frame_id
        if self.fix is None:
            return
        if frame == body:
            here = self.fix.position + self.fix.velocity * (now - self.fix.time)
            self._tracker.see(seen.detections, now, here, self._attitude)
        elif frame == world:
            self._tracker.see(seen.detections, now, np.zeros(3), np.eye(3))
        elif frame not in self._strange_frames:
            self._strange_frames.add(frame)
            ignored = f"detections in the frame '{frame}' are ignored; use '{world}' or '{body}'"
            self.warnings.append(printable(ignored))

    def _locate(self, message: Odometry, now: float) -> None:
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
            self._frames = message.header.frame_id, message.child_frame_id
            self._clock_ahead = seconds - time if seconds else -math.inf
            level = np.array([1.0, 1.0, not self._spec.planar])
            yaw = math.atan2(self._attitude[1, 0], self._attitude[0, 0])
            self.fix = Fix(time, position * level, self._attitude @ body * level, yaw, seconds)

    def send(self, velocity: Floats, helm: Helm | None = None) -> None:
        if not self._commands:
            return
        forward, left, up = (velocity @ self._attitude).tolist()
        turn = 0.0
        if self._spec.steering == "hull" and self.fix and velocity.any():
            left, up, turn = 0.0, 0.0, self._turn_for(velocity, self.fix, helm)
            forward = forward if self._spec.reverse else max(forward, 0.0)
        twist = Twist(Vector3(forward, left, up), Vector3(0.0, 0.0, turn))
        # A controller drops a command that is old by its own clock, which `odom` shows us.
        stamp = Time(*divmod(round(1e9 * max(self._now + self._clock_ahead, 0.0)), 10**9))
        stamped = TwistStamped(Header(stamp, self._frames[1]), twist)
        with suppress(DDSException):
            self._commands.write(stamped if self._stamped else twist)

    def _turn_for(self, velocity: Floats, fix: Fix, helm: Helm | None) -> float:
        east, north = self._through_water(velocity, fix)
        if math.hypot(east, north) < STEERAGE * self._spec.max_speed:
            return 0.0
        heading = helm.yaw if helm else math.atan2(north, east)
        error = math.remainder(heading - fix.yaw, math.tau)
        limit = self._spec.turn_rate
        return min(max(HELM_GAIN / self._spec.lag * error, -limit), limit)
