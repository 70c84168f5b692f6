import pytest

import shoal
from shoal.checks import prepare

MISSION = {"shoal": 1, "team": {"count": 3}, "route": {"goal": [9, 0]}}
OFFSETS = {"offsets": [[0, 0], [-2, 2], [-2, -2]]}
DIVERS = [{"at": [0, 3 * k], "pitch_deg": 20 * (k == 0)} for k in range(3)]
SPHERES = {"team.vehicle": "xk1"}
# A key, its value, the settings that leave it with no effect, and those that give it one.
CASES = [
    ("formation.topology", "ring", {}, {"formation.law": "consensus"}),
    ("formation.topology", "ring", {"formation.law": "leader-follower"},
     {"formation.law": "consensus"}),
    ("formation.coupling", 2, {}, {"formation.law": "consensus"}),
    ("formation.leaders", [1, 2, 3], {}, {"formation.law": "affine", "formation.frame": "rigid"}),
    ("formation.los", {"kp": 1}, {}, {"formation.guidance": "isot"}),
    ("formation.weights", [1, 0], {"formation.assignment": "listed"}, {}),
    ("formation.spacing", 5, {"formation.shape": OFFSETS}, {}),
    ("formation.narrows", "scale", {"team.count": 501}, {}),
    ("route.rrt", {"bias": 0.1}, {}, {"route.planner": "rrt-star"}),
    ("safety.field", {"power": 2}, {}, {"safety.filter": "apf"}),
    ("safety.field.power", 2, {"safety.filter": "apf-classic"}, {"safety.filter": "apf"}),
    ("sensing.range_noise", 0.5, {}, {"sensing.position_noise": 0.1}),
    ("sensing.detector.sleep", 5, {"sensing.detector.power": 1, "route.seek": {}},
     {"sensing.detector.power": 1}),
    ("comms.loss", 0.5, {"team.count": 1}, {}),
    ("team.vehicle", "ssr", {"team.robots": [{"vehicle": "sur"}] * 3}, {}),
    ("team.robots", DIVERS, SPHERES, {}),
    ("world.current", [0.1, 0], SPHERES, {}),
    ("world.floor", -5, SPHERES, {}),
    ("actual.wind", {"speed": 5}, SPHERES, {}),
    ("world.background", 5, {}, {"world.sources": [{"at": [3, 3], "strength": 9}]}),
    ("actual.latency", 0.01, {}, {"time.step": 0.01}),
    ("time.log_period", 0.01, {}, {"time.step": 0.01}),
    ("events", [{"at": 1, "push": {"robot": "r1", "by": [0, 1, 1]}}], SPHERES, {}),
]  # fmt: skip


def notes(changes):
    return prepare(shoal.load(MISSION, changes)).notes


@pytest.mark.parametrize(("key", "value", "idle", "useful"), CASES)
def test_a_key_with_no_effect_gets_a_note_and_one_with_an_effect_none(key, value, idle, useful):
    (note,) = notes(idle | {key: value})
    assert key in note and "is not used" in note and not notes(useful | {key: value})


def test_a_stored_mission_gets_no_note_for_the_defaults_written_into_it(tmp_path):
    run = shoal.simulate(shoal.load(MISSION, {"team.count": 1, "sensing.position_noise": 0.123}))
    assert not prepare(shoal.load(run.save(tmp_path / "run", report=False) / "mission.yaml")).notes
