"""Another page in the user's browser, which has even learnt the secret."""

import json
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from shoal.studio.routes import serving

# Every way that a page has of sending a request. It returns what it could read.
ATTEMPTS = """async ([address, button, body, file, script]) => {
  const read = [];
  for (const mode of ["cors", "no-cors"]) {
    for (const [name, options] of [[button, { method: "POST", body }], [file, {}]]) {
      await fetch(address + name, { mode, ...options })
        .then((answer) => answer.text()).then((text) => read.push(text), () => {});
    }
  }
  const add = (tag, properties) => document.body.appendChild(
    Object.assign(document.createElement(tag), properties));
  const loaded = (each) => new Promise((done) => (each.onload = each.onerror = done));
  if ((await loaded(add("script", { src: address + script }))).type === "load") read.push(script);
  const frame = add("iframe", { src: address, name: "frame" });
  await loaded(frame);
  const form = add("form", { action: address + button, method: "post", target: "frame" });
  form.enctype = "text/plain";
  form.appendChild(add("input", { name: body.slice(0, -3), value: '"}' }));
  form.submit();
  await loaded(frame);
  return read.filter(Boolean);
}"""


@pytest.fixture
def attempt(browser, tmp_path_factory):
    """Returns what a foreign page could read, and then what the server's own page can."""
    (folder := tmp_path_factory.mktemp("foreign")).joinpath("index.html").write_text("<body>")
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with HTTPServer(("127.0.0.1", 0), handler) as server, browser.new_page() as page:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()

        def attempted(address, button, body, file, script):
            page.goto(f"http://127.0.0.1:{server.server_port}/")
            read = page.evaluate(ATTEMPTS, [address, button, body, file, script])
            assert not page.frame("frame").locator("button").count()
            # As after a DNS rebinding: another host's name, which leads to the same socket.
            assert page.goto(address.replace("127.0.0.1", "other.localhost")).status == 403
            return read

        def as_our_own(address, button, body):
            page.goto(address)
            return page.evaluate("([name, body]) => ask(name, JSON.parse(body))", [button, body])

        yield attempted, as_our_own
        server.shutdown()


def test_it_can_neither_save_a_mission_nor_read_one(attempt, tmp_path):
    (foreign, own), text = attempt, "shoal: 1\nname: private\n"
    (tmp_path / "m.yaml").write_text(text)
    save = json.dumps({"name": "new.yaml", "version": None, "text": "="})
    with serving(tmp_path, "") as address:
        assert foreign(address, "save", save, "missions", "studio.js") == []
        assert foreign(address, "open", '{"name": "m.yaml"}', "m.yaml", "studio.js") == []
        assert not (tmp_path / "new.yaml").exists()
        assert own(address, "open", '{"name": "m.yaml"}')["text"] == text
        assert own(address, "save", save) and (tmp_path / "new.yaml").exists()


def test_it_can_neither_stop_the_team_nor_watch_it(attempt, rig):
    (foreign, own), bench = attempt, rig(route={"goal": [900, 0]}, live={"stale": 30})
    future = bench.get_under_way()
    assert foreign(bench.page, "stop", "{}", "state", "live.js") == []
    assert bench.state["phase"] == "under way"
    own(bench.page, "stop", "{}")
    assert future.result(30).summary["reasons"][0] == "the operator pressed Stop."
