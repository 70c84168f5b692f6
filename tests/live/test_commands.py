"""Bad input to `shoal live` and `shoal emulate`."""

import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from shoal.cli import app
from shoal.errors import InputError

LINK, ADDRESS = "team.robots.0.link", "team.robots.0.address"
MARKS = [[0, 0], [300, 0], [300, 300], [0, 300]]


def run(*arguments):
    CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize(
    ("command", "options", "words"),
    [
        ("live", ["--set", f"{LINK}=udp://localhost:1"], "is not a link"),
        ("emulate", ["--set", f"{LINK}=udp://localhost:1"], "is not a link"),
        ("live", ["--set", f"{LINK}=/dev/no-such-port"], "did not open"),
        ("live", ["--key", "mission.yaml/key"], "mission.yaml"),
        ("live", ["--set", f"{ADDRESS}=127.0.0.1:9", "--lockstep", "9"], "robots have addresses"),
        ("onboard", ["--robot", "r3"], "The robots are r1, r2"),
        ("onboard", ["--robot", "r1"], "r1 has no address"),
        ("onboard", ["--robot", "r1", "--set", f"{ADDRESS}=localhost"], "not a HOST:PORT"),
        ("check", ["--set", f"{ADDRESS}=127.0.0.1:9"], "r2 has no address"),
        ("check", ["--set", "live.stale=61"], "live.stale"),
        ("check", ["--set", "team.vehicle={model: sur, autopilot: ardupilot}"], "is for a boat"),
        ("live", ["--dds-config", "cyclone.xml"], "no robot has one"),
        ("live", ["--out", "mission.yaml/run"], "mission.yaml is no folder"),
        ("live", ["--out", "."], "is there already"),
    ],
)
def test_bad_input_is_named(mission_file, monkeypatch, command, options, words):
    path = mission_file()
    monkeypatch.chdir(path.parent)
    with pytest.raises(InputError, match=words):
        run(command, path, *options)
    assert list(path.parent.iterdir()) == [path]


def test_a_lockstep_port_with_no_emulator_on_it_is_named(mission_file):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        with pytest.raises(InputError, match="No emulator answers"):
            run("live", mission_file(), "--lockstep", port, "--wait", 1)
        with pytest.raises(InputError, match=f"Port {port} is taken"):
            run("emulate", mission_file(), "--lockstep", port)


@pytest.mark.parametrize(
    ("module", "extra", "change"),
    [
        ("cyclonedds.domain", "ros", f"{LINK}=ros2:/a"),
        ("cv2", "camera", f"live.camera={{source: pool.avi, pixels: {MARKS}, metres: {MARKS}}}"),
    ],
)
def test_a_missing_extra_is_named(mission_file, monkeypatch, module, extra, change):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}\]"'):
        run("live", mission_file(), "--set", change)


def test_without_pymavlink_the_exit_status_is_2_with_the_extra_named(mission_file):
    code = "import sys; sys.modules['pymavlink'] = None; from shoal.cli import main; main()"
    command = [sys.executable, "-c", code, "live", mission_file()]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 2
    assert 'pip install ".[live]"' in ended.stderr and "Traceback" not in ended.stderr
