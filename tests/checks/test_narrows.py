"""A `blueboat` needs 10.5 m of water on a standalone fix, and 7.5 m on SBAS."""

import re
from pathlib import Path

import pytest

import shoal
from shoal.checks import prepare
from shoal.mission.loading import parse_mission

CASES = Path(__file__).parents[1] / "cases"
MARINA = CASES / "marina-pier" / "mission.yaml"


def box(west, south, east, north):
    return {"polygon": [[west, south], [east, south], [east, north], [west, north]]}


def slip(width):
    """Round the origin, and open to the north."""
    half = width / 2
    return [box(-50, -9, 50, -3), box(-half - 1, -3, -half, 9), box(half, -3, half + 1, 9)]


def wall(*gaps):
    """Across the bounds at y = 30, with gaps of (middle, width)."""
    edges = [-99, *(x + side * width / 2 for x, width in gaps for side in (-1, 1)), 99]
    return [box(west, 30, east, 31) for west, east in zip(edges[::2], edges[1::2], strict=True)]


def load(solids, robots=({},), gnss="standalone", clearance=None, **route):
    return shoal.load(
        {
            "shoal": 1,
            "world": {"obstacles": solids, "bounds": [[-99, -99], [99, 99]]},
            "team": {"vehicle": "blueboat", "robots": list(robots)},
            "route": route or {"start": [0, 0], "goal": [0, 60]},
            "sensing": {"gnss": gnss},
            "safety": {} if clearance is None else {"clearance": clearance},
        }
    )


def test_a_marina_is_refused_with_the_fix_that_would_do():
    with pytest.raises(shoal.InputError, match=r"(?s)start of r1.* 6\.5 m wide.*gnss: rtk"):
        shoal.load(MARINA)
    shoal.load(MARINA, set={"sensing.gnss": "rtk"})


def test_a_marina_that_has_been_sailed_is_not_refused():
    prepare(parse_mission(MARINA), sailed=True)


@pytest.mark.parametrize(
    ("label", "keys"),
    [
        ("route.start", {}),
        ("route.goal", {"start": [0, 60], "goal": [2, 1]}),
        ("the start of r1", {"robots": [{"at": [-2, -1]}], "goal": [0, 60]}),
        ("the berth of r1", {"robots": [{"at": [0, 60], "berth": [0, 0]}], "via": [[0, 40]]}),
    ],
)
def test_a_slip_needs_the_hull_and_the_error_of_its_fix_to_each_side(label, keys):
    with pytest.raises(shoal.InputError, match=rf"(?s){label} .* 10\.3 m.*sbas, or .* 10\.5 m"):
        load(slip(10.3), **keys)
    load(slip(10.3), gnss="sbas", **keys)
    load(slip(10.5), **keys)


def test_the_fix_that_is_named_does_for_the_whole_mission():
    with pytest.raises(shoal.InputError, match="gnss: rtk"):
        load(slip(9) + wall((0, 5)))


def test_with_no_better_fix_the_width_is_named():
    with pytest.raises(shoal.InputError, match=r"at least 1\.6 m wide"):
        load(slip(1.54), gnss="rtk", clearance=0)


def test_a_quay_or_a_corner_is_no_ground_for_a_refusal():
    shoal.load(CASES / "quay-return" / "mission.yaml")
    load([box(-50, -9, 50, -1.5), box(-3, -2, -1.5, 20)])


def test_each_hull_is_held_to_its_own_slip():
    load(slip(11), [{"at": [0, 0]}, {"at": [40, 40], "vehicle": "wamv"}], goal=[0, 60])


def test_a_gap_is_refused_only_if_there_is_no_wider_way():
    with pytest.raises(shoal.InputError, match=r"(?s)way to route\.goal.* 9 m wide.*sbas") as told:
        load(wall((0, 6), (70, 9)))
    near = re.search(r"near \[(.+), (.+)\]", told.value.cause).groups()
    assert [*map(float, near)] == pytest.approx([70, 30], abs=1)
    load(wall((0, 6), (70, 11)))


def test_the_bounds_are_a_side_of_a_gap():
    with pytest.raises(shoal.InputError, match="is 8 m wide"):
        load([box(-99, 30, 91, 31)])


def test_a_goal_that_no_fix_could_reach_is_left_to_the_planner():
    assert "no route" in shoal.simulate(load(wall((0, 1)))).summary["reasons"][0]


def test_a_slip_in_a_current_needs_room_for_the_boat_to_turn_too():
    mission = load(slip(7.7), gnss="sbas")
    with pytest.raises(shoal.InputError, match=r"7\.7 m wide(?s:.*)if it were 8\.1 m wide"):
        shoal.load(mission.model_dump(exclude_unset=True), {"world.current": [0.3, 0]})
