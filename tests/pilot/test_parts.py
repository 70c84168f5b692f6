"""The pilot's kernels, each on a few rows made for it."""

import numpy as np
import pytest

from shoal.mission.hulls import MODELS
from shoal.pilot.estimation.self_check import TRIAL, try_drives
from shoal.pilot.estimation.silence import Drifts
from shoal.pilot.estimation.surroundings import Evidence, Senses, locate_teammates, nothing_around
from shoal.pilot.leader.roll_call import SUCCESSION, RollCall, find_heirs
from shoal.pilot.leader.states import ALONE, ELECTED
from shoal.pilot.protocol.following import FOLLOWING, NOBODY, Timing, keep_pace, listen
from shoal.pilot.protocol.inbox import Heard
from shoal.pilot.protocol.status import LEADS, ORPHAN, STATUS, STUCK
from shoal.planning.team.pace import PaceTable
from shoal.world.chart import Chart
from shoal.world.geometry.field import DistanceField
from shoal.world.own_state import OwnState, hull_table
from shoal.world.sensing.percepts import CONTACT, Contacts

TIMING = Timing(step=0.05, timeout=4.0, overdue=1.0, deaf=np.inf)


def heard_of(count, **columns):
    table = np.zeros((1, count), STATUS)
    table["robot"] = np.arange(count)
    for name, values in columns.items():
        table[name] = values
    return Heard(table, np.zeros(count, dtype=np.int64))


def at_rest(count, model="point"):
    return OwnState.at_rest(hull_table([MODELS[model]] * count, 0.05), np.zeros((count, 3)))


@pytest.mark.parametrize(("now", "leader"), [(10.0, 1), (12.5, 0), (20.0, NOBODY)])
def test_a_robot_follows_the_best_leader_that_it_still_hears(now, leader):
    heard = heard_of(4, flags=[LEADS, LEADS, 0, 0], plan=[5, 9, 99, 0], arrived=[10, 8, 20, 20])
    following = np.zeros(4, FOLLOWING)
    listen(heard, np.array([3]), following, now, 4.0)
    assert following["leader"][3] == leader


def test_a_late_word_is_carried_to_the_present_and_silence_brings_the_team_to_rest():
    pace = PaceTable(np.full(11, 4.0), np.ones(1), 0.0, 100.0, 1000.0, 1.0)
    heard = heard_of(2, flags=[LEADS, 0], progress=50, rate=1, throttle=0.5, time=7, arrived=10)
    following, row = np.zeros(2, FOLLOWING), np.array([1])
    following["preview"] = 0.35
    for step in range(200):
        listen(heard, row, following, 10 + step / 20, TIMING.timeout)
        keep_pace(heard, row, following, pace, TIMING, 10 + step / 20, 1, 0.001)
        if step == 0:
            assert following["progress"][1] == pytest.approx(53)
    # It coasts for the timeout, then brakes from 1 m/s at 2 m/s².
    assert following[1][["progress", "rate"]].tolist() == pytest.approx((57.25, 0), abs=0.05)


@pytest.mark.parametrize(
    ("flags", "silent", "heirs"),
    [
        ([0, ORPHAN, ORPHAN, ORPHAN, ORPHAN], [0], {1: (ELECTED, 4)}),
        ([STUCK, STUCK, ORPHAN, ORPHAN, ORPHAN], [], {2: (ELECTED, 4)}),
        ([0, 0, 0, ORPHAN, ORPHAN], [0, 1, 2], {3: (ALONE, 24)}),
    ],
)
def test_the_first_able_robot_leads_soon_if_most_agree_and_late_if_not(flags, silent, heirs):
    heard, following = heard_of(5, flags=flags), np.zeros(5, FOLLOWING)
    following["leader"], following["anyone_at"] = NOBODY, 1.0
    rows, found = np.setdiff1d(np.arange(5), silent), {}
    status, marks = heard.table[0].copy(), np.array([(0, np.inf)] * 5, SUCCESSION)
    for now in np.arange(1, 30, 0.1):
        heard.table["arrived"][0, rows] = now
        find_heirs(heard, rows, np.ones(5, bool), following, status, (now, 4.0, 0.0), False, marks)
        for robot in np.flatnonzero(marks["role"] >= ELECTED):
            found.setdefault(robot, (marks["role"][robot], round(now)))
    assert found == heirs


@pytest.mark.parametrize(("silent", "kept"), [([4], [0, 1, 2, 3]), ([2, 3, 4], [0, 1, 2, 3, 4])])
def test_a_leader_drops_a_silent_few_and_suspects_itself_if_most_are_silent(silent, kept):
    statuses, belongs = heard_of(5, arrived=10.0).table[0], np.ones(5, bool)
    statuses["arrived"][silent] = 0.0
    roll_call = RollCall(np.zeros(5), 4.0)
    roll_call.call(statuses, statuses[:1], belongs, 0, 10.0, radio_works=True)
    assert np.flatnonzero(roll_call.members(statuses, belongs, 10.0)).tolist() == kept


def test_a_drive_has_jammed_only_if_it_is_asked_for_way_and_makes_none():
    own, trials = at_rest(5), np.zeros(5, TRIAL)
    # It waits, sails, is held fast, drifts with no drive, and stems the current.
    commanded = np.array([[0, 0, 0], [1, 0, 0], [1, 0, 0], [1, 0, 0], [0.1, 0, 0]])
    own.velocity[[1, 3], 0], own.current[3:, 0] = (1, 0.3), 0.3
    for _ in range(40):
        try_drives(own, np.arange(5), commanded, trials, 0.25)
    assert trials["jammed"].tolist() == [False, False, True, True, False]


@pytest.mark.parametrize(("own_east", "nearest"), [(-3.0, 0.0), (1.0, 1.0), (5.0, 2.0)])
def test_a_teammate_that_is_only_heard_may_have_stopped_or_sailed_on(own_east, nearest):
    own, around, entries = at_rest(2), nothing_around(2, 1), np.zeros(1, CONTACT)
    own.position[0], entries["robot"] = (own_east, 1, 0), 1
    contacts, water = Contacts(np.array([0, 1, 1]), entries), DistanceField(Chart()).solids
    known = own, np.ones(2, bool), water, Senses(0.0, 3.0, 0.06), TIMING
    evidence = Evidence(contacts, heard_of(2, vx=1.0), *known, 2.0)
    drifts = Drifts(*np.zeros((2, 2, 3)), np.zeros(2, complex), water)
    locate_teammates(evidence, np.array([0]), np.zeros(2, FOLLOWING), drifts, around)
    assert around.last[0] == 1 and around.teammates[0][["x", "age"]].tolist() == pytest.approx(
        (nearest, 2)
    )
