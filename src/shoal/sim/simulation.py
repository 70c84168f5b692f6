"""Rehearse a mission: the controller, a simulated fleet and the recorder, in one loop."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from shoal.arrays import Floats, Points
from shoal.checks import prepare
from shoal.formation.shapes import first_shape
from shoal.loop import Journal, run_loop
from shoal.mission.schema import Mission
from shoal.pilot.controller import Controller
from shoal.planning.team.launch import launch_poses, starting_poses
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.planner import Planner
from shoal.results.ending import ending_of
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.sim.fleet import SimulatedFleet
from shoal.world.field import DistanceField
from shoal.world.scenario import Scenario

PROGRESS_STEPS = 256


def simulate(
    mission: Mission, *, progress: Callable[[float], None] | None = None, folder: Path | None = None
) -> Run:
    """Run a mission. Ctrl-C ends it early, with the run so far.

    `progress` is called now and then with the share that is done. The log streams to `folder`.
    """
    scenario = prepare(mission)
    planner, journal = Planner(scenario.briefing), Journal()
    try:
        plan = planner.first(starting_poses(scenario.briefing))
    except NoRoute as error:
        return _never_started(scenario, str(error), folder)
    fleet = SimulatedFleet(scenario, *launch_poses(scenario.briefing, plan), journal)
    controller = Controller(scenario, planner, plan, fleet.seen, journal)
    beliefs = controller.beliefs
    recorder = Recorder(scenario, _sample(fleet, beliefs.true_slots, beliefs.silence), folder)
    journal.forward_to(recorder.event)
    steps = 0

    def record(time: float) -> None:
        nonlocal steps
        recorder.record(time)
        steps += 1
        if progress and steps % PROGRESS_STEPS == 0:
            progress(controller.commander.share_done)

    def interrupt() -> None:
        controller.abandon(f"interrupted at {fleet.seen.time:.1f} s, before the mission ended.")
        extras["interrupted"] = True

    extras: dict[str, object] = {}
    with _on_ctrl_c(interrupt):
        run_loop(controller, fleet, record)
    ending = ending_of(controller)
    ending.extras |= extras
    return recorder.finish(ending)


def _sample(fleet: SimulatedFleet, slots: Points, silence: Floats) -> Sample:
    return Sample(*fleet.motion, slots, fleet.seen.position, silence, fleet.seen.counts)


def _never_started(scenario: Scenario, reason: str, folder: Path | None) -> Run:
    starts, launched = scenario.starts, True
    if starts is None:
        starts = scenario.waypoints[0] + first_shape(scenario.briefing)
        field = DistanceField(
            scenario.chart, [each for each in scenario.chart.obstacles if not each.moves]
        )
        launched = not field.aground(starts, scenario.radii + scenario.settings.clearance).any()
    fleet = SimulatedFleet(scenario, starts, np.nan_to_num(scenario.yaws), Journal())
    fleet.motion.powered[:] = launched  # a team that was never put in the water has hit nothing
    recorder = Recorder(scenario, _sample(fleet, starts, np.zeros(len(starts))), folder)
    recorder.record(0.0)
    return recorder.finish(Ending(None, [reason], list(scenario.notes)))


@contextmanager
def _on_ctrl_c(interrupt: Callable[[], None]) -> Iterator[None]:
    """The loop then ends between two steps, so that the log is whole."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, lambda *_: interrupt())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
