"""What the studio reads and writes."""

import codecs
import json
import signal
import subprocess
import sys
import urllib.request

import pytest

TEXT = "# Süd\nshoal: 1\nteam: {count: 2}\nroute:\n  goal: [30, 0]  # there\n"
ISLAND = {"type": "Polygon", "coordinates": [[[10, 9], [20, 9], [20, 19], [10, 9]]]}


@pytest.mark.parametrize(
    ("mark", "encoding", "ends"),
    [(b"", "utf-8", "\n"), (codecs.BOM_UTF8, "utf-8", "\r\n"), (b"\xff\xfe", "utf-16-le", "\r\n")],
)
def test_a_file_is_saved_as_it_was_written(studio, home, mark, encoding, ends):
    def written(text):
        return mark + text.replace("\n", ends).encode(encoding)

    (path := home / "m.yaml").write_bytes(written(TEXT))
    path.chmod(0o600)
    opened = (ask := studio("m.yaml"))("open", name="m.yaml")
    text = ask("edit", name="m.yaml", text=opened["text"], changes=[[["route", "goal", 0], 40]])[
        "text"
    ]
    assert ask("save", name="m.yaml", text=text, version=opened["version"])["version"]
    assert path.read_bytes() == written(TEXT.replace("30", "40"))
    assert path.stat().st_mode & 0o777 == 0o600 and [*home.iterdir()] == [path]


def test_it_reads_only_its_folder_and_what_the_mission_named_when_opened(studio, home, tmp_path):
    for name in ("named", "other"):
        (tmp_path / f"{name}.geojson").write_text(json.dumps(ISLAND))
    (home / "link.geojson").symlink_to(tmp_path / "other.geojson")
    (home / "ros.yaml").write_text("image: ../other.geojson\nresolution: 1\norigin: [0, 0, 0]\n")
    (home / "earlier").mkdir()
    (home / "earlier/mission.yaml").write_text(TEXT + "world: {map: ../../other.geojson}\n")
    (home / "m.yaml").write_text(named := TEXT + "world: {map: ../named.geojson}\n")
    ask = studio("m.yaml")
    assert ask("ground", name="m.yaml", text=named)["chart"]["land"]["sizes"]
    assert "way" in ask("plan", name="m.yaml", text=named)
    others = (
        "../other.geojson",
        tmp_path / "other.geojson",
        "../none.png",
        "link.geojson",
        "ros.yaml",
    )
    texts = [TEXT + f"world: {{map: {each}}}\n" for each in others]
    texts += [TEXT + "world: {ships: ../other.geojson}\n", TEXT + "  file: ../other.geojson\n"]
    texts += [TEXT + "  survey: {area: [[0, 0], [9, 0], [9, 9]], done: earlier}\n"]
    # Nor can the page name a file for itself, by a mission that it saves or drops and then opens.
    ask("save", name="saved.yaml", text=texts[0], version=None)
    ask("keep?name=dropped.yaml", texts[0].encode())
    assert [ask("open", name=f"{each}.yaml")["text"] for each in ("saved", "dropped")] == texts[
        :1
    ] * 2
    for text in texts:
        assert "outside" in ask("plan", name="m.yaml", text=text)["refusal"]["cause"], text
        assert "outside" in ask("rehearse", name="m.yaml", text=text)["cause"]
        assert not ask("ground", name="m.yaml", text=text)["chart"]["land"]["sizes"]
    draw = {"world.map": "../other.geojson"}
    assert "outside" in ask("rehearse", name="m.yaml", text=TEXT, draw=draw)["cause"]


def test_it_writes_only_in_its_folder_and_over_nobodys_file(studio, home, tmp_path):
    (outside := tmp_path / "outside.yaml").write_text(TEXT)
    (home / "link.yaml").symlink_to(outside)
    (home / "runs").symlink_to(tmp_path)
    (home / "route.gpx").write_text("mine")
    ask, before = studio(), sorted(tmp_path.rglob("*"))
    for name in ("../outside.yaml", str(outside), "link.yaml", "..\\x.yaml", "x.py", ".x.yaml"):
        assert "cause" in ask("open", name=name)
        assert "cause" in ask("save", name=name, text="", version=None)
        assert "cause" in ask(f"keep?name={name}", b"theirs")
    assert "another route.gpx" in ask("keep?name=route.gpx", b"theirs")["cause"]
    assert "leads out" in ask("rehearse", name="m.yaml", text=TEXT)["cause"]
    assert sorted(tmp_path.rglob("*")) == before
    assert outside.read_text() == TEXT and (home / "route.gpx").read_text() == "mine"


def test_dropped_files_go_under_the_keys_that_suit_them(studio, home):
    line = {"type": "LineString", "coordinates": [[10, 50], [10.001, 50]]}
    files = {"line.geojson": json.dumps(line), "m.yaml": TEXT, "a.pgm": "P2 2 2 255 0 255 255 255"}
    files |= {"a.yaml": "image: a.pgm\nresolution: 1\norigin: [0, 0, 0]\n", "bad.gpx": "<gpx"}
    ask = studio()
    for name, content in files.items():
        assert ask(f"keep?name={name}", content.encode()) is None

    def adopt(*names):
        return ask("adopt", name="new.yaml", text=ask("open")["text"], files=names)

    assert adopt("a.pgm", "a.yaml")["data"]["world"] == {"map": "a.yaml"}
    routed = adopt("line.geojson")
    assert routed["origin"] == {"lat": 50, "lon": 10}
    assert ask("plan", name="new.yaml", text=routed["text"])["length"] == pytest.approx(71.7, abs=1)
    assert adopt("m.yaml") == {"mission": "m.yaml"} and "bad.gpx" in adopt("bad.gpx")["place"]
    assert ask("keep?name=bad.gpx", b"<gpx/>") is None  # a corrected one takes its place


def test_a_bad_request_gets_a_refusal_in_words(studio):
    ask = studio()
    assert "not JSON" in ask("edit", b"[" * 100_000)["cause"]
    assert "runs" in ask("assess", name="m.yaml", text=TEXT, runs=10**6)["cause"]
    assert "no place" in ask("fetch", place="harbour", radius="2 km")["cause"]
    assert ask("plan", name="m.yaml", text="shoal: [1\n")["refusal"]["place"].endswith("m.yaml:1")
    wall = "world:\n  bounds: [[-9, -9], [40, 9]]\n  obstacles: [{at: [15, 0], radius: 10}]"
    assert ask("plan", name="m.yaml", text=TEXT + wall)["refusal"]["at"] == [30, 0]


def test_the_command_prints_its_address_and_ends_on_ctrl_c(home):
    command = [sys.executable, "-m", "shoal", "studio", "--no-open"]
    with subprocess.Popen(command, cwd=home, stdout=subprocess.PIPE, text=True) as process:
        try:
            address = process.stdout.readline().split()[-1]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(address) as page:
                assert address.startswith("http://127.0.0.1:") and b"Rehearse" in page.read()
        finally:
            process.send_signal(signal.SIGINT)
    assert process.returncode == 0 and not [*home.iterdir()]
