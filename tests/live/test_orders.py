"""Go there, change shape and come home: proposed, confirmed, and sailed by emulated boats."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from shoal.live.emulator.telemetry import Telemetry

ROUTE = {"start": [0, 0], "goal": [150, 0], "speed": 1.5}
ROW = {"shape": "row", "spacing": 5}


@contextmanager
def paced(bench, go):
    """Yields the run's future, and `until(condition)`: only within that does the clock run."""
    turn, back, awaited = threading.Semaphore(0), threading.Semaphore(0), [lambda: bench.moving]

    def script(team):
        if awaited and awaited[0]():
            back.release()
            turn.acquire()

    def until(condition, seconds=200):
        deadline = bench.team.fleet.time + seconds
        awaited[0] = lambda: condition() or bench.team.fleet.time > deadline
        turn.release()
        back.acquire()
        return future.done() or condition()

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(go, script)
        future.add_done_callback(lambda _: back.release())
        back.acquire()
        assert not future.done(), future.result()
        try:
            yield future, until
        finally:
            if not future.done():
                bench.press("stop")
            awaited.clear()
            turn.release()


def places(bench):
    return bench.team.fleet.motion.position[:, :2]


def off(bench, place):
    return np.linalg.norm(places(bench).mean(axis=0) - place)


def said(bench, words):
    return lambda: any(words in line for line in bench.said)


def order(bench, **proposed):
    return bench.press("confirm", ticket=bench.press("propose", **proposed)["ticket"])


def test_a_browser_drives_the_boats_through_each_order(rig, browser, monkeypatch):
    def half_full(*arguments, battery=Telemetry._battery):
        message = battery(*arguments)
        message.battery_remaining = 57
        return message

    monkeypatch.setattr(Telemetry, "_battery", half_full)
    ship = {"name": "<b>ferry", "at": [0, -400], "course_deg": 90, "speed": 2, "length": 30}
    world = {"obstacles": [{"at": [45, 25], "radius": 6}], "ships": [ship]}
    bench, errors = rig(3, "blueboat", route=ROUTE, formation=ROW, world=world), []
    expect.set_options(timeout=30_000)
    with paced(bench, bench.drive) as (future, until), browser.new_page() as page:
        page.on("pageerror", errors.append)
        page.goto(bench.page)
        told = page.locator("#order")

        def go_to(place):
            page.click("#go")
            x, y = page.evaluate("([x, y]) => map.project(x, y, 0)", place)
            page.click("#map", position={"x": x, "y": y})

        def confirm():
            page.click("#confirm")
            expect(told).to_contain_text("Sent.")

        page.select_option("#shape", "column")
        expect(told).to_contain_text("Change to column")
        assert not until(lambda: np.ptp(places(bench)[:, 1]) < 9, 8)  # not until it is confirmed
        expect(page.locator("#robots tr").first).to_contain_text("57 %")
        expect(page.locator("#ships")).to_contain_text("<b>ferry")
        confirm()
        assert until(lambda: np.ptp(places(bench)[:, 1]) < 1 and np.ptp(places(bench)[:, 0]) > 9)

        go_to([45, 25])
        expect(told).to_contain_text("too near something solid")
        go_to([50, 45])
        expect(told).to_contain_text("Go there")
        assert page.evaluate("placesOn(proposal.way).at(-1)") == pytest.approx([50, 45], abs=0.5)
        confirm()
        assert until(said(bench, "waits for the next order")) and off(bench, [50, 45]) < 1.5
        assert not until(lambda: off(bench, [50, 45]) > 2, 30)
        expect(told).to_contain_text("waits for your next order")

        page.click("#home")
        expect(told).to_contain_text("Come home to the start")
        confirm()
        until(lambda: False)
        run = future.result(0)
    assert run.summary["reasons"] == [] and off(bench, [0, 0]) < 1.5 and not errors
    assert [e["order"] for e in run.events if e["kind"] == "order"] == ["shape", "go", "home"]
    assert any("took the team off its route" in each for each in run.summary["unchecked"])


def test_pilots_on_board_take_each_order_from_the_station(rig):
    bench = rig(2, "blueboat", True, route=ROUTE, formation={"shape": "row", "spacing": 8})
    with paced(bench, bench.sail) as (future, until):
        assert until(said(bench, "Ctrl-C stops the team"))
        order(bench, kind="shape", shape="column")
        assert until(lambda: np.ptp(places(bench)[:, 1]) < 1)
        order(bench, kind="go", place=(there := (places(bench).mean(axis=0) + 10).tolist()))
        assert until(said(bench, "waits for the next order")) and off(bench, there) < 2
        order(bench, kind="home")
        until(lambda: False)
        run, reasons = future.result(0)
    assert reasons == [[], []] and run.summary["reasons"] == [] and off(bench, [0, 0]) < 2


def test_a_survey_is_left_for_the_berths_and_keeps_its_row_until_then(rig):
    robots = [{"berth": [-10, y]} for y in (-4, 4)]
    route = {"start": [0, 0], "survey": {"area": [[5, -20], [90, -20], [90, 20], [5, 20]]}}
    bench = rig(robots, route=route | {"speed": 1.5})
    with paced(bench, bench.drive) as (future, until):
        assert until(lambda: places(bench)[:, 0].min() > 20)
        order(bench, kind="shape", shape="column")
        assert until(said(bench, "refused: on lanes"), 2) and bench.state["order"]["refused"]
        order(bench, kind="home")
        until(lambda: False)
        summary = future.result(0).summary
    assert places(bench) == pytest.approx(np.array([[-10, -4], [-10, 4]]), abs=0.5)
    assert summary["arrived"] and "The survey swept" in summary["reasons"][0]


def test_an_order_that_is_unsound_stale_or_unplanned_moves_nothing(rig):
    ring = [{"at": [40 + 6 * np.cos(a), 30 + 6 * np.sin(a)], "radius": 2} for a in np.r_[0:6.3:0.4]]
    bench = rig(route=ROUTE | {"speed": 1}, world={"obstacles": ring})
    with paced(bench, bench.drive) as (future, until):
        for proposed, cause in (
            ({"kind": "go", "place": [40, 30]}, "no route"),
            ({"kind": "go", "place": [4e6, 0]}, "beyond the area"),
            ({"kind": "go", "place": [float("nan"), 0]}, "finite"),
            ({"kind": "go"}, "takes a place"),
            ({"kind": "shape", "shape": "blob"}, "wedge"),
        ):
            assert cause in bench.press("propose", **proposed)["cause"]
        replaced, stale = (bench.press("propose", kind="home")["ticket"] for _ in range(2))
        assert "replaced" in bench.press("confirm", ticket=replaced)["cause"]
        until(lambda: False, 61)
        assert "old" in bench.press("confirm", ticket=stale)["cause"]
        until(lambda: False)
        assert future.result(0).summary["reasons"] == [] and off(bench, [150, 0]) < 1
