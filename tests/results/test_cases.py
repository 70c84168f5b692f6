"""Small inputs in tests/cases that once got a wrong verdict or a wrong refusal."""

import json
import sys
from pathlib import Path

import numpy as np
import pytest

import shoal
from shoal.checks import prepare
from shoal.cli import main
from shoal.results.logs import judge_logs

CASES = Path(__file__).parents[1] / "cases"


def scenario_of(case, **changes):
    return prepare(shoal.load(CASES / case / "mission.yaml", set=changes))


def judged(case, **changes):
    return judge_logs(scenario_of(case, **changes), [CASES / case / "log.csv"]).summary


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("judge-never-left", ["survey swept 0.0%"]),
        ("judge-skips-via", ["route.via[0]", "490 m"]),
        ("judge-name-case", ["alfa hit bravo", "t = 20.0 s"]),
        ("log-stops-2m-short", ["raise route.arrival"]),
    ],
)
def test_log_fails_for_its_true_reason(case, words):
    summary = judged(case)
    [reason] = summary["reasons"]
    assert summary["verdict"] == "fail" and all(word in reason for word in words)
    assert "time.limit" not in reason and "route.speed" not in reason


def test_route_arrival_says_how_near_counts():
    assert judged("log-stops-2m-short", **{"route.arrival": 2.5})["verdict"] == "pass"


def test_one_bad_fix_is_named_and_is_no_collision():
    summary = judged("log-one-bad-fix")
    assert (summary["verdict"], round(summary["min_separation"], 1)) == ("pass", 14.5)
    assert "a's fix at t = 50.0 s is impossible" in summary["unchecked"][1]


@pytest.mark.parametrize(
    ("case", "seconds"), [("log-hhmmss", 120), ("log-two-clocks", 120), ("excel-date", 42)]
)
def test_log_lasts_as_long_as_it_did(case, seconds):
    summary = judged(case)
    assert (summary["verdict"], summary["duration"]) == ("pass", pytest.approx(seconds))


@pytest.mark.parametrize(
    ("case", "start", "metres"),
    [
        ("pasted-latlon", (41.482, -71.32), 748),
        ("hemisphere-column", (41.482, -71.32), 748),
        ("degrees-minutes-yaml", (59.399, 18.345), 1258),
        ("geojson-route", (59.399, 18.345), 305),
        ("kml-gx-track", (47, 8), 152),
    ],
)
def test_route_starts_and_ends_where_it_was_meant_to(case, start, metres):
    scenario = scenario_of(case)
    origin, (first, last) = scenario.chart.projection, scenario.waypoints
    assert (origin.lat, origin.lon) == pytest.approx(start)
    assert round(np.linalg.norm(last - first)) == metres


def test_knots_are_metres_a_second():
    assert scenario_of("knots").settings.speed == pytest.approx(3 * 1852 / 3600)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("no-map", "There is no map"),
        ("latlon-as-list", "a latitude and a longitude?"),
        ("comma-in-list", "No robot can meet world.obstacles[0]"),
    ],
)
def test_rehearsal_says_what_it_did_not_check(case, words):
    summary = shoal.simulate(scenario_of(case, **{"time.limit": 5}).mission).summary
    assert any(words in sentence for sentence in summary["unchecked"])


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("return-key", "route.return is an unknown key"),
        ("swapped-map", "c.geojson may have its axes"),
    ],
)
def test_refusal_names_the_true_cause(case, words):
    with pytest.raises(shoal.InputError, match=words) as caught:
        scenario_of(case)
    assert "Did you mean" not in caught.value.remedy


def test_nearly_opaque_wall_is_gone_round():
    summary = shoal.simulate(scenario_of("png-nearly-opaque").mission).summary
    assert summary["verdict"] == "pass" and 15.5 < summary["route_length"] < 17.5


def test_silent_track_stands_beside_the_verdict_everywhere(tmp_path, monkeypatch, capsys):
    files = [str(CASES / "judge-gap-headline" / name) for name in ("mission.yaml", "log.csv")]
    monkeypatch.setattr(sys, "argv", ["shoal", "judge", *files, "--out", str(tmp_path / "run")])
    with pytest.raises(SystemExit):
        main()
    words = "log has 1 gap(s), 38.0 s in all of 42.0 s"
    assert words in json.loads((tmp_path / "run" / "summary.json").read_text())["unchecked"][1]
    assert f"Not checked: bravo's {words}" in capsys.readouterr().out.splitlines()[2]
    header = (tmp_path / "run" / "report.html").read_text("utf-8").partition("</header>")[0]
    assert words in header and "kept all the way" not in header
