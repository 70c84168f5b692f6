import numpy as np
import pytest
import shapely
from pymavlink import mavwp

import shoal
from shoal.formats.routes import read_route

RING = [(46.999, 7.999), (46.999, 8.003), (47.001, 8.003), (47.001, 7.999)]
ROUTE = {"start": "47.0, 8.0", "goal": "47.0, 8.002"}


def rows(commands):
    return "QGC WPL 110\n" + "".join(
        f"{k}\t0\t0\t{command}\t{parameter}\t0\t0\t0\t{lat}\t{lon}\t0\t0\n"
        for k, (command, parameter, (lat, lon)) in enumerate(commands)
    )


FENCE = [*((5001, 4, corner) for corner in RING), (5004, 20, (47, 8.001)), (5000, 0, (47, 8))]


@pytest.mark.parametrize("as_map", [False, True])
def test_fence_file_is_land_as_the_routes_file_or_as_the_map(mission_with, tmp_path, as_map):
    (tmp_path / "f.waypoints").write_text(rows(FENCE))
    scenario = (
        mission_with(world={"map": "f.waypoints"}, route=ROUTE)
        if as_map
        else mission_with(route=ROUTE | {"file": "f.waypoints"})
    )
    places = [(76, 19.9), (76, 21), (0, 110), (0, 112)]
    assert shapely.contains_xy(scenario.chart.land, places).tolist() == [True, False, False, True]
    assert len(scenario.waypoints) == 2 and 112 < scenario.chart.high[1] < 120


@pytest.mark.parametrize("name", ["f.fen", "f.txt"])
def test_list_of_corners_that_pymavlink_saves_is_an_inclusion_fence(tmp_path, name):
    loader = mavwp.MAVFenceLoader()
    for lat, lon in [(47, 8), *RING, RING[0]]:
        loader.add_latlon(lat, lon)
    loader.save(str(tmp_path / name))
    [fence] = read_route(tmp_path / name, []).fences
    assert fence.inclusion and np.allclose(np.fliplr(fence.points), RING)


def test_ardupilots_own_fence_keeps_its_first_row(shared):
    content = read_route(shared / "data" / "routes" / "rover-fence.txt", [])
    found = [(len(fence.points), fence.inclusion, fence.radius) for fence in content.fences]
    assert found == [(19, True, 0), (4, False, 0), (1, False, 20)]
    assert content.fences[0].points[0] == (-105.230118, 40.071613) and not len(content.points)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (rows(FENCE[1:]), "f.txt:2: this fence lacks some of its 4 corners"),
        (rows([(5003, 0, (47, 8))]), "0 as its radius"),
        (rows(FENCE), "holds only fences"),
        ("47 8\n47 8.1\n47.1 8.1\n47.2 8.1\n47.3 8.1\n", "head its columns lat and lon"),
    ],
    ids=["corner", "radius", "no route", "no ring"],
)
def test_fence_that_cannot_serve_says_why(mission_with, tmp_path, text, words):
    (tmp_path / "f.txt").write_text(text)
    with pytest.raises(shoal.InputError, match=words):
        mission_with(route={"file": "f.txt"})
