"""The emulated Rover, against a log of the real firmware's simulator."""

import math
from contextlib import closing

import numpy as np
import pytest
from pymavlink import mavutil

import shoal
from shoal.live.links.mavlink.ardupilot import mavlink
from shoal.live.links.mavlink.channel import Voice

# The simulator's motorboat. Its tightest circle is 1.8 m across.
MOTORBOAT = {"model": "blueboat", "max_speed": 5, "turn_radius": 0.9, "turn_rate_deg": 120}
WORLD = {"origin": {"lat": 59.4, "lon": 18.3}}


class Helm:
    """Gives targets to one armed boat, and reads its true state."""

    def __init__(self, rig, heading_deg=0.0, hull=MOTORBOAT, **sections):
        robots, route = [{"at": [0, 0], "heading_deg": heading_deg}], {"goal": [0, 200]}
        sections = {"world": WORLD, "formation": {}, "route": route} | sections
        self.team = rig(robots, hull, **sections).team
        self.autopilot, self.motion = self.team.endpoints[0], self.team.fleet.motion
        self.autopilot.armed, self.autopilot.mode = True, mavlink.ROVER_MODE_GUIDED

    def aim(self, mask, vx, vy=0.0, yaw=0.0):
        fields = 0, 1, 1, mavlink.MAV_FRAME_LOCAL_NED, mask, 0, 0, 0, vx, vy, 0, 0, 0, 0, yaw, 0
        message = mavlink.MAVLink_set_position_target_local_ned_message(*fields)
        Voice(255, 1).pack(message)
        self.autopilot.hear(message, self.team.time)

    def hold(self, seconds, *target):
        for _ in range(round(seconds / 0.25)):
            self.aim(*target)
            self.team.advance(0.25)

    @property
    def surge(self):
        yaw, (east, north, _) = self.motion.yaw[0], self.motion.velocity[0]
        return east * math.cos(yaw) + north * math.sin(yaw)


def test_speed_and_heading_follow_the_firmwares_log(rig, shared):
    targets, truth, heading = [], [], 0.0
    with closing(mavutil.mavlink_connection(str(shared / "data/logs/sitl-boat.bin"))) as log:
        while entry := log.recv_match(type=["GUIP", "SIM", "SIM2"]):
            time, kind = 1e-6 * entry.TimeUS, entry.get_type()
            if kind == "GUIP":
                mask = 2535 if entry.Type == 1 else 1511
                targets.append((time, (mask, entry.vX, 0.0, math.radians(entry.pX / 100))))
            elif kind == "SIM":
                heading = math.radians(entry.Yaw)
            elif targets:
                surge = entry.VN * math.cos(heading) + entry.VE * math.sin(heading)
                truth.append((time, surge, heading))
    helm, began, errors = Helm(rig, math.degrees(truth[0][2])), targets[0][0], []
    for time, surge, heading in truth:
        while helm.team.time < time - began - helm.team.step / 2:
            while targets and targets[0][0] - began < helm.team.time + helm.team.step / 2:
                helm.aim(*targets.pop(0)[1])
            helm.team.advance(helm.team.step)
        off = math.remainder(math.pi / 2 - helm.motion.yaw[0] - heading, math.tau)
        errors.append((helm.surge - surge, math.degrees(off)))
    speed, degrees = np.sqrt(np.mean(np.square(errors), axis=0))
    print(f"{speed:.3f} m/s and {degrees:.1f} degrees, RMS, over {helm.team.time:.0f} s")
    assert helm.team.time > 140 and speed < 0.15 and degrees < 10


def test_a_velocity_that_points_astern_drives_it_ahead_and_a_negative_speed_astern(rig):
    ahead, astern = Helm(rig), Helm(rig)
    ahead.hold(1.5, 3559, -1.5, 0.01)
    astern.hold(1.5, 2535, -1.5)
    assert ahead.surge > 1 and ahead.motion.position[0, 1] > 0.5
    assert astern.surge < -1 and astern.motion.position[0, 1] < -0.5


def test_without_targets_it_sails_on_for_three_seconds_and_then_loiters(rig):
    helm = Helm(rig, world=WORLD | {"current": [0.3, 0]})
    helm.hold(6, 3559, 1.5)
    left_at = helm.motion.position[0, 1]
    helm.team.advance(6)
    assert helm.motion.position[0, 1] - left_at == pytest.approx(6.4, abs=1.0)  # as measured
    stopped_at = helm.motion.position[0].copy()
    helm.team.advance(40)
    assert np.linalg.norm(helm.motion.position[0] - stopped_at) < 3


def test_out_of_guided_it_coasts_and_its_speed_is_capped_silently(rig):
    helm = Helm(rig)
    helm.autopilot.parameters["WP_SPEED"] = 1.5
    helm.hold(8, 3559, 2.5)
    assert helm.surge == pytest.approx(1.5, abs=0.05)
    helm.autopilot.mode, left_at = mavlink.ROVER_MODE_HOLD, helm.motion.position[0, 1]
    helm.team.advance(30)
    assert helm.motion.position[0, 1] - left_at > 8


@pytest.mark.parametrize("hull", ["wamv", "blueboat", "otter"])
@pytest.mark.parametrize("turn", [0.3, 1.5])
def test_a_boat_with_two_screws_settles_on_a_new_heading_and_does_not_weave(rig, hull, turn):
    helm = Helm(rig, hull=hull)
    helm.hold(10, 2535, 1.5, 0.0, turn)
    for _ in range(8):
        helm.hold(0.5, 2535, 1.5, 0.0, turn)
        assert helm.motion.yaw[0] == pytest.approx(math.pi / 2 - turn, abs=0.02)


def test_the_missions_wind_blows_it_off_its_heading(rig):
    helm = Helm(rig, actual={"wind": {"speed": 12, "from_deg": 270}})
    helm.hold(10, 3559, 1.0)
    assert helm.motion.position[0, 0] > 1


def test_a_rehearsal_under_ardupilot_keeps_to_the_firmwares_ramp():
    def hardest(vehicle):
        route = {"start": [0, 0], "goal": [60, 0]}
        team = {"count": 1, "vehicle": vehicle}
        simulation = shoal.Simulation(shoal.load({"shoal": 1, "team": team, "route": route}))
        for _ in range(8):
            simulation.step([[2.5, 0, 0]])
        return simulation.velocity[0, 0] / simulation.time

    assert hardest({"model": "wamv", "autopilot": "ardupilot"}) < 1.05 < hardest("wamv")
