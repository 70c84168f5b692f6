import numpy as np
import pyarrow as pa
import pytest

import shoal
from shoal.results.judge.coverage import share_covered

FIELD = [[0, 0], [40, 0], [40, 18], [0, 18]]


def survey(mission_with, shape="row", area=FIELD, **options):
    return mission_with(
        team={"count": 3},
        formation={"shape": shape, "spacing": 2},
        route={"survey": {"area": area, **options}},
    )


def test_lanes_run_lengthwise_and_are_as_wide_as_the_team(mission_with):
    points = survey(mission_with).waypoints
    inside = points[(points[:, 0] > 0) & (points[:, 0] < 40)]
    assert np.unique(inside[:, 1].round(6)).tolist() == [3, 9, 15]


def test_lanes_follow_a_given_heading_and_overlap(mission_with):
    points = survey(mission_with, heading_deg=0, overlap=0.5).waypoints
    lanes = np.unique(points[(points[:, 1] > 0) & (points[:, 1] < 18), 0].round(6))
    assert (lanes[0], lanes[-1]) == (3, 37)
    assert np.diff(lanes).max() <= 3


def test_share_covered_is_the_swept_strip(mission_with):
    x, y = np.repeat([-5.0, 45.0], 3), np.tile([1.0, 3.0, 10.0], 2)
    track = pa.table({"x": x, "y": y, "working": [True, True, False] * 2})
    assert share_covered(survey(mission_with), track) == pytest.approx(4 / 18)


@pytest.mark.parametrize("shape", ["row", "wedge"])
def test_team_sweeps_a_slanted_area(mission_with, shape):
    area = [[0, 0], [40, 10], [30, 28], [-6, 15]]
    summary = shoal.simulate(survey(mission_with, shape, area).mission).summary
    assert summary["verdict"] == "pass"
    assert summary["survey_covered"] > 0.95
