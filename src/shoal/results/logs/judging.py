"""Recorded motion, fed to the recorder and judge that a rehearsal uses."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from shoal.arrays import Flags, Floats
from shoal.formation.shapes import shape_name
from shoal.formats.logs import read_log
from shoal.formats.logs.track import Track
from shoal.formats.notes import Unchecked
from shoal.results.judge.berths import wrong_berth
from shoal.results.logs.aligning import AlignedLog, align
from shoal.results.logs.arrival import Arrival, Arrivals
from shoal.results.logs.assigning import assign_tracks
from shoal.results.logs.blind_spots import blind_spots
from shoal.results.logs.fitting import fitted_slots, formation_at
from shoal.results.logs.plausibility import in_seconds, question_paces, without_glitches
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.world.scenario import Scenario

_SLOT_COLUMNS = ("slot_x", "slot_y", "slot_z")


def judge_logs(scenario: Scenario, paths: Sequence[Path]) -> Run:
    notes: list[str] = []
    tracks, motion = _read(scenario, paths, notes)
    working = _working(scenario, motion)
    logged = all(np.isfinite(motion.extras.get(name, np.nan)).any() for name in _SLOT_COLUMNS)
    if logged:
        slots = np.stack([motion.extras[name] for name in _SLOT_COLUMNS], axis=-1)
    else:
        slots = fitted_slots(scenario, motion.times, motion.position, working)
        notes.append("The logs hold no slots, so the mission's shape was fitted to the team.")
    arrivals = Arrivals(scenario, motion, working, slots if logged else None)
    arrival, judged = arrivals.find(), len(motion.times)
    if arrival.arrived:
        held = motion.times[arrival.step] + scenario.holds[-1]
        judged = int(np.searchsorted(motion.times, held, "right"))
    # No counts were logged, so the run has nothing to say about radiation.
    silent = replace(scenario, chart=replace(scenario.chart, sources=()))
    recorder = _replay(silent, motion, working, slots, arrival, judged)
    notes += blind_spots(scenario, tracks, motion, working[:judged], arrival)
    if any(ship.obeys for ship in scenario.chart.ships):
        notes.append(Unchecked("A log does not say how a ship gave way, so each held its course."))
    gaps = [{"t": t, "duration": span, "robot": scenario.names[i]} for t, span, i in motion.gaps]
    run = recorder.finish(Ending(arrival.slots, notes=notes, extras={"gaps": gaps}))
    if more := _further_reasons(scenario, motion, working[:judged], arrival, run.summary):
        run.summary.update(verdict="fail", reasons=run.summary["reasons"] + more)
    if "energy_wh" not in motion.extras:
        for robot in run.summary["robots"]:
            robot["energy_wh"] = None
    return run


def _read(
    scenario: Scenario, paths: Sequence[Path], notes: list[str]
) -> tuple[list[Track], AlignedLog]:
    geographic = scenario.chart.projection is not None
    tracks = [track for path in paths for track in read_log(path, geographic, notes)]
    tracks = in_seconds(scenario, assign_tracks(scenario, tracks, notes), notes)
    start = min(track.times[0] for track in tracks)
    cleaned = [without_glitches(scenario, track, start, notes) for track in tracks]
    tracks = [track for track, _ in cleaned]
    question_paces(scenario, tracks, notes)
    return tracks, align(tracks, [jumps for _, jumps in cleaned])


def _working(scenario: Scenario, motion: AlignedLog) -> Flags:
    """As the log says; failing that, as the mission's events do."""
    if "working" in motion.extras:
        return np.asarray(motion.extras["working"] != 0)
    working = np.ones(motion.position.shape[:2], bool)
    for event in scenario.mission.events:
        if event.fail is not None:
            working[motion.times >= event.at, scenario.names.index(event.fail)] = False
    return working


def _yaws(motion: AlignedLog, rest_speed: float) -> Floats:
    """As logged, or else the last course on which the robot was moving."""
    east, north = motion.velocity[..., 0], motion.velocity[..., 1]
    rows = np.arange(len(east))[:, None] * (np.hypot(east, north) > rest_speed)
    course = np.take_along_axis(np.arctan2(north, east), np.maximum.accumulate(rows), axis=0)
    logged = motion.extras.get("yaw", course)
    return np.where(np.isnan(logged), course, logged)


def _replay(
    scenario: Scenario,
    motion: AlignedLog,
    working: Flags,
    slots: Floats,
    arrival: Arrival,
    judged: int,
) -> Recorder:
    """The verdict covers the first `judged` steps. After them no robot has a slot to keep."""
    names, slots = scenario.names, slots.copy()
    slots[judged:] = np.nan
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
    recorder, changing = Recorder(scenario, sample, from_log=True), False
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
        if k + 1 == judged < len(motion.times):
            recorder.event(t, "arrival")
            recorder.close_verdict()
    closing = Sample(*(values[arrival.step] for values in history))
    if arrival.arrived:  # if only adrift, that is among the blind spots
        closing = closing._replace(velocity=np.zeros_like(closing.velocity))
    recorder.judge_arrival_on(closing, motion.times[arrival.step])
    return recorder


def _further_reasons(
    scenario: Scenario,
    motion: AlignedLog,
    working: Flags,
    arrival: Arrival,
    summary: dict[str, Any],
) -> list[str]:
    """What the recorder cannot see: a late arrival, and breaches between the log's samples.

    `working` ends where the verdict does.
    """
    settings, limit, reasons = scenario.settings, scenario.mission.time.limit, []
    judged = slice(len(working))
    astray = np.linalg.norm(motion.position[judged] - arrival.slots, axis=-1) > settings.arrival
    absent = (astray & working).any(axis=1)
    for k in np.flatnonzero(~absent & (motion.times[judged] > (limit or np.inf))):
        seen = working[k] & np.isfinite(motion.position[k, :, 0])
        absent[k] = bool(wrong_berth(scenario, motion.position[k], arrival.slots, seen))
    late = motion.times[judged][absent].max(initial=0.0)
    if summary["arrived"] and limit is not None and late > limit:
        reasons.append(f"The team arrived after {late:.1f} s, and time.limit is {limit:g} s.")
    for rule, needed in (("separation", settings.separation), ("clearance", settings.clearance)):
        least = np.fmin.reduce(motion.extras.get(rule, np.full(1, np.nan))[judged], axis=None)
        measured = summary[f"min_{rule}"]
        if least < needed - 1e-6 and (measured is None or measured >= needed):
            reasons.append(f"The log's own {rule} falls to {least:.3g} m, under {needed:g} m.")
    return reasons
