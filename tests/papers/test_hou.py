import numpy as np
import pytest

from shoal.papers.hou import line, pool, space


@pytest.mark.parametrize(
    "experiment",
    [space.TRANSFORMATION, pool.POOL],
    ids=lambda experiment: experiment.title,
)
def test_the_papers_contrasts_appear(checks, experiment):
    assert all(check.holds for check in checks(experiment))


def line_at(east, north):
    return [[east, north - 2, 0], [east, north, 0], [east, north + 2, 0]]


def test_only_with_consensus_does_the_third_robot_go_to_meet_the_pushed(checks, tracks):
    assert checks(line.PUSHED)[0].holds
    alone, coupled = (tracks[f"4.2-{name}"] for name in ("linkage", "consensus"))
    went = [
        np.linalg.norm(each.at[each.t > 69, 2] - [10, 12, 0], axis=1) for each in (alone, coupled)
    ]
    assert went[1].max() > max(1, 2 * went[0].max())
    np.testing.assert_allclose(coupled.at[-1], line_at(10, 10), atol=0.15)


def test_robots_that_swap_sides_collide_without_the_field_and_form_the_line_with_it(checks, tracks):
    (check,), guarded, bare = checks(line.CROSSING), tracks["4.3.1-apf"], tracks["4.3.1-none"]
    assert check.holds and guarded.separation > 0 > bare.separation
    assert check.figures == pytest.approx(
        {"on": guarded.separation, "off": bare.separation}, abs=0.02
    )
    np.testing.assert_allclose(guarded.at[-1], line_at(3, 3), atol=0.15)


def test_the_field_keeps_off_obstacles_and_only_the_weighted_one_reaches_a_target_beside_one(
    checks, tracks
):
    assert all(check.holds for check in checks(line.AMONG_OBSTACLES))
    rocks = [[-1, 3], [-1, -1], [-1, -3]]
    on, off = (tracks[f"4.3.2-{name}"].clearance(rocks, 0.25) for name in ("obstacles", "no-field"))
    assert on > 0 > off
    weighted, classic = (
        np.linalg.norm(tracks[f"4.3.2-{name}"].at[-1] - line_at(1, 1), axis=1).max()
        for name in ("weighted", "classic")
    )
    assert weighted < 0.03 < classic


def test_the_defaults_keep_their_clearance_where_the_papers_field_fades(checks):
    (check,) = checks(space.TRIANGLE)
    # Robot 2's third slot is 57 mm inside the clearance, so no safe run can be exact.
    assert check.figures["our_clearance"] >= 0.05 > check.figures["clearance"]
    assert check.figures["ours"] > 0.057 / 45**0.5
