"""A short rehearsal, so that no kernel is compiled or loaded while vehicles are moving."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.loop import Journal
from shoal.pilot.controller import Controller
from shoal.planning.team.form_up import Poses
from shoal.planning.team.launch import launch_poses, starting_poses
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.planner import Planner
from shoal.results.recorder import Recorder
from shoal.results.sample import Sample
from shoal.sim.fleet import SimulatedFleet
from shoal.world.chart import Chart, Obstacle
from shoal.world.field import DistanceField
from shoal.world.scenario import Scenario

STEPS = 150  # with the whole team, and as many with a robot lost


def warm_up(scenario: Scenario) -> Points:
    """Returns where the rehearsal starts each robot. Raises `NoRoute`."""
    planner, journal = Planner(scenario.briefing), Journal()
    plan = planner.first(starting_poses(scenario.briefing))
    starts, yaw = launch_poses(scenario.briefing, plan)
    fleet = SimulatedFleet(scenario, starts, yaw, journal)
    controller, seen = Controller(scenario, planner, plan, fleet.seen, journal), fleet.seen
    beliefs = controller.beliefs
    sample = Sample(*fleet.motion, beliefs.true_slots, seen.position, beliefs.silence, seen.counts)
    recorder = Recorder(scenario, sample)

    def rehearse() -> None:
        for _ in range(STEPS):
            velocities = controller.steer(fleet.observe())
            recorder.record(seen.time)
            fleet.command(velocities)

    rehearse()
    poses = Poses(seen.position.copy(), np.tile([1.0, 0.0, 0.0], (len(starts), 1)))
    with suppress(NoRoute):
        planner.regroup(plan, planner.first_orders, poses, plan.start)
    with suppress(NoRoute):
        controller.commander.divert(scenario.waypoints[-1], "a rehearsal")
    fleet.motion.powered[0] = False
    rehearse()
    recorder.flush()
    _cross_an_obstacle(scenario)
    return starts


def _cross_an_obstacle(scenario: Scenario) -> None:
    """A mission in open water searches for no route until a lost robot lies in its way."""
    reach = 4 * scenario.settings.spacing
    z = scenario.waypoints[0, 2]
    wrecks = [
        Obstacle(shapely.Point(0, 0), reach / 8, *depth) for depth in ((-np.inf, np.inf), (z, z))
    ]
    waypoints = np.array([[-reach, 0, z], [reach, 0, z]])
    for wreck in wrecks:
        chart = Chart()
        routing = Planner(
            replace(scenario, chart=chart, waypoints=waypoints, starts=None).briefing
        ).routing
        with suppress(NoRoute):
            routing.lay(waypoints[0], waypoints[1:], 0.0)
            for known in ([wreck], [wreck, replace(wreck, footprint=shapely.Point(0, reach / 4))]):
                routing.update(DistanceField(chart, known), known[-1:])
                routing.lay(waypoints[0], waypoints[1:], 0.0)
