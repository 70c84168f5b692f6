import json
import os
import shutil
import signal
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest
from hypothesis import settings

import shoal
from shoal.checks import load, prepare
from shoal.results.run import Run
from shoal.world.scenario import Scenario

SHARED = Path(__file__).resolve().parents[2] / "shared"

# A shell's background job ignores Ctrl-C, and so would each command that a test interrupts.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of other people's maps, routes and missions, which is kept beside the clone."""
    if not (SHARED / "data").is_dir():
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(f"{SHARED} is missing, and CI must run the tests that read it")
        pytest.skip(f"needs the real inputs in {SHARED}")
    return SHARED


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(
        filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
    )
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def mission_with(tmp_path: Path) -> Callable[..., Scenario]:
    """Prepares a small mission in `tmp_path`, with whole sections replaced."""

    def prepared(**sections: Any) -> Scenario:
        usual = {"shoal": 1, "team": {"count": 1}, "route": {"start": [0, 0], "goal": [10, 0]}}
        path = tmp_path / "mission.yaml"
        path.write_text(json.dumps(usual | sections, ensure_ascii=False), encoding="utf-8")
        return prepare(load(path))

    return prepared


@pytest.fixture(scope="session")
def boat_run() -> Run:
    """Three boats with awkward names pass an island and change shape, on a geographic chart."""
    names = ["=1+1", "../x", "</script><img src=x onerror=alert(1)>$é"]
    robots = [{"name": name, "at": [0, 15 * k]} for k, name in enumerate(names)]
    mission = {
        "shoal": 1,
        "name": "<script>alert(1)</script>",
        "world": {
            "origin": {"lat": 59.4, "lon": 18.3},
            "obstacles": [{"at": [90, 25], "radius": 10}],
        },
        "team": {"vehicle": "wamv", "robots": robots},
        "formation": {"shape": "row", "spacing": 15},
        "route": {"goal": [260, 40]},
        "events": [{"at": 100, "formation": {"shape": "wedge"}}],
    }
    return shoal.simulate(shoal.load(mission))
