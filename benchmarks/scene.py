"""The step benchmarks' scenes: a square team crossing a field of posts, and five boats."""

import time
from unittest import mock

import numpy as np

import shoal
from shoal.formation.shapes import shape_offsets
from shoal.results.recorder import Recorder

SPACING, RADIUS, POST, SPEED, STEP = 1.8, 0.25, 0.1, 1.2, 0.05
BOATS_STEP = 0.2


def layout(robots, steps):
    """The starts, and posts between the robots' lanes: ten, and one for every ten robots."""
    grid = five_boats(100) | {"formation": {"shape": "grid"}}
    starts = shape_offsets(shoal.load(grid).formation, robots, SPACING, False)[:, :2]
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


def five_boats(steps, afloat=False):
    """A wedge of `wamv` in open water; `afloat`, in wind and waves and on lossy radio links."""
    weather = {
        "wind": {"speed": 6, "gust": 1, "from_deg": 30},
        "waves": {"height": 0.4, "period": 4, "from_deg": 30},
    }
    return {
        "shoal": 1,
        "team": {"vehicle": "wamv", "count": 5},
        "route": {"goal": [2 * steps * BOATS_STEP * SPEED, 0], "speed": SPEED},
        "time": {"step": BOATS_STEP, "limit": steps * BOATS_STEP},
    } | ({"world": weather, "comms": {"preset": "radio"}} if afloat else {})


def seconds_a_step(content):
    """The whole loop, with the judge and the log, in CPU seconds."""
    record, began = Recorder.record, []

    def first_record(recorder, t):  # planning is over by now, in any release
        began.append(time.process_time())
        Recorder.record = record
        record(recorder, t)

    with mock.patch.object(Recorder, "record", first_record):
        summary = shoal.simulate(shoal.load(content)).summary
    elapsed = time.process_time() - began[0]
    step, limit = content["time"]["step"], content["time"]["limit"]
    assert not summary["breaches"] and summary["duration"] >= limit - 1e-6, summary["reasons"]
    assert summary["robots"][0]["distance"] > 0.7 * limit * SPEED
    return elapsed * step / limit
