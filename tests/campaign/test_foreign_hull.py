"""The benchmark's own judge, on plain poses of hulls of 2 m by 1.08 m."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("other", "bow", "islet", "contact"),
    [
        (1.2j, 1, [9, 0], False),  # side by side, inside each other's circles
        (1.2j, 1j, [9, 0], True),
        (1.9, 1, [9, 0], True),
        (-5, 1, [3.9, 0], True),
        (-5, 1, [0, 3.9], False),
    ],
)
def test_a_contact_is_one_of_the_hulls_themselves(monkeypatch, other, bow, islet, contact):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "benchmarks/foreign_hull")
    poses = np.array([[(0, 1), (-20, 1)], [(0, 1), (other, bow)]], complex)
    found = import_module("sailing").judge(poses, [{"at": islet, "radius": 3}])
    assert found["contact"] == contact
    assert found["min_separation"] == pytest.approx(abs(other) - 2 * 1.14)
