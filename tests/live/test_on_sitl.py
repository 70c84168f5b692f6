"""What Shoal assumes of the firmware, on Rover's own simulator."""

import numpy as np
import pytest
from pymavlink.dialects.v20 import ardupilotmega as mavlink

pytestmark = pytest.mark.full
ORIGIN = {"origin": {"lat": 59.4, "lon": 18.3}}
EAST = {"start": [0, 0], "goal": [200, 0], "speed": 1.5}


def test_a_stopped_boat_loiters_in_the_tide(rig, sitl):
    world, north = ORIGIN | {"current": [0, 0.3]}, []
    bench = rig(1, "blueboat", vehicles=sitl, world=world, formation={}, route=EAST)

    def script(team):
        if team.fleet.motion.position[0, 0] > 15:
            north or bench.press("stop")
            north.append(team.fleet.motion.position[0, 1])

    bench.drive(script, patience=120.0)
    for _ in range(100):
        bench.team.advance(0.2)
        script(bench.team)
    print(f"it was set {max(north) - north[0]:.1f} m in {len(north) / 5:.0f} s")
    assert max(north) - north[0] < 4.5


def test_parameters_are_read_and_a_lost_gps_is_noticed_at_once(rig, sitl):
    live = {"resume_within": 2}
    bench = rig(1, "blueboat", vehicles=sitl, world=ORIGIN, formation={}, route=EAST, live=live)
    boat, times = bench.team.boats[0], {}
    boat.set("WP_SPEED", 1.25)

    def script(team):
        if team.fleet.motion.position[0, 0] > 10 and not times:
            boat.set("SIM_GPS1_ENABLE", 0)
            times["lost"] = team.time
        if any("lost its GPS" in line for line in bench.said):
            times.setdefault("noticed", team.time)

    notes = " ".join(bench.drive(script, patience=120.0).summary["notes"])
    print(f"noticed after {times['noticed'] - times['lost']:.1f} s")
    assert times["noticed"] - times["lost"] < 2.5
    assert "WP_SPEED = 1.25" in notes and "did not give" not in notes


@pytest.mark.parametrize("key", [None, bytes(range(32))], ids=["plain", "signed"])
def test_five_boats_need_no_more_than_32_kbit_s(rig, sitl, key):
    route = EAST | {"via": [[20, 0]], "goal": [35, 12]}
    bench = rig(5, "blueboat", vehicles=sitl, world=ORIGIN, formation={}, route=route)
    for boat in bench.team.boats * bool(key):
        boat.tell(mavlink.MAVLink_setup_signing_message(0, 0, key, 1))
    carried = []

    def script(team):
        if any("Under way" in line for line in bench.said):
            carried.append((team.time, team.air.bytes))

    summary = bench.drive(script, patience=120.0, key=key).summary
    seconds, size = np.subtract(carried[-1], carried[0])
    print(f"{8 * size / seconds:.0f} bit/s")
    assert 8 * size / seconds <= 32_000 and summary["reasons"] == []
