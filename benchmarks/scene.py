"""The scene that every step benchmark runs: a square team crossing a field of posts."""

import time
from unittest import mock

import numpy as np

import shoal
from shoal.formation.shapes import shape_offsets
from shoal.mission.keys.formation import FormationChange
from shoal.results.recorder import Recorder

SPACING, RADIUS, POST, SPEED, STEP = 1.8, 0.25, 0.1, 1.2, 0.05


def layout(robots, steps):
    """The starts, and posts between the robots' lanes: ten, and one for every ten robots."""
    starts = shape_offsets(FormationChange(shape="grid"), robots, SPACING, False)[:, :2]
    rng, count = np.random.default_rng(0), 10 + robots // 10
    east = rng.uniform(starts[:, 0].min(), starts[:, 0].max() + steps * STEP * SPEED, count)
    north = rng.choice(starts[:, 1], count) + SPACING / 2
    north[np.abs(north) < POST] += SPACING  # off the route itself
    return starts, np.column_stack([east, north])


def mission(robots, steps, law="structure"):
    """The route is straight and the shape held, so that the peers can be given the same scene."""
    posts = [{"at": at, "radius": POST} for at in layout(robots, steps)[1].tolist()]
    return {
        "shoal": 1,
        "world": {"obstacles": posts},
        "team": {"vehicle": "point", "count": robots},
        "formation": {"shape": "grid", "spacing": SPACING, "law": law, "narrows": "hold"},
        "route": {"goal": [2 * steps * STEP * SPEED, 0], "speed": SPEED, "planner": "none"},
        "time": {"step": STEP, "limit": steps * STEP},
    }


def seconds_a_step(robots, steps, law="structure"):
    """The whole loop, with the judge and the log, in CPU seconds."""
    record, began = Recorder.record, []

    def first_record(recorder, t):  # planning is over by now, in any release
        began.append(time.process_time())
        Recorder.record = record
        record(recorder, t)

    with mock.patch.object(Recorder, "record", first_record):
        summary = shoal.simulate(shoal.load(mission(robots, steps, law))).summary
    elapsed = time.process_time() - began[0]
    assert not summary["breaches"] and summary["duration"] >= steps * STEP - 1e-6, summary[
        "reasons"
    ]
    assert summary["robots"][0]["distance"] > 0.7 * steps * STEP * SPEED
    return elapsed / steps
