"""Whether the shapes, the law and the vehicles can work together."""

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.checks.affine import check_affine
from shoal.checks.route import change_at
from shoal.errors import InputError
from shoal.formation.laws import BUILT_IN, find_law
from shoal.formation.shapes import changed, first_formation, listed_slots, shape_name, team_shape
from shoal.formation.topology import cut_off, is_matrix
from shoal.formats.yaml_file import Key
from shoal.mission.keys.formation import FormationChange, Linkage, Offsets, Spherical
from shoal.mission.rudder import widest_turn
from shoal.mission.source import about
from shoal.world.scenario import Scenario

MAX_COMPLETE_TEAM = 200


def check_law(name: str) -> None:
    if name not in BUILT_IN:  # finding one of those would import Numba
        find_law(name)


def check_formation(scenario: Scenario) -> None:
    mission = scenario.mission
    formation = first_formation(scenario.briefing)
    shape = check_shape(scenario, formation, mission.formation, ("formation",))
    for index, event in sorted(enumerate(mission.events), key=lambda pair: pair[1].at):
        if event.formation:
            formation = changed(formation, event.formation)
            check_shape(scenario, formation, event.formation, ("events", index, "formation"))
    formation = first_formation(scenario.briefing)
    for index, via in enumerate(mission.route.via):
        if change := change_at(via):
            formation = changed(formation, change)
            check_shape(scenario, formation, change, ("route", "via", index, "formation"))
    if mission.formation.law == "affine":
        check_affine(scenario, shape)
    if mission.formation.law == "consensus":
        _check_topology(scenario)
    if mission.formation.frame != "route" and mission.formation.narrows in ("scale", "column"):
        raise InputError(
            f"a shape in the {mission.formation.frame} frame cannot narrow.",
            "Remove `frame`, so that the slots follow the route, or use `narrows: hold`.",
            key=("formation", "narrows"),
        )
    if mission.formation.guidance != "feedforward" and widest_turn(scenario.specs):
        raise InputError(
            f"{mission.formation.guidance} guidance is for vehicles that can pivot, and a boat "
            "with a turn_radius or no reverse cannot.",
            "Remove `guidance`.",
            key=("formation", "guidance"),
        )
    if not any(mission.formation.weights):
        raise InputError(
            "formation.weights are both zero.",
            "Give distance or time some weight, as in [0.5, 0.5].",
            key=("formation", "weights"),
        )


def check_shape(
    scenario: Scenario, formation: FormationChange, written: FormationChange, key: Key
) -> Points:
    count = len(scenario.names)
    with about(*key, "shape"):
        slots = len(listed_slots(formation, count, 1.0))
    if slots != count:
        raise InputError(
            f"the shape has {slots} slots, and the team has {count} robots.",
            "Give one slot for each robot, or use a named shape, which fits any team.",
            key=(*key, "shape"),
        )
    in_metres = isinstance(formation.shape, Offsets | Spherical | Linkage)
    if in_metres and key[0] != "formation" and written.spacing and not written.shape:
        raise InputError(
            f"`spacing` would change nothing: the {shape_name(formation)} is given in metres.",
            "Use `scale`, or give the new shape.",
            key=(*key, "spacing"),
        )
    shape = team_shape(scenario.briefing, formation, count)
    needed = float(np.sort(scenario.radii)[-2:].sum()) + scenario.settings.separation
    closest = _closest_within(shape, needed)
    if closest < needed * (1 - 1e-9):
        culprit = next(
            (name for name in ("spacing", "scale", "shear") if getattr(written, name)), "shape"
        )
        raise InputError(
            f"the {shape_name(formation)}'s spacing puts two slots {closest:.3g} m apart, and two "
            f"hulls with their separation need {needed:.3g} m.",
            f"Space the slots at least {1.25 * needed:.3g} m apart, or lower safety.separation.",
            key=(*key, culprit),
        )
    planar = np.array([spec.planar for spec in scenario.specs])
    level = np.abs(shape[:, 2]) < 1e-6
    if (planar & ~level).any() if formation.assignment == "listed" else planar.sum() > level.sum():
        raise InputError(
            f"the {shape_name(formation)} has slots above or below the surface for robots that "
            "cannot leave it.",
            "Use a flat shape, or vehicles that dive, such as `ssr`.",
            key=(*key, "shape"),
        )
    return shape


def _closest_within(shape: Points, reach: float) -> float:
    """The least distance between two slots, if it is under `reach`."""
    points = shapely.points(shape[:, :2])
    a, b = shapely.STRtree(points).query(points, "dwithin", reach)
    return float(np.linalg.norm(shape[a] - shape[b], axis=1)[a != b].min(initial=np.inf))


def _check_topology(scenario: Scenario) -> None:
    topology, names = scenario.mission.formation.topology, scenario.names
    key, count = ("formation", "topology"), len(names)
    if topology == "complete" and count > MAX_COMPLETE_TEAM:
        raise InputError(
            f"a complete topology is limited to {MAX_COMPLETE_TEAM} robots.",
            "Use `nearest`, whose cost grows only with the team.",
            key=key,
        )
    if isinstance(topology, str):
        return
    if not is_matrix(topology, count) or np.min(topology) < 0:
        raise InputError(
            f"formation.topology must be a {count} × {count} matrix with no negative entry.",
            "In row i, put 1 for each robot that robot i hears, and 0 for the others.",
            key=key,
        )
    if len(unreached := cut_off(np.array(topology))):
        raise InputError(
            "formation.topology has no spanning tree: "
            f"{', '.join(names[row] for row in unreached)} cut off from the rest.",
            "Let each of them hear a robot that is connected: row i lists those that i hears.",
            key=key,
        )
