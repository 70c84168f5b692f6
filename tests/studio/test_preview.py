"""The route that is shown after a change."""

import pytest

from shoal.planning.team.ways import Ways
from shoal.studio.draft import Draft
from shoal.studio.folder import MissionFolder
from shoal.studio.preview import Preview

MISSION = """\
shoal: 1
world: {obstacles: [{at: [20, 0], radius: 3}, {at: [60, 1], radius: 4}]}
team: {count: 3}
route: {start: [0, 0], via: [{at: [40, 0], hold: 30}], goal: [80, 0]}
"""


@pytest.mark.parametrize(
    ("old", "new", "first_leg_stands"),
    [
        ("[80, 0]", "[80, 9]", True),
        ("radius: 3", "radius: 6", False),
        ("count: 3", "count: 9", False),
    ],
)
def test_legs_that_stand_are_not_sought_again_and_the_route_is_a_fresh_ones(
    home, monkeypatch, old, new, first_leg_stands
):
    def whole(preview, text):
        while (picture := preview.of(Draft(MissionFolder(home), "m.yaml", text))).get("more"):
            pass
        return picture

    def find(ways, start, goal, find=Ways.find):
        sought.append(goal[0])
        return find(ways, start, goal)

    monkeypatch.setattr("shoal.studio.preview.PATIENCE", -1)  # a leg at a time
    before, sought = whole(preview := Preview(), MISSION), []
    monkeypatch.setattr(Ways, "find", find)
    after = whole(preview, MISSION.replace(old, new))
    assert sought == ([80] if first_leg_stands else [40, 80])
    assert before["way"] != after["way"] and len(after["way"]["legs"]) == 2
    assert after == whole(Preview(), MISSION.replace(old, new))
