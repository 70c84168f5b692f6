import numpy as np
import pytest

LAWS = ["structure", "consensus", "affine", "leader-follower"]


def test_team_backs_out_of_an_uncharted_dead_end(fly, box):
    sides = [box(10, 2, 40, 3), box(10, -3, 40, -2), box(40, -3, 41, 3, known=False)]
    flight = fly(goal=(55, 0), world={"obstacles": sides}, sensing={"range": 5}).passed()
    east = flight.position[..., 0].mean(axis=1)
    turned = np.searchsorted(flight.t, flight.events("discovery")[0]["t"])
    assert east[turned] > 30 and east[turned:].min() < 12


def test_a_walled_in_goal_ends_the_run_promptly_with_the_team_at_rest(fly, box):
    world = {"obstacles": [box(20, -10, 21, 10, known=False)], "bounds": [[-10, -10], [50, 10]]}
    flight = fly(world=world, sensing={"range": 5})
    assert "walled in" in flight.summary["reasons"][0] and not flight.summary["breaches"]
    assert flight.summary["duration"] < flight.events("discovery")[0]["t"] + 5
    assert np.abs(flight["vx"][-1]).max() < 0.1


def test_route_does_not_flip_sides_as_near_equal_ways_are_found(fly):
    posts = [{"at": [30, 0], "radius": 6}]
    posts += [
        {"at": [20 + 2 * k, 9.5 * (-1) ** k], "radius": 0.5, "known": False} for k in range(8)
    ]
    flight = fly(goal=(60, 0), world={"obstacles": posts}, sensing={"range": 15}).passed()
    routes = [
        np.array(event["points"]) for event in flight.events("route") + flight.events("replan")
    ]
    assert len(routes) > 2
    assert len({np.sign(np.interp(30, route[:, 0], route[:, 1])) for route in routes}) == 1


VEHICLES = {"point": (1.0, 1.2), "wamv": (11.0, 1.5), "sur": (0.8, 0.24), "xk1": (0.8, 0.6)}


def past_two_rocks(vehicle, failures, law="structure"):
    size, speed = VEHICLES[vehicle]
    rocks = [
        {"at": [12 * size, size], "radius": 2 * size},
        {"at": [20 * size, -4 * size], "radius": size},
    ]
    return {
        "shoal": 1,
        "world": {"obstacles": rocks},
        "team": {"vehicle": vehicle, "count": 5},
        "formation": {"law": law},
        "route": {"start": [0, 0], "goal": [30 * size, 0], "speed": speed},
        "events": [{"at": at, "fail": name} for name, at in failures.items()],
    }


def failure_mission(law, seed, leaders):
    rng, vehicle = np.random.default_rng(seed), [*VEHICLES][seed % 4]
    size, speed = VEHICLES[vehicle]
    robots = ["r1", "r2"] if leaders else [f"r{rng.integers(1, 6)}"]
    times = np.sort(rng.uniform(0, 30 * size / speed, len(robots))).tolist()
    return past_two_rocks(vehicle, dict(zip(robots, times, strict=True)), law)


@pytest.mark.parametrize("leaders", [False, True])
@pytest.mark.parametrize("law", LAWS)
def test_the_others_arrive_when_a_robot_or_two_leaders_fail(fly, law, leaders):
    for seed in range(8):
        fly.file(failure_mission(law, seed, leaders)).passed()


def test_leaders_are_promoted_in_turn_and_the_ranks_close(fly):
    events = [{"at": 5, "fail": "r1"}, {"at": 15, "fail": "r2"}]
    flight = fly(formation={"shape": "row", "spacing": 2}, events=events).passed()
    assert [event["robot"] for event in flight.events("promotion")] == ["r1", "r2", "r3"]
    assert flight.events("promotion")[1]["t"] > 5.5  # nobody was told
    np.testing.assert_allclose(np.sort(flight.position[-1, 2:, 1]), [-2, 0, 2], atol=0.15)


def test_a_leader_that_waits_for_a_straggler_is_not_deposed(fly):
    events = [{"at": 5, "push": {"robot": "r4", "by": [-100, 0]}}]
    comms = {"loss": 0.3, "delay": 0.5}
    flight = fly(formation={"law": "leader-follower"}, events=events, comms=comms).passed()
    assert np.ptp(flight.position[(flight.t > 10) & (flight.t < 50), 0, 0]) < 0.1
    assert len(flight.events("promotion")) == 1


def test_a_total_blackout_makes_the_robots_hold_and_they_go_on_when_it_ends(fly):
    flight = fly(events=[{"at": 10, "blackout": {"duration": 3.5}}]).passed()
    during = np.searchsorted(flight.t, 13.4)
    assert np.abs(flight["vx"][during, 1:]).max() < 0.05
    assert fly()["vx"][during].min() > 1.1 and not flight.events("lost")


def test_robots_that_never_hear_of_a_change_do_not_make_it(fly):
    events = [{"at": 5, "formation": {"shape": "column"}}]
    deaf = fly(formation={"shape": "row"}, events=events, comms={"loss": 1.0})
    assert np.ptp(deaf.position[-1, :, 1]) > 3 and not deaf.summary["contact"]
    assert np.ptp(fly(formation={"shape": "row"}, events=events).position[-1, :, 1]) < 0.2


def test_a_robot_that_loses_its_link_rejoins_when_it_returns(fly):
    flight = fly(events=[{"at": 10, "blackout": {"robot": "r3", "duration": 4}}]).passed()
    assert [event["robot"] for event in flight.events("lost") + flight.events("rejoin")] == [
        "r3"
    ] * 2


@pytest.mark.parametrize(
    "comms", [{"preset": "acoustic"}, {"preset": "radio"}, {"range": 1.6, "delay": 0.2}]
)
def test_team_arrives_over_presets_and_over_relays(fly, comms):
    flight = fly(
        "sur", 6, (15, 0), formation={"shape": "column", "law": "consensus"}, comms=comms
    ).passed()
    assert not flight.events("lost")


def test_fused_position_has_under_half_the_error_of_the_fixes(fly):
    flight = fly("wamv", 5, (400, 0), sensing={"position_noise": 1.0, "dropout": 0.1}).passed()
    assert np.sqrt(np.mean((flight["believed_x"] - flight["x"]) ** 2)) < 0.5


def test_a_run_is_a_function_of_its_mission_and_seed(fly):
    keys = {
        "sensing": {"position_noise": 0.05},
        "comms": {"loss": 0.2},
        "formation": {"law": "consensus"},
    }
    first, again, other = (fly(goal=(10, 0), seed=seed, **keys).position for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first[:20], other[:20])


def test_a_wreck_that_shuts_the_only_way_is_named(fly):
    events = [{"at": 5, "fail": "r1", "then": "stop"}]
    world = {"bounds": [[-10, -0.7], [50, 0.7]]}
    summary = fly(count=3, world=world, formation={"shape": "column"}, events=events).summary
    assert summary["reasons"][0].startswith("no route") and "r1." in summary["reasons"][0]
    assert not summary["breaches"]


@pytest.mark.parametrize(("count", "guidance"), [(1000, "feedforward"), (30, "los")])
def test_a_large_team_under_way_is_not_taken_to_have_stalled(fly, count, guidance):
    formation = {"shape": "grid", "guidance": guidance}
    assert not fly(count=count, goal=(20, 0), formation=formation).passed().events("regroup")


@pytest.mark.parametrize("failure", [{"r4": 24.68}, {"r3": 24.64}])
def test_a_wreck_beside_a_slot_at_the_goal_does_not_keep_its_robot_out(fly, failure):
    fly.file(past_two_rocks("point", failure)).passed()


def test_the_way_on_does_not_squeeze_between_a_wreck_and_a_rock(fly):
    fly.file(past_two_rocks("xk1", {"r1": 13.52, "r2": 18.34})).passed()


def pen(box, x, y):
    sides = (0, 0, 4, 0.3), (0, 3.7, 4, 4), (0, 0, 0.3, 4), (3.7, 0, 4, 4)
    return [box(x + a, y + b, x + c, y + d) for a, b, c, d in sides]


def test_a_leader_that_is_pushed_into_a_pen_is_replaced_and_left(fly, box):
    shape = {"offsets": [[0.5, 0], [-1, 1], [-1, -1]]}
    flight = fly(
        "sur", 3, (48, 0), world={"obstacles": pen(box, 9, 7), "floor": -0.5, "surface": 0.5},
        sensing={"range": 5}, events=[{"at": 44, "push": {"robot": "r1", "by": [0, 9]}}],
        formation={"law": "leader-follower", "shape": shape, "anchor": "origin"},
    ).passed()  # fmt: skip
    assert [event["robot"] for event in flight.events("promotion")] == ["r1", "r2"]
    assert np.linalg.norm(flight.position[-1, 1:] - [48, 0, 0], axis=1).max() < 1.5
    assert any(note.startswith("r1 could not get on") for note in flight.summary["unchecked"])


def test_a_robot_that_starts_in_a_pen_is_left_and_fails_the_run(fly, box):
    team = {"robots": [{"at": [0, 1]}, {"at": [0, -1]}, {"at": [0, 5]}]}
    flight = fly(team=team, world={"obstacles": pen(box, -2, 3)})
    assert flight.summary["reasons"][0].startswith("stuck: r3")
    assert flight.position[-1, :2, 0].min() > 38


@pytest.mark.parametrize("sensing", [{}, {"range": 0}])
@pytest.mark.parametrize(("vehicle", "goal"), [("point", 40), ("wamv", 300), ("xk1", 30)])
def test_a_jammed_leader_is_replaced_and_left(fly, vehicle, goal, sensing):
    events = [{"at": 10, "jam": "r1"}]
    flight = fly(vehicle, 4, (goal, 0), events=events, sensing=sensing).passed()
    assert [event["robot"] for event in flight.events("promotion")] == ["r1", "r2"]
    assert flight["silence"][flight.t > 12, 0].min() < 1  # its radio works


@pytest.mark.parametrize("robot", ["r1", "r3"])
@pytest.mark.parametrize(("vehicle", "goal"), [("point", 40), ("wamv", 300), ("sur", 20)])
def test_a_column_with_no_sensors_goes_round_a_dead_teammate(fly, vehicle, goal, robot):
    events = [{"at": 10, "fail": robot, "then": "stop"}]
    keys = {"events": events, "sensing": {"range": 0}, "formation": {"shape": "column"}}
    assert fly(vehicle, 5, (goal, 0), **keys).passed().events("lost")[0]["robot"] == robot


def test_a_ring_with_no_sensors_swaps_sides_on_old_news(fly):
    ring = 12 * np.exp(2j * np.pi * np.arange(6) / 6).view(float).reshape(-1, 2)
    keys = {
        "team": {"robots": [{"at": at} for at in ring.tolist()]},
        "formation": {
            "shape": {"offsets": (-ring).tolist()},
            "assignment": "listed",
            "form_up": "direct",
        },
        "sensing": {"range": 0},
        "comms": {"delay": 1.0, "period": 0.5, "loss": 0.2},
    }
    fly(goal=(0, 0), **keys).passed()
    assert fly(goal=(0, 0), safety={"filter": "none"}, **keys).summary["contact"]


@pytest.mark.parametrize("loss", [0, 0.15])
def test_five_divers_that_share_80_bits_a_second_go_round_an_uncharted_rock(fly, loss):
    world = {"obstacles": [{"at": [25, 0], "radius": 3, "known": False}]}
    flight = fly("sur", 5, (50, 0), world=world, comms={"rate": 80, "loss": loss}).passed()
    assert flight.events("replan") and not flight.events("lost")
    assert 8 * flight.summary["messages"]["bytes"] <= 80 * flight.summary["duration"]


@pytest.mark.parametrize(("preset", "heard"), [("radio", True), ("acoustic", False)])
def test_land_blocks_acoustic_messages_and_not_radio(fly, box, preset, heard):
    flight = fly(
        "sur", 2, (12, 0), world={"obstacles": [box(-30, 3, 30, 4)]}, comms={"preset": preset},
        formation={"shape": "row", "spacing": 12, "narrows": "hold"},
    ).passed()  # fmt: skip
    assert (flight["silence"][:, 1].max() < 5) == heard


@pytest.mark.parametrize(("wall", "found"), [({}, False), ({"z": [-9, 9]}, True)])
def test_land_hides_a_rock_and_a_low_wall_does_not(fly, box, wall, found):
    obstacles = [box(-30, 4, 70, 5, **wall), {"at": [20, 7], "radius": 1, "known": False}]
    assert bool(fly(count=1, world={"obstacles": obstacles}).events("discovery")) == found


def test_a_team_that_is_not_where_it_was_briefed_forms_up_before_it_sets_out(fly):
    astray = fly(events=[{"at": 0, "push": {"robot": "r3", "by": [-6, -6]}}]).passed()
    assert astray.events("form_up")[0]["t"] < 1 and not fly().events("form_up")


def test_a_wandering_fix_does_not_make_a_wreck_seem_to_move(fly):
    events = [{"at": 5, "fail": "r3", "then": "stop"}]
    sections = {"route": {"hold": 600}, "sensing": {"gnss": "standalone"}, "events": events}
    flight = fly("blueboat", 3, (15, 0), **sections).passed()
    assert sum(each["kind"] in ("route", "replan", "form_up") for each in flight.run.events) < 6


@pytest.mark.parametrize("gap", [17, 19])
def test_a_boat_goes_round_a_gap_that_is_too_narrow_for_its_fix(fly, box, gap):
    walls = [box(40, gap / 2, 44, 40), box(40, -40, 44, -gap / 2)]
    sections = {"world": {"obstacles": walls}, "sensing": {"gnss": "standalone"}}
    team = {"vehicle": "wamv", "robots": [{"at": [0, 0]}]}
    route = {"start": [90, 0], "goal": [150, 0]}
    fly(team=team, route=route, formation={"form_up": "direct"}, **sections).passed()


def test_a_wreck_that_has_drifted_ashore_lies_still(fly, box):
    """One that seemed to move would be taken for a stranger under power, and be waited for."""
    world = {"current": [0, -0.5], "obstacles": [box(-10, -8, 80, -4)]}
    events = [{"at": 2, "fail": "r3", "then": "drift"}]
    flight = fly(goal=(60, 0), world=world, events=events).passed()
    assert flight.position[-1, 2, 1] == pytest.approx(-4 + 0.25, abs=0.05)
    assert flight["vy"][-20:, 2] == pytest.approx(0)
