import pytest

import shoal
from shoal.pilot.leader import Leader

GATE = [{"polygon": [[30, y], [34, y], [34, 40 * y], [30, 40 * y]]} for y in (-1.2, 1.2)]
EVENTFUL = {
    "shoal": 1,
    "world": {"obstacles": [*GATE, {"at": [60, 0], "radius": 1, "known": False}]},
    "team": {"count": 4},
    "route": {"goal": [100, 0]},
    "events": [
        {"at": 6, "push": {"robot": "r2", "by": [-4, 0]}},
        {"at": 15, "formation": {"shape": "row"}},
        {"at": 70, "fail": "r3"},
    ],
}


@pytest.mark.parametrize(
    ("changes", "kinds"),
    [
        ({}, {"shape", "formed", "narrows", "replan", "lost"}),
        ({"comms": {"loss": 0.2, "delay": 0.2}, "time.limit": 45}, {"shape", "narrows"}),
    ],
)
def test_routine_reviews_spare_most_full_ones_and_change_nothing(monkeypatch, changes, kinds):
    mission, review, reviews = shoal.load(EVENTFUL, changes), Leader.review, []
    monkeypatch.setattr(Leader, "review", lambda *args: reviews.append(1) or review(*args))
    relaxed, few = shoal.simulate(mission), len(reviews)
    monkeypatch.setattr(Leader, "relax", lambda _: None)
    watchful = shoal.simulate(mission)
    assert kinds <= {event["kind"] for event in relaxed.events}
    assert (relaxed.events, relaxed.summary) == (watchful.events, watchful.summary)
    assert relaxed.trajectory.equals(watchful.trajectory)
    assert few < (len(reviews) - few) / 2
