import numpy as np
import pytest
from scipy.spatial.distance import pdist

import shoal
from shoal.planning.team.launch import starting_poses
from shoal.planning.team.planner import Planner

ROW = {"shape": "row", "spacing": 3}


@pytest.fixture
def gap(box):
    def world(width, west=45, east=55):
        walls = [box(west, width / 2, east, 40), box(west, -40, east, -width / 2)]
        return {"obstacles": walls, "bounds": [[-30, -40], [130, 40]]}

    return world


@pytest.mark.parametrize(("width", "form"), [(16, None), (9, "scaled"), (1.5, "column")])
def test_team_narrows_only_as_far_as_the_gap_needs_and_forms_again(fly, gap, width, form):
    flight = fly(goal=(100, 0), world=gap(width), formation=ROW).passed()
    forms = [event["form"] for event in flight.events("narrows")]
    assert ("column" in forms, "scaled" in forms) == (form == "column", form is not None)
    assert np.ptp(flight.position[-1, :, 1]) == pytest.approx(12, abs=0.2)
    assert flight.summary["duration"] < 1.25 * 100 / 1.2


def test_seven_spheres_scale_through_a_gap_of_half_their_width(fly, gap):
    formation = {"shape": "circle", "spacing": 2, "law": "affine", "narrows": "scale"}
    flight = fly("xk1", 7, (100, 0), world=gap(4.49 / 2), formation=formation).passed()
    assert {event["form"] for event in flight.events("narrows")} == {"scaled", "full"}


def test_team_starts_and_ends_narrowed_where_the_shape_does_not_fit_and_says_so(fly, gap):
    notes = fly(goal=(100, 0), world=gap(2, -20, 120), formation=ROW).passed().summary["notes"]
    assert ["start" in notes[0], "goal" in notes[1]] == [True, True]


def test_a_held_shape_that_does_not_fit_at_the_goal_fails_and_says_where(fly, gap):
    flight = fly(goal=(100, 0), world=gap(2, 80, 120), formation=ROW | {"narrows": "hold"})
    assert flight.summary["verdict"] == "fail" and not flight.summary["breaches"]
    assert "no room at the goal" in flight.summary["reasons"][0]


def test_straggler_pushed_behind_a_wall_finds_its_way_round(fly, box):
    push = {"at": 10, "push": {"robot": "r2", "by": [0, 8]}}
    walls = [box(0, 4, 25, 5), box(24, 4, 25, 20)]
    flight = fly(world={"obstacles": walls}, events=[push]).passed()
    assert flight.position[flight.t > 10, 1, 0].min() < 0


def test_line_keeps_its_spacing_through_bends_and_returns_to_a_v(fly, box):
    walls = [box(15, -30, 17, 3), box(25, -3, 27, 30), box(35, -30, 37, 3)]
    world = {"obstacles": walls, "bounds": [[-15, -7], [75, 7]]}
    formation = {"law": "leader-follower", "shape": "wedge", "spacing": 1.2}
    flight = fly("sur", 4, (60, 0), world=world, formation=formation).passed()
    among = (flight.position[..., 0].min(axis=1) > 15) & (flight.position[..., 0].max(axis=1) < 37)
    gaps = np.linalg.norm(np.diff(flight.position[among], axis=1), axis=2)
    assert np.abs(gaps / 1.2 - 1).max() < 0.1 and np.ptp(flight.position[among, 0, 1]) > 6
    assert np.ptp(flight.position[-1, :, 1]) > 1.5


def test_with_no_shape_the_starting_places_are_the_shape(fly):
    starts = np.array([[0.5, 0], [-1, 1], [-1, -1.5]])
    team = {"vehicle": "sur", "robots": [{"at": at} for at in starts.tolist()]}
    flight = fly(goal=(5, 9), team=team, formation={"law": "leader-follower"}).passed()
    np.testing.assert_allclose(pdist(flight.position[-1]), pdist(starts), atol=0.1)


@pytest.mark.parametrize(("vehicle", "size"), [("point", 1), ("xk1", 0.8), ("wamv", 11)])
def test_a_team_too_long_for_its_route_starts_and_ends_in_the_nearest_free_water(
    fly, box, vehicle, size
):
    """The route is the bar of an H, whose uprights have room for the rest of the team."""
    walls = [box(*(size * edge for edge in (1, side * 0.9, 4, side * 12))) for side in (-1, 1)]
    world = {"obstacles": walls, "bounds": [[-size, -11 * size], [6 * size, 11 * size]]}
    notes = fly(vehicle, 9, (5 * size, 0), world=world).passed().summary["notes"]
    assert ["start in the nearest" in notes[0], "end in the nearest" in notes[-1]] == [True, True]


@pytest.mark.parametrize("north", [-0.3, 0.2])
def test_a_column_that_ends_across_its_own_tail_gets_slots_that_can_all_be_held(fly, north):
    route = {"start": [-20, 0], "via": [[20, 0], [20, 3], [17, 3]], "planner": "none"}
    flight = fly(
        "point", 30, (17, north), route=route, formation={"shape": "column"},
        safety={"separation": 0.125},
    ).passed()  # fmt: skip
    last_slots = np.column_stack([flight["slot_x"][-1], flight["slot_y"][-1]])
    assert pdist(last_slots).min() >= 2 * 0.25 + 0.125
    assert "1 of the robots ends in the nearest" in flight.summary["notes"][-1]


@pytest.mark.parametrize("astern", [110, 130])
def test_haste_to_form_a_line_after_a_regroup_puts_no_slot_behind_a_wall(box, astern):
    """The wedge has room ahead of the wall at its stern, and the longer column has not."""
    obstacles = [box(-astern - 2, -400, -astern, 400), {"at": [190, 30], "radius": 10}]
    mission = {
        "shoal": 1,
        "world": {"obstacles": obstacles},
        "team": {"vehicle": "wamv", "count": 15},
        "formation": {"law": "leader-follower", "shape": "wedge", "spacing": 25},
        "route": {"start": [0, 0], "goal": [900, 0]},
    }
    briefing = shoal.Simulation(shoal.load(mission)).rehearsal.pilots.briefing
    planner = Planner(briefing)
    leg = planner.first(starting_poses(briefing)).leg
    plan = planner.arranger.arrange(leg, planner.first_roster, 0.0, None)
    assert plan.slots(np.linspace(plan.start, 200, 200))[..., 0].min() > -astern
