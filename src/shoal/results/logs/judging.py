"""Recorded motion, fed to the recorder and judge that a rehearsal uses."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Flags, Floats, Points
from shoal.formation.shapes import shape_name, team_shape
from shoal.formats.logs import read_log
from shoal.results.logs.aligning import AlignedLog, align, assign_tracks
from shoal.results.logs.fitting import fitted_slots, formation_at, goal_slots
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.world.scenario import Scenario

_SLOT_COLUMNS = ("slot_x", "slot_y", "slot_z")


def judge_logs(scenario: Scenario, paths: Sequence[Path]) -> Run:
    notes: list[str] = []
    geographic = scenario.chart.projection is not None
    tracks = [track for path in paths for track in read_log(path, geographic, notes)]
    motion = align(assign_tracks(scenario, tracks, notes))
    working = _working(scenario, motion)
    logged = all(np.isfinite(motion.extras.get(name, np.nan)).any() for name in _SLOT_COLUMNS)
    if logged:
        slots = np.stack([motion.extras[name] for name in _SLOT_COLUMNS], axis=-1)
    else:
        slots = fitted_slots(scenario, motion.times, motion.position, working)
        notes.append("The logs hold no slots, so the mission's shape was fitted to the team.")
    if logged and _are_at_goal(scenario, motion.times[-1], slots[-1][working[-1]]):
        goal = slots[-1]
    else:
        goal = goal_slots(scenario, motion.times[-1], motion.position[-1], working[-1])
    # No counts were logged, so the run has nothing to say about radiation.
    recorder = _replay(
        replace(scenario, chart=replace(scenario.chart, sources=())), motion, working, slots
    )
    gaps = [{"t": t, "duration": span, "robot": scenario.names[i]} for t, span, i in motion.gaps]
    notes += _gap_notes(scenario, motion)
    run = recorder.finish(Ending(goal, notes=notes, extras={"gaps": gaps}))
    if more := _further_reasons(scenario, motion, working, goal, run.summary):
        run.summary.update(verdict="fail", reasons=run.summary["reasons"] + more)
    if "energy_wh" not in motion.extras:
        for robot in run.summary["robots"]:
            robot["energy_wh"] = None
    return run


def _working(scenario: Scenario, motion: AlignedLog) -> Flags:
    """As the log says; failing that, as the mission's events do."""
    if "working" in motion.extras:
        return np.asarray(motion.extras["working"] != 0)
    working = np.ones(motion.position.shape[:2], bool)
    for event in scenario.mission.events:
        if event.fail is not None:
            working[motion.times >= event.at, scenario.names.index(event.fail)] = False
    return working


def _are_at_goal(scenario: Scenario, t: float, slots: Points) -> bool:
    """Whether the logged slots had come to the goal, in whatever form fitted there."""
    if not len(slots) or scenario.mission.route.seek is not None:
        return True
    shape = team_shape(scenario.briefing, formation_at(scenario, t), len(slots))
    slack = np.linalg.norm(shape.mean(axis=0)) + scenario.settings.slot_tolerance
    goal = scenario.waypoints[-1]
    return bool(((slots.min(axis=0) - slack <= goal) & (goal <= slots.max(axis=0) + slack)).all())


def _yaws(motion: AlignedLog, rest_speed: float) -> Floats:
    """As logged, or else the last course on which the robot was moving."""
    east, north = motion.velocity[..., 0], motion.velocity[..., 1]
    rows = np.arange(len(east))[:, None] * (np.hypot(east, north) > rest_speed)
    course = np.take_along_axis(np.arctan2(north, east), np.maximum.accumulate(rows), axis=0)
    logged = motion.extras.get("yaw", course)
    return np.where(np.isnan(logged), course, logged)


def _replay(scenario: Scenario, motion: AlignedLog, working: Flags, slots: Floats) -> Recorder:
    names = scenario.names
    nothing = np.broadcast_to(0.0, working.shape)
    history = Sample(
        position=motion.position,
        velocity=motion.velocity,
        yaw=_yaws(motion, scenario.settings.rest_speed),
        energy=3600 * np.nan_to_num(motion.extras.get("energy_wh", nothing)),
        working=working,
        slot=slots,
        believed=motion.position,
        silence=nothing,
        counts=nothing,
    )
    events: list[tuple[float, str, dict[str, Any]]] = [
        (t, "gap", {"robot": names[i], "duration": round(span, 2)}) for t, span, i in motion.gaps
    ]
    for i in np.flatnonzero(working.sum(axis=0) < len(working)):
        events.append((motion.times[working[:, i].argmin()], "failure", {"robot": names[i]}))
    for event in scenario.mission.events:
        if event.formation:
            events.append(
                (event.at, "shape", {"shape": shape_name(formation_at(scenario, event.at))})
            )
        if event.push:
            events.append((event.at, "push", {"robot": event.push.robot}))
    events.sort(key=lambda event: event[0], reverse=True)
    errors = np.where(working, np.linalg.norm(motion.position - slots, axis=-1), 0).max(axis=1)
    sample = Sample(*(np.array(values[0]) for values in history))
    recorder, changing = Recorder(scenario, sample), False
    for k, t in enumerate(motion.times.tolist()):
        if changing and errors[k] <= scenario.settings.slot_tolerance:
            recorder.event(t, "formed")
            changing = False
        while events and events[-1][0] <= t:
            at, kind, details = events.pop()
            recorder.event(at, kind, **details)
            changing |= kind == "shape"
        for now, values in zip(sample, history, strict=True):
            now[:] = values[k]
        recorder.record(t)
    return recorder


def _gap_notes(scenario: Scenario, motion: AlignedLog) -> list[str]:
    spans: dict[int, list[tuple[float, float]]] = {}
    for start, span, robot in motion.gaps:
        spans.setdefault(robot, []).append((span, start))
    return [
        f"{scenario.names[robot]}'s log has {len(gaps)} gap(s), "
        f"{sum(span for span, _ in gaps):.1f} s in all; "
        f"the longest starts at t = {max(gaps)[1]:.1f} s. It was not judged there."
        for robot, gaps in sorted(spans.items())
    ]


def _further_reasons(
    scenario: Scenario, motion: AlignedLog, working: Flags, goal: Points, summary: dict[str, Any]
) -> list[str]:
    """What the recorder cannot see: a late arrival, and breaches between the log's samples."""
    settings, limit, reasons = scenario.settings, scenario.mission.time.limit, []
    astray = np.linalg.norm(motion.position - goal, axis=-1) > settings.slot_tolerance
    late = motion.times[(astray & working).any(axis=1)].max(initial=0.0)
    if summary["arrived"] and limit is not None and late > limit:
        reasons.append(f"The team arrived after {late:.1f} s, and time.limit is {limit:g} s.")
    for rule, needed in (("separation", settings.separation), ("clearance", settings.clearance)):
        least = np.fmin.reduce(motion.extras.get(rule, np.full(1, np.nan)), axis=None)
        measured = summary[f"min_{rule}"]
        if least < needed - 1e-6 and (measured is None or measured >= needed):
            reasons.append(f"The log's own {rule} falls to {least:.3g} m, under {needed:g} m.")
    return reasons
