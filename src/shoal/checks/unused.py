"""Keys that the rest of a mission leaves with no effect. It runs, with a note for each.

A run folder's mission has every default written out, so a key at its default gets no note.
"""

from collections.abc import Iterator
from pathlib import Path

from shoal.checks.affine import affine_notes
from shoal.formation.laws import BUILT_IN
from shoal.formation.shapes import every_formation
from shoal.formats.limits import NARROWING_TEAM
from shoal.formats.maps import options_read
from shoal.mission.defaults import usual_range_noise
from shoal.mission.keys.formation import FormationChange, Matrix
from shoal.mission.keys.world import MapEntry
from shoal.mission.section import Section
from shoal.world.scenario import Scenario

Unused = Iterator[tuple[str, str]]  # a key, and why it has no effect


def unused_keys(scenario: Scenario) -> list[str]:
    sections = _formation, _route_and_safety, _sensing, _team, _world, _events
    notes = [f"{key} is not used: {why}." for each in sections for key, why in each(scenario)]
    return notes + (affine_notes(scenario) if scenario.mission.formation.law == "affine" else [])


def _given(section: Section | None, path: str, keys: str, why: str) -> Unused:
    """Those of these keys that are not at their defaults."""
    for key in keys.split():
        if section and getattr(section, key) != type(section).model_fields[key].default:
            yield f"{path}.{key}", why


def _sized_by_spacing(formation: FormationChange) -> bool:
    if isinstance(shape := formation.shape, Matrix):
        return not (shape.matrix.row_spacing and shape.matrix.column_spacing)
    return shape is None or isinstance(shape, str)


def _formation(scenario: Scenario) -> Unused:
    formation, law = scenario.mission.formation, scenario.mission.formation.law
    shapes = every_formation(scenario.briefing)

    def given(keys: str, why: str) -> Unused:
        return _given(formation, "formation", keys, why)

    if law in BUILT_IN:  # another package's law may read any of them
        if law == "structure":
            yield from given("topology", "under `law: structure` no robot listens to another")
        if law == "leader-follower" and formation.topology not in ("star", "chain"):
            yield from given("topology", "`law: leader-follower` takes only `star` or `chain`")
        if law != "consensus":
            yield from given("coupling", "it is for `law: consensus`")
        if law != "affine":
            yield from given("leaders stresses", "it is for `law: affine`")
        if len(scenario.names) == 1:
            yield from given("topology coupling weights", "the team is one robot")
    if formation.guidance == "feedforward":
        yield from given("los", "it is for `guidance: los` or `isot`")
    if all(each.assignment == "listed" for each in shapes):
        yield from given("weights", "robot i takes slot i, with no auction")
    if not any(map(_sized_by_spacing, shapes)) and not scenario.mission.route.survey:
        yield from given("spacing", "the shape has its own size, which `scale` changes")
    if len(scenario.names) > NARROWING_TEAM and formation.narrows != "hold":
        yield from given("narrows", f"a team of over {NARROWING_TEAM} holds its shape")


def _route_and_safety(scenario: Scenario) -> Unused:
    route, safety = scenario.mission.route, scenario.mission.safety
    if not scenario.briefing.turns_for_home:
        why = "it is for a survey or a round trip, by vehicles with a `battery_wh`"
        yield from _given(route, "route", "reserve", why)
    if not route.via and not route.file:
        yield from _given(route, "route", "laps", "there are no via points to sail again")
    if route.planner != "rrt-star":
        yield from _given(route, "route", "rrt", "it is for `planner: rrt-star`")
    elif route.rrt and route.rrt.field_range == 0 and route.rrt.repulsion:
        yield "route.rrt.repulsion", "with a field_range of 0 nothing repels"
    if not scenario.mission.world.ships and not scenario.mission.live.ais:
        yield from _given(safety, "safety", "passing", "there is no ship, and no live.ais")
    if not safety.filter.startswith("apf"):
        yield from _given(safety, "safety", "field", "it is for `filter: apf` or `apf-classic`")
    elif safety.filter == "apf-classic":
        yield from _given(safety.field, "safety.field", "power guarded", "that field never fades")


def _sensing(scenario: Scenario) -> Unused:
    mission, settings = scenario.mission, scenario.settings
    sensing, alone = mission.sensing, len(scenario.names) == 1
    if settings.range_noise != usual_range_noise(sensing.position_noise):
        if alone or not settings.sensing_range:
            yield "sensing.range_noise", "no robot senses another"
        elif not sensing.position_noise and not sensing.dropout:
            yield "sensing.range_noise", "ranges only mend a position_noise or a dropout"
    detector, path = sensing.detector, "sensing.detector"
    if mission.route.seek or mission.route.adaptive_sampling:
        yield from _given(detector, path, "sleep wake_above", "the team steers by every count")
    elif detector and not detector.sleep:
        yield from _given(detector, path, "wake_above", "with no `sleep` it is always awake")
    if alone:
        yield from _given(mission.comms, "comms", "range", "the team is one robot")
        if mission.comms.loss:
            yield "comms.loss", "the team is one robot"


def _team(scenario: Scenario) -> Unused:
    team, direct = scenario.mission.team, scenario.mission.formation.form_up == "direct"
    if team.robots and all(robot.vehicle for robot in team.robots):
        yield from _given(team, "team", "vehicle", "every robot has its own")
    for i, (robot, spec) in enumerate(zip(team.robots or (), scenario.specs, strict=False)):
        if spec.planar or robot.at is None or direct:
            why = "it is for the form-up path of a robot that has an `at`, and can dive"
            yield from _given(robot, f"team.robots[{i}]", "pitch_deg", why)


def _world(scenario: Scenario) -> Unused:
    mission, step = scenario.mission, scenario.settings.step
    world, actual = mission.world, mission.actual
    for entry in world.map if isinstance(world.map, list) else [world.map]:
        if isinstance(entry, MapEntry):
            unread = sorted({"layer", "resolution", "corner"} - options_read(Path(entry.file)))
            why = f"a map such as {Path(entry.file).name} has no use for it"
            yield from _given(entry, "world.map", " ".join(unread), why)
    if not isinstance(world.current, str) and not isinstance(world.tide, str):
        yield from _given(world, "world", "current_start", "no current or tide is from a file")
    if not any(spec.floats for spec in set(scenario.specs)):
        why = "no robot floats"
        yield from _given(world, "world", "current wind waves", why)
        yield from _given(actual, "actual", "current current_error wind waves", why)
    if all(spec.planar for spec in set(scenario.specs)):
        yield from _given(world, "world", "floor surface", "every robot stays at z = 0")
    if not (world.sources or mission.route.seek or mission.sensing.detector):
        yield from _given(world, "world", "background", "nothing is counted with no source")
    if not round(actual.latency / step):
        yield from _given(actual, "actual", "latency", f"it rounds to no step of {step:g} s")
    if scenario.settings.log_period < step:
        yield "time.log_period", f"no more is logged than each step of {step:g} s"


def _events(scenario: Scenario) -> Unused:
    for i, event in enumerate(scenario.mission.events):
        push, change = event.push, event.formation
        if push and any(push.by[2:]) and scenario.specs[scenario.names.index(push.robot)].planar:
            yield f"The height in events[{i}].push.by", "that robot stays at z = 0"
        if change and not _sized_by_spacing(change):
            why = "the shape has its own size"
            yield from _given(change, f"events[{i}].formation", "spacing", why)
