"""A short simulated run, so that no kernel is compiled or loaded while vehicles are moving."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from shoal.arrays import Points
from shoal.journal import Journal
from shoal.live.percepts import Perception
from shoal.mission.keys.events import Event
from shoal.pilot.clock import REVIEW_STEPS
from shoal.pilot.pilots import Pilots
from shoal.pilot.protocol.messages import Move
from shoal.pilot.protocol.plans import PlanBook
from shoal.planning.team.plan import NoRoute
from shoal.planning.team.planner import Planner
from shoal.sim.launch import launch
from shoal.sim.simulation import Rehearsal
from shoal.world.chart import Chart, Obstacle
from shoal.world.geometry.field import DistanceField
from shoal.world.scenario import Scenario
from shoal.world.traffic.ships import Ship

STEPS = 150  # with the whole team, and as many with a robot lost


def warm_up(scenario: Scenario, alone: int | None = None) -> Points:
    """Returns where a rehearsal starts each robot. `alone` is the row of a pilot on board.

    Raises `NoRoute`.
    """
    book, settings = PlanBook(scenario.briefing), scenario.settings
    starts, yaw = launch(scenario, book.first.plan)
    # A ship comes at the team, which loses its leader, beside an uncharted rock.
    x, y, _ = starts[0] + (0, 2 * settings.spacing, 0)
    ship = Obstacle(shapely.Point(x, y), settings.spacing / 8, velocity=(0.0, -settings.speed, 0.0))
    rock = Obstacle(shapely.Point(x, y), settings.spacing / 8, known=False)
    # Then AIS tells of one that the mission does not name.
    heard = 2 * REVIEW_STEPS * settings.step, x, y + settings.spacing, -np.pi / 2
    knots = np.array([heard, (2 * STEPS * settings.step, x, y - 9 * settings.spacing, -np.pi / 2)])
    ferry = Ship("the warm-up", settings.spacing, settings.spacing / 4, knots)
    obstacles, ships = (*scenario.chart.obstacles, ship, rock), (*scenario.chart.ships, ferry)
    failure = Event(at=STEPS * settings.step, fail=scenario.names[0])
    eventful = replace(
        scenario,
        mission=scenario.mission.model_copy(update={"events": [failure]}),
        chart=replace(scenario.chart, obstacles=obstacles, ships=ships),
    )
    simulated = Rehearsal(eventful, book, (starts, yaw), None)
    simulated.record_launch()
    for step in range(2 * STEPS):
        simulated.step()
        if step == STEPS // 2 and (leader := simulated.pilots.leadership.chief):
            with suppress(NoRoute):
                leader.dispatcher.order(Move.REGROUP)
                leader.navigator.order(Move.DIVERT, "warm-up", goal=tuple(scenario.waypoints[-1]))
    for row in range(len(starts)):
        simulated.pilots.helm(row)
    simulated.pilots.drift_speeds()
    simulated.finish(over=True)
    if alone is not None:
        _hear_oneself(book, alone, starts)
    _cross_an_obstacle(scenario)
    return starts


def _hear_oneself(book: PlanBook, row: int, starts: Points) -> None:
    """A lone pilot reads its mail, and runs its law, by kernels of its own."""
    own = Perception(book, np.array([row]))
    pilots, own.position[:] = Pilots(book, own.rows, Journal()), starts
    for step in range(3 * REVIEW_STEPS):
        percepts = own.percepts(step * book.briefing.settings.step, own.teammates())
        pilots.step(percepts, pilots.broadcasts())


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
                routing.update(DistanceField(chart, known))
                routing.lay(waypoints[0], waypoints[1:], 0.0)
