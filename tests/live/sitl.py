"""Boats on ArduPilot Rover's simulator, behind links that can be cut.

Each process is let run only while the team is advanced, so what it says if it runs
on too far is kept back until its time. So on a busy machine a command is at worst a little late.
"""

import math
import signal
import socket
import subprocess
import tempfile
from collections import deque
from contextlib import ExitStack, suppress
from pathlib import Path
from select import select
from types import SimpleNamespace

import numpy as np
from pymavlink.dialects.v20 import ardupilotmega as mavlink

from shoal.live.links.addresses import as_linked, team_addresses
from shoal.planning.team.planner import plan_mission
from shoal.sim.launch import launch

SPEEDUP = 8
PATIENCE = 60  # s without a word from a simulator
BOAT = {
    **{"FRAME_CLASS": 2, "WP_SPEED": 5, "ATC_STR_RAT_FF": 0.75, "BATT_MONITOR": 4},
    **{f"SERVO{n}_{end}": pwm for n in (1, 3) for end, pwm in (("MIN", 1000), ("MAX", 2000))},
    # No transmitter, no calibration and no logs.
    **{"RC_PROTOCOLS": 2, "FS_THR_ENABLE": 0, "ARMING_CHECK": 0, "LOG_BACKEND_TYPE": 0},
}
TUNED = {"CRUISE_SPEED": 2.5, "CRUISE_THROTTLE": 6, "ATC_SPEED_P": 0.2, "ATC_SPEED_I": 0.1}
STOCK = {"CRUISE_SPEED": 5, "CRUISE_THROTTLE": 30, "ATC_SPEED_P": 0.1, "ATC_SPEED_I": 0.2}


def _port(stack: ExitStack) -> socket.socket:
    port = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    port.bind(("127.0.0.1", 0))
    port.setblocking(False)
    return port


def _waiting(port: socket.socket):
    with suppress(BlockingIOError):
        while True:
            yield port.recvfrom(65535)


class Boat:
    """Its first serial port tells the truth. Its second, which may be signed, is Shoal's link."""

    def __init__(self, program, home, parameters, station, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "boat.parm").write_text("".join(f"{k} {v}\n" for k, v in parameters.items()))
        self.truth, self._radio, self._shore = _port(stack), _port(stack), _port(stack)
        serials = [f"udpclient:127.0.0.1:{p.getsockname()[1]}" for p in (self.truth, self._radio)]
        serials += ["none", "GPS1", *["none"] * 5]
        command = [program, "--model", "motorboat", "--home", home, "--defaults", "boat.parm"]
        command += ["--speedup", str(SPEEDUP), "--rate", "400"]
        # It would listen for a transmitter on every interface; a port that is taken stops that.
        command += ["--rc-in-port", str(self.truth.getsockname()[1])]
        command += [f"--serial{k}={device}" for k, device in enumerate(serials)]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        self.process = stack.enter_context(subprocess.Popen(command, cwd=folder, **quiet))
        stack.callback(self.process.kill)
        self._codec, self._station = mavlink.MAVLink(None, 254, 1), station
        self._codec.robust_parsing = True
        self.time, self.state, self._autopilot, self._console = 0.0, None, None, None
        self._states, self._said, self._said_at = deque(), deque(), 0.0
        self._reader = mavlink.MAVLink(None)
        self._reader.robust_parsing = True

    def tell(self, message) -> None:
        self.truth.sendto(message.pack(self._codec), self._console)

    def set(self, name: str, value: float) -> None:
        self.tell(mavlink.MAVLink_param_set_message(0, 0, name.encode(), value, 9))

    def read_truth(self) -> None:
        for data, self._console in _waiting(self.truth):  # noqa: B020
            for message in self._codec.parse_buffer(data) or []:
                if message.get_type() == "ATTITUDE":
                    self.time = 1e-3 * message.time_boot_ms
                elif message.get_type() == "SIM_STATE":
                    self.state = self.state or message
                    self._states.append((self.time, message))
                elif message.get_type() == "HEARTBEAT" and not self.state:
                    for stream in ("ATTITUDE", "SIM_STATE"):
                        number = getattr(mavlink, f"MAVLINK_MSG_ID_{stream}")
                        fields = mavlink.MAV_CMD_SET_MESSAGE_INTERVAL, 0, number, 40_000, *[0] * 5
                        self.tell(mavlink.MAVLink_command_long_message(0, 0, *fields))

    def relay(self, deaf: bool, mute: bool, now: float) -> int:
        """Returns the bytes that were offered. `now` is by the simulator's clock."""
        while self._states and self._states[0][0] <= now:
            self.state = self._states.popleft()[1]
        size = 0
        for data, self._autopilot in _waiting(self._radio):  # noqa: B020
            for message in self._reader.parse_buffer(data) or []:
                if message.get_type() == "GLOBAL_POSITION_INT":
                    self._said_at = 1e-3 * message.time_boot_ms
            self._said.append((self._said_at, data))
        while self._said and self._said[0][0] <= now:
            size += len(data := self._said.popleft()[1])
            if not mute:
                self._shore.sendto(data, self._station)
        for data, _ in _waiting(self._shore):
            size += len(data)
            if self._autopilot and not deaf:
                self._radio.sendto(data, self._autopilot)
        return size


class SitlTeam:
    """As much of `EmulatedTeam` as the trials use."""

    def __init__(self, program, scenario, stock=False) -> None:
        addresses, self._projection = team_addresses(scenario), scenario.chart.projection
        scenario = as_linked(scenario, addresses)
        position, yaw = launch(scenario, plan_mission(scenario.briefing))
        east, north = [*(scenario.mission.world.current or (0, 0))][:2]
        parameters = BOAT | (STOCK if stock else TUNED)
        parameters["SIM_TIDE_SPEED"] = math.hypot(east, north)
        parameters["SIM_TIDE_DIR"] = math.degrees(math.atan2(-east, -north)) % 360
        lon, lat = self._projection.to_lon_lat(position[:, 0], position[:, 1])
        self.deaf, self.mute = np.zeros((2, len(yaw)), dtype=bool)
        self.air, self.boats = SimpleNamespace(bytes=0), []
        motion = SimpleNamespace(position=position.copy(), velocity=0 * position)
        self.fleet, self.time = SimpleNamespace(motion=motion), 0.0
        with ExitStack() as self._stack:
            for row, address in enumerate(addresses):
                home = f"{lat[row]:.9f},{lon[row]:.9f},0,{(90 - math.degrees(yaw[row])) % 360}"
                station = address.place, address.number
                self.boats.append(Boat(program, home, parameters, station, self._stack))
            self._booted = 10.0  # s, by when each has been asked for the truth
            self.advance(0.0)
            self._stack = self._stack.pop_all()

    def advance(self, seconds: float) -> None:
        self.time += seconds
        self._relay()
        running = {b.truth: b for b in self.boats if b.time < self._booted + self.time}
        for boat in running.values():
            boat.process.send_signal(signal.SIGCONT)
        while running:
            ready = select([*running], [], [], PATIENCE)[0]
            assert ready, "a simulator has stopped"
            for boat in [running[port] for port in ready]:
                boat.read_truth()
                if boat.time >= self._booted + self.time and boat.state:
                    running.pop(boat.truth).process.send_signal(signal.SIGSTOP)
        self._relay()
        for row, boat in enumerate(self.boats):
            state, motion = boat.state, self.fleet.motion
            lon, lat = np.array([[state.lon_int], [state.lat_int]]) * 1e-7
            motion.position[row, :2] = np.ravel(self._projection.to_metres(lon, lat))
            motion.velocity[row, :2] = state.ve, state.vn

    def close(self) -> None:
        self._stack.close()

    def _relay(self) -> None:
        for boat, deaf, mute in zip(self.boats, self.deaf, self.mute, strict=True):
            self.air.bytes += boat.relay(deaf, mute, self._booted + self.time)
