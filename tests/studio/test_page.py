"""The studio in a real browser."""

import json

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect
from typer.testing import CliRunner

import shoal
from shoal.checks import prepare
from shoal.cli import app
from shoal.world.geometry.projection import LocalProjection

NAME = "<img src=x onerror=alert(1)>"
MISSION = f"""\
shoal: 1
name: {NAME}
team: {{vehicle: blueboat, count: 3}}   # ours
route:
  start: [0, 0]
  goal: [200, 0]   # the quay
"""
TOO_LATE = "shoal: 1\nteam: {count: 1}\nroute: {goal: [20, 0]}\ntime: {limit: 3}\n"


def saved(screen, path):
    screen.press("#save")
    return yaml.safe_load(path.read_text())


def near(*place):
    return pytest.approx(list(place), abs=0.6)


def test_a_survey_of_annapolis_passes_in_fifteen_clicks_and_runs_the_same(screen, shared, home):
    page = (shown := screen()).page
    page.evaluate("did = []; for (const kind of ['pointerdown', 'keydown']) "
                  "addEventListener(kind, () => did.push(kind), true)")  # fmt: skip
    shown.drop(shared / "data/enc/US5MD1MC.000")
    page.wait_for_function("() => doc.origin && !planning")
    frame = LocalProjection(**page.evaluate("doc.origin"))
    start = np.array(frame.to_metres(-76.470, 38.978))
    page.mouse.move(*shown.spot(start))
    page.mouse.wheel(0, -1300)
    page.wait_for_function("() => map.scale > 0.5")
    shown.click(start)
    corners = start + np.array([[40, 0], [140, 0], [140, -70], [40, -70], [40, 0]])
    shown.click(*corners, tool="survey")
    assert page.evaluate("plan.way.legs.some((leg) => leg.swath && leg.tracks.length === 3)")
    page.click("#rehearse")
    expect(page.locator("#verdict")).to_have_text("PASS")
    expect(page.locator("#figures")).to_contain_text("Survey covered")
    shown.press("#save")
    assert set(did := page.evaluate("did")) == {"pointerdown"} and len(did) <= 15

    again = ["run", str(home / "mission.yaml"), "--out", str(home / "again"), "--no-report"]
    assert CliRunner().invoke(app, again).exit_code == 0
    ours, theirs = shoal.open_run(home / "runs/mission"), shoal.open_run(home / "again")
    assert ours.summary == theirs.summary and ours.summary["survey_covered"] >= 0.98
    assert ours.trajectory["x"].equals(theirs.trajectory["x"]) and ours.events == theirs.events
    last = theirs.to_pandas().iloc[-1]
    assert page.evaluate("source.moment().robots[2].place") == near(last.x, last.y, 0)


def test_each_thing_is_placed_by_a_click_and_moved_by_a_drag(screen, home):
    (path := home / "m.yaml").write_text(MISSION)
    page = (shown := screen("m.yaml")).page
    shown.click([150, 20], tool="via")
    shown.click([75, 10])  # on the route, and so before the first
    shown.drag([150, 20], [150, 40])
    assert page.evaluate("Math.max(...placesOn(plan.way).map(([x, y]) => y))") > 35
    shown.click([100, -30], tool="disc")
    shown.drag([100 + page.evaluate("selectedMark().radius"), -30], [112, -30])
    shown.click([20, 30], [40, 30], [40, 50], [20, 30], tool="polygon")
    shown.click([40, 30])
    shown.drag([30, 40], [20, 50])  # the middle of a side
    shown.click([180, -50], tool="ship")
    shown.drag(page.evaluate("handles().at(-1).at"), [180, -20])
    shown.fill("world.ships.0.name", NAME)
    shown.click([205, -10], [205, 0], [205, 10], tool="berth")
    shown.drag([205, -10], [210, -14])
    shown.drag([0, 0], [5, -5])
    mission = saved(shown, path)
    route, (disc, area), (ship,) = mission["route"], *mission["world"].values()
    assert route["start"] == near(5, -5) and route["via"] == [near(75, 10), near(150, 40)]
    assert [*disc["at"], disc["radius"]] == near(100, -30, 12)
    assert area["polygon"] == [near(20, 30), near(40, 30), near(40, 50), near(20, 50)]
    assert (ship["name"], ship["at"], ship["course_deg"]) == (NAME, near(180, -50), 0)
    assert [robot["berth"] for robot in mission["team"]["robots"]][:2] == [
        near(210, -14),
        near(205, 0),
    ]
    assert "# ours" in path.read_text() and "[200, 0]   # the quay" in path.read_text()
    assert shoal.load(path).name == NAME and not page.locator("img").count()

    whole = path.read_text()
    shown.click([75, 10])
    page.keyboard.press("Delete")
    assert saved(shown, path)["route"]["via"] == [near(150, 40)]
    for _ in range(steps := page.evaluate("past.length")):
        page.keyboard.press("Control+z")
    assert saved(shown, path) and path.read_text() == MISSION
    for _ in range(steps - 1):
        page.keyboard.press("Control+Shift+z")
    assert saved(shown, path) and path.read_text() == whole


def test_a_moved_start_leaves_places_in_metres_where_they_are(screen, home):
    (path := home / "m.yaml").write_text(MISSION.replace("[0, 0]", "{lat: 50, lon: 10}"))
    (shown := screen("m.yaml")).drag([0, 0], [40, 30])
    shown.press("#save")
    ends = prepare(shoal.load(path)).waypoints[:, :2].tolist()
    assert ends == [near(40, 30), [200, 0]] and "start: {lat: 50.000" in path.read_text()


def test_the_form_and_the_slots_set_the_team_and_its_width(screen, home):
    (path := home / "m.yaml").write_text(MISSION)
    page = (shown := screen("m.yaml")).page
    page.select_option("[name='team.vehicle.model']", "otter")
    page.select_option("[name='formation.shape']", "row")
    for key, text in {"formation.spacing": "20", "world.wind.speed": "6 kn"}.items():
        shown.fill(key, text)
    mission = saved(shown, path)
    assert mission["team"]["vehicle"] == "otter" and mission["world"] == {"wind": {"speed": "6 kn"}}
    band = "([x, y]) => map.ctx.getImageData(...spotOf([x, y]), 1, 1).data[0] < 200"
    assert [page.evaluate(band, [101, y]) for y in (17, -17, 25)] == [True, True, False]
    box = page.locator("#slots-editor").bounding_box()
    spots = (page.evaluate("slotSpot", slot) for slot in ([0, 20], [-10, 8]))
    shown.drag_pixels(*((box["x"] + x, box["y"] + y) for x, y in spots))
    offsets = [near(-10, 8), [0, 0], [0, -20]]
    assert saved(shown, path)["formation"] == {"shape": {"offsets": offsets}}
    assert page.evaluate("plan.width") == pytest.approx(28 + 2 * 1.14, abs=0.6)


def test_a_refusal_is_at_its_place_or_its_field(screen, home):
    (home / "m.yaml").write_text(MISSION + "world: {obstacles: [{at: [100, 30], radius: 15}]}\n")
    page = (shown := screen("m.yaml")).page
    shown.drag([200, 0], [105, 30])
    expect(page.locator("#callout")).to_contain_text("route.goal is inside")
    box, (x, y) = page.locator("#callout").bounding_box(), shown.spot([105, 30])
    assert box["x"] < x < box["x"] + box["width"] and 0 < box["y"] - y < 40
    assert page.is_disabled("#rehearse")
    shown.press("#callout button")
    assert page.is_hidden("#callout") and page.evaluate("plan.length") > 100
    shown.fill("route.speed", "9")
    assert page.locator(".wrong input").get_attribute("name") == "route.speed"
    expect(page.locator("#blame")).to_contain_text("beyond the blueboat's top speed")


def test_an_edit_made_elsewhere_is_taken_up_and_never_overwritten(screen, home):
    (path := home / "m.yaml").write_text(MISSION)
    page = (shown := screen("m.yaml")).page
    path.write_text(MISSION.replace("count: 3", "count: 2"))
    expect(page.locator("[name='team.count']")).to_have_value("2")
    shown.fill("route.speed", "1")
    path.write_text(theirs := MISSION + "seed: 7\n")
    shown.press("#save")
    assert path.read_text() == theirs
    shown.press("text=Save mine as a copy")
    assert path.read_text() == theirs and shoal.load(home / "m-2.yaml").route.speed == 1


def test_the_map_of_a_place_is_drawn_on_in_latitudes(screen, home):
    page = (shown := screen()).page
    page.fill("#lat-lon", "59.40, 18.35")
    page.check("#offline")
    shown.press("text=Get map")
    assert page.evaluate("world.land.sizes.length")
    shown.click([0, 0])
    mission = saved(shown, home / "mission.yaml")
    assert json.loads((home / mission["world"]["map"]).read_text())["features"]
    assert mission["route"]["start"] == pytest.approx({"lat": 59.4, "lon": 18.35}, abs=2e-4)


def test_a_long_rehearsal_is_cancelled_and_the_odds_follow(screen, home):
    (home / "m.yaml").write_text("shoal: 1\nteam: {count: 1}\nroute: {goal: [400000, 0]}\n")
    page = (shown := screen("m.yaml")).page
    page.click("#rehearse")
    page.wait_for_function("() => byId('progress').value > 0")
    page.click("#cancel")
    expect(page.locator("#rehearse")).to_be_visible()
    page.click("#source summary")
    page.fill("#text", TOO_LATE)
    page.evaluate("byId('runs').selectedOptions[0].value = 1")  # and so one process
    shown.press("#assess")
    expect(page.locator("#verdict")).to_have_text("0 of 1")
    assert not [*(home / "runs").iterdir()]
    with page.expect_popup() as report:
        page.click("text=Report")
    expect(report.value.locator("body")).to_contain_text("0 of 1")


@pytest.mark.full
def test_the_odds_lead_to_the_replay_of_a_failure(screen, home):
    (home / "m.yaml").write_text(TOO_LATE)
    page = screen("m.yaml").page
    page.click("#assess")
    expect(page.locator("#verdict")).to_have_text("0 of 20")
    page.click("#failure")
    expect(page.locator("#verdict")).to_have_text("FAIL")
    expect(page.locator("#findings")).to_contain_text("out of time")
