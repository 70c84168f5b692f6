import http.client
import json
import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

NAME = "<img src=x onerror=alert(1)>"


def test_the_buttons_hold_resume_and_stop_the_team(rig):
    if (chromium := shutil.which("chromium") or shutil.which("google-chrome")) is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Chromium on PATH")
    world = {"obstacles": [{"at": [9, 9], "radius": 1, "velocity": [0, 0.01]}]}
    route = {"start": [0, 0], "goal": [300, 0], "speed": 1}
    bench = rig([{"name": NAME}, {}], name=NAME, world=world, route=route, live={"stale": 30})
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        page, errors = playwright.chromium.launch(executable_path=chromium).new_page(), []
        page.on("pageerror", errors.append)
        future = bench.get_under_way()
        page.goto(bench.page)
        expect(page.locator("#phase")).to_have_text("under way")
        expect(page.locator("#robots tr").first).to_contain_text(f"{NAME}armed, in GUIDED")
        assert len(bench.state["traffic"]) == 1
        page.set_viewport_size({"width": 360, "height": 740})
        expect(page.locator("th").last).to_be_in_viewport(ratio=1)
        page.click("#hold")
        bench.wait_for(lambda: abs(bench.team.fleet.motion.velocity).max() < 0.05)
        page.click("#resume")
        bench.wait_for(lambda: bench.moving)
        page.click("#stop")
        bench.wait_for(lambda: bench.told_to_stop)
        assert future.result(30).summary["reasons"][0] == "the operator pressed Stop."
        assert not errors and not page.locator("img").count()


def test_only_the_page_itself_can_press_a_button(rig):
    bench, answers = rig(route={"start": [0, 0], "goal": [3, 0]}), []

    def ask(method, path, **headers):
        url = urlsplit(bench.page)
        assert url.hostname == "127.0.0.1"
        connection = http.client.HTTPConnection(url.netloc)
        connection.request(method, path.format(own=url.path), headers=headers)
        answer = connection.getresponse()
        body = answer.read()
        connection.close()
        return answer, body

    def visit(team):
        if team.fleet.time and not answers:
            answers.extend(
                answer.status
                for answer, _ in (
                    ask("POST", "/stop"),
                    ask("POST", "/wrong/stop"),
                    ask("POST", "{own}stop", Origin="http://other.invalid"),
                    ask("POST", "{own}stop", Origin="null"),
                    ask("POST", "{own}stop", Host="other.invalid"),
                    ask("GET", "/state"),
                    ask("GET", "{own}stop"),
                )
            )
            answer, body = ask("GET", "{own}state")
            assert json.loads(body)["phase"] == "under way"
            assert "frame-ancestors 'none'" in answer.getheader("Content-Security-Policy")

    assert bench.drive(visit).summary["reasons"] == []
    assert answers == [403] * 6 + [404]
