import json
import urllib.error
import urllib.request
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from shoal.studio.routes import serving


class Client:
    def __init__(self, address):
        self.address = address

    def __call__(self, route, body=None, **arguments):
        """The answer, or the refusal."""
        request = urllib.request.Request(
            self.address + route, body or json.dumps(arguments).encode()
        )
        try:
            answer = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            return json.loads(answer.read())


@pytest.fixture
def home(tmp_path):
    """The mission's folder."""
    (folder := tmp_path / "home").mkdir()
    return folder


@pytest.fixture
def studio(home):
    """Starts one, on the folder or on a mission in it."""
    with ExitStack() as stack:
        yield lambda name="": Client(stack.enter_context(serving(home / name, "")))


class Screen:
    """The studio's page, on a laptop. Places are the mission's metres."""

    def __init__(self, page):
        self.page = page

    def settle(self):
        self.page.evaluate("queue")
        self.page.wait_for_function("() => !planning")

    def spot(self, place):
        x, y = self.page.evaluate("(place) => spotOf(place)", list(place))
        box = self.page.locator("#map").bounding_box()
        return box["x"] + x, box["y"] + y

    def click(self, *places, tool=None):
        if tool:
            self.page.click(f"[data-tool={tool}]")
        for place in places:
            self.page.mouse.click(*self.spot(place))
        self.settle()

    def drag(self, start, end):
        self.drag_pixels(self.spot(start), self.spot(end))

    def drag_pixels(self, start, end):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=2)
        self.page.mouse.up()
        self.settle()

    def press(self, selector):
        self.page.click(selector)
        self.settle()

    def fill(self, key, text):
        self.page.fill(f"[name='{key}']", text)
        self.page.keyboard.press("Enter")
        self.settle()

    def drop(self, path):
        """As from a file manager."""
        session = self.page.context.new_cdp_session(self.page)
        dragged = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
        for kind in ("dragEnter", "dragOver", "drop"):
            session.send(
                "Input.dispatchDragEvent", {"type": kind, "x": 99, "y": 200, "data": dragged}
            )
        self.settle()


@pytest.fixture
def screen(browser, studio):
    """Opens the page. Any error, dialog or request to another server fails the test."""
    trouble = []
    expect.set_options(timeout=120_000)
    with browser.new_page(viewport={"width": 1366, "height": 768}) as page:

        def opened(name=""):
            address = studio(name).address
            page.set_default_timeout(120_000)
            for kind in ("pageerror", "dialog"):
                page.on(kind, lambda what: trouble.append(what))
            page.on("request", lambda each: each.url.startswith(address) or trouble.append(each))
            page.goto(address)
            (shown := Screen(page)).settle()
            return shown

        yield opened
    assert not trouble
