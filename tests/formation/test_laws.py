import numpy as np
import pytest

from shoal.formation import Lineup, States
from shoal.formation.guidance import GUIDANCE
from shoal.formation.laws import find_law
from shoal.formation.topology import cut_off, topology_edges
from shoal.mission.defaults import derive_settings
from shoal.mission.hulls import MODELS
from shoal.mission.keys.formation import Formation
from shoal.mission.schema import Mission
from shoal.stages import Program
from shoal.world.own_state import OwnState, hull_table

ZHAO = np.array(
    [[2, 0, 0], [1, 1, 0], [1, -1, 0], [0, 1, 0], [0, -1, 0], [-1, 1, 0], [-1, -1, 0.0]]
)
RING = [[0, 0, 1], [1, 0, 0], [0, 1, 0]]  # Hou et al., eq. 26


def aim(law, position, slot):
    edges = law.connect(Lineup(np.arange(len(slot)), slot))
    own = States(position, 0 * position, slot, 0 * slot)
    heard = States(*(each[edges.speakers] for each in vars(own).values()))
    return law.aim(own, heard, edges)[0], edges


def test_affine_followers_take_any_affine_map_from_their_neighbours_alone():
    law = find_law("affine")(Formation())
    _, edges = aim(law, ZHAO, ZHAO)
    followers = np.unique(edges.listeners)
    image = ZHAO @ [[0.3, 1.2, 0], [-2, 0.5, 0], [0, 0, 1]] + [40, -7, 0]
    position = image.copy()
    position[followers] = 99.0
    assert len(followers) == 4
    np.testing.assert_allclose(aim(law, position, ZHAO)[0][followers], image[followers], atol=1e-9)


def test_consensus_reaches_the_targets_where_the_printed_law_only_makes_the_shape():
    starts = np.array([[-3, 5, 0], [0, 0, 0], [-3, -5, 0.0]])
    slots = np.array([[3, 1, 0], [3, 3, 0], [3, 5, 0.0]])
    law, ours, printed = (
        find_law("consensus")(Formation(topology=RING)),
        starts.copy(),
        starts.copy(),
    )
    for _ in range(400):
        ours += 0.1 * (aim(law, ours, slots)[0] - ours)
        printed -= 0.1 * ((printed - slots) - np.array(RING) @ (printed - slots))  # eq. 21
    np.testing.assert_allclose(ours, slots, atol=1e-6)
    np.testing.assert_allclose(printed.mean(axis=0), [-2, 0, 0], atol=1e-6)


def test_cut_off_robots_are_those_that_the_best_root_cannot_reach():
    assert not len(cut_off(np.array(RING)))
    two_islands = [
        [0, 0, 0, 0, 0],
        [1, 0, 0, 0, 0],
        [0, 1, 0, 0, 0],
        [0, 0, 0, 0, 1],
        [0, 0, 0, 1, 0],
    ]
    assert cut_off(np.array(two_islands)).tolist() == [3, 4]


@pytest.mark.parametrize("name", ["ring", "chain", "star", "nearest", "complete"])
def test_every_named_topology_has_a_spanning_tree(name):
    two_clusters = np.random.default_rng(0).normal(size=(20, 3)) + np.repeat(
        [[0], [100]], 10, axis=0
    )
    edges = topology_edges(name, np.arange(20), two_clusters)
    adjacency = np.zeros((20, 20))
    adjacency[edges.listeners, edges.speakers] = 1
    assert np.linalg.matrix_rank(np.diag(adjacency.sum(axis=1)) - adjacency) == 19


def wanted(guidance, cell):
    specs, zeros = [MODELS["wamv"]], np.zeros((1, 3))
    own = OwnState.at_rest(hull_table(specs, 0.2), zeros)
    settings = derive_settings(Mission(shoal=1, team={}, route={}), specs, 0.0)
    steering = GUIDANCE[guidance](own, settings)
    course = np.array([[1.0, 0, 0]]) * steering.needs_course
    Program(steering.steer(np.array([cell], float), zeros, course)).run()
    return steering.wanted[0]


def test_isot_is_los_for_a_cell_ahead_and_equations_19_and_20_for_one_behind():
    np.testing.assert_allclose(wanted("isot", [4.0, 3, 0]), wanted("los", [4.0, 3, 0]))
    # d_m = 5, so the waypoint is (1, 3), and it is reached in the 5 s that the leader needs.
    np.testing.assert_allclose(wanted("isot", [-4.0, 3, 0]), [1 / 5, 3 / 5, 0])
    behind = wanted("los", [-4.0, 3, 0])
    assert np.arctan2(behind[1], behind[0]) == pytest.approx(np.arctan2(3, -4))


def test_isot_is_finite_on_station_where_equation_20_divides_by_zero():
    np.testing.assert_array_equal(wanted("isot", [0.0, 0, 0]), 0)
