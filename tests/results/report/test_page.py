"""The report in a real browser."""

import copy
import re
from itertools import combinations

import numpy as np
import pytest
from playwright.sync_api import expect

import shoal
from shoal.cli.new import TEMPLATES
from shoal.results.recorder import Recorder
from shoal.results.report import render_comparison, render_report
from shoal.results.sample import Ending, Sample

PIXEL = """([x, y]) => {
  const [u, v] = map.project(x, y, 0).map((value) => value * devicePixelRatio);
  return [...map.ctx.getImageData(u, v, 1, 1).data.slice(0, 3)];
}"""


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page offline. Any error, dialog or request fails the test."""
    trouble, pages = [], []

    def opened(html, **device):
        path = tmp_path / "report.html"
        path.write_text(html, encoding="utf-8")
        pages.append(page := browser.new_page(offline=True, **device))
        for kind in ("pageerror", "dialog"):
            page.on(kind, lambda what: trouble.append(what))
        page.on("console", lambda line: line.type == "error" and trouble.append(line.text))
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert not trouble


def scrub(page, t):
    page.locator("#scrub").evaluate(
        "(e, t) => { e.value = t; e.dispatchEvent(new Event('input')) }", t
    )


def test_verdict_comes_first_and_names_stay_text(show, boat_run):
    page = show(render_report(boat_run))
    assert page.inner_text("header").split("\n\n")[1].split() == [
        "PASS",
        "<script>alert(1)</script>",
    ]
    assert all(name in page.inner_text("#robots") for name in boat_run.scenario.names)
    assert page.locator("img").count() == 0
    titles = page.locator(".plot figcaption span").all_inner_texts()
    assert [title.split(" (")[0] for title in titles] == [
        "Formation error",
        "Separation",
        "Clearance",
        "Speed",
        "Energy",
    ]


def test_scrubbing_draws_each_boat_where_the_log_has_it(show, boat_run):
    page, row = show(render_report(boat_run)), boat_run.to_pandas().iloc[3 * 70 + 1]
    page.click("#follow")
    scrub(page, row.t)
    assert page.evaluate("robotsAt(player.t).robots[1].place") == pytest.approx(
        [row.x, row.y, 0], abs=1e-3
    )
    assert page.evaluate(PIXEL, [row.x, row.y]) == [0xE8, 0x71, 0x0A]
    assert page.evaluate(PIXEL, [row.x, row.y - 4]) != [0xE8, 0x71, 0x0A]


def test_play_pause_zoom_and_drag(show, boat_run):
    page = show(render_report(boat_run))
    page.click("#play")
    page.wait_for_function("() => player.t > 0.5")
    page.click("#play")
    paused, scale, centre = page.evaluate("[player.t, map.scale, map.centre[0]]")
    page.evaluate("scrollTo(0, 0)")
    box = page.locator("#map").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 300, box["y"] + 100)
    page.mouse.up()
    assert page.evaluate("map.centre[0]") == pytest.approx(centre - 100 / scale)
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => map.scale > {1.5 * scale}")
    page.click("#fit")
    assert page.evaluate("[player.t, map.scale]") == [paused, scale]
    page.get_by_role("button", name="Changing to wedge").click()
    (change,) = (event for event in boat_run.events if event["kind"] == "shape")
    assert 100 <= change["t"] < 101 and page.evaluate("player.t") == pytest.approx(change["t"])


def test_phone_has_no_sideways_scroll_and_pinches_to_zoom(show, boat_run):
    phone = {"viewport": {"width": 360, "height": 800}, "has_touch": True, "is_mobile": True}
    page = show(render_report(boat_run), device_scale_factor=2, **phone)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.locator("#map").scroll_into_view_if_needed()
    scale, y = page.evaluate("map.scale"), page.locator("#map").bounding_box()["y"] + 150
    touch = page.context.new_cdp_session(page)
    for kind, half in (("touchStart", 30), ("touchMove", 45), ("touchMove", 60)):
        fingers = [{"x": 150 + side * half, "y": y, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    page.wait_for_function(f"() => Math.abs(map.scale / {scale} - 2) < 0.01")


def test_obstacle_is_solid_only_once_it_is_found_and_traffic_moves(show, mission_with):
    obstacles = [
        {"at": [20, 0], "radius": 2, "known": False},
        {"at": [5, 6], "radius": 1, "velocity": [0.5, 0]},
    ]
    scenario = mission_with(
        world={"obstacles": obstacles},
        team={"vehicle": "xk1", "count": 3},
        route={"goal": [30, 0]},
        sensing={"range": 6},
    )
    page, found, traffic = (
        show(render_report(shoal.simulate(scenario.mission))),
        [231, 165, 90],
        [74, 85, 99],
    )
    page.click("#zoom-out")
    assert page.evaluate(PIXEL, [20, 1]) != found
    assert page.evaluate(PIXEL, [4.5, 6]) == traffic
    scrub(page, 40)
    assert page.evaluate(PIXEL, [20, 1]) == found
    assert page.evaluate(PIXEL, [24.5, 6]) == traffic
    assert page.evaluate("scene.routes.length") > 1


def test_failed_run_opens_at_its_breach(show, mission_with):
    scenario = mission_with(
        world={"obstacles": [{"at": [5, 0], "radius": 1}]},
        safety={"filter": "none"},
        route={"goal": [10, 0], "planner": "none"},
    )
    run = shoal.simulate(scenario.mission)
    page = show(render_report(run))
    (reason,) = run.summary["reasons"]
    seconds = re.findall(r"t = (\d+)\.\d s", reason)
    assert seconds and all(f"0:{int(each):02d}" in page.inner_text("#reasons") for each in seconds)
    assert page.inner_text("#reasons").startswith(reason.partition("t = ")[0])
    assert "t = " not in page.inner_text("body")
    assert page.evaluate("player.t") == next(e["t"] for e in run.events if e["kind"] == "breach")


def test_run_that_never_started_still_shows_its_chart(show, mission_with):
    wall = {"polygon": [[4, -9], [6, -9], [6, 9], [4, 9]]}
    scenario = mission_with(
        team={"vehicle": "xk1", "count": 1},
        world={"bounds": [[-5, -5], [15, 5]], "obstacles": [wall]},
    )
    page = show(render_report(shoal.simulate(scenario.mission)))
    assert page.inner_text("#verdict") == "FAIL"
    assert page.evaluate(PIXEL, [5, 1]) == [0x8D, 0x99, 0xA5]


def test_underwater_run_has_a_view_that_shows_depth(show):
    page = show(render_report(shoal.simulate(shoal.load(TEMPLATES / "underwater.yaml"))))
    drop = "map.project(0, 0, -5)[1] - map.project(0, 0, 0)[1]"
    assert page.evaluate(drop) > 10
    assert page.evaluate("latest(scene.links, end).length") >= 3
    page.click("#spatial")
    assert page.evaluate(drop) == 0


def test_radiation_is_live_and_mapped(show):
    run = shoal.simulate(shoal.load(TEMPLATES / "spheres.yaml"))
    page, table = show(render_report(run)), run.to_pandas()
    peak = table.loc[table.dose_rate.idxmax()]
    scrub(page, peak.t)
    assert float(page.inner_text("#status").split()[-2]) == pytest.approx(peak.dose_rate, rel=0.01)
    assert page.evaluate("scene.radiation.estimate") == run.summary["source_estimate"]["at"]
    assert page.evaluate("scene.radiation.region.length") > 8
    assert page.locator("#dose-map").is_visible()


def test_comparison_lists_what_differs(show, mission_with):
    runs = [
        shoal.simulate(mission_with(route={"goal": [9, 0], "speed": v}).mission) for v in (0.5, 1)
    ]
    page = show(render_comparison(["<b>slow", "quick"], runs))
    assert page.locator(".setting").all_inner_texts() == ["route.speed\t0.5\t1.0"]
    assert page.locator("#legend span").all_inner_texts() == ["<b>slow", "quick"]


def test_comparison_maps_each_run_where_it_sailed_whatever_its_origin(show, mission_with):
    def run(lat):
        ends = {"start": {"lat": lat, "lon": 10}, "goal": {"lat": lat, "lon": 10.0003}}
        return shoal.simulate(mission_with(route=ends).mission)

    page = show(render_comparison(["a", "b", "far"], [run(50), run(50.0001), run(20)]))
    water, south, north = (page.evaluate(PIXEL, [10.5, y]) for y in (5.5, 0, 11.12))
    assert south[0] < water[0] - 50 and north[2] < water[2] - 50  # blue, and orange
    assert "not shown: far" in page.inner_text("main")


def test_pointer_gives_the_latitude_and_longitude_that_proj_does(show, boat_run):
    page, projection = show(render_report(boat_run)), boat_run.scenario.chart.projection
    page.hover("#map", position={"x": 300, "y": 100})
    lon, lat = projection.to_lon_lat(*page.evaluate("map.placeAt(300, 100)"))
    told = [float(each) for each in page.inner_text("#pointer").split(",")]
    assert told == pytest.approx([lat, lon], abs=1e-5)
    lon, lat = projection.to_lon_lat(-60e3, 80e3)
    assert page.evaluate("latLonAt([-60e3, 80e3])") == pytest.approx(
        {"lat": lat, "lon": lon}, abs=1e-7
    )


def test_labels_keep_apart_and_the_inset_is_off_the_map(show, mission_with):
    robots = [{"name": f"a long name {k}"} for k in range(9)]
    team, shape = {"vehicle": "wamv", "robots": robots}, {"shape": "grid"}
    scenario = mission_with(team=team, formation=shape, route={"goal": [150, 0]})
    page = show(render_report(shoal.simulate(scenario.mission)))
    labels = page.evaluate("map.taken.filter((box) => box.text)")
    assert sum("name" in each["text"] for each in labels) >= 4
    assert not [pair for pair in combinations(labels, 2) if _overlap(*pair)]
    for width in (1280, 768):
        page.set_viewport_size({"width": width, "height": 900})
        boxes = page.evaluate("[map, inset].map((view) => view.canvas.getBoundingClientRect())")
        assert boxes[1]["width"] > 100 and not _overlap(*boxes)


def _overlap(a, b):
    sides = (("left", "right"), ("top", "bottom"))
    return all(a[low] < b[high] and b[low] < a[high] for low, high in sides)


def test_the_filters_events_are_told_without_drowning_the_others(show, boat_run):
    def event(t, robot, action, cause, **other):
        return {"t": t, "kind": "filter", "robot": robot, "action": action, "cause": cause, **other}

    run = copy.copy(boat_run)
    run.events = [
        *boat_run.events,
        *(event(t, "r1", "limits", "solid") for t in (1, 2, 20, 90)),
        *(event(101 + k / 10, f"r{k}", "backs up", "teammate", other="r1") for k in range(400)),
        event(150, "r2", "no backup", "silent teammate", other="r3"),
    ]
    page = show(render_report(run))
    lines = page.locator("#events button:visible span")
    assert lines.all_inner_texts() == [
        "Changing to wedge",
        "r2 had no clear backup near silent teammate r3, and took the one with the most room",
    ]
    scrub(page, 145)
    assert "backup" not in page.inner_text("#status")
    page.check("#filter")
    assert lines.all_inner_texts()[:2] == [
        "r1 had its command changed, to keep clear of a solid (3 times in 19.0 s)",
        "r1 had its command changed, to keep clear of a solid",
    ]
    assert "203 more are in events.jsonl" in page.inner_text("#events")


def test_plots_zoom_together_space_plays_and_routine_is_folded(show, boat_run):
    page = show(render_report(boat_run))
    plot = page.locator(".plot canvas").first
    plot.drag_to(plot, source_position={"x": 150, "y": 80}, target_position={"x": 250, "y": 80})
    spans = page.evaluate("plots.map((plot) => plot.span)")
    assert spans == spans[:1] * 5 and 0 < spans[0][0] < spans[0][1] < page.evaluate("end / 2")
    plot.click(position={"x": 200, "y": 80})
    assert spans[0][0] < page.evaluate("player.t") < spans[0][1]
    plot.dblclick(position={"x": 200, "y": 80})
    assert page.evaluate("plots[4].span") == pytest.approx([0, boat_run.summary["duration"]])
    assert "In formation" not in page.inner_text("#events")
    page.check("#routine")
    assert re.search(r"\d:\d\d\s+In formation", page.inner_text("#events"))
    t = page.evaluate("player.t")
    page.keyboard.press("Space")
    page.wait_for_function(f"() => player.t > {t}")
    page.keyboard.press("Space")
    assert not page.evaluate("player.playing") and page.is_checked("#routine")


def test_notebook_frame_runs_the_replay(show, boat_run):
    frame = show(boat_run._repr_html_()).frame_locator("iframe")
    expect(frame.locator("#clock")).to_contain_text("0:00 / ")


@pytest.mark.parametrize(
    ("robots", "steps"), [(10_000, 40), pytest.param(20, 100_000, marks=pytest.mark.full)]
)
def test_huge_run_fits_in_eight_megabytes_and_opens(show, mission_with, robots, steps):
    scenario = mission_with(
        team={"count": robots}, formation={"shape": "grid"}, time={"log_period": 1}
    )
    place = 3.0 * np.column_stack([*np.divmod(np.arange(robots), 100), np.zeros(robots)])
    zeros = np.zeros(robots)
    recorder = Recorder(
        scenario, Sample(place, 0 * place, zeros, zeros, zeros == 0, place, place, zeros, zeros)
    )
    for t in range(steps):
        place += (0.3, 0.1, 0.05)
        recorder.record(float(t))
    html = render_report(recorder.finish(Ending(place)))
    assert len(html.encode()) <= 8_000_000
    page = show(html)
    scrub(page, steps)
    assert page.evaluate("robotsAt(player.t).robots.at(-1).place") == pytest.approx(
        place[-1], abs=0.1
    )
