import json
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from PIL import Image

import shoal
from shoal.cli import COMMANDS, main
from shoal.cli.export import Format

SHORT = "shoal: 1\nteam: {vehicle: xk1, count: 2}\nroute:\n  goal: [10, 0]\n"
WALL = "world: {bounds: [[-5, -5], [15, 5]], obstacles: [{polygon: [[4, -9], [6, -9], [5, 30]]}]}\n"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `shoal` in a folder that holds m.yaml, and gives its status, output and errors."""
    monkeypatch.chdir(tmp_path)
    Path("m.yaml").write_text(SHORT)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["shoal", *line.split()])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("template", ["boats", "underwater", "spheres"])
def test_each_template_passes_and_is_not_overwritten(command, template):
    assert command(f"new {template}")[0] == command("check mission.yaml")[0] == 0
    status, out, _ = command("run mission.yaml --json --no-report")
    assert (status, json.loads(out)["verdict"]) == (0, "pass")
    assert not Path("runs/mission/report.html").exists()
    assert command("new")[0] == 2


def test_demo_meets_narrows_and_a_ship_gives_odds_and_opens_on_a_display(command, monkeypatch):
    opened = []
    monkeypatch.setattr("webbrowser.open", opened.append)
    monkeypatch.setenv("DISPLAY", ":0")
    assert command("demo --no-open --runs 1")[0] == command("demo --runs 0")[0] == 0
    assert opened == [Path("runs/demo-2/report.html").absolute().as_uri()]
    run = shoal.open_run("runs/demo")
    assert "narrows" in {event["kind"] for event in run.events}
    assert [(each["duty"], each["broken"]) for each in run.summary["encounters"]] == [
        ("give way", [])
    ]
    assert json.loads(Path("runs/demo/odds/assessment.json").read_text())["passed"] == 1
    assert not Path("runs/demo-2/odds").exists()


def test_earlier_run_is_replaced_only_when_asked(command):
    assert command("run m.yaml --out a")[0] == 0
    before = Path("a/summary.json").read_text()
    status, _, errors = command("run m.yaml --out a --set route.speed=0.3")
    assert (status, Path("a/summary.json").read_text()) == (2, before)
    assert "--overwrite" in errors
    assert command("run m.yaml --out a --overwrite --set route.speed=9")[0] == 2
    assert Path("a/summary.json").read_text() == before
    assert command("run a/mission.yaml --out a --overwrite --set route.speed=0.3")[0] == 0
    assert Path("a/summary.json").read_text() != before


@pytest.mark.parametrize("name", ["hell-gate", "depot"])
def test_saved_mission_gives_the_same_run(command, shared, name):
    Path("shared").symlink_to(shared)
    command(f"run shared/missions/{name}.yaml --out a --no-report")
    command("run a/mission.yaml --out b --no-report")
    assert shoal.open_run("a").trajectory.equals(shoal.open_run("b").trajectory)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("run n.yaml", "Did you mean 'm.yaml'?"),
        ("run .", "not a file"),
        ("check m.yaml --set route.speed", "has no value"),
        ("run m.yaml --set route.gaol=[1,2]", "Did you mean 'goal'?"),
        ("run m.yaml --out m.yaml", "cannot be written"),
        ("plan m.yaml --out a.doc", ".png"),
        ('check m.yaml --set team={"robots":[{"link":"bogus"}]}', "is not a link"),
        ("report nowhere", "not a run folder"),
        ("judge m.yaml m.yaml", "not a kind of log"),
    ],
)
def test_bad_input_exits_two_and_leaves_nothing(command, line, words):
    status, out, errors = command(line)
    assert (status, out) == (2, "")
    assert words in errors
    assert [path.name for path in Path().iterdir()] == ["m.yaml"]


@pytest.mark.parametrize("name", ["run", "plan"])
def test_unreachable_goal_exits_one(command, name):
    Path("m.yaml").write_text(SHORT + WALL)
    status, out, _ = command(f"{name} m.yaml")
    assert (status, out[:4]) == (1, "FAIL")
    assert "no route" in out.lower() or "no way" in out.lower()


def test_plan_draws_the_route(command):
    status, out, _ = command("plan m.yaml")
    assert (status, "10.0 m" in out) == (0, True)
    with Image.open("m-plan.png") as picture:
        assert picture.width == 1400


def test_run_is_exported_judged_and_compared(command):
    command("run m.yaml --out a --no-report")
    assert command("export a --to csv --out log.csv")[:2] == (0, "log.csv\n")
    assert command("export a --to csv --out log.csv")[0] == 2
    assert command("judge m.yaml log.csv --out b")[0] == 0
    assert (
        command("judge m.yaml log.csv --set safety.separation=0.7 --set formation.spacing=2")[0]
        == 1
    )
    assert command("report a")[0] == command("report a b")[0] == 0
    assert "2 runs compared" in Path("comparison.html").read_text("utf-8")


def test_name_cannot_drive_the_terminal(command):
    Path("m.yaml").write_text(SHORT + 'name: "\\e[2J[bold]x"')
    assert "\\x1b[2J[bold]x" in command("check m.yaml")[1]


def test_compiling_is_announced_once_and_only_when_it_happens(command):
    command("run m.yaml --no-report")
    warm = [sys.executable, "-m", "shoal", "run", "m.yaml", "--no-report"]
    assert subprocess.run(warm, capture_output=True, text=True, check=True).stderr == ""
    script = (
        "import numba, shoal.cli.terminal as terminal; terminal.announce_compiling(); "
        "double = numba.njit(lambda x: 2 * x); double(1); double(1.0)"
    )
    cold = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert cold.stderr.count("Compiling") == 1


@pytest.mark.parametrize("template", ["boats", "underwater", "spheres"])
def test_check_imports_neither_numba_nor_scipy(command, template):
    command(f"new {template}")
    line = [sys.executable, "-X", "importtime", "-m", "shoal", "check", "mission.yaml"]
    imports = subprocess.run(line, capture_output=True, text=True, check=True).stderr.split()
    assert {"numba", "scipy", "numpy"} & set(imports) == {"numpy"}


def test_ctrl_c_leaves_a_readable_run(command):
    line = [sys.executable, "-m", "shoal", "run", "m.yaml", "--out", "a", "--set", "route.hold=1e6"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not Path("a/trajectory.arrows").exists():
            time.sleep(0.05)
        process.send_signal(signal.SIGINT)
        assert "interrupted" in process.communicate()[0]
    assert process.returncode == 1
    assert shoal.open_run("a").summary["interrupted"]
    assert Path("a/report.html").exists()


def test_manual_names_every_command():
    page = (Path(__file__).parents[2] / "docs" / "commands.md").read_text("utf-8")
    assert [each.__name__ for each in COMMANDS if f"`shoal {each.__name__}" not in page] == []


def contents(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def write_island(name):
    ring = [[18.3, 59.401], [18.301, 59.401], [18.301, 59.402], [18.3, 59.401]]
    Path(name).write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return f"--set world.map={name} --set world.origin.lat=59.4 --set world.origin.lon=18.3"


def test_a_new_run_leaves_nothing_of_the_old_and_all_of_the_users(command):
    command(f"run m.yaml --out a {write_island('old.geojson')} --set team.count=3")
    kinds = " ".join(f"--to {kind}" for kind in Format if kind != "gif")
    assert command(f"export a {kinds}")[0] == 0
    mine = {Path("a", name) for name in ("notes.txt", "export/mine.csv", "inputs/mine.geojson")}
    for path in mine:
        path.write_text("mine")
    command(f"run m.yaml --out a {write_island('new.geojson')} --overwrite --no-report")
    command(f"run m.yaml --out b {write_island('new.geojson')} --no-report")
    assert contents("a").keys() == mine | {"a" / path.relative_to("b") for path in contents("b")}
    assert len(shoal.open_run("a").summary["robots"]) == 2


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_stopped_overwrite_leaves_the_old_run(command, stop):
    command("run m.yaml --out a")
    command("export a --to csv")
    before = contents("a")
    line = [sys.executable, "-m", "shoal", "run", "m.yaml", "--out", "a", "--overwrite"]
    with subprocess.Popen([*line, "--set", "route.hold=1e6"]) as process:
        while process.poll() is None and not Path("a/new.partial/trajectory.arrows").exists():
            time.sleep(0.05)
        time.sleep(0.3)  # until the loop has begun
        process.send_signal(stop)
    assert process.returncode and before.items() <= contents("a").items()
    assert command("run m.yaml --out a --overwrite")[0] == 0
    assert contents("a").keys() == before.keys() - {Path("a/export/trajectory.csv")}


@pytest.mark.parametrize(
    "line",
    [
        "run m.yaml --out a --overwrite",
        "judge m.yaml a/export/trajectory.csv --out a --overwrite",
        "report a",
        "export a --to csv",
    ],
)
def test_a_full_disk_leaves_the_old_results(command, line):
    resource = pytest.importorskip("resource")
    command("run m.yaml --out a")
    command("export a --to csv")
    command(line.replace("--out a", "--out warm"))  # so that no kernel is left to be cached
    before, limits = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, limits[1]))
    try:
        status, _, errors = command(line)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, "too large" in errors) == (2, True)
    assert contents() == before


def test_no_out_replaces_a_file_of_another_kind(command):
    island = write_island("island.geojson")
    command(f"run m.yaml --out a {island}")
    Image.new("L", (9, 9), 255).save("photo.png")
    Path("page.html").write_text("<title>Mine</title>")
    Path("ros.yaml").write_text("image: photo.png\nresolution: 0.05\n")
    for name in ("summary.json", "inputs/island.geojson"):
        Path("own", name[:6], name).parent.mkdir(parents=True)
        Path("own", name[:6], name).write_text("{}")
    before = contents()
    for line in [
        "report a --out m.yaml",
        "report a a --out page.html",
        "report a --out a/summary.json",
        "plan m.yaml --out photo.png",
        "export a --to csv --out m.yaml --overwrite",
        "export a --to geojson --out island.geojson --overwrite",
        "new --out ros.yaml --overwrite",
        "new --out island.geojson --overwrite",
        "new --out a/mission.yaml --overwrite",
        "run m.yaml --out own/summar --overwrite",
        f"run m.yaml --out own/inputs {island} --overwrite",
        "reproduce zuo --out a --overwrite",
        "sweep m.yaml --out a --overwrite",
        "gauntlet --out m.yaml --overwrite",
    ]:
        assert (line, command(line)[0], contents() == before) == (line, 2, True)


def test_out_replaces_a_file_of_its_own_kind(command):
    command("run m.yaml --out a --no-report")
    for line in ["report a --out r.html", "plan m.yaml --out p.pdf", "plan m.yaml --out p.svg"]:
        assert command(line)[0] == command(line)[0] == 0
    assert command("new --out m.yaml --overwrite")[0] == 0


def test_a_new_gauntlet_leaves_no_old_failure(command):
    command("gauntlet --missions 1 --out g")
    Path("g/failed-77.yaml").write_text(SHORT)
    command("gauntlet --missions 1 --out g --overwrite")
    assert [path.name for path in Path("g").iterdir()] == ["gauntlet.json"]
