import numpy as np
import pytest
import shapely

import shoal
from shoal.papers.bench import Bench, Flight
from shoal.papers.kim import phases, turn, zigzag
from shoal.papers.kim.boats import boats, matrix
from shoal.papers.kim.zigzag import PRINTED, isot_against_los
from shoal.results import columns


def test_table_4_as_copied_gives_the_papers_summary():
    summary = [[-14.24, -13.68], [23.78, 24.47], [-21.66, -20.59]]
    np.testing.assert_allclose(isot_against_los(PRINTED), summary, atol=0.02)


def test_figure_13s_scores_run_from_the_best_cell_to_the_worst():
    (robustness, efficiency), _ = zigzag.scores(PRINTED)
    # The column's 4.15 m, and the T's 0.69 %.
    assert (robustness[8], efficiency[4]) == pytest.approx((50, -50))


def test_isot_travels_less_and_uses_less_energy_than_los_with_more_error(checks, tracks):
    distance, error, battery = (check.figures["gc"] for check in checks(zigzag.ZIGZAG)[:3])
    assert max(distance, battery) < -3 and error > 3
    los, isot = (
        np.array([shapely.length(t.lines).sum() for key, t in tracks.items() if key.endswith(end)])
        for end in ("-los", "-isot")
    )
    assert len(los) == len(isot) >= 6 and 100 * (isot / los - 1).mean() < -3


def test_in_a_turn_the_inner_boat_goes_back_half_as_far_under_isot_as_under_los(checks, tracks):
    assert checks(turn.TURN)[0].holds

    def furthest_back(name):
        """The most ground (m) that a boat loses, along the line that halves the turn."""
        sailed = tracks[f"figure-11-{name}"]
        onward = complex(*sailed.mission.route.goal) - complex(*sailed.mission.route.via[0])
        along = (sailed.at[..., :2] @ (1, 1j) / np.exp(0.5j * np.angle(onward))).real
        return (np.maximum.accumulate(along) - along).max()

    assert furthest_back("los") > max(1, 2 * furthest_back("isot"))


def test_every_guidance_is_judged_on_the_same_cells():
    route = {"start": [0, 0], "via": [[30, 0]], "goal": [30, 30], "turn_radius": 8}
    eased, los = (
        columns.positions(
            Bench(0, "").fly("", boats(matrix("t"), "mc", law, 0.2, route)).run, "slot_"
        )
        for law in ("feedforward", "los")
    )
    shared = min(len(eased), len(los)) - 1
    np.testing.assert_allclose(eased[:shared], los[:shared], atol=1e-9)


def test_a_shape_is_measured_however_it_lies_but_a_mirror_image_is_not_it():
    wedge = np.array([[30, 0], [0, 15], [0, -15], [-30, 30], [-30, -30.0]])
    assert phases.misshapen(wedge @ [[0.6, 0.8], [-0.8, 0.6]] + 99, "wedge", 15, 15) < 1e-9
    assert phases.misshapen(wedge * (1, -1), "wedge", 15, 15) > 15


@pytest.mark.parametrize("comms", [{}, {"loss": 0.3, "delay": 1}])
def test_an_eased_rigid_team_passes_a_rock_and_ends_in_its_slots(comms):
    mission = {
        "shoal": 1,
        "world": {"obstacles": [{"at": [150, 0], "radius": 30}]},
        "team": {"vehicle": "wamv", "count": 5},
        "formation": {"shape": "row", "frame": "rigid"},
        "route": {"start": [0, 0], "via": [[300, 0]], "goal": [300, 150]},
        "comms": comms,
    }
    flight = Flight(shoal.simulate(shoal.load(mission)))
    assert flight.passed, flight.summary["reasons"]
    np.testing.assert_allclose(flight.position[-1].mean(axis=0), [300, 150, 0], atol=1)
    np.testing.assert_allclose(flight.distances[-1], flight.distances[0], atol=1)


@pytest.mark.parametrize(
    "experiment",
    [phases.THREE_PHASES, pytest.param(phases.RIVER, marks=pytest.mark.full)],
    ids=lambda experiment: experiment.title,
)
def test_the_boats_do_as_the_papers_figures_show(checks, experiment):
    assert checks(experiment)[0].holds
