"""What a mission's own files leave in doubt."""

import json

import numpy as np
import pytest
from PIL import Image

import shoal
from shoal.checks import prepare
from shoal.formats.notes import unchecked_among

ROUTE = {"start": "47.0, 8.0", "goal": "47.0, 8.002"}


def doubts(scenario):
    return " ".join(unchecked_among(scenario.notes))


def islands(folder, *corners, more=()):
    rings = [
        [[[x, y], [x + 0.001, y + 0.0002], [x + 0.0002, y + 0.001], [x, y]]] for x, y in corners
    ]
    shapes = [{"type": "MultiPolygon", "coordinates": rings}, *more]
    (folder / "m.json").write_text(json.dumps({"type": "GeometryCollection", "geometries": shapes}))
    return {"map": "m.json"}


def test_route_on_its_map_or_in_metres_leaves_no_doubt(mission_with, tmp_path):
    around = islands(tmp_path, (7.99, 46.99), (8.01, 47.01))
    assert not doubts(mission_with(world=around, route=ROUTE))
    assert not doubts(mission_with(world=islands(tmp_path, (8.001, 47.001)), route=ROUTE))
    for goal in ([41.5, -71.25], [0.4, 0.3], [12.3456789123, 5.4321987654]):
        assert not doubts(mission_with(route={"goal": goal}))
    assert not doubts(mission_with(route={"start": [2.5, 1.5], "goal": [2.5, 1.5]}))


@pytest.mark.parametrize(
    ("corners", "world"),
    [
        ([(7.99, 46.99), (8.0, 47.01)], {}),
        ([(7.99, 46.99), (8.0, 47.01)], {"bounds": [[-900, -900], [900, 900]]}),
        ([(8.1, 47.0)], {}),
    ],
    ids=["islands", "within bounds", "one far island"],
)
def test_route_off_the_map_is_unchecked(mission_with, tmp_path, corners, world):
    world |= islands(tmp_path, *corners)
    assert "leaves the map's extent" in doubts(mission_with(world=world, route=ROUTE))


def test_pier_that_a_map_draws_as_a_line_is_unchecked(mission_with, tmp_path):
    pier = {"type": "LineString", "coordinates": [[8.001, 46.99], [8.001, 47.01]]}
    world = islands(tmp_path, (7.99, 46.99), (8.01, 47.01), more=[pier])
    assert "left out 1 point(s) or line(s)" in doubts(mission_with(world=world, route=ROUTE))


def test_wall_that_is_mostly_see_through_is_unchecked(mission_with, tmp_path):
    pixels = np.zeros((20, 20, 4), np.uint8)
    pixels[:, 10, 3] = 100
    Image.fromarray(pixels).save(tmp_path / "m.png")
    world = {"map": {"file": "m.png", "resolution": 1, "corner": [-5, -5]}}
    assert "left out 20 dark pixels" in doubts(mission_with(world=world))


@pytest.mark.parametrize(
    "sections",
    [
        {"route": {"start": [-33.85, 151.21], "goal": [-33.86, 151.25]}},
        {"route": {"start": [18.345, 59.399], "goal": [18.775, 59.822]}},
        {"route": {"goal": [41.4871, -71.3262]}},
        {"route": ROUTE | {"via": [[47.001, 8.001]]}},
        {"route": ROUTE, "world": {"obstacles": [{"at": [8.001, 47.0], "radius": 5}]}},
        {"route": {"file": "r.csv"}},
    ],
    ids=str,
)
def test_metres_that_look_like_degrees_are_questioned(mission_with, tmp_path, sections):
    (tmp_path / "r.csv").write_text("X,Y\n-71.32,41.482\n-71.326,41.487\n")
    assert "a latitude and a longitude?" in doubts(mission_with(**sections))


@pytest.mark.parametrize(
    ("goal", "asked"), [("[30,5, 10]", True), ("[30, 10,5]", True), ("[30,5,10]", False)]
)
def test_comma_that_may_mark_decimals_is_questioned(tmp_path, goal, asked):
    (tmp_path / "m.yaml").write_text(f"shoal: 1\nteam: {{count: 1}}\nroute: {{goal: {goal}}}")
    assert ("Line 3 has" in doubts(prepare(shoal.load(tmp_path / "m.yaml")))) == asked
