"""A program written against release 09a745b, on which it also runs. Never change it to suit a
later release: it stands for users' own.

It uses every public name, command, flag and key, in an empty folder, and lists them in used.txt.
"""

import contextlib
import io
import json
import runpy
import shlex
import socket
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import netCDF4
import numpy as np
import pyarrow.parquet as pq
import pyogrio.raw
import shapely
from distributed import LocalCluster
from PIL import Image

import shoal

USED = set()
ORIGIN = {"lat": 45, "lon": -30}
SMALL = {"shoal": 1, "team": {"count": 3}, "route": {"start": [0, 0], "goal": [8, 0]}}


def public(name):
    USED.add(name)
    module, _, last = name.rpartition(".")
    return getattr(import_module(module), last)


def note_keys(value, path):
    USED.update({path, f"{path}={value}"} if isinstance(value, str) else {path})
    for key, item in value.items() if isinstance(value, dict) else ():
        note_keys(item, f"{path}.{key}".lstrip("."))
    for item in value if isinstance(value, list) else ():
        note_keys(item, path)


def load(**sections):
    note_keys(SMALL | sections, "")
    return public("shoal.load")(source=SMALL | sections, set=None)


def passes(**sections):
    run = public("shoal.simulate")(load(**sections))
    assert run.summary["verdict"] == "pass", (sections, run.summary["reasons"])
    return run


def places(run):
    """(time, robot, axis)"""
    columns = [run.trajectory[axis].to_numpy() for axis in "xyz"]
    return np.stack(columns, axis=1).reshape(-1, len(run.summary["robots"]), 3)


def words_of(line):
    first, *rest = words = shlex.split(line)
    USED.update({first, *(f"{first}:{word}" for word in rest)})
    return words


def command(line, status=0):
    """As `python -m shoal`, but in this process. Returns what it printed."""
    sys.argv, out, err = ["shoal", *words_of(line)], io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            runpy.run_module("shoal", run_name="__main__")
        except SystemExit as end:
            assert (end.code or 0) in ([0, 1] if status is None else [status]), (
                line,
                end.code,
                err.getvalue(),
            )
    assert "Usage:" not in err.getvalue(), err.getvalue()
    return err.getvalue() if status == 2 else out.getvalue()


def missions_and_runs():
    mission, shares = shoal.load(SMALL, set={"route.speed": 0.2}), []
    assert isinstance(mission, public("shoal.Mission")) and mission.route.speed == 0.2
    mission.name = "Assigned"
    run = shoal.simulate(mission=mission, progress=shares.append, folder=Path("streamed"))
    assert isinstance(run, public("shoal.Run")) and 0 < shares[-1] <= 1
    assert run.summary["name"] == "Assigned" and 40 < run.summary["duration"] < 50
    assert run.save(folder="saved", report=False, overwrite=True) == Path("saved")
    again = public("shoal.open_run")(folder="saved")
    assert again.summary == run.summary and again.events == run.events
    assert again.trajectory.equals(run.trajectory) and "<iframe" in again._repr_html_()
    assert again.to_pandas().robot.unique().tolist() == ["r1", "r2", "r3"]
    try:
        load(team={"count": 0})
    except public("shoal.InputError") as error:
        assert isinstance(error, ValueError) and "team.count" in str(error)
    else:
        raise AssertionError("a team of none was taken")


def blocks():
    planner = public("shoal.planning.DStarLite")(
        blocked=np.zeros((3, 9), bool), start=(0, 0), goal=(0, 8), costs=np.ones((3, 9))
    )
    assert planner.plan() == [(0, k) for k in range(9)] and planner.cost == 8
    planner.move_to(cell=(0, 1))
    planner.set_blocked(cells=[(0, 4)], blocked=True)
    planner.set_costs(cells=[(1, 4)], values=[50])
    assert [2, 4] in planner.path_array().tolist()
    costs = [[4.0, 1.0], [2.0, 6.0]]
    slots = public("shoal.planning.assign_slots")(distance=costs, time=costs, weights=(0.5, 0.5))
    assert slots.tolist() == [1, 0]
    poses = {"p0": (0, 0, 0), "d0": (1, 0, 0), "p1": (0, 2, 0), "d1": (-1, 0, 0)}
    path = public("shoal.planning.tangent_path")(**poses, radius=1.0)
    assert abs(path.length - np.pi) < 1e-6 and path.sample(step=0.1).shape[1] == 3
    square = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
    assert np.allclose(public("shoal.formation.stress_matrix")(points=square) @ square, 0)


class Chain(public("shoal.formation.Law")):
    column_among_obstacles = True

    def connect(self, lineup):
        assert isinstance(lineup, public("shoal.formation.Lineup"))
        assert lineup.shape.shape == (3, 3) and self.formation.law == "chain"
        ends = {"listeners": lineup.members[1:], "speakers": lineup.members[:-1]}
        return public("shoal.formation.Edges")(**ends, weights=np.full(2, 0.3))

    def aim(self, own, heard, edges):
        assert isinstance(own, public("shoal.formation.States"))
        assert own.position.shape == own.velocity.shape == (3, 3)
        own.slot[edges.listeners] += edges.weights[:, None] * (heard.position - heard.slot)
        return own.slot, own.slot_velocity


class Sledge(public("shoal.vehicles.Vehicle")):
    spec = public("shoal.vehicles.VehicleSpec")(
        model="sledge", radius=0.3, max_speed=1.0, acceleration=2.0, lag=0.5, turn_rate=3.0,
        mass=4.0, thrust=8.0, steering="any", planar=True, floats=False, autopilot=None,
    )  # fmt: skip

    def __init__(self, spec, rows, motion):
        assert isinstance(motion, public("shoal.vehicles.Motion"))
        self.lag, self.rows, self.motion = spec.lag, rows, motion

    def step(self, command, current, dt):
        position, velocity, yaw, energy, powered = self.motion
        rows = self.rows[powered[self.rows]]
        velocity[rows, :2] += (command - velocity)[rows, :2] * dt / self.lag
        position[rows] += velocity[rows] * dt
        yaw[rows], energy[rows] = 0.0, energy[rows] + 3600 * dt


def plugins():
    run = passes(team={"vehicle": "sledge", "count": 3}, formation={"law": "chain"})
    assert abs(run.summary["robots"][0]["energy_wh"] - run.summary["duration"]) < 0.2
    assert [e["pairs"] for e in run.events if e["kind"] == "links"] and run.summary["own_vehicles"]


def install_plugins():
    Path("site/mine-1.dist-info").mkdir(parents=True)
    Path("site/mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    groups = "[shoal.laws]\nchain = mine:Chain\n[shoal.vehicles]\nsledge = mine:Sledge\n"
    Path("site/mine-1.dist-info/entry_points.txt").write_text(groups)
    sys.path.append(str(Path("site").absolute()))
    sys.modules["mine"] = sys.modules[__name__]


def worlds():
    picture = np.full((20, 40), 255, np.uint8)
    picture[9:11, 17:19] = 0  # from (3.5, -0.5) to (4.5, 0.5)
    Image.fromarray(picture).save("rock.png")
    water = shapely.box(-5, -5, 15, 5).difference(shapely.box(3.5, -0.5, 4.5, 0.5))
    layer = {"layer": "water", "geometry_type": "Polygon", "crs": "EPSG:32618"}
    pyogrio.raw.write("pond.gpkg", shapely.to_wkb([water]), [], [], **layer)
    for chart in (
        {"file": "rock.png", "polygons": "land", "resolution": 0.5, "corner": [-5, -5]},
        {"file": "pond.gpkg", "polygons": "water", "crs": "local", "layer": "water"},
    ):
        assert passes(world={"map": chart}).summary["route_length"] > 8.1

    with netCDF4.Dataset("tide.nc", "w") as file:
        axes = {"time": "hours since 2020-01-01", "lat": "degrees_north", "lon": "degrees_east"}
        for (name, units), values in zip(axes.items(), ([0, 1, 2], [44, 46], [-31, -29])):  # noqa: B905
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", name)[:] = values
            file[name].units = units
        for name, speed in ("uo", -0.2), ("vo", 0):
            file.createVariable(name, "f8", tuple(axes))[:] = np.reshape(
                [0, speed, speed], (3, 1, 1)
            )
            file[name].units = "m s-1"
    tide = {"origin": ORIGIN, "current": "tide.nc"}
    slack, flood = passes(world=tide), passes(world=tide | {"current_start": "2020-01-01T01:00"})
    assert flood.summary["robots"][0]["energy_wh"] > slack.summary["robots"][0]["energy_wh"]

    obstacles = [
        {"at": [10, 0, -3], "radius": 0.5, "known": False},
        {"polygon": [[5, 4], [6, 4], [6, 5]], "z": [-9, -1]},
        {"at": [30, 8], "radius": 0.5, "velocity": [-0.5, 0]},
    ]
    world = {"bounds": [[-9, -12], [40, 12]], "floor": -9, "surface": 0, "current": [0, 0.1]}
    world |= {"origin": ORIGIN | {"z": 0}, "obstacles": obstacles}
    run = passes(world=world, route={"start": [0, 0, -3], "goal": [20, 0, -3]})
    assert "discovery" in {event["kind"] for event in run.events}

    source = {"sources": [{"at": [20, 6], "strength": 3000}], "background": 2}
    route = {"goal": [40, 0], "seek": {"dose_limit": 2}, "adaptive_sampling": True}
    found = passes(world=source, route=route).summary["source_estimate"]["at"]
    assert np.hypot(found[0] - 20, found[1] - 6) < 2


def teams():
    for model in "wamv", "wamv-linear", "sur", "xk1":
        run = passes(team={"vehicle": model, "count": 1})
        assert run.summary["robots"][0]["vehicle"] == model
    for autopilot in "adrc", "pd":
        passes(team={"vehicle": {"model": "ssr", "autopilot": autopilot}, "count": 1})
    small = {"model": "wamv", "radius": 1, "max_speed": 2, "turn_rate_deg": 40}
    robots = [
        {"name": "a", "at": [0, 9], "heading_deg": 0, "link": "udpin:127.0.0.1:14551"},
        {"name": "b", "at": [0, -9], "yaw_deg": 180, "pitch_deg": 0, "vehicle": "wamv"},
    ]
    team = {"vehicle": small | {"mass": 40, "thrust": 150}, "robots": robots}
    run = passes(team=team, route={"goal": [60, 0]})
    assert np.allclose(np.abs(run.trajectory["yaw"].to_numpy()[:2]), [np.pi / 2, np.pi])
    assert [each["radius"] for each in run.summary["robots"]] == [1, 2.75]


def formations():
    def shape_of(count=3, **formation):
        return places(passes(team={"count": count}, formation=formation))[-1] - [8, 0, 0]

    for shape in "wedge", "inverted-wedge", "t", "inverted-t", "circle", "grid", "triangle":
        assert len(shape_of(6, shape=shape)) == 6
    assert np.ptp(shape_of(4, shape="tetrahedron")[:, 2]) > 0.5
    for anchor in "centroid", "gc", "mc", "origin", "first":
        assert np.abs(shape_of(shape="column", anchor=anchor)[:, 1]).max() < 0.1
    moved = {"translate": [0, 5], "rotate_deg": 90, "scale": 2, "shear": [0, 0], "spacing": 2}
    assert np.allclose(np.sort(shape_of(shape="row", **moved), 0)[-1], [4, 5, 0], atol=0.1)
    cells = {
        "cells": [[1, 1], [1, 3], [2, 2]],
        "size": [2, 3],
        "row_spacing": 3,
        "column_spacing": 2,
    }
    links = {"lengths": [2, 2], "angles_deg": [0], "tilts_deg": [0, 0], "base": 2}
    for shape in (
        {"offsets": [[0, 0], [-2, 2], [-2, -2]]},
        {"spherical": [[0, 0, 0], [2, 90, 90], [2, 270, 90]]},
        {"matrix": cells},
        {"linkage": links},
    ):
        assert abs(np.ptp(shape_of(shape=shape)[:, 1]) - 4) < 0.1
    choices = {
        "law": ["structure", "consensus", "affine", "leader-follower"],
        "guidance": ["feedforward", "los", "isot"],
        "narrows": ["auto", "scale", "column", "hold"],
        "form_up": ["tangent", "direct"],
        "assignment": ["auction", "listed"],
    }
    for k in range(4):
        shape_of(4, weights=[1, 0], **{key: each[k % len(each)] for key, each in choices.items()})
    for frame in "route", "rigid", "fixed":
        shape_of(frame=frame)
    for topology in "ring", "chain", "star", "nearest", "complete":
        shape_of(law="consensus", topology=topology)


def routes():
    route = {"start": [0, 0], "via": [[8, 0]], "goal": [8, 8], "speed": 1, "turn_radius": 2}
    for planner in "dstar-lite", "rrt-star", "none":
        run = passes(route=route | {"planner": planner, "hold": 5, "wait": False})
        assert run.summary["duration"] > 16 + 2 * 5
    Path("route.csv").write_text("lat,lon\n45,-30\n45.0001,-30\n")
    assert abs(passes(route={"file": "route.csv"}).summary["route_length"] - 11.1) < 0.1
    area = [[0, 0], [20, 0], [20, 10], [0, 10]]
    survey = {"area": area, "swath": 2, "overlap": 0.1, "heading_deg": 90}
    assert passes(route={"start": [-5, 0], "survey": survey}).summary["survey_covered"] > 0.95


def hazards():
    for name in "barrier", "apf", "apf-classic", "none":
        run = passes(safety={"separation": 0.3, "clearance": 0.3, "filter": name})
        assert run.summary["min_separation"] >= 0.3
    change = {"shape": "row", "spacing": 3, "anchor": "centroid", "assignment": "auction"}
    change |= {"translate": [0, 0], "rotate_deg": 0, "scale": [1, 1], "shear": [0, 0]}
    events = [
        {"at": 2, "formation": change},
        {"at": 8, "push": {"robot": "r2", "by": [-0.5, 0]}},
        {"at": 12, "blackout": {"duration": 1, "robot": "r3"}},
        {"at": 16, "fail": "r4", "then": "stop"},
        {"at": 24, "fail": "r5", "then": "drift"},
    ]
    run = passes(
        name="Eventful",
        seed=3,
        team={"count": 5},
        route={"goal": [50, 0]},
        sensing={"range": 10, "position_noise": 0.02, "dropout": 0.05, "range_noise": 0.01},
        comms={"preset": "radio", "range": 100, "loss": 0.1, "delay": 0.1, "period": 0.2},
        time={"step": 0.05, "limit": 300, "log_period": 1},
        events=events,
    )
    assert {"shape", "push", "blackout", "failure", "lost"} <= {each["kind"] for each in run.events}
    assert [each["working"] for each in run.summary["robots"]] == [True] * 3 + [False] * 2
    passes(comms={"preset": "acoustic"})
    marks = [[0, 0], [300, 0], [300, 300], [0, 300]]
    camera = {"source": 0, "pixels": marks, "metres": marks}
    live = load(live={"stale": 2, "jump": 5, "ros_domain": 7, "camera": camera}).live
    assert (live.stale, live.jump, live.ros_domain, live.camera.source) == (2, 5, 7, 0)


def commands():
    assert command("--version").startswith("shoal ")
    assert "team" in json.loads(command("schema"))["properties"]
    for template in "underwater", "spheres", "boats":
        command(f"new {template} --out new.yaml --overwrite")
        assert command("check new.yaml --set name=Mine").startswith("OK")
    command("check new.yaml --set route.speed=-1", status=2)
    Path("m.yaml").write_text(json.dumps(SMALL | {"world": {"origin": ORIGIN}}))
    command("plan m.yaml --out plan.svg --set route.speed=1")
    assert "<svg" in Path("plan.svg").read_text()
    shared = "--set name=Mine --no-report --json --overwrite"
    assert json.loads(command(f"run m.yaml --out a {shared}"))["name"] == "Mine"
    command("run m.yaml --out b --set time.limit=1", status=1)
    command("report a b --out both.html")
    assert "Mine" in Path("both.html").read_text()
    formats = "csv geojson gpx kml plan waypoints mcap png svg gif".split()  # noqa: SIM905
    command(f"export a --out files --overwrite --to {' --to '.join(formats)}")
    assert {path.suffix[1:] for path in Path("files").iterdir()} == set(formats)
    judged = json.loads(command(f"judge m.yaml files/trajectory.csv --out judged {shared}"))
    assert judged["verdict"] == "pass" and not Path("judged/report.html").exists()
    assert command("demo --no-open --out demo --overwrite").startswith("PASS")
    assert shoal.open_run("demo").summary["arrived"]


def campaigns():
    grid = "--vary route.speed=0.5,1 --seeds 2 --set name=Swept --no-report --overwrite"
    command(f"sweep m.yaml --out here --workers 1 {grid}")
    alone = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", protocol="tcp", processes=False, **alone) as cluster:
        command(f"sweep m.yaml --out there --scheduler {cluster.scheduler_address} {grid}")
    for folder in "here", "there":
        table = pq.read_table(f"{folder}/results.parquet")
        assert table["verdict"].to_pylist() == ["pass"] * 4
    line = "gauntlet --missions 1 --seed 4 --map pond.map --workers 1 --out g --json --overwrite"
    Path("pond.map").write_text("type octile\nheight 60\nwidth 60\nmap\n" + ("." * 60 + "\n") * 60)
    assert json.loads(command(line))["missions"] == 1
    tally = json.loads(command(f"{line} --papers", status=None))  # they may well fail a mission
    assert tally["missions"] == 1
    command("reproduce zuo --out zuo --overwrite")
    assert "Zuo" in Path("zuo/report.html").read_text()


def free_port(kind):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def on_the_emulator():
    robots = [{"link": f"udpin:127.0.0.1:{free_port(socket.SOCK_DGRAM)}"}]
    pond = {"world": {"origin": ORIGIN}, "team": {"vehicle": "wamv", "robots": robots}}
    Path("pond.yaml").write_text(json.dumps(SMALL | pond))
    both = f"pond.yaml --lockstep {free_port(socket.SOCK_STREAM)} --set route.goal=[20,0]"
    line = [sys.executable, "-m", "shoal", *words_of(f"emulate {both} --drop 0.05")]
    with subprocess.Popen(line) as emulator:
        try:
            flags = "--arm --wait 120 --port 0 --out live --no-report --json --overwrite"
            summary = json.loads(command(f"live {both} {flags}"))
        finally:
            emulator.terminate()
    assert summary["live"] and summary["verdict"] == "pass"
    # To use it would open DDS beyond this machine.
    assert "no robot has one" in command("live pond.yaml --dds-config dds.xml", status=2)


if __name__ == "__main__":
    install_plugins()
    for part in (
        *(missions_and_runs, blocks, plugins, worlds, teams, formations, routes, hazards),
        *(commands, campaigns, on_the_emulator),
    ):
        print(part.__name__, flush=True)
        part()
    Path("used.txt").write_text("\n".join(sorted(USED)))
