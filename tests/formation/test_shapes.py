import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from shoal.formation.forms import narrowed_forms
from shoal.formation.shapes import NAMED, shape_offsets
from shoal.mission.keys.formation import FormationChange
from shoal.world.geometry.route import Route


def offsets(count=5, spacing=15.0, **formation):
    return shape_offsets(FormationChange.model_validate(formation), count, spacing, False)


@pytest.mark.parametrize("name", NAMED)
def test_named_shape_has_its_spacing_and_centroid_for_any_team(name):
    for count in range(1, 40):
        shape = offsets(count, 3.0, shape=name)
        assert len(shape) == count
        np.testing.assert_allclose(shape.mean(axis=0), 0, atol=1e-9)
        assert count == 1 or pdist(shape).min() == pytest.approx(3.0)


def test_kims_wedge_about_the_matrix_centre_and_the_centroid():
    wedge = {"matrix": {"cells": "wedge"}}
    cells = [[30, 0, 0], [0, 15, 0], [0, -15, 0], [-30, 30, 0], [-30, -30, 0]]
    np.testing.assert_allclose(offsets(shape=wedge, anchor="mc"), cells)
    np.testing.assert_allclose(offsets(shape=wedge, anchor="gc"), np.add(cells, [6, 0, 0]))


def test_matrix_of_any_size_has_its_own_row_and_column_spacing():
    matrix = {"cells": [[1, 1], [2, 7]], "size": [2, 7], "row_spacing": 8, "column_spacing": 6}
    np.testing.assert_allclose(
        offsets(2, shape={"matrix": matrix}, anchor="mc"), [[4, 18, 0], [-4, -18, 0]]
    )


def test_zuos_spherical_target_is_the_regular_tetrahedron():
    target = [[0, 0, 0], [5, 150, 90], [5, 180, 35.26], [5, 210, 90]]
    shape = offsets(4, shape={"spherical": target})
    np.testing.assert_allclose(pdist(shape), 5, atol=1e-3)
    np.testing.assert_allclose(shape[[0, 1, 3, 2]], offsets(4, 5.0, shape="tetrahedron"), atol=1e-3)


def test_linkage_has_the_lengths_and_joint_angles_it_was_given():
    lengths, angles = [1, 2, 3, 1.5, 2], [10, 40, 25, -15]
    joints = offsets(
        6, shape={"linkage": {"lengths": lengths, "angles_deg": angles, "base": 3}}, anchor="origin"
    )
    links = np.diff(joints, axis=0)
    np.testing.assert_allclose(np.linalg.norm(links, axis=1), lengths)
    bends = -np.degrees(np.diff(np.unwrap(np.arctan2(links[:, 1], links[:, 0]))))
    np.testing.assert_allclose(bends, angles)
    np.testing.assert_allclose(joints[2], 0)
    # Eq. 7 as printed sums to i, which gives the next link's angle: here, 15° off.
    gamma = math.degrees(math.atan2(-links[3, 1], -links[3, 0]))
    assert gamma == pytest.approx(90 - 40 / 2 - 25) != 90 - 40 / 2 - 25 + 15


def test_slot_frame_is_a_rotation_where_hous_equation_10_is_not():
    yaw, pitch = 0.7, 0.5
    cy, sy, cp, sp = math.cos(yaw), math.sin(yaw), math.cos(pitch), math.sin(pitch)
    printed = [[cp * cy, cp * sy, sp * sy], [-cp * sy, cp * cy, -sp * cy], [-sp, sp, cp]]
    assert abs(np.linalg.det(printed) - 1) > 0.01
    axes = Route(np.outer([0, 1, 2], [cp * cy, cp * sy, sp])).axes[1]
    np.testing.assert_allclose(axes @ axes.T, np.eye(3), atol=1e-12)
    assert np.linalg.det(axes) == pytest.approx(1)


def test_manoeuvre_scales_shears_rotates_and_then_translates():
    square = {"offsets": [[1, 1], [1, -1], [-1, -1], [-1, 1]]}
    moved = offsets(4, shape=square, scale=[2, 1], shear=[1, 0], rotate_deg=90, translate=[10, 0])
    np.testing.assert_allclose(moved[:, :2], [[9, 3], [11, 1], [11, -3], [9, -1]], atol=1e-12)


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.parametrize("count", [2, 5, 9, 30])
def test_slots_stay_apart_all_the_way_from_a_shape_to_a_column(name, count):
    forms = narrowed_forms(offsets(count, 15.0, shape=name), 11.0, 9.0, 15.0, False).offsets
    assert np.abs(forms[-1, :, 1:]).max() < 1e-9
    for wider, narrower in pairwise(forms):
        assert min(pdist(wider + share * (narrower - wider)).min() for share in (0.5, 1)) > 10
