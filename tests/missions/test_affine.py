"""He et al.'s seven spheres, on the twelve edges of Zhao's figure."""

import numpy as np
import pytest

import shoal
from shoal.formation import Lineup, States, stress_matrix
from shoal.formation.affine_graph import affine_graph
from shoal.formation.laws import find_law
from shoal.mission.keys.formation import Formation

SHAPE = 2.0 * np.array([[2, 0], [1, 1], [1, -1], [0, 1], [0, -1], [-1, 1], [-1, -1]])
EDGES = ["12", "13", "14", "15", "24", "27", "35", "36", "45", "46", "57", "67"]
GRAPH = [[int(f"{min(i, j)}{max(i, j)}" in EDGES) for j in range(1, 8)] for i in range(1, 8)]
KEYS = {"shape": {"offsets": SHAPE.tolist()}, "law": "affine", "topology": GRAPH}
SOLID = np.column_stack([SHAPE, np.zeros(7)])


def pairs(flight, which=0):
    return {"".join(sorted(a[1] + b[1])) for a, b in flight.events("links")[which]["pairs"]}


@pytest.mark.parametrize(
    "keys", [{}, {"frame": "rigid"}, {"frame": "rigid", "leaders": ["r1", 2, "r3"]}]
)
def test_seven_spheres_keep_formation_on_the_twelve_edges(fly, keys):
    route = {"via": [[15, 0]], "turn_radius": 15}
    flight = fly("xk1", 7, (30, 8), formation=KEYS | keys, route=route).passed()
    assert len(flight.events("links")) == 1 and pairs(flight) == set(EDGES)
    assert flight.summary["formation_rmse"] < 0.4
    assert len(flight.summary["notes"]) == (not keys)


def test_followers_use_no_slot_and_settle_on_the_leaders_affine_image():
    law = find_law("affine")(Formation(**KEYS, leaders=[1, 2, 3], frame="rigid"))
    edges = law.connect(Lineup(np.arange(7), SOLID))
    image = SOLID @ [[0.3, 1.2, 0], [-2, 0.5, 0], [0, 0, 1]] + [40, -7, 0]
    slots, position = np.vstack([image[:3], np.full((4, 3), np.nan)]), np.zeros((7, 3))
    for _ in range(1500):
        own = States(position, 0 * position, slots, 0 * slots)
        heard = States(*(each[edges.speakers] for each in vars(own).values()))
        position = law.aim(own, heard, edges)[0]
    np.testing.assert_allclose(position, image, atol=1e-6)


@pytest.mark.parametrize(("law", "follows"), [("affine", True), ("structure", False)])
def test_followers_go_where_the_leaders_are_taken_far_from_their_slots(law, follows):
    formation = KEYS | {"frame": "rigid", "leaders": [1, 2, 3], "law": law}
    mission = {"shoal": 1, "team": {"vehicle": "xk1", "count": 7}, "formation": formation}
    mission |= {"route": {"goal": [0, 0], "hold": 99, "wait": False}, "time": {"limit": 99}}
    simulation = shoal.Simulation(shoal.load(mission | {"safety": {"filter": "none"}}))
    image = simulation.position * [1, 1.5, 1] + [3, 0, 0]
    while simulation.time < 35:
        velocities = simulation.commands
        velocities[:3] = 0.3 * (image - simulation.position)[:3]
        simulation.step(velocities)
    assert np.allclose(simulation.position, image, atol=0.15) == follows


def test_the_stress_found_on_a_random_graph_is_valid():
    rng, found = np.random.default_rng(0), 0
    for _ in range(8):
        shape, graph = rng.normal(size=(9, 3)) * [1, 1, 0], np.triu(rng.random((9, 9)) < 0.8, 1)
        formation = Formation(law="affine", topology=(graph + graph.T).astype(float).tolist())
        if made := affine_graph(formation, np.arange(9), shape):
            found, followers = found + 1, np.delete(np.arange(9), made.leaders)
            assert np.abs(made.weights[~(graph + graph.T)]).max() < 1e-12
            np.testing.assert_allclose(
                (made.weights @ shape)[followers], shape[followers], atol=1e-6
            )
            assert np.linalg.eigvals(made.weights).real.max() < 1
    assert found >= 5


def test_given_stresses_are_the_weights_even_if_rounded(fly):
    stress = stress_matrix(SHAPE).round(3)
    formation = Formation(law="affine", stresses=stress.tolist(), leaders=[1, 2, 3])
    weights = affine_graph(formation, np.arange(7), SOLID).weights
    np.testing.assert_allclose(
        weights[3:], (np.eye(7) - stress / stress.diagonal()[:, None])[3:], atol=0.01
    )
    keys = {"shape": KEYS["shape"], "law": "affine", "stresses": stress.tolist(), "frame": "rigid"}
    joined = {f"{i + 1}{j + 1}" for i, j in np.argwhere(np.triu(stress, 1))}
    assert pairs(fly("xk1", 7, (8, 0), formation=keys).passed()) == joined


def test_the_others_arrive_when_a_robot_of_the_graph_fails(fly):
    events = [{"at": 5, "fail": "r7"}]
    flight = fly("xk1", 7, (15, 0), formation=KEYS | {"frame": "rigid"}, events=events).passed()
    assert "7" not in "".join(pairs(flight, -1))


@pytest.mark.parametrize("topology", ["ring", [[*row[:6], 0] for row in GRAPH[:6]] + [[0] * 7]])
def test_a_graph_that_carries_no_stress_runs_with_a_note(fly, topology):
    flight = fly("xk1", 7, (5, 0), formation=KEYS | {"topology": topology}).passed()
    assert "cannot carry a stress" in flight.summary["notes"][0]


@pytest.mark.parametrize(
    ("keys", "why"),
    [
        ({"leaders": ["r1", "r2", "r9"]}, "'r9', which is not in the team"),
        ({"leaders": [2, 4, 6]}, "do not span"),
        ({"leaders": []}, "do not span"),
        ({"stresses": GRAPH}, "do not hold the shape"),
        ({"stresses": np.zeros((7, 7)).tolist()}, "do not hold the shape"),
        ({"stresses": [[0, 1], [1, 0]]}, "symmetric 7 × 7"),
        ({"stresses": np.ones((7, 7)).tolist()}, "robots 1 and 6 have a stress, and no edge"),
    ],
)
def test_leaders_and_stresses_that_cannot_work_are_refused(mission_with, keys, why):
    with pytest.raises(shoal.InputError, match=why):
        mission_with(team={"vehicle": "xk1", "count": 7}, formation=KEYS | keys)
