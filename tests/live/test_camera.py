"""Hou et al.'s pool, seen askew by a camera that we render, with noise and moving glare."""

import time
from contextlib import closing

import cv2
import numpy as np
import pytest

from shoal.checks import load, prepare
from shoal.errors import InputError
from shoal.live.camera.feed import Feed
from shoal.live.camera.overhead import Overhead
from shoal.live.links.link import Fix

METRES = [[0, 0], [3.5, 0], [3.5, 2.5], [0, 2.5]]
PIXELS = [[18, 282], [385, 288], [366, 20], [34, 12]]
WIDTH, HEIGHT = 400, 300
WATER, HULL = (170, 125, 60), (40, 190, 235)  # blue, green, red
STARTS = np.array([[0.7, 1.9, 0], [0.7, 0.6, 0]])
POINTS = (np.array([1.0, 1.75]) + np.arange(14)[:, None] * [0.1, 0]).round(3).tolist()
TRIAL = {
    "robots": [{"at": at} for at in STARTS[:, :2].tolist()],
    "vehicle": "ssr",
    "world": {"bounds": [[0, 0], [3.5, 2.5]]},
    "formation": {
        "shape": {"offsets": [[0, 0], [0, -1]]},
        "anchor": "origin",
        "frame": "fixed",
        "assignment": "listed",
    },
    "route": {"start": POINTS[0], "via": POINTS[:-1], "goal": POINTS[-1], "hold": 1},
    "safety": {"separation": 0.05, "clearance": 0.05},
}


def with_camera(**keys):
    return TRIAL | {"live": {"camera": {"pixels": PIXELS, "metres": METRES} | keys}}


class Pool:
    def __init__(self):
        to_metres = cv2.getPerspectiveTransform(np.float32(PIXELS), np.float32(METRES))
        pixels = np.mgrid[:WIDTH, :HEIGHT].T.astype(np.float32)
        self.x, self.y = cv2.perspectiveTransform(pixels, to_metres).transpose(2, 0, 1).copy()
        self.random = np.random.default_rng(0)
        self.noise = self.random.normal(0, 8, (HEIGHT + 50, WIDTH + 50, 3)).astype(np.float32)
        tiles = (self.x % 0.25 < 0.015) | (self.y % 0.25 < 0.015)
        self.floor = (np.where(tiles, 0.85, 1.0)[..., None] * WATER).astype(np.float32)

    def frame(self, places, t, flash=None):
        """Two glares wander across the robots' lanes. A flash whites out one place."""
        picture = self.floor.copy()
        for x, y, *_ in places:
            away = np.hypot(self.x - np.float32(x), self.y - np.float32(y))
            picture[away < 0.15] = HULL
            picture[away < 0.04] = 50  # a dark hatch
        glares = [
            (1.7 + 1.2 * np.sin(0.9 * t), 1.75 + 0.2 * np.sin(2.1 * t), 0.12, 0.9),
            (1.7 + 1.2 * np.cos(0.7 * t), 0.75 + 0.2 * np.cos(1.7 * t), 0.07, 1.5),
            *([] if flash is None else [(*flash[:2], 0.2, 4.0)]),
        ]
        glare = sum(
            power * np.exp(-((self.x - x) ** 2 + (self.y - y) ** 2) / (2 * size**2))
            for x, y, size, power in np.float32(glares)
        )
        picture += np.minimum(glare, 1)[..., None] * (255 - picture)
        row, column = self.random.integers(50, size=2)
        picture += self.noise[row : row + HEIGHT, column : column + WIDTH]
        return picture.clip(0, 255).astype(np.uint8)


def test_hous_pool_trial_keeps_its_shape_on_camera_frames(rig):
    bench, pool = rig(**with_camera()), Pool()
    overhead, truth, times = Overhead(bench.scenario, STARTS), [], [-1.0]
    position, reading = bench.team.fleet.motion.position, bench.team.reading
    # The robots themselves know only their depth and heading.
    bench.team.reading = lambda row: reading(row)._replace(
        position=position[row] * [0, 0, 1], velocity=reading(row).velocity * [0, 0, 1]
    )

    def film(team):
        t = team.fleet.time
        truth.append([t, *position[:, :2].ravel()])
        if team.time > times[-1] + 0.099:  # ten frames a second
            times.append(team.time)
            flash = position[1] if 10 < t < 10.5 else None
            overhead.see(pool.frame(position, team.time, flash), team.time)

    run = bench.drive(film, locator=overhead.locate)
    assert run.summary["reasons"] == []
    assert overhead.tracks[1].recoveries >= 1
    rests = [*(e["t"] for e in run.events if e["kind"] == "waypoint"), run.summary["duration"]]
    truth = np.array(truth)
    places = truth[np.searchsorted(truth[:, 0], rests), 1:].reshape(14, 2, 2)
    shape = np.sqrt(np.square(places[:, 0] - places[:, 1] - [0, 1]).sum(axis=1).mean())
    place = np.sqrt(np.square(places[:, 0] - POINTS).sum(axis=1).mean())
    print(f"shape error {shape:.4f} m, r1's {place:.4f} m, over {len(times)} frames")
    assert shape < 0.13 and place < 0.05  # Table 3


def test_a_robot_that_stays_hidden_stops_the_team(rig):
    bench, pool = rig(**with_camera()), Pool()
    overhead, position = Overhead(bench.scenario, STARTS), bench.team.fleet.motion.position
    commanded = []

    def film(team):
        t = team.fleet.time
        overhead.see(pool.frame(position[: 1 if t > 1 else 2], team.time), team.time)
        commanded.extend([t] * (not bench.told_to_stop))

    run = bench.drive(film, locator=overhead.locate)
    assert "r2 has had no fresh position" in run.summary["reasons"][0]
    assert 1.5 < max(commanded) < 2.2


def test_a_video_is_tracked_in_metres(mission_file, tmp_path):
    pool, speed = Pool(), 0.2
    codec = cv2.VideoWriter.fourcc(*"MJPG")
    video = cv2.VideoWriter(str(tmp_path / "pool.avi"), codec, 20, (WIDTH, HEIGHT))
    for k in range(21):
        video.write(pool.frame(STARTS + np.array([0.1 + speed * k / 20, 0.1, 0]), k / 20))
    video.release()
    scenario = prepare(load(mission_file(**with_camera(source="pool.avi"))))
    own = Fix(np.inf, np.array([9.0, 9.0, -0.4]), np.zeros(3), 1.0)
    with closing(Feed(scenario, STARTS)) as feed:
        began = time.monotonic()
        while not (fix := feed.locate(1, own)) or fix.position[0] < 0.985:
            assert time.monotonic() - began < 20
            time.sleep(0.02)
    assert fix.position == pytest.approx([1.0, 0.7, -0.4], abs=0.02)
    assert fix.velocity == pytest.approx([speed, 0, 0], abs=0.04)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pixels": [[0, 0], [100, 100], [200, 200], [0, 300]]}, "lie on a line"),
        ({"metres": [METRES[k] for k in (0, 2, 1, 3)]}, "same order"),
        ({"metres": (100 * np.array(METRES)).tolist()}, "pixels wide"),
        ({"source": "missing.avi"}, "no video"),
        ({"source": "mission.yaml"}, "cannot read"),
    ],
)
def test_a_bad_camera_is_refused_with_its_cause(mission_file, keys, words):
    scenario = prepare(load(mission_file(**with_camera(**{"source": "missing.avi"} | keys))))
    with pytest.raises(InputError, match=f"mission.yaml:1: .*{words}"):
        Feed(scenario, STARTS)
