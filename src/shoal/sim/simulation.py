"""Rehearse a mission: the pilots, the true world and the recorder, a step at a time."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from shoal.arrays import Flags, Floats, Indices, Points
from shoal.checks import prepare
from shoal.errors import InputError
from shoal.formation.shapes import first_shape
from shoal.journal import Journal
from shoal.mission.schema import Mission
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.codec import Codec
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.source import SourceEstimator
from shoal.planning.team.plan import NoRoute
from shoal.results.outcome import Standing, ending_of, share_done
from shoal.results.recorder import Recorder
from shoal.results.run import Run
from shoal.results.sample import Ending, Sample
from shoal.sim.fleet import SimulatedFleet
from shoal.sim.launch import launch
from shoal.sim.network import Network
from shoal.sim.world import TrueWorld
from shoal.stages import Program, Stage, call, changed, when
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario
from shoal.world.sensing.sighting import land_of

PROGRESS_STEPS = 256


def simulate(
    mission: Mission, *, progress: Callable[[float], None] | None = None, folder: Path | None = None
) -> Run:
    """Run a mission. Ctrl-C ends it early, with the run so far.

    `progress` is called now and then with the share that is done. The log streams to `folder`.
    """
    scenario = prepare(mission)
    try:
        book, poses = _planned(scenario)
    except NoRoute as error:
        return _never_started(scenario, str(error), folder)[1]
    rehearsal = Rehearsal(scenario, book, poses, folder)
    with _on_ctrl_c(rehearsal.pause) as interrupted:
        done = rehearsal.record_launch()
        while not done and not interrupted.is_set():
            done = rehearsal.step(PROGRESS_STEPS)
            if progress and not done:
                progress(share_done(rehearsal.pilots))
    return rehearsal.finish(done)


class Simulation:
    """A rehearsal whose loop the caller owns. Its arrays are copies of the truth."""

    def __init__(self, mission: Mission, *, folder: Path | None = None) -> None:
        self.scenario = prepare(mission)
        self.rehearsal: Rehearsal | None = None
        self._run: Run | None = None
        self.done = False
        self._begin(folder)

    def reset(self, seed: int | None = None) -> None:
        """Go back to t = 0, with another seed for the noise or with the same."""
        if seed is not None:
            if not isinstance(seed, int | np.integer) or not 0 <= seed < 2**63:
                raise InputError(f"the seed is {seed!r}.", "Give a whole number from 0 up.")
            mission = self.scenario.mission.model_copy(update={"seed": int(seed)})
            self.scenario = replace(self.scenario, mission=mission)
        self._begin(None)

    def step(self, velocities: ArrayLike | None = None) -> None:
        """One step, on the pilots' commands or on these. It does nothing once `done`."""
        if self.done or not self.rehearsal:
            return
        if velocities is not None:
            self.rehearsal.pilots.overrule(_checked(velocities, len(self.scenario.names)))
        self.done = self.rehearsal.step()

    def result(self) -> Run:
        """The judged run. It ends the simulation, as interrupted if it was not `done`."""
        if not self._run:
            assert self.rehearsal
            self._run, self.done = self.rehearsal.finish(self.done), True
        return self._run

    @property
    def time(self) -> float:
        return self._fleet.time

    @property
    def position(self) -> Points:
        return self._fleet.motion.position.copy()

    @property
    def velocity(self) -> Points:
        return self._fleet.motion.velocity.copy()

    @property
    def yaw(self) -> Floats:
        return self._fleet.motion.yaw.copy()

    @property
    def working(self) -> Flags:
        return self._fleet.motion.powered.copy()

    @property
    def slot(self) -> Points:
        return self.rehearsal.standing.slots.copy() if self.rehearsal else self.position

    @property
    def commands(self) -> Points:
        """The velocities that the pilots ask for now."""
        return self.rehearsal.pilots.velocities.copy() if self.rehearsal else 0 * self.position

    def _begin(self, folder: Path | None) -> None:
        self.rehearsal = self._run = None
        try:
            book, poses = _planned(self.scenario)
        except NoRoute as error:
            self._fleet, self._run = _never_started(self.scenario, str(error), folder)
            self.done = True
        else:
            self.rehearsal = Rehearsal(self.scenario, book, poses, folder)
            self._fleet, self.done = self.rehearsal.world.fleet, self.rehearsal.record_launch()


class Rehearsal:
    def __init__(
        self, scenario: Scenario, book: PlanBook, poses: tuple[Points, Floats], folder: Path | None
    ) -> None:
        self._scenario, journal, step = scenario, Journal(), scenario.settings.step
        network = Network(scenario, Codec(scenario.briefing).status_bytes)
        everyone = np.arange(len(scenario.names))
        self.pilots = pilots = Pilots(book, everyone, journal, shared=network.perfect)
        listed = _reach_on_perfect_links(scenario, pilots) if network.perfect else np.inf
        self.world = TrueWorld(scenario, poses, network, journal, listed)
        self.standing, fleet = Standing(pilots, network.perfect), self.world.fleet
        sample = Sample(
            *fleet.motion,
            self.standing.slots,
            fleet.position,
            self.standing.silence,
            self.world.counts,
        )
        self._recorder = Recorder(scenario, sample, folder, ships=self.world.skippers.ships or None)
        journal.forward_to(self._recorder.event)
        counting = scenario.chart.sources or scenario.mission.route.seek
        self._sources = SourceEstimator() if counting else None  # from all the robots' own logs
        # A team that keeps station sees its faults out, and the silence that follows one.
        self._watched_until, times = 0.0, [event.at for event in scenario.mission.events]
        if times and not book.first.plan.length:
            last = max(times) + pilots.beliefs.timing.timeout + 2 * step
            self._watched_until = min(last, scenario.mission.time.limit or np.inf)
        world, faults = self.world, fleet.faults
        observing: Stage = [
            when(changed(faults.deaths, 0), call(pilots.keep_only, faults.living.live)),
            world.observing(),
            pilots.stages(world.readings, network.mail),
            world.broadcasting(pilots.sent),
            self.standing.stages,
            call(self._gather_counts, self._sources, faults.living.live) if self._sources else (),
        ]
        self._step = Program(
            fleet.stages(pilots.velocities, pilots.helms),
            observing,
            self._recorder.stages(fleet.now),
            when(pilots.may_be_over, self._pause_if_over),
        )
        Program(observing).run()  # the pilots take their first look, and answer

    def record_launch(self) -> bool:
        """Begin the log. Returns whether the run is over."""
        self._recorder.record(self.world.fleet.time)
        return self._is_over()

    def step(self, steps: int = 1) -> bool:
        """Up to so many. Returns whether the run is over."""
        self._step.run(steps)
        return self._is_over()

    def pause(self) -> None:
        """Let `step` return after the one that is under way."""
        self._step.stop()

    def _is_over(self) -> bool:
        pilots = self.pilots
        return pilots.timed_out or (
            pilots.finished and self.world.fleet.time >= self._watched_until
        )

    def _pause_if_over(self) -> None:
        if self._is_over():
            self.pause()

    def _gather_counts(self, sources: SourceEstimator, living: Indices) -> None:
        readings, step = self.world.readings, self._scenario.settings.step
        if len(awake := living[self.world.awake[living]]):
            sources.add(readings.position[awake], readings.counts[awake], step)

    def finish(self, over: bool) -> Run:
        fleet, scenario = self.world.fleet, self._scenario
        ending = ending_of(self.pilots, fleet.faults.disabled)
        if missed := [f"{each.at:g}" for each in scenario.mission.events if each.at > fleet.time]:
            ending.notes.append(f"The run ended before the events at t = {', '.join(missed)} s.")
        if self._sources:
            estimate = self._sources.estimate(float(fleet.accuracy[0]))
            nothing = {"at": None, "strength": None, "status": "none found"}
            ending.extras["source_estimate"] = estimate.as_summary() if estimate else nothing
        if self.world.detectors:
            ending.extras["detectors"] = self.world.detectors.as_summary()
        ending.notes.extend(sorted(self.pilots.book.planner.routing.notes))
        if not over:
            ending.reasons.append(f"interrupted at {fleet.time:.1f} s, before the mission ended.")
            ending.extras["interrupted"] = True
        return self._recorder.finish(ending)


def _planned(scenario: Scenario) -> tuple[PlanBook, tuple[Points, Floats]]:
    """The plan, and the team's places and yaws at launch. Raises `NoRoute`."""
    book = PlanBook(scenario.briefing)
    return book, launch(scenario, book.first.plan)


def _reach_on_perfect_links(scenario: Scenario, pilots: Pilots) -> float:
    """Metres beyond which no pilot heeds a teammate, since each status is only a step old."""
    mission, settings, reach = scenario.mission, scenario.settings, pilots.senses.reach
    late = 4 * mission.actual.latency
    if settings.sensing_range < reach or len(land_of(scenario.chart).solids.pieces):
        late += 6 * settings.step  # it may know a near one by radio alone
    errors = 6 * (mission.sensing.position_noise + settings.weather.relative_fix)
    return reach + late * max(spec.max_speed for spec in set(scenario.specs)) + errors


def _checked(velocities: ArrayLike, robots: int) -> Points:
    remedy = f"Give an array of shape ({robots}, 3): m/s east, north and up for each robot."
    try:
        array = np.array(velocities, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise InputError("the velocities are no array of numbers.", remedy) from error
    if array.shape != (robots, 3):
        raise InputError(f"the velocities have the shape {array.shape}.", remedy)
    if not np.isfinite(array).all():
        raise InputError("the velocities hold NaN or infinity.", remedy)
    return array


def _never_started(
    scenario: Scenario, reason: str, folder: Path | None
) -> tuple[SimulatedFleet, Run]:
    starts, launched = scenario.starts, True
    if starts is None:
        starts = scenario.waypoints[0] + first_shape(scenario.briefing)
        field = DistanceField(
            scenario.chart, [each for each in scenario.chart.obstacles if not each.moves]
        )
        launched = not field.aground(starts, scenario.radii + scenario.settings.clearance).any()
    fleet = SimulatedFleet(scenario, starts, np.nan_to_num(scenario.yaws), Journal())
    fleet.motion.powered[:] = launched  # a team that was never put in the water has hit nothing
    nothing = np.zeros(len(starts))
    recorder = Recorder(
        scenario, Sample(*fleet.motion, starts, fleet.position, nothing, nothing), folder
    )
    recorder.record(0.0)
    extras = {"messages": {"count": 0, "bytes": 0}}
    return fleet, recorder.finish(Ending(None, [reason], list(scenario.notes), extras))


@contextmanager
def _on_ctrl_c(pause: Callable[[], None]) -> Iterator[threading.Event]:
    """The loop then ends between two steps, so that the log is whole."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return

    def interrupt(*_: object) -> None:
        interrupted.set()
        pause()

    before = signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, before)
