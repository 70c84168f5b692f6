"""`shoal.Pilot`, as a program of the user's own would drive it."""

import math
from dataclasses import replace

import numpy as np
import pytest

import shoal

POINTS = {"team": {"count": 4}, "route": {"start": [0, 0], "goal": [30, 0]}}
ROW = POINTS | {"formation": {"shape": "row"}}
QUAY = {"polygon": [[-50, -10], [50, -10], [50, 0], [-50, 0]]}
SMALL_BOAT = {"model": "wamv", "radius": 1.14, "max_speed": 3.0, "mass": 80, "thrust": 239}


def sighted(crew, mission):
    team = crew(mission)
    team.reach = 10.0
    return team


@pytest.mark.parametrize(("turn_deg", "delay"), [(15, 0.0), (35, 0.4), (120, 0.0)])
def test_boats_leave_a_quay_bows_in_by_radio_alone(crew, turn_deg, delay):
    robots = [{"at": [x, 2.4], "heading_deg": 180} for x in (-6, 0, 6)]
    mission = {
        "world": {"obstacles": [QUAY]},
        "team": {"vehicle": SMALL_BOAT | {"turn_rate_deg": min(turn_deg, 35)}, "robots": robots},
        "route": {"goal": [0, 60], "speed": 1.5},
        "sensing": {"range": 0},
        "comms": {"delay": delay},
    }
    team = crew(mission, math.radians(turn_deg), delay).run(300)
    assert team.done and team.position[:, 1].min() > 50
    assert np.array(team.tracks)[..., 1].min() - 1.14 >= 0.57 and team.least_gap >= 0.57


@pytest.mark.parametrize("turn_deg", [15, 35, 120])
def test_boats_make_an_about_turn_by_radio_alone(crew, turn_deg):
    mission = {
        "team": {"vehicle": "wamv", "count": 4},
        "formation": {"shape": "grid"},
        "route": {"start": [0, 0], "via": [[80, 0]], "goal": [0, 0], "speed": 1.5},
        "sensing": {"range": 0},
    }
    team = crew(mission, math.radians(turn_deg)).run(400)
    assert team.done and np.array(team.tracks)[..., 0].mean(axis=1).max() > 75
    assert np.linalg.norm(team.position.mean(axis=0)) < 1 and team.least_gap >= 1.375


def test_a_rock_that_one_robot_senses_changes_the_route_of_all(crew):
    team = crew(ROW)
    team.reach, team.rocks = 3.0, [("rock", np.array([15.0, 2, 0]), np.zeros(3), 2.0)]
    tracks = np.array(team.run(100).tracks)
    assert team.done and np.linalg.norm(tracks - [15, 2, 0], axis=2).min() > 2.375
    assert tracks[:, 3, 1].min() < tracks[0, 3, 1] - 0.3  # r4 never came within range of it


def test_a_pilot_is_not_told_of_the_missions_uncharted_rock(crew):
    world = {"obstacles": [{"at": [15, 0], "radius": 2, "known": False}]}
    assert np.array_equal(crew(ROW | {"world": world}).run(20).tracks, crew(ROW).run(20).tracks)


def test_a_team_cut_in_two_goes_on_as_two_and_merges_when_it_meets_again(crew):
    team = sighted(crew, {**ROW, "team": {"count": 5}, "route": {"goal": [60, 0]}}).run(5)
    team.hears = lambda listener, speaker: (listener < 3) == (speaker < 3)
    cut_at = team.position[:, 0]
    assert (team.run(25).position[:, 0] - cut_at).min() > 8
    team.hears = lambda listener, speaker: True
    assert team.run(150).done and team.least_gap >= 0.125
    np.testing.assert_allclose(np.sort(team.position[:, 1]), 1.3 * np.arange(-2, 3), atol=0.1)


def test_two_halves_that_never_hear_each_other_again_both_come_home(crew):
    team = sighted(crew, ROW).run(5)
    team.hears = lambda listener, speaker: listener % 2 == speaker % 2
    assert team.run(200).done and team.least_gap >= 0.125
    assert np.linalg.norm(team.position - [30, 0, 0], axis=1).max() < 4


@pytest.mark.parametrize("cut", ["r1", "r2", "r4", "all", "halves", "uplink", "downlink"])
def test_a_column_with_no_sensors_keeps_clear_through_a_long_silence(crew, cut):
    mission = {**POINTS, "formation": {"shape": "column"}, "sensing": {"range": 0}}
    team = crew(mission).run(6)
    team.hears = {
        "all": lambda listener, speaker: False,
        "halves": lambda listener, speaker: (listener < 2) == (speaker < 2),
        "uplink": lambda listener, speaker: speaker != 1,
        "downlink": lambda listener, speaker: listener != 1,
    }.get(cut, lambda listener, speaker: int(cut[1]) - 1 not in (listener, speaker))
    team.run(10).hears = lambda listener, speaker: True
    assert team.run(120).done and team.least_gap >= 0.125
    assert abs(team.position[:, 0].mean() - 30) < 0.2


def test_a_leader_that_cannot_move_is_left_though_its_radio_works(crew):
    team = sighted(crew, POINTS).run(5)
    team.jammed = {0}
    assert team.run(100).done and team.position[0, 0] < 8 < 28 < team.position[1:, 0].min()
    assert any(robot == 0 for time, robot, _ in team.said if time > team.time - 1)


def test_bad_and_old_messages_are_counted_and_change_nothing(crew):
    clean, noisy, rng = crew(ROW).run(10), crew(ROW), np.random.default_rng(0)

    def junk(listener):
        if listener or len(noisy.said) < 400:
            return []
        (*_, newest), (*_, old) = noisy.said[-1], noisy.said[-30]
        flipped = bytes([*newest[:9], newest[9] ^ 4, *newest[10:]])
        return [rng.bytes(len(newest)), b"", newest[:-1], flipped, "text", newest, old]

    noisy.extra = junk
    assert np.array_equal(noisy.run(10).tracks, clean.tracks)
    steps = len(noisy.tracks) - 100
    assert noisy.pilots[0].dropped == {"malformed": 5 * steps, "stale": steps, "repeated": steps}
    assert not any(clean.pilots[0].dropped.values())


def test_another_missions_messages_are_not_taken(crew):
    other = crew(ROW | {"route": {"start": [0, 0], "goal": [0, 30]}}).run(0.01)
    pilot = crew(ROW).pilots[1]
    pilot.step(0.05, [0, 0, 0], [0, 0, 0], 0, messages=[other.said[0][2]])
    assert pilot.dropped["malformed"] == 1


def test_pilots_keep_within_the_links_rate_by_themselves(crew):
    team = sighted(crew, ROW | {"comms": {"rate": 400}})
    team.rocks = [("rock", np.array([15.0, 0, 0]), np.zeros(3), 2.0)]
    assert team.run(200).done
    assert 0.5 * 400 < 8 * sum(len(data) for *_, data in team.said) / team.time < 400


def test_a_pilot_keeps_no_reference_to_what_it_is_given():
    mission = shoal.load({"shoal": 1, **ROW})

    def second_step(spoil):
        pilot, place, contact = shoal.Pilot(mission, "r2"), np.array([0, 0.6, 0]), np.ones(3)
        first = pilot.step(0, place, [0, 0, 0], 0, [("r1", contact, (0, 0, 0), 0.25)])
        if spoil:
            place[:] = contact[:] = first.velocity[:] = first.slot[:] = np.nan
        return pilot.step(0.05, [0, 0.6, 0], [0, 0, 0], 0).velocity

    assert np.array_equal(second_step(True), second_step(False))


def test_a_lone_pilots_law_sees_what_it_believes_of_the_others(crew, monkeypatch):
    from shoal.formation.laws.consensus import Consensus

    seen, aim = [], Consensus.aim
    monkeypatch.setattr(Consensus, "aim", lambda *args: seen.append(args[1]) or aim(*args))
    team = crew(POINTS | {"formation": {"law": "consensus"}}).run(5)
    team.position[1, 1] += 1.0
    team.hears = lambda listener, speaker: listener != 3
    team.run(0.09)
    assert seen[-4].position[1, 1] - seen[-4].slot[1, 1] == pytest.approx(1.0, abs=0.02)
    assert seen[-1].position[1, 1] - seen[-1].slot[1, 1] == pytest.approx(0.0, abs=0.02)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0, [0, 0], [0, 0, 0], 0), "position is"),
        ((0, [0, 0, 0], [np.nan, 0, 0], 0), "velocity is"),
        ((0, [0, 0, 0], [0, 0, 0], None), "yaw is"),
        ((0, [0, 0, 0], [0, 0, 0], 0, [("rock", [1, 1, 0])]), "is no contact"),
        ((0, [0, 0, 0], [0, 0, 0], 0, (), b"one"), "list of bytes"),
        ((-1, [0, 0, 0], [0, 0, 0], 0), "time went back"),
    ],
)
def test_bad_readings_are_refused_by_name(arguments, words):
    mission = shoal.load({"shoal": 1, **ROW})
    pilot = shoal.Pilot(mission, "r1")
    pilot.step(0, [0, 0, 0], [0, 0, 0], 0)
    with pytest.raises(shoal.InputError, match=words):
        pilot.step(*arguments)
    with pytest.raises(shoal.InputError, match="r1, r2"):
        shoal.Pilot(mission, "R1")


@pytest.mark.parametrize(("error", "differs"), [(1e-9, False), (0.5, True)])
def test_a_pilot_whose_plan_differs_from_its_leaders_holds_and_is_left(crew, error, differs):
    """One robot's planner puts the slots of each later plan so many metres to the north."""
    shapes = [{"at": 5, "formation": {"shape": "column"}}]
    team = crew({"team": {"count": 3}, "route": {"goal": [40, 0]}, "events": shapes})
    book = team.pilots[2]._book
    moved = book._moved

    def astray(*order):
        plan = moved(*order)
        points = plan.choreography.points + np.array([0, error, 0])
        return replace(plan, choreography=plan.choreography._replace(points=points))

    book._moved = astray
    team.run(90)
    assert team.position[:2, 0].min() > 35 and (team.position[2, 0] < 10) == differs
    assert [step.plan_differs for step in team.steps] == [False, False, differs]
