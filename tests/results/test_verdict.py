"""The verdict covers the whole mission, and a spoilt log never gets a clean pass."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shoal
from shoal.checks import prepare
from shoal.results.logs import judge_logs

NAMES = ("alfa", "bravo", "charlie")
SPEED, SPACING, REST = 1.5, 20.0, 8


def boats(route, **sections):
    team = {"vehicle": "wamv", "robots": [{"name": name} for name in NAMES]}
    shape = {"shape": "row", "spacing": SPACING, "frame": "fixed"}
    mission = {"shoal": 1, "team": team, "formation": shape, "route": route}
    return prepare(shoal.load(mission | sections))


def sailed(*corners):
    """[second, robot, 2]: a line from south to north goes through the corners, and rests."""
    corners = np.array(corners, dtype=float)
    at = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))) / SPEED
    seconds = np.arange(round(at[-1]) + REST)
    centre = np.column_stack([np.interp(seconds, at, axis) for axis in corners.T])
    return centre[:, None] + [[0, -SPACING], [0, 0], [0, SPACING]]


@pytest.fixture(scope="module")
def judge(tmp_path_factory):
    path = tmp_path_factory.mktemp("verdict") / "log.csv"

    def summary_of(scenario, track, name=lambda t, robot: NAMES[robot], tick=1):
        rows = [
            f"{t * tick},{name(t, robot)},{x},{y}\n"
            for t, places in enumerate(track)
            for robot, (x, y) in enumerate(places)
            if not np.isnan(x)
        ]
        path.write_text("t,robot,x,y\n" + "".join(rows), encoding="utf-8")
        return judge_logs(scenario, [path]).summary

    return summary_of


def clean(summary):
    return summary["verdict"] == "pass" and not summary["unchecked"]


def told(summary):
    return " ".join(summary["reasons"] + summary["unchecked"])


SPOILS = ("collision", "teleport", "skipped point", "one skips", "gap", "renamed", "recased")


@pytest.mark.parametrize("spoil", SPOILS)
@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_spoilt_log_never_gets_a_clean_pass(judge, spoil, seed):
    rng = np.random.default_rng(seed)
    via = [[x, side * rng.uniform(90, 140)] for x, side in ((150, 1), (300, -1))]
    start, goal = [0, 0], [0 if rng.random() < 0.3 else 450, 0]
    scenario = boats({"start": start, "via": via, "goal": goal})
    track = sailed(start, *via, goal)
    track += rng.normal(0, 0.02, track.shape)
    assert clean(judge(scenario, track))

    robot, seconds = rng.integers(3), np.arange(len(track))
    other, when = (robot + rng.integers(1, 3)) % 3, rng.integers(30, len(track) - 50)
    until, names, words = when + rng.integers(6, 40), {}, NAMES[robot]
    if spoil in ("collision", "recased"):
        closing = np.clip(1 - np.abs(seconds - when) / 25, 0, 1)[:, None]
        track[:, robot] += closing * (track[:, other] - track[:, robot])
        names, words = dict.fromkeys(range(when - 25, until), NAMES[robot].upper()), " hit "
        names = names if spoil == "recased" else {}
    elif spoil == "teleport":
        track[when : when + rng.integers(1, 9), robot] = track[when, other]
    elif spoil in ("skipped point", "one skips"):
        skipped = rng.integers(2)
        moved = [[x, -0.2 * y if k == skipped else y] for k, (x, y) in enumerate(via)]
        short, words = sailed(start, *moved, goal), f"did not pass route.via[{skipped}]"
        short = short[np.minimum(seconds, len(short) - 1)]
        track = short if spoil == "skipped point" else np.where([[1], [0], [0]], short, track)
    elif spoil == "gap":
        track[when:until, robot] = np.nan
    else:
        span = [range(len(track)), range(when, until), range(when, len(track))][rng.integers(3)]
        names, words = dict.fromkeys(span, "delta"), "delta"
    summary = judge(
        scenario, track, lambda t, i: names.get(t, NAMES[i]) if i == robot else NAMES[i]
    )
    assert not clean(summary) and words in told(summary)


STRAIGHT = {"start": [0, 0], "goal": [150, 0]}


def test_name_is_one_robots_however_it_is_typed(judge):
    spellings = ["{}", "{}.", " {} ", "**{}**"]

    def name(t, robot):
        typed = spellings[t % 4].format(NAMES[robot])
        return [typed, typed.upper(), typed.replace("a", "ａ")][t % 3]

    assert clean(judge(boats(STRAIGHT), sailed([0, 0], [150, 0]), name))


def test_via_points_count_only_in_their_order(judge):
    scenario = boats({"start": [0, 0], "via": [[100, 200], [100, -200]], "goal": [200, 0]})
    summary = judge(scenario, sailed([0, 0], [100, -200], [100, 200], [200, 0]))
    assert "did not pass route.via[1]" in summary["reasons"][0]


def test_via_point_that_a_silence_may_hide_is_unchecked_and_no_miss(judge):
    track = sailed([0, 0], [100, 150], [200, 0])
    track[40:200] = np.nan
    summary = judge(boats({"start": [0, 0], "via": [[100, 150]], "goal": [200, 0]}), track)
    assert summary["verdict"] == "pass" and "would pass route.via[0]" in told(summary)


def test_trip_home_is_not_judged_but_its_breach_is_named(judge):
    out = sailed([0, 0], [150, 0])
    home = out[::-1] * np.stack([np.ones(len(out)), np.linspace(1, 0, len(out))], axis=1)[:, None]
    summary = judge(boats(STRAIGHT), np.concatenate([out, home]))
    assert (summary["verdict"], summary["duration"]) == ("pass", 2 * len(out) - 1)
    assert (summary["contact"], summary["min_separation"]) == (False, pytest.approx(14.5))
    assert summary["formation_rmse"] < 0.01
    [later] = summary["unchecked"]
    assert later.startswith("After the team's arrival") and " hit " in later


def test_short_route_is_judged_to_its_arrival_however_long_the_log_goes_on(judge):
    out = sailed([0, 0], [10, 45], [20, 0])
    idle = sailed([20, 0], [0, 0])[np.minimum(np.arange(2000), 20)]
    scenario = boats({"start": [0, 0], "via": [[10, 45]], "goal": [20, 0]})
    assert clean(judge(scenario, np.concatenate([out, idle])))


def test_round_trip_within_the_teams_own_reach_is_judged_whole(judge):
    track = sailed([0, 0], [15, 0], [0, 0])
    track = np.concatenate([track[:1].repeat(9, axis=0), track])
    track[:, 0, 1] *= np.clip(np.abs(np.arange(len(track)) - 19) / 8, 0, 1)
    assert judge(boats({"start": [0, 0], "via": [[15, 0]], "goal": [0, 0]}), track)["contact"]


def test_team_that_drifts_off_has_arrived_and_one_that_sails_through_has_not(judge):
    under_way = sailed([0, 0], [150, 0])[: 1 - REST]
    adrift = under_way[-1] + np.arange(1, 60)[:, None, None] * [0, 0.2]
    summary = judge(boats(STRAIGHT), np.concatenate([under_way, adrift]))
    assert summary["verdict"] == "pass" and "never show the team at rest" in told(summary)
    assert not judge(boats(STRAIGHT), sailed([0, 0], [300, 0]))["arrived"]


def test_team_that_stays_in_its_slots_has_arrived_however_its_fixes_scatter(judge):
    track = sailed([0, 0], [150, 0])[np.minimum(np.arange(160), 107)]
    track += np.random.default_rng(0).normal(0, 1.5, track.shape)
    assert judge(boats(STRAIGHT | {"arrival": 6}), track)["verdict"] == "pass"
    assert not judge(boats(STRAIGHT | {"arrival": 6}), sailed([0, 0], [300, 0]))["arrived"]


def test_team_that_stops_short_and_goes_home_is_told_how_near_it_came(judge):
    out = sailed([0, 0], [147, 0])
    [reason] = judge(boats(STRAIGHT), np.concatenate([out, out[::-1]]))["reasons"]
    assert "3 m from its slot" in reason


def test_rest_at_the_goal_before_setting_out_is_no_arrival(judge):
    out = sailed([0, 0], [150, 0])
    spoilt = out.copy()
    spoilt[:, 0, 1] *= np.clip(np.abs(np.arange(len(out)) - 50) / 25, 0, 1)
    assert judge(boats(STRAIGHT), np.concatenate([out[::-1], spoilt]))["contact"]


@pytest.mark.parametrize(
    ("rows", "tick", "words"),
    [
        (slice(-20, None), 1, "to the start"),
        (slice(None), 0.1, "its top speed is 2.6 m/s"),
        (slice(None), 60, "Check the unit of the times"),
        (slice(None), 1000, "read as ms"),
        (slice(None), 10**6, "read as us"),
    ],
)
def test_log_that_cannot_be_the_whole_truth_says_so(judge, rows, tick, words):
    summary = judge(boats(STRAIGHT), sailed([0, 0], [150, 0])[rows], tick=tick)
    assert words in " ".join(summary["unchecked"])
    assert tick < 1000 or summary["duration"] == pytest.approx(107)


def test_sparse_fixes_are_unchecked(judge):
    track = sailed([0, 0], [150, 0])[np.minimum(np.arange(0, 200, 30), 107)]
    assert "up to 30 s apart" in told(judge(boats(STRAIGHT), track, tick=30))


@pytest.mark.parametrize("rows", [slice(1), slice(50, 51), slice(40, 60), slice(-2, None)], ids=str)
def test_impossible_fixes_are_no_motion(judge, rows):
    track = sailed([0, 0], [150, 0])
    track[rows, 0, 1] += 300  # the way there and back would cross both of the others
    summary = judge(boats(STRAIGHT), track)
    assert (summary["verdict"], summary["min_separation"]) == ("pass", pytest.approx(14.5))
    assert "alfa's fix" in told(summary) and summary["robots"][0]["distance"] <= 150.001


def test_jump_that_the_track_stays_at_is_not_bridged(judge):
    track = sailed([0, 0], [150, 0])
    track[:40, 0, 1] += 60
    summary = judge(boats(STRAIGHT), track)
    assert not summary["contact"] and "jumps 60 m, and stays there" in told(summary)


AREA = [[0, 0], [200, 0], [200, 180], [0, 180]]
LANES = [[-20, 30], [220, 30], [220, 90], [-20, 90], [-20, 150], [220, 150]]


@pytest.mark.parametrize(
    ("lanes", "cover", "verdict"),
    [(LANES, None, "pass"), (LANES[:4], None, "fail"), (LANES[:4], 0.6, "pass")],
)
def test_survey_that_starts_and_ends_at_the_quay_must_be_swept(judge, lanes, cover, verdict):
    quay = [-100, 30]
    scenario = boats({"start": quay, "survey": {"area": AREA, "cover": cover}, "goal": quay})
    track = sailed(quay, *lanes, quay)
    summary = judge(scenario, np.concatenate([track[:1].repeat(9, axis=0), track]))
    assert summary["verdict"] == verdict
    assert summary["survey_covered"] == pytest.approx(len(lanes) / 6, abs=0.01)


def test_gap_in_a_log_sweeps_nothing(judge):
    track = sailed(*LANES)
    track[14:147] = np.nan
    scenario = boats({"start": LANES[0], "survey": {"area": AREA}, "goal": LANES[-1]})
    assert judge(scenario, track)["survey_covered"] == pytest.approx(2 / 3, abs=0.03)


def rehearsed(route, **sections):
    mission = {"shoal": 1, "team": {"count": 3}, "formation": {"shape": "row", "spacing": 2}}
    return shoal.simulate(shoal.load(mission | {"route": route} | sections)).summary


def test_rehearsal_sweeps_between_rocks_that_its_row_does_not_fit():
    survey = {"area": [[0, 0], [40, 0], [40, 18], [0, 18]], "cover": "99 %"}
    world = {"obstacles": [{"at": [x, y], "radius": 1.5} for x in (12, 28) for y in (1, 5, 13, 17)]}
    assert rehearsed({"survey": survey}, world=world)["reasons"] == []


@pytest.mark.parametrize("planner", ["dstar-lite", "none"])
def test_rehearsal_that_rounds_its_corners_passes_however_seldom_it_is_logged(planner):
    route = {"via": [[20, 0], [20, 20], [40, 5], [5, 8]], "goal": [0, 20], "planner": planner}
    assert clean(rehearsed(route, time={"log_period": 1000}))


def test_log_with_no_slots_may_end_bent_as_a_rehearsal_does_after_a_stop(tmp_path):
    route = {"via": [[-20, 0], [20, 0]], "goal": [20, 1.5]}
    mission = {"shoal": 1, "team": {"count": 5}, "formation": {"shape": "column"}, "route": route}
    run = shoal.simulate(shoal.load(mission))
    run.to_pandas()[["t", "robot", "x", "y"]].to_csv(tmp_path / "log.csv", index=False)
    assert clean(judge_logs(run.scenario, [tmp_path / "log.csv"]).summary)


def test_any_recorded_run_that_skips_a_via_point_fails(play):
    scenario = boats({"start": [0, 0], "via": [[75, 100]], "goal": [150, 0]})
    track = np.pad(sailed([0, 0], [150, 0]), ((0, 0), (0, 0), (0, 1)))
    assert "did not pass route.via[0]" in play(scenario, track).summary["reasons"][0]
