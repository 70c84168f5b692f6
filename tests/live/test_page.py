import http.client
import json
from urllib.parse import urlsplit

from playwright.sync_api import expect

NAME = "<img src=x onerror=alert(1)>"


def test_the_buttons_hold_resume_and_stop_the_team(rig, browser):
    world = {"obstacles": [{"at": [9, 9], "radius": 1, "velocity": [0, 0.01]}]}
    route = {"start": [0, 0], "goal": [300, 0], "speed": 1}
    bench = rig([{"name": NAME}, {}], name=NAME, world=world, route=route, live={"stale": 30})
    expect.set_options(timeout=30_000)
    with browser.new_page() as page:
        errors = []
        page.on("pageerror", errors.append)
        future = bench.get_under_way()
        page.goto(bench.page)
        expect(page.locator("#phase")).to_have_text("under way")
        expect(page.locator("#robots tr").first).to_contain_text(f"{NAME}armed, in GUIDED")
        assert len(bench.state["traffic"]) == 1
        page.set_viewport_size({"width": 360, "height": 740})
        page.locator("th").last.scroll_into_view_if_needed()
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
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
            assert all(ask("GET", "{own}" + name)[1] for name in ("", "live.css", "live.js"))
            assert json.loads(ask("GET", "{own}chart")[1])["waypoints"] == [[0, 0], [3, 0]]
            answer, body = ask("GET", "{own}state")
            assert json.loads(body)["phase"] == "under way"
            assert "frame-ancestors 'none'" in answer.getheader("Content-Security-Policy")

    assert bench.drive(visit).summary["reasons"] == []
    assert answers == [403] * 6 + [404]
