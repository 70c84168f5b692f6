"""On the Annapolis chart, in Chromium: from dropping a mark to its new route on the screen."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import psutil
import yaml
from playwright.sync_api import sync_playwright

ANNAPOLIS = Path(__file__).resolve().parents[2] / "shared/missions/annapolis.yaml"
MOVES = 12
# The page is frozen for as long as it draws no frame.
WATCH = """() => {
  [window.waits, window.gaps] = [[], []];
  let [last, dropped, before] = [performance.now(), null, null];
  addEventListener("pointerup", () => ([dropped, before] = [performance.now(), doc.text]), true);
  const frame = () => {
    const now = performance.now();
    gaps.push(now - last);
    last = now;
    if (dropped && plan.text !== before && !planning) {
      waits.push(plan.way ? now - dropped : null);
      dropped = null;
    }
    requestAnimationFrame(frame);
  };
  frame();
}"""


def drag(page, start, end):
    box = page.locator("#map").bounding_box()
    (x0, y0), (x1, y1) = (page.evaluate("(at) => spotOf(at)", list(each)) for each in (start, end))
    page.mouse.move(box["x"] + x0, box["y"] + y0)
    page.mouse.down()
    page.mouse.move(box["x"] + x1, box["y"] + y1, steps=5)
    page.mouse.up()


def move_about(page, kind, server, rng):
    """The waits (s), and the server's CPU times. A move onto a shoal is refused, and left out."""
    where = f"marksOf('{kind}')[0].at"
    home, times = np.array(page.evaluate(where)), []
    while len(times) < MOVES:
        count, here = page.evaluate("waits.length"), page.evaluate(where)
        if np.linalg.norm((there := home + rng.uniform(-300, 300, 2)) - here) < 100:
            continue
        before = sum(server.cpu_times()[:2])
        drag(page, here, there)
        page.wait_for_function(f"() => waits.length > {count}", polling=100)
        if wait := page.evaluate("waits.at(-1)"):
            times.append((wait / 1000, sum(server.cpu_times()[:2]) - before))
    return np.array(times).T


def measure(browser, label, kind, mission):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "mission.yaml")).write_text(yaml.safe_dump(mission))
        command = [sys.executable, "-m", "shoal", "studio", path, "--no-open"]
        studio = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(studio.stdout.readline().split()[-1].decode())
            page.wait_for_function("() => plan.text && !planning", timeout=300_000, polling=100)
            assert not (refusal := page.evaluate("plan.refusal")), refusal
            opened = page.evaluate("performance.now()") / 1000
            page.click("#zoom-out")
            page.evaluate(WATCH)
            rng = np.random.default_rng(0)
            waits, work = move_about(page, kind, psutil.Process(studio.pid), rng)
            page.mouse.wheel(0, -600)
            page.wait_for_timeout(500)
            print(
                f"{label}: median {np.median(waits):.2f} s, worst {waits.max():.2f} s of {MOVES} "
                f"(the server's CPU: {np.median(work):.2f} s and {work.max():.2f} s); "
                f"longest frame {max(page.evaluate('gaps')):.0f} ms; opened in {opened:.1f} s"
            )
            page.close()
        finally:
            studio.terminate()
            studio.wait()


if __name__ == "__main__":
    mission = yaml.safe_load(ANNAPOLIS.read_text())
    mission["world"]["map"] = str(ANNAPOLIS.parent / mission["world"]["map"])
    by_way_of = mission | {"route": mission["route"] | {"via": [{"lat": 38.963, "lon": -76.456}]}}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        measure(browser, "a waypoint", "via", by_way_of)
        measure(browser, "the goal of the one 6 km leg", "goal", mission)
