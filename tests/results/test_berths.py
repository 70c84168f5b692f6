"""On a standalone fix `route.arrival` is over 6 m, which reaches beyond a boat's own berth."""

import numpy as np
import pytest

import shoal
from shoal.checks import prepare
from shoal.results.judge.verdict import Judge
from shoal.results.logs import judge_logs
from shoal.results.sample import Sample

PIER = {"polygon": [[1.8, -4], [2.2, -4], [2.2, 4], [1.8, 4]]}


def mission(robots, obstacles=(), **sections):
    keys = {
        "shoal": 1,
        "world": {"obstacles": list(obstacles)},
        "team": {"vehicle": "blueboat", "robots": robots},
        "route": {"via": [[0, 40]], "goal": "start"},
        "sensing": {"gnss": "standalone"},
    }
    return shoal.load(keys | sections)


def reasons(folder, mission, *tracks):
    """Each track is corners, 30 s apart. The boat then rests at the last."""
    times, rows = np.arange(30 * len(tracks[0]) + 90), ["t,robot,x,y"]
    for number, corners in enumerate(tracks, 1):
        x, y = (
            np.interp(times, 30 * np.arange(len(corners)), axis) for axis in np.transpose(corners)
        )
        rows += [f"{t},r{number},{x[t]},{y[t]}" for t in times]
    (folder / "log.csv").write_text("\n".join(rows))
    return judge_logs(prepare(mission), [folder / "log.csv"]).summary["reasons"]


@pytest.mark.parametrize("berth", [{}, {"berth": [0, 0]}])
def test_a_boat_behind_a_pier_from_its_berth_has_not_arrived(tmp_path, berth):
    keys = mission([{"at": [0, 0], **berth}], [PIER])
    assert reasons(tmp_path, keys, [(0, 0), (0, 40), (-4, 20), (-4, 0)]) == []
    [reason] = reasons(tmp_path, keys, [(0, 0), (0, 40), (4, 20), (4, 0)])
    assert "r1 was at [4.00, 0.00], 4 m from its berth, with a solid between" in reason


def test_a_log_arrives_only_once_the_boat_has_moved_to_its_own_berth(tmp_path):
    track = [(0, 0), (0, 40), (4, 20), (4, 0), (4, 0), (4, 0), (4, 5.2), (0, 5.2), (0, 0)]
    assert reasons(tmp_path, mission([{"at": [0, 0]}], [PIER]), track) == []
    [reason] = reasons(tmp_path, mission([{"at": [0, 0]}], [PIER], time={"limit": 120}), track)
    assert "time.limit" in reason


@pytest.mark.parametrize("given", [True, False])
def test_a_boat_nearer_to_the_next_berth_has_not_arrived_if_berths_are_given(tmp_path, given):
    robots = [{"at": [x, 0], **({"berth": [x, 0]} if given else {})} for x in (0, 4)]
    tracks = ([(x, 0), (x, 40), (x + 2.5, 0)] for x in (0, 4))
    told = reasons(tmp_path, mission(robots), *tracks)
    assert ["nearer to that of r2" in reason for reason in told] == [True] * given


def test_rehearsals_and_live_runs_are_held_to_their_berths_too():
    scenario = prepare(mission([{"at": [0, 0]}], [PIER]))

    def absence(x):
        last = Sample._make([None] * len(Sample._fields))._replace(
            position=np.array([[x, 0, 0]]), velocity=np.zeros((1, 3)), working=np.ones(1, bool)
        )
        return Judge(scenario, 1).absence(last, scenario.berths, 99.0)

    assert absence(-4.0) is None and "a solid between" in absence(4.0)
