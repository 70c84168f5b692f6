"""The README's picture: the demo's mission in the studio, rehearsed."""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from shoal.studio.routes import serving


def main(picture):
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        demo = ["demo", "--no-open", "--runs", "0", "--out", folder]
        subprocess.run([sys.executable, "-m", "shoal", *demo], check=True)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 664})
        page.set_default_timeout(300_000)
        with serving(Path(folder, "mission.yaml"), "") as address:
            page.goto(address)
            page.wait_for_function("() => plan.way && !planning")
            page.click("#rehearse")
            page.wait_for_selector("#verdict")
            page.evaluate("holdStill(); map.zoom(1.3); seek(0.6 * end)")
            image = Image.open(io.BytesIO(page.screenshot()))
    image.convert("RGB").save(picture, optimize=True)


if __name__ == "__main__":
    main(sys.argv[1])
